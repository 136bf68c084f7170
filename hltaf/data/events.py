"""Any layout as one row per event: a column for each role."""

import re
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.columns import assign_roles
from hltaf.data.grid import Row, cell_text, text_column
from hltaf.data.options import ReadOptions
from hltaf.data.structure import NO, YES, Table
from hltaf.data.values import as_text, distinct, parse_number
from hltaf.data.vocabulary import fold
from hltaf.errors import HltafError
from hltaf.phrases import counted

TOTAL = re.compile(
    r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt(summe)?:?|итого:?|合计|合計|\(\d+ rows?( affected)?\)", re.IGNORECASE
)
OVERLONG = "more cells than there are columns (an unquoted separator?)"
LIST_NAME = re.compile(r"(.*[ _])?(items|products|skus|item[ _]?ids|product[ _]?ids|item[ _]?list|product[ _]?list)")


@dataclass
class Events:
    columns: dict[str, pa.ChunkedArray]
    names: dict[str, str] = field(default_factory=dict)  # role -> the file's name for the column
    set_aside: dict[str, list[Row]] = field(default_factory=dict)  # reason -> rows that are no events
    notes: list[str] = field(default_factory=list)


def events_of(table: Table, options: ReadOptions, lines_before: int = 0) -> Events:
    """`lines_before` continues the numbering of baskets from earlier files."""
    if table.layout == "events":
        events = _listed(table, options)
    else:
        events = _baskets(table, lines_before) if table.layout == "baskets" else _matrix(table, lines_before)
        who = "the line number" if table.user_column is None else f"“{table.names[table.user_column]}”"
        what = "item on a line" if table.layout == "baskets" else "marked cell"
        events.notes.insert(0, f"The user is {who}, and each {what} counts as a row.")
    titles = sum(map(any, table.grid.sample[: table.skip])) - (table.has_header or table.grid.has_names)
    if titles > 0:
        events.notes.append(f"Skipped {counted(titles, 'title or unit row')} above the data of {table.grid.name}.")
    if table.layout == "events" and not table.has_header and not table.grid.has_names:
        events.notes.append("No header was found, so the first row is data.")
    return events


def _described(overlong: list[Row]) -> list[Row]:
    """Any cell of such a row may come from a column that is not used, so none is kept."""
    return [[f"a row of {len(row)} cells"] for row in overlong]


def _listed(table: Table, options: ReadOptions) -> Events:
    roles, notes = assign_roles(table, options)
    loaded = table.grid.load(table.skip, len(table.names), [*roles.values(), 0])
    events = Events(
        dict(zip(roles, loaded.columns, strict=False)),
        {role: table.names[at] for role, at in roles.items()},
        notes=notes,
    )
    events.set_aside[OVERLONG] = _described(loaded.overlong)
    _cut_totals(events, loaded.columns[-1])
    if LIST_NAME.fullmatch(fold(events.names["item"])):
        _split_lists(events, table.values(roles["item"]))
    return events


def _cut_totals(events: Events, first_column: pa.ChunkedArray) -> None:
    """A totals row is looked for only at the very end, since "Total" is also a brand."""
    columns, end = events.columns, len(first_column)
    for row in range(end - 1, max(end - 6, 0), -1):
        cells = [cell_text(column[row].as_py()).strip() for column in (first_column, *columns.values())]
        label = next(filter(None, cells), "")
        item = cell_text(columns["item"][row].as_py()).strip()
        user = cell_text(columns["user"][row].as_py()).strip()
        if TOTAL.fullmatch(label) and (not user or not item or (user == label and not np.isnan(parse_number(item)))):
            events.set_aside["a totals row"] = [cells[1:]]
            events.columns = {
                role: pa.chunked_array(column[:row].chunks + column[row + 1 :].chunks, column.type)
                for role, column in columns.items()
            }
        if label:
            return


def _split_lists(events: Events, sample: list[str]) -> None:
    """A column called "items" whose cells list several."""
    mark = max("|;,", key=lambda mark: sum(mark in cell for cell in sample))
    if sum(mark in cell for cell in sample) < 0.3 * len(sample) or not sample:
        return
    lists = pc.split_pattern(pc.fill_null(events.columns["item"].cast(pa.string()), "").combine_chunks(), mark)
    items = lists.flatten()
    if all(cell.startswith(("[", "{")) for cell in sample):
        items = pc.utf8_trim(items, "[]{}'\" ")
    rows = pc.list_parent_indices(lists)
    events.columns = {role: column.take(rows) for role, column in events.columns.items() if role != "name"}
    events.columns["item"] = pa.chunked_array([items])
    events.names.pop("name", None)
    events.notes.append(f"“{events.names['item']}” lists several items in a cell; each counts as a row.")


def _baskets(table: Table, lines_before: int) -> Events:
    has_ids = table.user_column is not None
    users: list[str] = []
    items: list[str] = []
    lines = (row for row in islice(table.grid.rows(), table.skip, None) if "".join(row).strip())
    for number, row in enumerate(lines, lines_before + 1):
        basket = [cell for cell in row[has_ids:] if cell.strip()]
        users += [row[0] if has_ids else str(number)] * len(basket)
        items += basket
    return Events({"user": text_column(users), "item": text_column(items)})


def _matrix(table: Table, lines_before: int) -> Events:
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
    events = Events({"user": users.take(np.concatenate(rows)), "item": items})
    events.set_aside = {OVERLONG: _described(loaded.overlong), "a cell that is neither a number nor yes or no": unclear}
    used = {table.user_column, *columns}
    skipped = [name for at, name in enumerate(table.names) if at not in used and table.values(at)]
    if skipped:
        events.notes.append(f"These columns are not taken as items: {', '.join(skipped[:10])}.")
    return events
