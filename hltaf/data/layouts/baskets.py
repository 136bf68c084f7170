"""A basket per line."""

import re
from collections import Counter
from itertools import islice, pairwise

from hltaf.data.columns.table import Table
from hltaf.data.columns.vocabulary import sure_roles
from hltaf.data.grid import Row, text_column
from hltaf.data.layouts.events import Events, wide_note
from hltaf.data.layouts.scan import (
    NUMBER,
    PLAIN_FIT,
    Fit,
    Scan,
    filled,
    first_full_row,
    is_header,
    numbers_items,
)
from hltaf.data.options import ReadOptions


def fit(scan: Scan, is_chosen: bool) -> Fit | None:
    first, cells, has_names = _basket_start(scan.rows), scan.cells, scan.grid.has_names
    is_numbered = numbers_items(cells[first])
    has_header = has_names or is_numbered
    if not (
        is_chosen or is_numbered or (not (has_names and any(cells[0])) and _are_baskets(cells[first + has_header :]))
    ):
        return None
    return Fit(PLAIN_FIT, "its lines differ in length or share their words", lambda: _table(scan, first, has_header))


def _table(scan: Scan, first: int, has_header: bool) -> Table:
    table = scan.table("baskets", first, has_header)
    if sure_roles(table.names[:1]) & {"user", "order"} or _lead_with_ids(table.body):
        table.user_column = 0
    return table


def _lead_with_ids(baskets: list[Row]) -> bool:
    """The first cells all differ, and either count upwards or are never an item."""
    leading, later = [row[0] for row in baskets], {cell for row in baskets for cell in row[1:] if cell}
    if len(set(leading)) < max(len(leading), 3) or any(filled(row) < 2 for row in baskets):
        return False
    if all(cell.isdecimal() and len(cell) < 19 for cell in leading) and all(
        int(b) == int(a) + 1 for a, b in pairwise(leading)
    ):
        return True
    return len(later) < sum(filled(row) - 1 for row in baskets) and later.isdisjoint(leading)


def _basket_start(rows: list[tuple[int, Row]]) -> int:
    """After a header of Item 1, Item 2 …, or after a title that an empty line sets apart and no basket repeats."""
    for n, (at, row) in enumerate(rows[:4]):
        if numbers_items(row) and not row[0][-1:].isdigit():
            return n
        titles = {title[0] for _, title in rows[:n]}
        is_apart = n and at > rows[n - 1][0] + 1 and all(filled(title) == 1 for _, title in rows[:n])
        if (
            is_apart
            and not any(titles.intersection(basket) for _, basket in rows[n:])
            and rows[-1][0] - at < 1.5 * len(rows)
        ):
            return n
    return 0


def _are_baskets(rows: list[Row]) -> bool:
    """Lines of many lengths, or columns that share their words."""
    width = max(map(filled, rows), default=0)
    if width < 2 or any("" in row[: filled(row)] for row in rows) or (len(sure_roles(rows[0])) > 1):
        return False
    lengths = Counter(map(filled, rows[first_full_row(rows) if len(rows) > 20 else 0 :]))
    uneven = lengths.most_common(1)[0][1] < 0.8 * lengths.total()
    columns = [{row[at] for row in rows if at < len(row) and row[at]} for at in range(min(width, 3))]
    words = [{cell for cell in column if not NUMBER.fullmatch(cell)} for column in columns]
    shared = any(len(a & b) > 0.3 * min(len(a), len(b)) for a, b in pairwise(words))
    if any(re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d", cell) for column in columns for cell in column):
        return False
    if shared:
        return uneven or width > 2
    first = first_full_row(rows)
    return (
        uneven
        and len(lengths) > 2
        and not is_header(rows[first], rows[first + 1 :])
        and len({filled(row) for row in rows[first:]}) > 1
    )


def read(table: Table, options: ReadOptions, lines_before: int) -> Events:
    has_ids = table.user_column is not None
    users: list[str] = []
    items: list[str] = []
    lines = (row for row in islice(table.grid.rows(), table.skip, None) if "".join(row).strip())
    for number, row in enumerate(lines, lines_before + 1):
        basket = [cell for cell in row[has_ids:] if cell.strip()]
        users += [row[0] if has_ids else str(number)] * len(basket)
        items += basket
    return Events({"user": text_column(users), "item": text_column(items)}, notes=[wide_note(table, "item on a line")])
