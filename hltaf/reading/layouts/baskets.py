"""A basket per line."""

import re
from collections import Counter
from itertools import islice, pairwise

import numpy as np

from hltaf.reading.columns.table import Table, column_if_there
from hltaf.reading.columns.vocabulary import sure_roles
from hltaf.reading.grid import Row, text_column
from hltaf.reading.layouts.events import Events, wide_events
from hltaf.reading.layouts.scan import (
    NUMBER,
    PLAIN_FIT,
    Fit,
    Scan,
    filled,
    first_full_row,
    is_header,
)
from hltaf.reading.options import ReadOptions

PADDING = {"", "NA", "nan", "NaN", "None"}  # what R and pandas fill short lines with


def fit(scan: Scan, is_chosen: bool) -> Fit | None:
    """Say how well the grid fits a basket per line, or return None if it does not."""
    first = _basket_start(scan.rows)
    cells = scan.cells
    has_names = scan.grid.has_names
    is_headed = _heads_baskets(cells[first], cells[first + 1 :])
    has_header = has_names or is_headed
    if not (
        is_chosen or is_headed or (not (has_names and any(cells[0])) and _are_baskets(cells[first + has_header :]))
    ):
        return None
    return Fit(PLAIN_FIT, "its lines differ in length or share their words", lambda: _table(scan, first, has_header))


def _heads_baskets(row: Row, below: list[Row]) -> bool:
    """Tell whether a row is a header of baskets.

    That is 0, 1, 2 … from pandas, V1, V2 … from R, or one name above longer lines.
    """
    named = [cell for cell in row if cell]
    if len(named) == 1:
        is_list = re.fullmatch(r"(item|product|basket|transaction)s?[ _]?(list|set)?s?", named[0], re.I)
        return bool(is_list) and any(filled(other) > row.index(named[0]) + 1 for other in below[:200])
    is_led = len(named) > 2 and not named[0][-1].isdigit()  # by the name of a column of ids
    parts = [found for cell in named[is_led:] if (found := re.fullmatch(r"(\D{0,20})(\d{1,5})", cell))]
    numbers = [int(part[2]) for part in parts]
    stems = {part[1] for part in parts}
    if (
        len(parts) < max(2, len(named) - is_led)
        or len(stems) > 1
        or numbers[0] > 1
        or any(b != a + 1 for a, b in pairwise(numbers))
    ):
        return False
    cells = {cell for other in below[:500] for cell in other[not row[0] or is_led :]}
    is_padded = len(row) > 2 and all(len(other) == len(row) for other in below) and bool(cells & PADDING)
    return is_padded or (
        cells.isdisjoint(named)
        and not all(NUMBER.fullmatch(cell) for cell in cells - PADDING)
        and _are_baskets([other[not row[0] :] for other in below])
    )


def _table(scan: Scan, first: int, has_header: bool) -> Table:
    table = scan.table("baskets", first, has_header)
    is_indexed = table.has_header and not scan.cells[first][0]
    if is_indexed or sure_roles(table.names[:1]) & {"user", "order"} or _lead_with_ids(table.body):
        table.user_column = 0
    if scan.options.user is not None:  # only the first column can hold ids
        table.user_column = 0 if column_if_there(table, scan.options.user) == 0 else None
    return table


def _lead_with_ids(baskets: list[Row]) -> bool:
    """Tell whether the first cells are ids: they all differ, and either count upwards or are never an item."""
    leading = [row[0] for row in baskets]
    later = {cell for row in baskets for cell in row[1:] if cell}
    if len(set(leading)) < max(len(leading), 3) or any(filled(row) < 2 for row in baskets):
        return False
    if all(cell.isdecimal() and len(cell) < 19 for cell in leading) and all(
        int(b) == int(a) + 1 for a, b in pairwise(leading)
    ):
        return True
    return len(later) < sum(filled(row) - 1 for row in baskets) and later.isdisjoint(leading)


def _basket_start(rows: list[tuple[int, Row]]) -> int:
    """Find the first row after any title that an empty line sets apart, or the header of Item 1, Item 2 …"""
    for n, (at, row) in enumerate(rows[:4]):
        if _heads_baskets(row, [other for _, other in rows[n + 1 :]]):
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
    """Tell whether the lines have many lengths, or the columns share their words."""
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
    """Read an event for each item on each line."""
    has_ids = table.user_column is not None
    is_padded = table.has_header and table.names[-1][-1].isdigit()
    users = list[str]()
    owners = list[int]()
    items = list[str]()
    for row in islice(table.grid.rows(), table.skip, None):
        if "".join(row).strip():
            basket = [cell for cell in row[has_ids:] if cell.strip() and not (is_padded and cell in PADDING)]
            owners += [len(users)] * len(basket)
            users.append(row[0])
            items += basket
    roles = {"user": 0} if has_ids else {}
    found = wide_events(
        table, roles, dict.fromkeys(roles, text_column(users)), len(users), lines_before, "item on a line"
    )
    found.take(np.array(owners, np.int64))
    found.columns["item"] = text_column(items)
    return found
