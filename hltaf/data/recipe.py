"""How a file was read, as data. A later file is read by the same recipe, and the notes are worded from it."""

from dataclasses import dataclass, field
from typing import Any

PROVED = "proved"
GUESSED = "guessed"
CHOSEN = "chosen"
CUSTOMERS = "customers"
ORDERS = "orders"
LINE_NUMBERS = "line numbers"


@dataclass
class DateOrder:
    """The order of the parts in dates such as 03/04/25."""

    day_first: bool
    basis: str  # PROVED, GUESSED or CHOSEN
    year_first: bool = False


@dataclass
class Fix:
    """One way to settle a failed check."""

    label: str
    options: dict[str, Any]  # fields of `ReadOptions`


@dataclass
class FailedCheck:
    """A sign that a column was misread. It is saved with the project, so it quotes nothing that could be a person."""

    column: str
    problem: str
    remedy: str  # a sentence that names the command's option
    fixes: list[Fix] = field(default_factory=list)

    @property
    def warning(self) -> str:
        return f"{self.problem} {self.remedy}"


@dataclass
class StatusValue:
    """A value of a status column, and whether its rows count as sales."""

    column: str
    value: str
    rows: int
    counts: bool


@dataclass
class Recipe:
    """Every decision that went into reading a file."""

    layout: str = "events"
    columns: dict[str, str] = field(default_factory=dict)  # role -> column
    options: dict[str, Any] = field(default_factory=dict)  # what the user chose
    platform: str = ""
    users: str = CUSTOMERS  # or ORDERS or LINE_NUMBERS, where those stand in for them
    date_order: DateOrder | None = None
    sales_are_negative: bool = False
    money: dict[str, list[str]] = field(default_factory=dict)  # gross, discount, tax, refund -> the columns used
    adjustments: dict[str, list[str]] = field(default_factory=dict)  # discount, tax, refund, status -> the columns read


@dataclass
class Dropped:
    """The rows that were left out for one reason."""

    reason: str
    rows: int
    examples: list[str]
    rule: str = ""  # the word that turns it off
    is_of_all: bool = False  # counted afresh over all files at each update, and not added up file by file


@dataclass
class ReadReport:
    """What became of a file's rows. `rows` is always `kept` + `repeated` + the dropped rows."""

    files: list[str] = field(default_factory=list)
    form: str = ""
    recipe: Recipe = field(default_factory=Recipe)
    rows: int = 0
    kept: int = 0
    repeated: int = 0
    dropped: list[Dropped] = field(default_factory=list)
    event_counts: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    variants: str = ""  # about sizes and colours that could be, or were, joined
    checks: list[FailedCheck] = field(default_factory=list)  # each is among the warnings too
    statuses: list[StatusValue] = field(default_factory=list)

    @property
    def layout(self) -> str:
        return self.recipe.layout

    @property
    def columns(self) -> dict[str, str]:
        return self.recipe.columns

    @property
    def options(self) -> dict[str, Any]:
        return self.recipe.options
