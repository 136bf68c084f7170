"""Where a table starts in a grid and whether it has a header: what every layout starts from."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from hltaf.errors import HltafError
from hltaf.reading.columns.joining import with_joined_columns
from hltaf.reading.columns.platforms import is_known_header
from hltaf.reading.columns.roles import assign_roles
from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import names_a_log, sure_roles
from hltaf.reading.grid import Grid, Row
from hltaf.reading.options import ReadOptions

MOST_TITLE_ROWS = 50  # above the header
NO = frozenset({"", "0", "0.0", "0,0", "false", "no", "n", "f", "-", "?", "na", "nan", "n/a", "null"})
YES = frozenset({"1", "1.0", "1,0", "true", "yes", "y", "t", "x", "✓"})
NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
UNIT = re.compile(
    r"[(\[].{0,15}[)\]]|-+|units?|pcs|id|text|n/a|%|€|\$|kg|eur|usd|string|int(eger)?|date", re.IGNORECASE
)


# How well a layout fits. The best is read, and one that comes within CLOSE of it is asked about.
SPECIAL_FIT = 1.0
NAMED_FIT = 0.9
LIKELY_FIT = 0.8
PLAIN_FIT = 0.7
FALLBACK = 0.1
CLOSE = 0.05


class Fit(NamedTuple):
    """How well a layout fits a grid, and how to make the table if it is chosen."""

    score: float
    why: str
    table: Callable[[], Table]


class Scan:
    """The first rows of a grid, without empty ones and opening comments."""

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        rows = [(at, row) for at, row in enumerate(grid.sample) if any(row) or (grid.has_names and at == 0)]
        if not rows:
            raise HltafError(f"{grid.name} is empty. Export it again, and check that it has rows.")
        is_placed = options.header_row is not None and not grid.has_names
        if is_placed and not (rows := [(at, row) for at, row in rows if at + 1 >= (options.header_row or 1)]):
            raise HltafError(f"{grid.name} has no row {options.header_row}. Give a lower --header-row.")
        while len(rows) > 1 and not grid.has_names and not is_placed and _is_comment(rows[0][1], grid):
            rows.pop(0)
        self.grid = grid
        self.options = options
        self.rows = rows
        self.cells = [row for _, row in rows]
        heads = enumerate(self.cells[: 1 if grid.has_names or is_placed else MOST_TITLE_ROWS])
        self.log_header = next((n for n, row in heads if _heads_a_log(row, self.cells[n + 1 :])), None)

    def table(self, layout: str, first: int, has_header: bool) -> Table:
        """Return the table that starts at row `first`, unless the options say otherwise."""
        if self.options.header is not None and not self.grid.has_names:
            has_header = self.options.header
        if self.options.header_row is not None:
            first = 0
            has_header = True
        return with_joined_columns(_table(self.grid, layout, self.rows[first:], has_header), self.options)

    @cached_property
    def plain(self) -> Table:
        """Return the grid as an ordinary table, with a row per event."""
        if self.log_header is not None:
            return self.table("events", self.log_header, True)
        cells = self.cells
        has_names = self.grid.has_names
        first = 0 if has_names else first_full_row(cells)
        chosen = {str(self.options.user), str(self.options.item)}
        is_chosen = any(cell in chosen and not cell.isdigit() for cell in cells[first])
        return self.table("events", first, has_names or is_chosen or is_header(cells[first], cells[first + 1 :]))

    @cached_property
    def roles(self) -> dict[str, int]:
        """Return the roles of `plain`, or none if they cannot be told."""
        try:
            return assign_roles(self.plain, self.options)[0]
        except HltafError:
            return {}


def _table(grid: Grid, layout: str, rows: list[tuple[int, Row]], has_header: bool) -> Table:
    """Make a table of the rows, with distinct column names and without a row of units under the header."""
    header = rows[0][1] if has_header else []
    skip = rows[0][0] + has_header
    body = [row for _, row in rows[has_header:]]
    if (
        has_header
        and layout == "events"
        and len(body) > 1
        and (_describes(body[0], body[1:]) or (not grid.has_names and _is_units(body[0], body[1:])))
    ):
        skip = rows[1][0] + 1
        body = body[1:]
    if not body:
        raise HltafError(
            f"{grid.name} has column names but no rows. Check the filters of the export, and export it again."
        )
    usual = Counter(map(len, body)).most_common(1)[0][0]
    if (
        header
        and usual == len(header) + 1
        and layout != "baskets"
        and all(row[-1] and row[0].isdigit() for row in body)
        and len({row[0] for row in body}) == len(body) > 2
    ):
        header = ["", *header]  # R writes row numbers with no name above them
    trailing_empty = not any("".join(row[len(header) :]) for row in body)
    width = (
        max(map(len, body)) if layout == "baskets" else max(len(header), usual if not header or trailing_empty else 0)
    )
    names: dict[str, None] = {}
    for at, name in enumerate([*header, *[""] * width][:width]):
        if not name or name in names:
            name = f"{name} (column {at + 1})" if name else f"column {at + 1}"
        names[name] = None
    return Table(grid, layout, skip, list(names), bool(any(header)), [[*row, *[""] * width][:width] for row in body])


def filled(row: Row) -> int:
    return sum(map(bool, row))


def _is_comment(row: Row, grid: Grid) -> bool:
    """Tell whether a row is a comment. Outside space-separated text, "#" before more cells names a column."""
    return bool(re.match(r"(#|%|//)(\s|$)", row[0])) and (filled(row) == 1 or grid.form.startswith("space"))


def _heads_a_log(row: Row, below: list[Row]) -> bool:
    if is_known_header(row):
        return True
    if not names_a_log(row):
        return False
    # In a 0/1 table, "book" or "game" is an item like any other.
    items = [at for at, name in enumerate(row) if sure_roles([name]) & {"item", "name"}]
    flags = all(cell.lower() in YES | NO for other in below[:200] for cell in other[1:])
    return not (
        below and flags and len(row) > 3 and len(items) < len(row) - 1 and not sure_roles(row[1:]) - {"item", "name"}
    )


def _heads_an_index(row: Row, below: list[Row]) -> bool:
    """Tell whether a header leaves the column of row numbers without a name, as pandas and R do."""
    is_numbered = len(below) > 1 and all(other[0].isdigit() and len(other) == len(row) for other in below[:50])
    return is_numbered and len(row) > 2 and not row[0] and all(row[1:]) and not any(map(NUMBER.fullmatch, row))


def first_full_row(rows: list[Row]) -> int:
    """Find the first row of the table, since titles above it have fewer cells than its rows."""
    usual = Counter(map(filled, rows[len(rows) // 2 :])).most_common(1)[0][0]
    least = usual if usual <= 3 else max(3, usual // 2 + 1)
    return next(
        (
            n
            for n, row in enumerate(rows[:MOST_TITLE_ROWS])
            if filled(row) >= least or _heads_an_index(row, rows[n + 1 :])
        ),
        0,
    )


def is_header(row: Row, below: list[Row]) -> bool:
    """Tell whether a row is a header by its being unlike the cells under it, even if no word of it is known."""
    columns = [
        Counter(other[at] for other in below if at < len(other) and other[at] and other != row)
        for at in range(len(row))
    ]
    pairs = [(cell, column) for cell, column in zip(row, columns, strict=True) if cell]
    if any(cell in column or NUMBER.fullmatch(cell) for cell, column in pairs):
        return False
    if sure_roles(row) or _heads_an_index(row, below):
        return True
    chance = 1.0
    for cell, column in pairs:
        coded = sum(count for value, count in column.items() if re.search(r"[\d@]", value))
        numeric = column and all(NUMBER.fullmatch(value) for value in column)
        if numeric or (coded == column.total() > 1 and not re.search(r"[\d@]", cell)):
            return True
        chance *= (sum(count == 1 for count in column.values()) + 1) / (column.total() + 1)
    return chance < 0.002  # that a row of data would hold only values never seen again


def _is_units(row: Row, below: list[Row]) -> bool:
    cells = [(at, cell) for at, cell in enumerate(row) if cell]
    recurs = any(other[at : at + 1] == [cell] for other in below for at, cell in cells)
    return not recurs and all(UNIT.fullmatch(cell) for _, cell in cells)


def _describes(row: Row, below: list[Row]) -> bool:
    """Tell whether a row under the header has words in all the columns that otherwise hold numbers."""
    columns = [[other[at] for other in below[:50] if other[at : at + 1] > [""]] for at in range(len(row))]
    numeric = [
        cell
        for cell, column in zip(row, columns, strict=True)
        if cell and len(column) > 1 and all(map(NUMBER.fullmatch, column))
    ]
    return len(numeric) > 1 and all(
        re.search(r"[^\W\d]{2}", cell) and (" " in cell or not cell.isascii()) for cell in numeric
    )
