"""A column per item, with flags or counts."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from hltaf.data.columns.table import Table
from hltaf.data.columns.vocabulary import sure_roles
from hltaf.data.grid import Row
from hltaf.data.layouts.events import OVERLONG, TOTAL, Events, described, wide_note
from hltaf.data.layouts.scan import (
    LIKELY_FIT,
    MOST_TITLE_ROWS,
    NO,
    NUMBER,
    YES,
    Fit,
    Scan,
    filled,
)
from hltaf.data.options import ReadOptions
from hltaf.data.values import as_text, distinct, parse_number
from hltaf.errors import HltafError

COUNT = re.compile(r"-?\d{1,6}([.,]\d+)?([eE][-+]\d+)?")


def fit(scan: Scan, is_chosen: bool) -> Fit | None:
    head = _matrix_header(scan.cells, is_chosen)
    return None if head is None else Fit(LIKELY_FIT, "its columns hold flags or counts", lambda: _table(scan, head))


def _table(scan: Scan, head: int) -> Table:
    table = scan.table("matrix", head, True)
    header = ["" if name == f"column {at + 1}" else name for at, name in enumerate(table.names)]
    table.item_columns = _marked_columns(header, table.body[:500])
    others = [at for at in range(len(header)) if at not in table.item_columns and table.values(at)]
    named = [at for at in others if sure_roles([table.names[at]]) & {"user", "order"}]
    table.user_column = next(iter(named + others), None)
    return table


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
    widest = max(map(filled, rows[:MOST_TITLE_ROWS]))
    first = next(n for n, row in enumerate(rows) if filled(row) >= max(widest - 1, min(widest, 2)))
    head, body = rows[first], rows[first + 1 : first + 500]
    if sure:
        return first
    marked = _marked_columns(head, body)
    names = {head[at].lower() for at in marked}
    if (
        len(names) < max(2, 0.9 * len(marked), filled(head) - 1 - (len(marked) > 2) - len(head) // 10)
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


def read(table: Table, options: ReadOptions, lines_before: int) -> Events:
    if not table.item_columns:
        raise HltafError(
            f"{table.grid.name} has no columns of 0 and 1, so it is not a 0/1 table. Choose another layout."
        )
    columns = [at for at in table.item_columns if at < len(table.names) - 1 or not TOTAL.fullmatch(table.names[at])]
    loaded = table.grid.load(table.skip, len(table.names), [table.user_column or 0, *columns])
    users, *marks = loaded.columns
    counts = np.ones(len(users), bool)
    counts[-1:] = [not TOTAL.fullmatch(user) for user in as_text(users[-1:]).fill_null("").to_pylist()]
    if table.user_column is None:
        users = pa.chunked_array([np.arange(len(users)) + lines_before + 1])
    rows, unclear = [], []
    for at, column in zip(columns, marks, strict=True):
        codes, texts = distinct(column)
        cells = [text.lower() for text in texts.to_pylist()]
        values = np.array([1 if cell in YES else 0 if cell in NO else parse_number(cell) for cell in cells] + [0])[
            codes
        ]
        rows.append(np.flatnonzero((values > 0) & counts))
        unclear += [[table.names[at], cells[code]] for code in codes[np.isnan(values) & counts]]
    item_codes = np.repeat(np.arange(len(columns), dtype=np.int32), [len(found) for found in rows])
    items = pa.chunked_array([pa.DictionaryArray.from_arrays(item_codes, [table.names[at] for at in columns])])
    events = Events({"user": users.take(np.concatenate(rows)), "item": items}, notes=[wide_note(table, "marked cell")])
    events.set_aside = {OVERLONG: described(loaded.overlong), "a cell that is neither a number nor yes or no": unclear}
    used = {table.user_column, *columns}
    skipped = [name for at, name in enumerate(table.names) if at not in used and table.values(at)]
    if skipped:
        events.notes.append(f"These columns are not taken as items: {', '.join(skipped[:10])}.")
    return events
