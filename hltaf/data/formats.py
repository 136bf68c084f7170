"""Telling a file's format from its contents, and reading the typed ones."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from hltaf.arguments import several
from hltaf.data import limits
from hltaf.data.delimited import text_grid, without_wrapping
from hltaf.data.encoding import to_utf8
from hltaf.data.files import File
from hltaf.data.grid import (
    SAMPLE_CELLS,
    SAMPLE_ROWS,
    Grid,
    Loaded,
    Row,
    cell_text,
    grid_of_rows,
    take_sample,
    text_column,
)
from hltaf.data.options import ReadOptions
from hltaf.data.own_files import as_written
from hltaf.data.records import json_grid, looks_like_json, table_of_records
from hltaf.data.vocabulary import names_a_log
from hltaf.errors import HltafError

WORKBOOK_OPENINGS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def grids_in(file: File, options: ReadOptions) -> list[Grid]:
    """The tables in one plain file: several only for a workbook."""
    if file.content.startswith(WORKBOOK_OPENINGS):
        return _sheets(file)
    if file.content.startswith(b"PAR1") and (file.content.endswith(b"PAR1") or b"\0" in file.content[:256]):
        return [_parquet_grid(file)]
    text, notes = to_utf8(file, options.encoding)
    text = without_wrapping(text)
    if not re.search(rb"[^\s\0]", text):
        raise HltafError(f"{file.name} is empty. Export it again, and check that it has rows.")
    if re.match(rb"\s*<(\?xml|!doctype|html|table)", text[:256], re.IGNORECASE):
        raise HltafError(
            f"{file.name} is a web page or XML, not a table. Open it in a spreadsheet and save it as CSV or xlsx."
        )
    grid = (
        json_grid(file.name, text)
        if looks_like_json(text)
        else as_written(text_grid(file.name, text, options.separator))
    )
    grid.notes += notes
    return [grid]


def _too_many_cells(name: str) -> HltafError:
    return HltafError(f"A sheet of {name} spans more than the limit of {limits.MOST_CELLS:,} cells. Save it as CSV.")


def _check_sheet_spans(file: File) -> None:
    """Calamine allocates a sheet's whole rectangle, so one far-off cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                xml = archive.read(member)
                filled = rb' r="([A-Z]{2,3})\d+"[^>/]*>'
                widest = max(set(re.findall(filled, xml)), key=lambda letters: (len(letters), letters), default=b"Z")
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest)))
                last = re.match(
                    rb"[^>]*? r=\"[A-Z]+(\d+)", xml[xml.rfind(b"<c ", 0, max(xml.rfind(b"</c>"), 0)) :][:200]
                )
                if last and columns * int(last[1]) > limits.MOST_CELLS:
                    raise _too_many_cells(file.name)


def _sheets(file: File) -> list[Grid]:
    grids = []
    try:
        if file.content.startswith(b"PK"):
            _check_sheet_spans(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        for about in [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or sheets:
            sheet = book.get_sheet_by_name(about.name)
            if sheet.height * sheet.width > limits.MOST_CELLS:
                raise _too_many_cells(file.name)
            if sheet.height:
                grids.append(grid_of_rows(file.name, "a spreadsheet", sheet.to_python()))
                grids[-1].part = about.name
    except (HltafError, KeyboardInterrupt):
        raise
    except PasswordError as error:
        raise HltafError(f"{file.name} has a password. Save a copy without one.") from error
    except BaseException as error:  # a panic in calamine's Rust code is not an Exception
        raise HltafError(
            f"{file.name} is damaged or is not a spreadsheet. Open it, and save it again as xlsx or CSV."
        ) from error
    if not grids:
        raise HltafError(f"{file.name} is empty. Export it again, and check that it has rows.")
    return grids


def _parquet_grid(file: File) -> Grid:
    try:
        reader = parquet.ParquetFile(pa.BufferReader(file.content))
        about = reader.metadata
        limits.check_columns(file.name, about.num_columns)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check_size(file.name, size, limits.MOST_UNPACKED_BYTES, "unpacks to")
        if about.num_rows > limits.MOST_ROWS or about.num_rows * about.num_columns > 5 * limits.MOST_ROWS:
            raise HltafError(
                f"{file.name} is past the limit of {limits.MOST_ROWS:,} rows of five columns. Export less."
            )
        # Repeated text stays a dictionary, or a small file could unpack to far more than it declares.
        texts = [field.name for field in reader.schema_arrow if field.type in (pa.string(), pa.large_string())]
        table = parquet.ParquetFile(pa.BufferReader(file.content), read_dictionary=texts).read()
        table.validate(full=True)
        return _arrow_grid(file.name, "Parquet", table)
    except HltafError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise HltafError(f"{file.name} is a damaged Parquet file, or was cut short. Export it again.") from error


def _has_ids_in_index(frame: pd.DataFrame) -> bool:
    """Of a 0/1 table whose index is more than the count of its rows."""
    index = frame.index
    is_count = isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1)
    if is_count or index.nlevels > 1 or frame.shape[1] < 2 or names_a_log(map(str, frame.columns)):
        return False
    return all(map(pd.api.types.is_numeric_dtype, frame.dtypes)) and bool(
        (frame.isin([0, 1]) | frame.isna()).all(axis=None)
    )


def sparse_frame(matrix: Any, user_ids: Any, item_ids: Any) -> pd.DataFrame:
    """A SciPy matrix of users by items as a row per entry. Without ids, rows and columns count from 0."""
    entries, columns = matrix.tocoo(), {}
    for role, given, codes, count in zip(
        ("user", "item"), (user_ids, item_ids), entries.coords, entries.shape, strict=True
    ):
        if isinstance(given, Mapping):  # id -> position, as LightFM keeps them
            given = sorted(given, key=given.__getitem__)
        ids = pd.Index(range(count) if given is None else several(given)).map(cell_text)
        if len(ids) != count or not ids.is_unique:
            raise HltafError(
                f"The matrix has {count:,} {role}s, so {role}_ids needs that many different ids. Users are rows."
            )
        columns[role] = pd.Categorical.from_codes(codes, ids)
    return pd.DataFrame(columns)[entries.data > 0].reset_index(drop=True)


def frame_grid(frame: pd.DataFrame) -> Grid:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    elif _has_ids_in_index(frame):
        frame = frame.rename_axis("user").reset_index(allow_duplicates=True)

    def convert(column: pd.Series) -> pa.Array:
        try:
            return pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError, TypeError, UnicodeError):
            return text_column(cell_text(cell) for cell in column.astype(object).where(column.notna(), None))

    columns = [convert(frame.iloc[:, at]) for at in range(frame.shape[1])]
    unnamed = list(frame.columns) == list(range(frame.shape[1]))
    names = [""] * len(columns) if unnamed else [cell_text(name) for name in frame.columns]
    grid = _arrow_grid("the DataFrame", "a DataFrame", pa.table(columns, names=names))
    return replace(grid, labels=list(frame.columns))


def _arrow_grid(name: str, form: str, table: pa.Table) -> Grid:
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    if any(pa.types.is_nested(kind) for kind in table.schema.types):
        return table_of_records(name, form, table.to_pylist())

    def rows() -> Iterator[Row]:
        yield table.column_names
        for batch in table.to_batches(max(1, min(SAMPLE_ROWS, SAMPLE_CELLS // max(table.num_columns, 1)))):
            yield from (
                [cell_text(cell) for cell in row]
                for row in zip(*(column.to_pylist() for column in batch.columns), strict=True)
            )

    def load(skip: int, width: int, positions: Sequence[int]) -> Loaded:
        return Loaded([table.column(at)[max(skip - 1, 0) :] for at in positions], [])

    return Grid(name, form, take_sample(name, rows()), load, rows, has_names=True, size=table.num_rows)
