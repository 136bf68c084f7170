"""Columns that the user makes of several others, such as “First name + Last name” or “Year + Month + Day”."""

from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from hltaf.reading.columns.table import Table, column_if_there
from hltaf.reading.grid import Loaded
from hltaf.reading.options import COLUMN_JOINT, ROLES, ReadOptions
from hltaf.reading.values import as_text


def side_by_side(columns: Sequence[pa.ChunkedArray]) -> pa.ChunkedArray:
    """Return each row's cells as one text, with spaces between them."""
    texts = (pc.utf8_trim_whitespace(pa.chunked_array(as_text(column)).fill_null("")) for column in columns)
    return pc.utf8_trim_whitespace(pc.binary_join_element_wise(*texts, " "))


def with_joined_columns(table: Table, options: ReadOptions) -> Table:
    """Return the table with a further column for each role that the options give to several of its columns."""
    for name in (str(getattr(options, role)) for role in ROLES):
        if COLUMN_JOINT in name and column_if_there(table, name) is None:
            parts = [column_if_there(table, part) for part in name.split(COLUMN_JOINT)]
            if None not in parts:
                table = _with_column(table, name, [at for at in parts if at is not None])
    return table


def _with_column(table: Table, name: str, parts: list[int]) -> Table:
    width = len(table.names)

    def load(skip: int, _: int, positions: Sequence[int]) -> Loaded:
        own = [*parts, *(at for at in positions if at < width)]
        loaded = table.grid.load(skip, width, own)
        found = dict(zip(own, loaded.columns, strict=True)) | {width: side_by_side(loaded.columns[: len(parts)])}
        return loaded._replace(columns=[found[at] for at in positions])

    body = [[*row, " ".join(row[at] for at in parts).strip()] for row in table.body]
    return replace(table, grid=replace(table.grid, load=load), names=[*table.names, name], body=body)
