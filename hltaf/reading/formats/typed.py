"""Tables whose cells have types: Parquet, DataFrames and sparse matrices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet

from hltaf.arguments import several
from hltaf.errors import HltafError
from hltaf.reading import limits
from hltaf.reading.columns.vocabulary import names_a_log
from hltaf.reading.formats.files import File
from hltaf.reading.formats.records import table_of_records
from hltaf.reading.grid import (
    SAMPLE_CELLS,
    SAMPLE_ROWS,
    Grid,
    Loaded,
    Row,
    cell_text,
    take_sample,
    text_column,
)


def parquet_grid(file: File) -> Grid:
    """Open a Parquet file, once its metadata shows that it is within the limits."""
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
    """Tell whether this is a 0/1 table whose index is more than the count of its rows."""
    index = frame.index
    is_count = isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1)
    if is_count or index.nlevels > 1 or frame.shape[1] < 2 or names_a_log(map(str, frame.columns)):
        return False
    return all(map(pd.api.types.is_numeric_dtype, frame.dtypes)) and bool(
        (frame.isin([0, 1]) | frame.isna()).all(axis=None)
    )


def sparse_frame(matrix: Any, user_ids: Any, item_ids: Any) -> pd.DataFrame:
    """Turn a SciPy matrix of users by items into a row per entry. Without ids, rows and columns count from 0."""
    entries = matrix.tocoo()
    columns = {}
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
    """Open a DataFrame. An index that holds ids becomes a column."""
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
    """Open an Arrow table, with its nested columns flattened."""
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
