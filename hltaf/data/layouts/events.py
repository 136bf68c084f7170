"""A row per event, which is also what every other layout is read into."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.columns.roles import assign_roles
from hltaf.data.columns.table import Table
from hltaf.data.columns.vocabulary import fold
from hltaf.data.grid import Row, cell_text
from hltaf.data.layouts.scan import FALLBACK, NAMED_FIT, Fit, Scan
from hltaf.data.options import ReadOptions
from hltaf.data.values import parse_number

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


def wide_note(table: Table, what: str) -> str:
    who = "the line number" if table.user_column is None else f"“{table.names[table.user_column]}”"
    return f"The user is {who}, and each {what} counts as a row."


def fit(scan: Scan, is_chosen: bool) -> Fit:
    if scan.log_header is not None or scan.options.item not in (None, ""):
        return Fit(NAMED_FIT, "its columns name who and what", lambda: scan.plain)
    return Fit(FALLBACK, "no other layout fits", lambda: scan.plain)


def described(overlong: list[Row]) -> list[Row]:
    """Any cell of such a row may come from a column that is not used, so none is kept."""
    return [[f"a row of {len(row)} cells"] for row in overlong]


def read(table: Table, options: ReadOptions, lines_before: int) -> Events:
    roles, notes = assign_roles(table, options)
    loaded = table.grid.load(table.skip, len(table.names), [*roles.values(), 0])
    events = Events(
        dict(zip(roles, loaded.columns, strict=False)),
        {role: table.names[at] for role, at in roles.items()},
        notes=notes,
    )
    events.set_aside[OVERLONG] = described(loaded.overlong)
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
