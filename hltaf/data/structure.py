"""Where a table starts in a grid, whether it has a header, and which layout it has."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from hltaf.data.grid import Grid, Row
from hltaf.data.options import ReadOptions
from hltaf.data.vocabulary import names_a_log, sure_roles
from hltaf.errors import HltafError

MOST_TITLE_ROWS = 50
NO = frozenset({"", "0", "0.0", "0,0", "false", "no", "n", "f", "-", "?", "na", "nan"})
YES = frozenset({"1", "1.0", "1,0", "true", "yes", "y", "t", "x", "✓"})
NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
UNIT = re.compile(r"[(\[].{0,15}[)\]]|-+|units?|pcs|id|text|n/a|%|€|\$|kg|eur|usd|string|int(eger)?|date", re.IGNORECASE)


@dataclass
class Table:
    grid: Grid
    layout: str
    skip: int  # rows before the first row of data
    names: list[str]  # all different
    has_header: bool
    body: list[Row]  # a sample, without empty rows, each as long as `names`
    ids_first: bool = False  # in the wide layouts, whether the first column is the user

    def values(self, column: int) -> list[str]:
        return [row[column] for row in self.body if row[column]]


def find_table(grid: Grid, options: ReadOptions) -> Table:
    rows = [(at, row) for at, row in enumerate(grid.sample) if any(row) or (grid.has_names and at == 0)]
    if not rows:
        raise HltafError(f"{grid.name} is empty. Export it again, and check that it has rows.")
    while len(rows) > 1 and not grid.has_names and re.match(r"(#|%|//)(\s|$)", "".join(rows[0][1][:1])) and _filled(rows[0][1]) == 1:
        rows.pop(0)
    cells = [row for _, row in rows]
    named = next((n for n, row in enumerate(cells[: 1 if grid.has_names else MOST_TITLE_ROWS]) if _heads_a_log(row, cells[n + 1 :])), None)
    layout = options.layout or ("events" if named is not None or options.item else None)
    first, has_header = named, named is not None
    if layout in (None, "matrix"):
        head = _matrix_header(cells, sure=layout == "matrix")
        if head is not None:
            layout, first, has_header = "matrix", head, True
    if layout in (None, "baskets"):
        first = _basket_start(cells)
        has_header = grid.has_names or _numbers_items(cells[first])
        if layout or _numbers_items(cells[first]) or (not (grid.has_names and any(cells[0])) and _are_baskets(cells[first + has_header :])):
            layout = "baskets"
        else:
            first = None
    if first is None:
        first = 0 if grid.has_names else _first_full_row(cells)
        chosen = {str(getattr(options, role)) for role in ("user", "item")}
        is_chosen = any(cell in chosen and not cell.isdigit() for cell in cells[first])
        has_header = grid.has_names or is_chosen or _is_header(cells[first], cells[first + 1 :])
    if options.header is not None and not grid.has_names:
        has_header = options.header
    return _table(grid, layout or "events", rows[first:], has_header)


def _table(grid: Grid, layout: str, rows: list[tuple[int, Row]], has_header: bool) -> Table:
    header = rows[0][1] if has_header else []
    skip, body = rows[0][0] + has_header, [row for _, row in rows[has_header:]]
    if has_header and layout == "events" and not grid.has_names and len(body) > 1 and _is_units(body[0], body[1:]):
        skip, body = rows[1][0] + 1, body[1:]
    if not body:
        raise HltafError(f"{grid.name} has column names but no rows. Check the filters of the export, and export it again.")
    usual = Counter(map(len, body)).most_common(1)[0][0]
    if header and usual == len(header) + 1 and all(row[-1] and row[0].isdigit() for row in body) and len({row[0] for row in body}) == len(body) > 2:
        header = ["", *header]  # R writes row numbers with no name above them
    trailing_empty = not any("".join(row[len(header) :]) for row in body)
    width = max(map(len, body)) if layout == "baskets" else max(len(header), usual if not header or trailing_empty else 0)
    names: dict[str, None] = {}
    for at, name in enumerate([*header, *[""] * width][:width]):
        names[name if name and name not in names else f"{name} (column {at + 1})" if name else f"column {at + 1}"] = None
    table = Table(grid, layout, skip, list(names), bool(any(header)), [[*row, *[""] * width][:width] for row in body])
    leading = [row[0] for row in table.body]
    if layout == "matrix":
        table.ids_first = not {cell.lower() for cell in leading} <= YES | NO or bool(sure_roles(header[:1]) & {"user", "order"}) or not "".join(header[:1])
    elif layout == "baskets":
        later = {cell for row in table.body for cell in row[1:]}
        unique = len(set(leading)) == len(leading) > 2 and all(_filled(row) > 1 for row in table.body)
        counts_up = all(cell.isdecimal() and len(cell) < 19 for cell in leading) and all(int(b) == int(a) + 1 for a, b in pairwise(leading))
        repeats = len(later) < sum(_filled(row) - 1 for row in table.body)
        table.ids_first = bool(sure_roles(header[:1]) & {"user", "order"}) or (unique and (counts_up or (repeats and later.isdisjoint(leading))))
    return table


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _heads_a_log(row: Row, below: list[Row]) -> bool:
    if _numbers_items(row) or not names_a_log(row):
        return False
    # In a 0/1 table, "book" or "game" is an item like any other.
    items = [at for at, name in enumerate(row) if sure_roles([name]) & {"item", "name"}]
    flags = all(cell.lower() in YES | NO for other in below[:200] for cell in other[1:])
    return not (below and flags and len(row) > 3 and len(items) < len(row) - 1 and not sure_roles(row[1:]) - {"item", "name"})


def _numbers_items(row: Row) -> bool:
    """Item 1, Item 2, Item 3 …"""
    parts = [re.fullmatch(r"(\D{1,20})(\d{1,5})", cell) for cell in row[1:] if cell]
    if len(parts) < 2 or not all(part and sure_roles([part[1]]) & {"item"} for part in parts):
        return False
    numbers = [int(part[2]) for part in parts if part]
    return numbers[0] <= 2 and all(b == a + 1 for a, b in pairwise(numbers))


def _first_full_row(rows: list[Row]) -> int:
    """Titles above a table have fewer cells than its rows."""
    usual = Counter(map(_filled, rows[len(rows) // 2 :])).most_common(1)[0][0]
    least = usual if usual <= 3 else max(3, usual // 2 + 1)
    return next((n for n, row in enumerate(rows[:MOST_TITLE_ROWS]) if _filled(row) >= least), 0)


def _matrix_header(rows: list[Row], sure: bool) -> int | None:
    """The row of item names above a table of flags, or of counts that are mostly zero."""
    widest = max(map(_filled, rows[:MOST_TITLE_ROWS]))
    first = next(n for n, row in enumerate(rows) if _filled(row) >= widest - 1 and _filled(row) > 1 or _filled(row) == widest)
    head, body = rows[first], [row for row in rows[first + 1 :] if not row[0].lower().startswith("total")]
    if sure:
        return first
    items = [cell for cell in head[1:] if cell]
    cells = Counter(cell.lower() for row in body for cell in [*row, *[""] * len(head)][1 : len(head)])
    if len(items) < 2 or len(set(items)) < 0.9 * len(items) or not body or {cell.lower() for cell in items} <= {"0", "1"}:
        return None
    if cells.keys() <= YES | NO and cells.keys() & YES:
        return first if len(items) > 2 or not all(map(NUMBER.fullmatch, head)) else None
    counts = all(cell in NO or NUMBER.fullmatch(cell) for cell in cells) and sum(cells[cell] for cell in NO) > cells.total() / 3
    one_row_each = len({row[0] for row in body}) == len(body) > 1
    return first if counts and one_row_each and len(items) > 2 and not NUMBER.fullmatch(head[0]) and not sure_roles(items) else None


def _basket_start(rows: list[Row]) -> int:
    return next((n for n, row in enumerate(rows[:MOST_TITLE_ROWS]) if _numbers_items(row) and n < 4 and not row[0][-1:].isdigit()), 0)


def _are_baskets(rows: list[Row]) -> bool:
    """Lines of many lengths, or columns that share their words."""
    width = max(map(_filled, rows), default=0)
    if width < 2 or any("" in row[: _filled(row)] for row in rows) or (len(sure_roles(rows[0])) > 1):
        return False
    lengths = Counter(map(_filled, rows[_first_full_row(rows) if len(rows) > 20 else 0 :]))
    uneven = lengths.most_common(1)[0][1] < 0.8 * lengths.total()
    columns = [{row[at] for row in rows if at < len(row) and row[at]} for at in range(min(width, 3))]
    words = [{cell for cell in column if not NUMBER.fullmatch(cell)} for column in columns]
    shared = any(len(a & b) > 0.3 * min(len(a), len(b)) for a, b in pairwise(words))
    if any(re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d", cell) for column in columns for cell in column):
        return False
    if shared:
        return uneven or width > 2
    first = _first_full_row(rows)
    return uneven and len(lengths) > 2 and not _is_header(rows[first], rows[first + 1 :]) and len({_filled(row) for row in rows[first:]}) > 1


def _is_header(row: Row, below: list[Row]) -> bool:
    """For names that the vocabulary does not know: a header is unlike the cells under it."""
    columns = [Counter(other[at] for other in below if at < len(other) and other[at] and other != row) for at in range(len(row))]
    pairs = [(cell, column) for cell, column in zip(row, columns, strict=True) if cell]
    if any(cell in column or NUMBER.fullmatch(cell) for cell, column in pairs):
        return False
    if sure_roles(row):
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
    filled = [(at, cell) for at, cell in enumerate(row) if cell]
    recurs = any(other[at : at + 1] == [cell] for other in below for at, cell in filled)
    return not recurs and all(UNIT.fullmatch(cell) for _, cell in filled)
