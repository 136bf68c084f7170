"""A column per item, with flags or counts."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from hltaf.errors import HltafError
from hltaf.reading.columns.roles import named_roles
from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import KNOWN, header_words, sure_roles
from hltaf.reading.grid import Row
from hltaf.reading.layouts.events import OVERLONG, TOTAL, Events, described, wide_events
from hltaf.reading.layouts.scan import (
    LIKELY_FIT,
    MOST_TITLE_ROWS,
    NO,
    NUMBER,
    YES,
    Fit,
    Scan,
    filled,
    first_full_row,
)
from hltaf.reading.options import ReadOptions
from hltaf.reading.values import as_text, distinct, parse_number

COUNT = re.compile(r"-?\d{1,6}([.,]\d+)?([eE][-+]\d+)?")


DETAIL_ROLES = {"user", "order", "time", "price", "amount", "quantity"}


def fit(scan: Scan, is_chosen: bool) -> Fit | None:
    """Say how well the grid fits a 0/1 table, or return None if it does not."""
    if (first := _bare_start(scan)) is not None:
        return Fit(LIKELY_FIT, "it holds nothing but 0 and 1", lambda: _table(scan, first, scan.grid.has_names))
    head = _matrix_header(scan.cells, is_chosen)
    return (
        None if head is None else Fit(LIKELY_FIT, "its columns hold flags or counts", lambda: _table(scan, head, True))
    )


def _bare_start(scan: Scan) -> int | None:
    """Find the first row of a 0/1 table that has no header, and at most a first column of ids."""
    start = 0 if scan.grid.has_names else first_full_row(scan.cells)
    rows = [row[:-1] if not row[-1] else row for row in scan.cells[start + scan.grid.has_names :][:500]]
    if (
        scan.options.header
        or (scan.grid.has_names and any(scan.cells[0]))
        or len(rows) < 2
        or len({*map(len, rows)}) > 1
    ):
        return None
    flags = {"0", "1", "0.0", "1.0", "true", "false"}
    first = [row[0].lower() for row in rows]
    is_led = len(set(first)) == len(first) and len(rows[0]) > 3
    are_flags = all(cell.lower() in flags for row in rows for cell in row[1:])
    return start if len(rows[0]) > 2 and (is_led or set(first) <= flags) and are_flags else None


def _table(scan: Scan, head: int, has_header: bool) -> Table:
    table = scan.table("matrix", head, has_header)
    header = ["" if name == f"column {at + 1}" and table.has_header else name for at, name in enumerate(table.names)]
    table.item_columns = _marked_columns(header, table.body[:500])
    return table


def _roles(table: Table, options: ReadOptions) -> dict[str, int]:
    """Find the user, order and time.

    Where no header says who, it is the first other column that is alone or whose cells all differ.
    """
    roles = named_roles(table, options, ("order", "user", "time"), table.item_columns)
    taken = {*table.item_columns, *roles.values()}
    others = [
        at for at, name in enumerate(table.names) if at not in taken and table.values(at) and not _is_detail(name)
    ]
    unique = [at for at in others if len(set(table.values(at))) == len(table.body) or len(others) == 1 and at == 0]
    return roles if roles.keys() & {"user", "order"} or not unique else roles | {"user": unique[0]}


def _is_detail(name: str) -> bool:
    """Tell whether a header is surely no item's. All its words must be known, as a product may be "Total 0%"."""
    return bool(sure_roles([name]) & DETAIL_ROLES) and set(header_words(name)) <= KNOWN


def _is_mark(cell: str) -> bool:
    return cell.lower() in YES | NO or bool(COUNT.fullmatch(cell))


def _marked_columns(head: Row, body: list[Row]) -> list[int]:
    """Return the named columns that hold flags or counts, bar a slip or two, and are not the user's."""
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
        if name and slips <= max(len(body) > 2, len(body) // 50) and not is_ids and not _is_detail(name):
            columns.append(at)
    return columns


def _matrix_header(rows: list[Row], sure: bool) -> int | None:
    """Find the row of item names above a table of flags, or of counts that are often zero."""
    widest = max(map(filled, rows[:MOST_TITLE_ROWS]))
    first = next(n for n, row in enumerate(rows) if filled(row) >= max(widest - 1, min(widest, 2)))
    head = rows[first]
    body = rows[first + 1 : first + 500]
    if sure:
        return first
    marked = _marked_columns(head, body)
    names = {head[at].lower() for at in marked}
    details = max(1 + (len(marked) > 2) + len(head) // 10, len(marked) * (len(marked) > 3))
    if len(names) < max(2, 0.9 * len(marked), filled(head) - details) or names <= YES | NO:
        return None
    cells = Counter(row[at].lower() if at < len(row) else "" for row in body for at in marked)
    absent = sum(cells[cell] for cell in NO)
    if cells.keys() <= YES | NO and cells.keys() & YES:
        return first if len(marked) > 2 or not all(map(NUMBER.fullmatch, head)) else None
    others = [at for at in range(len(head)) if at not in marked][:1]
    one_row_each = (
        len(marked) > 3 or not others or len({tuple(row[at : at + 1]) for row in body for at in others}) >= len(body)
    )
    is_named = not all(map(NUMBER.fullmatch, filter(None, head))) or not head[0]
    blank = len(body) * sum(not any(any(row[at : at + 1]) for row in body) for at in marked)  # such as unused remarks
    is_sparse = cells.total() > absent and absent - blank > (cells.total() - blank) / 4
    return (
        first
        if is_sparse
        and one_row_each
        and is_named
        and len(marked) - blank / max(len(body), 1) > 2
        and len(sure_roles(names)) < 2
        else None
    )


def read(table: Table, options: ReadOptions, lines_before: int) -> Events:
    """Read an event for each marked cell."""
    if not table.item_columns:
        raise HltafError(
            f"{table.grid.name} has no columns of 0 and 1, so it is not a 0/1 table. Choose another layout."
        )
    columns = [at for at in table.item_columns if at < len(table.names) - 1 or not TOTAL.fullmatch(table.names[at])]
    roles = _roles(table, options)
    loaded = table.grid.load(table.skip, len(table.names), [0, *roles.values(), *columns])
    first = loaded.columns[0]
    marks = loaded.columns[1 + len(roles) :]
    counts = np.ones(len(first), bool)
    counts[-1:] = [not TOTAL.fullmatch(cell) for cell in as_text(first[-1:]).fill_null("").to_pylist()]
    rows = []
    amounts = []
    unclear = []
    for at, column in zip(columns, marks, strict=True):
        codes, texts = distinct(column)
        cells = [text.lower() for text in texts.to_pylist()]
        values = np.array([1 if cell in YES else 0 if cell in NO else parse_number(cell) for cell in cells] + [0])[
            codes
        ]
        rows.append(np.flatnonzero((values > 0) & counts))
        amounts.append(values[rows[-1]].astype(np.float32))
        unclear += [[table.names[at], cells[code]] for code in codes[np.isnan(values) & counts]]
    events = wide_events(
        table, roles, dict(zip(roles, loaded.columns[1:], strict=False)), len(first), lines_before, "marked cell"
    )
    events.take(np.concatenate(rows))
    item_codes = np.repeat(np.arange(len(columns), dtype=np.int32), [len(found) for found in rows])
    events.columns["item"] = pa.chunked_array(
        [pa.DictionaryArray.from_arrays(item_codes, [table.names[at] for at in columns])]
    )
    if "time" in roles and max(found.max(initial=0) for found in amounts) > 1:  # else they may be ratings
        events.columns["quantity"] = pa.chunked_array([np.concatenate(amounts)])
    events.set_aside = {OVERLONG: described(loaded.overlong), "a cell that is neither a number nor yes or no": unclear}
    used = {*roles.values(), *columns}
    if skipped := [name for at, name in enumerate(table.names) if at not in used and table.values(at)]:
        events.notes.append(f"These columns are not taken as items: {', '.join(skipped[:10])}.")
    return events
