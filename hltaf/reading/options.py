"""What a user can say about a file. Everything left unsaid is guessed."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, TypedDict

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
    "price": "unit price",
    "amount": "line total",
    "currency": "currency",
    "parent": "parent product",
    "branch": "branch",
}
# The parts of a recipe that may each have several columns, such as two taxes.
ADJUSTMENTS = {"discount": "discount", "tax": "tax", "refund": "refund", "status": "status"}
DISCOUNT_FORMS = {
    "line": "a sum off the line",
    "unit": "a sum off each unit",
    "percent": "a percentage",
    "order": "a sum off the whole order",
    "applied": "already taken off",
}
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
COLUMN_JOINT = " + "  # "First name + Last name" is one column made of two
RULES = {
    "cancelled": "cancelled, voided, failed and refunded orders",
    "unpaid": "unpaid and draft orders",
    "charges": "shipping, discount, tip and fee lines",
    "gift-cards": "gift cards, which count when they are spent",
    "placeholders": "placeholders such as NULL",
    "long-rows": "rows with more cells than there are columns",
    "unclicked": "rows marked as not chosen",
    "negative": "negative weights",
    "returns": "returns",
}
LAYOUTS = {
    "events": "a row per event",
    "baskets": "a basket per line",
    "matrix": "a 0/1 table",
    "lists": "a list of items in a cell",
    "numbered": "numbered item columns",
    "grouped": "a report in groups",
}
OF_COLUMNS = ("events", "lists", "grouped")  # the layouts in which each role has one column
ALL_SHEETS = "*"
Column = str | int | None


@dataclass(frozen=True)
class ReadOptions:
    """The reading options. A column is given by its name or its number from 1, and "" says that there is none."""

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
    price: str | None = None
    amount: str | None = None
    currency: str | None = None
    parent: str | None = None
    in_currency: str | None = None  # of several, the one that revenue is given in
    keep: tuple[str, ...] = ()  # the RULES that are turned off
    drop_guests: bool = False
    join_variants: bool = False  # sizes and colours of one product
    unnamed_currency: str | None = None  # what the amounts that name none are in
    top_from: str | None = None  # the column, of either file, whose values are to be the top level
    branch: str | None = None  # of a chain whose shops number their orders alike
    discount: tuple[str, ...] | None = None  # for each of the ADJUSTMENTS, () says that there is no such column
    tax: tuple[str, ...] | None = None
    refund: tuple[str, ...] | None = None
    status: tuple[str, ...] | None = None
    discount_is: str | None = None  # one of the DISCOUNT_FORMS
    tax_included: bool | None = None  # whether the amounts include the tax
    count_status: tuple[str, ...] = ()  # status values that are sales, whatever the rules say
    skip_status: tuple[str, ...] = ()  # status values that are not
    date_format: str | None = None  # one of the DATE_ORDERS, or a pattern such as %d%m%Y
    decimal_mark: str | None = None  # of the money: "." or ","
    header_row: int | None = None  # the row of column names, from 1

    def __post_init__(self) -> None:
        for name, allowed in (("layout", LAYOUTS), ("discount_is", DISCOUNT_FORMS), ("decimal_mark", (".", ","))):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise HltafError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")
        if self.date_format not in (None, *DATE_ORDERS) and "%" not in str(self.date_format):
            raise HltafError(
                f"The date format must be dmy, mdy, ymd or a pattern such as %d%m%Y, not {self.date_format!r}."
            )
        if min(self.min_users_per_item, self.min_items_per_user) < 1:
            raise HltafError("The least users per item and items per user must be 1 or more.")
        if self.header_row is not None and self.header_row < 1:
            raise HltafError("The row of column names is counted from 1.")
        for name in ("events", "leave_out", "describe", "keep", "count_status", "skip_status", *ADJUSTMENTS):
            if (value := getattr(self, name)) is not None:
                texts = (str(entry) for entry in several(value) if entry != "" or name not in ADJUSTMENTS)
                object.__setattr__(self, name, tuple(texts))
        if unknown := set(self.keep) - RULES.keys():
            raise HltafError(f"There is no rule “{min(unknown)}” to turn off. Choose from: {', '.join(RULES)}.")
        if both := set(self.count_status) & set(self.skip_status):
            raise HltafError(f"The status “{min(both)}” cannot both count and be skipped. Give it once.")

    def given(self) -> dict[str, Any]:
        """Return the options that differ from the defaults, as JSON would hold them."""
        changed = {name: value for name, value in asdict(self).items() if value != getattr(DEFAULTS, name)}
        written = json.dumps(changed, default=lambda value: value.item() if hasattr(value, "item") else str(value))
        return dict(json.loads(written))


DEFAULTS = ReadOptions()
# The options that say how the bytes become a table. When one changes, the columns may be others.
STRUCTURE = ("sheet", "layout", "header", "header_row", "separator", "encoding")


class ReadChoices(TypedDict, total=False):
    """The fields of `ReadOptions` as keyword arguments. Where it has a tuple, one value or any list serves."""

    user: Column
    item: Column
    name: Column
    order: Column
    time: Column
    quantity: Column
    rating: Column
    event: Column
    sheet: str | None
    layout: str | None
    header: bool | None
    separator: str | None
    encoding: str | None
    day_first: bool | None
    names_id: Column
    names_name: Column
    describe: Any
    place_unsold: bool
    min_rating: float | None
    events: Any
    min_users_per_item: int
    min_items_per_user: int
    leave_out: Any
    price: Column
    amount: Column
    currency: Column
    parent: Column
    in_currency: str | None
    keep: Any
    drop_guests: bool
    join_variants: bool
    unnamed_currency: str | None
    top_from: Column
    branch: Column
    discount: Any
    tax: Any
    refund: Any
    status: Any
    discount_is: str | None
    tax_included: bool | None
    count_status: Any
    skip_status: Any
    date_format: str | None
    decimal_mark: str | None
    header_row: int | None
    recipe: Any  # a file that `save_recipe` wrote, which the other options overrule


def options_from(choices: Mapping[str, Any]) -> ReadOptions:
    """Turn keyword arguments into options, and refuse any that is unknown."""
    if unknown := choices.keys() - ReadOptions.__dataclass_fields__.keys():
        raise HltafError(
            f"There is no option “{min(unknown)}”. Choose from: {', '.join(ReadOptions.__dataclass_fields__)}."
        )
    return ReadOptions(**choices)


class Unclear(HltafError):
    """A file can be read in several ways, and the user has to say which."""

    question: str
    option: str
    readings: dict[str, str]  # in words -> as the option's value


class UnclearLayout(Unclear):
    """Several layouts fit about equally well, and the user has to say which."""

    def __init__(self, file: str, reasons: dict[str, str]) -> None:
        self.question = "How is this file laid out?"
        self.option = "layout"
        self.readings = {LAYOUTS[layout].capitalize(): layout for layout in reasons}
        ways = " or ".join(f"{LAYOUTS[layout]} (--layout {layout}), as {why}" for layout, why in reasons.items())
        super().__init__(
            f"It is not clear how {file} is laid out: it could be {ways}. Choose one (in Python, layout=)."
        )


class UnclearColumn(Unclear):
    """Several columns could play a role, and the user has to say which."""

    def __init__(self, file: str, role: str, candidates: list[str]) -> None:
        self.role = role
        self.candidates = candidates
        self.option = role
        self.question = f"Which column holds the {ROLES[role]}?"
        self.readings = {name: name for name in candidates}
        shown = ", ".join(f"“{name}”" for name in candidates[:12]) + (" …" if len(candidates) > 12 else "")
        super().__init__(
            f"It is not clear which column of {file} holds the {ROLES[role]}: it could be {shown}. "
            f"Choose one with --{role}-column (in Python, {role}=)."
        )
