"""What a user can say about a file. Everything left unsaid is guessed."""

from dataclasses import dataclass, field

from hltaf.arguments import several
from hltaf.errors import HltafError

ROLES = {
    "user": "user",
    "item": "item",
    "name": "item name",
    "order": "order",
    "time": "time",
    "quantity": "quantity",
    "rating": "rating",
    "event": "event type",
}
LAYOUTS = {"events": "a row per event", "baskets": "a basket per line", "matrix": "a 0/1 table"}
ALL_SHEETS = "*"


@dataclass(frozen=True)
class ReadOptions:
    """A column is given by its name or its number from 1; "" says that there is no such column."""

    user: str | None = None
    item: str | None = None
    name: str | None = None
    order: str | None = None
    time: str | None = None
    quantity: str | None = None
    rating: str | None = None
    event: str | None = None
    sheet: str | None = None  # of a workbook, or a file in a zip; "*" joins them all
    layout: str | None = None
    header: bool | None = None
    separator: str | None = None
    encoding: str | None = None
    day_first: bool | None = None
    names_id: str | None = None  # the two columns of a separate file of names
    names_name: str | None = None
    describe: tuple[str, ...] | None = None  # its columns that title categories, such as genre, author and year
    place_unsold: bool = False  # whether its items that nobody has had are kept, to be placed by their names
    min_rating: float | None = None
    events: tuple[str, ...] | None = None
    min_users_per_item: int = 1
    min_items_per_user: int = 1
    leave_out: tuple[str, ...] = field(default=())  # item ids or names

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise HltafError(f"layout must be one of {', '.join(LAYOUTS)}, not {self.layout!r}.")
        if min(self.min_users_per_item, self.min_items_per_user) < 1:
            raise HltafError("The least users per item and items per user must be 1 or more.")
        for name in ("events", "leave_out", "describe"):
            value = getattr(self, name)
            if value is not None:
                object.__setattr__(self, name, tuple(map(str, several(value))))


class UnclearColumn(HltafError):
    """Several columns could play a role, and the user has to say which."""

    def __init__(self, file: str, role: str, candidates: list[str]) -> None:
        self.role, self.candidates = role, candidates
        shown = ", ".join(f"“{name}”" for name in candidates[:12]) + (" …" if len(candidates) > 12 else "")
        super().__init__(
            f"It is not clear which column of {file} holds the {ROLES[role]}: it could be {shown}. "
            f"Choose one with --{role}-column (in Python, {role}=)."
        )
