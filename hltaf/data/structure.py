"""Where a table starts in a grid, whether it has a header, and which layout it has."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from hltaf.data.grid import Grid, Row
from hltaf.data.options import ReadOptions
from hltaf.data.vocabulary import names_a_log, sure_roles
from hltaf.errors import HltafError

MOST_TITLE_ROWS = 50
NO = frozenset({"", "0", "0.0", "0,0", "false", "no", "n", "f", "-", "?", "na", "nan", "n/a", "null"})
YES = frozenset({"1", "1.0", "1,0", "true", "yes", "y", "t", "x", "✓"})
NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
COUNT = re.compile(r"-?\d{1,6}([.,]\d+)?([eE][-+]\d+)?")
UNIT = re.compile(
    r"[(\[].{0,15}[)\]]|-+|units?|pcs|id|text|n/a|%|€|\$|kg|eur|usd|string|int(eger)?|date", re.IGNORECASE
)


@dataclass
class Table:
    grid: Grid
    layout: str
    skip: int  # rows before the first row of data
    names: list[str]  # all different
    has_header: bool
    body: list[Row]  # a sample, without empty rows, each as long as `names`
    user_column: int | None = None  # in the wide layouts; with none, the user is the line number
    item_columns: list[int] = field(default_factory=list)  # of a 0/1 table

    def values(self, column: int) -> list[str]:
        return [row[column] for row in self.body if row[column]]


def find_table(grid: Grid, options: ReadOptions) -> Table:
    rows = [(at, row) for at, row in enumerate(grid.sample) if any(row) or (grid.has_names and at == 0)]
    if not rows:
        raise HltafError(f"{grid.name} is empty. Export it again, and check that it has rows.")
    while len(rows) > 1 and not grid.has_names and _is_comment(rows[0][1], grid):
        rows.pop(0)
    cells = [row for _, row in rows]
    named = next(
        (
            n
            for n, row in enumerate(cells[: 1 if grid.has_names else MOST_TITLE_ROWS])
            if _heads_a_log(row, cells[n + 1 :])
        ),
        None,
    )
    layout = options.layout or ("events" if named is not None or options.item not in (None, "") else None)
    first, has_header = named, named is not None
    if layout in (None, "matrix"):
        head = _matrix_header(cells, sure=layout == "matrix")
        if head is not None:
            layout, first, has_header = "matrix", head, True
    if layout in (None, "baskets"):
        first = _basket_start(rows)
        has_header = grid.has_names or _numbers_items(cells[first])
        if (
            layout
            or _numbers_items(cells[first])
            or (not (grid.has_names and any(cells[0])) and _are_baskets(cells[first + has_header :]))
        ):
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
        raise HltafError(
            f"{grid.name} has column names but no rows. Check the filters of the export, and export it again."
        )
    usual = Counter(map(len, body)).most_common(1)[0][0]
    if (
        header
        and usual == len(header) + 1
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
        names[name if name and name not in names else f"{name} (column {at + 1})" if name else f"column {at + 1}"] = (
            None
        )
    table = Table(grid, layout, skip, list(names), bool(any(header)), [[*row, *[""] * width][:width] for row in body])
    if layout == "matrix":
        table.item_columns = _marked_columns(header[:width], table.body[:500])
        others = [at for at in range(width) if at not in table.item_columns and table.values(at)]
        named = [at for at in others if sure_roles([table.names[at]]) & {"user", "order"}]
        table.user_column = next(iter(named + others), None)
    elif layout == "baskets" and (sure_roles(header[:1]) & {"user", "order"} or _lead_with_ids(table.body)):
        table.user_column = 0
    return table


def _lead_with_ids(baskets: list[Row]) -> bool:
    """The first cells all differ, and either count upwards or are never an item."""
    leading, later = [row[0] for row in baskets], {cell for row in baskets for cell in row[1:] if cell}
    if len(set(leading)) < max(len(leading), 3) or any(_filled(row) < 2 for row in baskets):
        return False
    if all(cell.isdecimal() and len(cell) < 19 for cell in leading) and all(
        int(b) == int(a) + 1 for a, b in pairwise(leading)
    ):
        return True
    return len(later) < sum(_filled(row) - 1 for row in baskets) and later.isdisjoint(leading)


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _is_comment(row: Row, grid: Grid) -> bool:
    """Elsewhere than in space-separated text, "#" before more cells is the name of a column."""
    return bool(re.match(r"(#|%|//)(\s|$)", row[0])) and (_filled(row) == 1 or grid.form.startswith("space"))


def _heads_a_log(row: Row, below: list[Row]) -> bool:
    if _numbers_items(row) or not names_a_log(row):
        return False
    # In a 0/1 table, "book" or "game" is an item like any other.
    items = [at for at, name in enumerate(row) if sure_roles([name]) & {"item", "name"}]
    flags = all(cell.lower() in YES | NO for other in below[:200] for cell in other[1:])
    return not (
        below and flags and len(row) > 3 and len(items) < len(row) - 1 and not sure_roles(row[1:]) - {"item", "name"}
    )


def _numbers_items(row: Row) -> bool:
    """Item 1, Item 2, Item 3 …"""
    parts = [re.fullmatch(r"(\D{1,20})(\d{1,5})", cell) for cell in row[1:] if cell]
    if len(parts) < 2 or not all(part and sure_roles([part[1]]) & {"item"} for part in parts):
        return False
    numbers = [int(part[2]) for part in parts if part]
    return numbers[0] <= 2 and all(b == a + 1 for a, b in pairwise(numbers))


def _heads_an_index(row: Row, below: list[Row]) -> bool:
    """pandas and R leave the column of row numbers without a name."""
    is_numbered = len(below) > 1 and all(other[0].isdigit() and len(other) == len(row) for other in below[:50])
    return is_numbered and len(row) > 2 and not row[0] and all(row[1:]) and not any(map(NUMBER.fullmatch, row))


def _first_full_row(rows: list[Row]) -> int:
    """Titles above a table have fewer cells than its rows."""
    usual = Counter(map(_filled, rows[len(rows) // 2 :])).most_common(1)[0][0]
    least = usual if usual <= 3 else max(3, usual // 2 + 1)
    return next(
        (
            n
            for n, row in enumerate(rows[:MOST_TITLE_ROWS])
            if _filled(row) >= least or _heads_an_index(row, rows[n + 1 :])
        ),
        0,
    )


def _is_mark(cell: str) -> bool:
    return cell.lower() in YES | NO or bool(COUNT.fullmatch(cell))


def _marked_columns(head: Row, body: list[Row]) -> list[int]:
    """The named columns that hold flags or counts, bar a slip or two, and are not the user's."""
    columns = []
    for at, name in enumerate(head):
        cells = Counter(row[at] if at < len(row) else "" for row in body)
        slips = sum(count for cell, count in cells.items() if not _is_mark(cell))
        is_ids = (
            len(cells) == len(body) > 2
            and "" not in cells
            and not cells.keys() <= YES | NO
            and (at == 0 or len(body) > 9)
        )
        if (
            name
            and slips <= max(len(body) > 2, len(body) // 50)
            and not is_ids
            and not sure_roles([name]) & {"user", "order"}
        ):
            columns.append(at)
    return columns


def _matrix_header(rows: list[Row], sure: bool) -> int | None:
    """The row of item names above a table of flags, or of counts that are often zero."""
    widest = max(map(_filled, rows[:MOST_TITLE_ROWS]))
    first = next(n for n, row in enumerate(rows) if _filled(row) >= max(widest - 1, min(widest, 2)))
    head, body = rows[first], rows[first + 1 : first + 500]
    if sure:
        return first
    marked = _marked_columns(head, body)
    names = {head[at].lower() for at in marked}
    if (
        len(names) < max(2, 0.9 * len(marked), _filled(head) - 1 - (len(marked) > 2) - len(head) // 10)
        or names <= YES | NO
    ):
        return None
    cells = Counter(row[at].lower() if at < len(row) else "" for row in body for at in marked)
    absent = sum(cells[cell] for cell in NO)
    if cells.keys() <= YES | NO and cells.keys() & YES:
        return first if len(marked) > 2 or not all(map(NUMBER.fullmatch, head)) else None
    others = [at for at in range(len(head)) if at not in marked][:1]
    one_row_each = len({tuple(row[at : at + 1]) for row in body for at in others}) >= len(body) * bool(others)
    is_named = not all(map(NUMBER.fullmatch, filter(None, head))) or not head[0]
    is_sparse = cells.total() > absent > cells.total() / 4
    return first if is_sparse and one_row_each and is_named and len(marked) > 2 and len(sure_roles(names)) < 2 else None


def _basket_start(rows: list[tuple[int, Row]]) -> int:
    """After a header of Item 1, Item 2 …, or after a title that an empty line sets apart and no basket repeats."""
    for n, (at, row) in enumerate(rows[:4]):
        if _numbers_items(row) and not row[0][-1:].isdigit():
            return n
        titles = {title[0] for _, title in rows[:n]}
        is_apart = n and at > rows[n - 1][0] + 1 and all(_filled(title) == 1 for _, title in rows[:n])
        if (
            is_apart
            and not any(titles.intersection(basket) for _, basket in rows[n:])
            and rows[-1][0] - at < 1.5 * len(rows)
        ):
            return n
    return 0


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
    return (
        uneven
        and len(lengths) > 2
        and not _is_header(rows[first], rows[first + 1 :])
        and len({_filled(row) for row in rows[first:]}) > 1
    )


def _is_header(row: Row, below: list[Row]) -> bool:
    """For names that the vocabulary does not know: a header is unlike the cells under it."""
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
    filled = [(at, cell) for at, cell in enumerate(row) if cell]
    recurs = any(other[at : at + 1] == [cell] for other in below for at, cell in filled)
    return not recurs and all(UNIT.fullmatch(cell) for _, cell in filled)
