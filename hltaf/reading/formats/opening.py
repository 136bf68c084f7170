"""Telling a file's format from its contents."""

import re
from typing import Any

import pandas as pd

from hltaf.errors import HltafError
from hltaf.reading.formats import database, research, write_ahead
from hltaf.reading.formats.delimited import text_grid, without_wrapping
from hltaf.reading.formats.encoding import to_utf8
from hltaf.reading.formats.files import File, open_file, unpack
from hltaf.reading.formats.own_files import as_written
from hltaf.reading.formats.records import json_grids, looks_like_json
from hltaf.reading.formats.typed import frame_grid, parquet_grid
from hltaf.reading.formats.workbooks import sheets_in
from hltaf.reading.grid import (
    Grid,
)
from hltaf.reading.options import ReadOptions

DBASE = re.compile(rb"[\x03\x04\x30-\x32\x83\x8b\xf5].[\0-\x0c][\0-\x1f].{8}\0\0.{18}[^\0].{10}[CNDLFMITYB]", re.DOTALL)
WORKBOOK_OPENINGS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def grids_in(file: File, options: ReadOptions) -> list[Grid]:
    """Return the tables in one plain file. A workbook, a database or some JSON has several."""
    if file.content.startswith(write_ahead.OPENING):
        return database.tables_in(file)
    if file.content.startswith(WORKBOOK_OPENINGS):
        return sheets_in(file)
    if file.content.startswith(b"PAR1") and (file.content.endswith(b"PAR1") or b"\0" in file.content[:256]):
        return [parquet_grid(file)]
    if DBASE.match(file.content):
        raise HltafError(f"{file.name} is a dBase file. Open it in LibreOffice or Excel, and save it as CSV or xlsx.")
    text, notes = to_utf8(file, options.encoding)
    text = without_wrapping(text)
    if not re.search(rb"[^\s\0]", text):
        raise HltafError(f"{file.name} is empty. Export it again, and check that it has rows.")
    if re.match(rb"\s*<(\?xml|!doctype|html|table)", text[:256], re.IGNORECASE):
        raise HltafError(
            f"{file.name} is a web page or XML, not a table. Open it in a spreadsheet and save it as CSV or xlsx."
        )
    if looks_like_json(text):
        grids = json_grids(file.name, text)
    elif research.is_matrix_market(text):
        grids = [research.matrix_market_grid(file.name, text)]
    elif research.is_spmf(text):
        grids = [research.spmf_grid(file.name, text)]
    else:
        grids = [as_written(text_grid(file.name, text, options.separator))]
    grids[0].notes += notes
    return grids


def open_grids(source: Any, options: ReadOptions) -> list[Grid]:
    """Return all tables in a DataFrame, a file or an archive."""
    if isinstance(source, pd.DataFrame):
        return [frame_grid(source)]
    files = unpack(open_file(source))
    grids = []
    errors = []
    for file in files:
        try:
            found = grids_in(file, options)
        except HltafError as error:
            errors.append((file, error))
            continue
        for grid in found:
            grid.part = f"{file.name} {grid.part}".strip() if len(files) > 1 else grid.part
        grids += found
    for file, failure in errors:
        # An archive may hold other things, but a broken part of the log must not go missing unnoticed.
        if not grids or any(grid.name.rpartition(".")[2] == file.name.rpartition(".")[2] for grid in grids):
            raise failure
    return grids
