"""What every format is read into: a sample of rows to guess from, and a way to load whole columns."""

import datetime
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Context, Decimal
from typing import Any, NamedTuple

import pyarrow as pa

from hltaf.reading import limits

SAMPLE_ROWS = 5000  # enough for orders and items to repeat, and quick to guess from
SAMPLE_CELLS = 400_000  # so that a very wide table gives fewer rows
EXPONENT = re.compile(r"-?\d(?:\.(\d{1,40}))?[eE]\+(\d\d)")
Row = list[str]


class Loaded(NamedTuple):
    """Whole columns of a grid."""

    columns: list[pa.ChunkedArray]
    overlong: list[Row]  # rows left out for having more cells than the header


@dataclass
class Grid:
    """The cells of one file, sheet or table, before anything is known of their meaning."""

    name: str
    form: str  # for the report: "comma-separated text"
    sample: list[Row]  # the first rows, trimmed; for a typed table the first is its column names
    load: Callable[[int, int, Sequence[int]], Loaded]  # (rows to skip, width, column positions)
    rows: Callable[[], Iterator[Row]]  # every row, one at a time, for lines of any length
    has_names: bool = False
    part: str = ""  # the sheet, or the file in an archive
    size: int = 0
    labels: list[Any] = field(default_factory=list)  # a DataFrame's own, which need not be text
    notes: list[str] = field(default_factory=list)
    layout: str | None = None  # where the format settles it
    item_names: dict[str, str] = field(default_factory=dict)  # where the format has a place for them
    references: dict[str, tuple[str, str]] = field(default_factory=dict)  # a database's: column -> table and key


def cell_text(value: Any) -> str:
    """Write a typed cell as a spreadsheet would show it: 501, not 501.0."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value)) if value.is_integer() else str(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return "" if value is None else str(value)


def without_exponent(text: str) -> str:
    """Write 1.400000e+01 as 14, but leave 4.71E+12, which has lost digits. R's 1e+05 is exact."""
    found = EXPONENT.fullmatch(text) if "+" in text else None
    if not found or (len(found[1] or "") < int(found[2]) and not re.fullmatch(r"\de\+0\d", text)):
        return text
    return f"{Decimal(text).normalize(Context(prec=60)):f}"


def take_sample(name: str, rows: Iterable[Row]) -> list[Row]:
    """Return the first rows, trimmed, and refuse any that is past a limit."""
    sample = []
    cells = 0
    for row in rows:
        limits.check_columns(name, len(row))
        if max(map(len, row), default=0) > limits.MOST_CELL_CHARACTERS:
            raise limits.cell_too_long(name)
        sample.append([without_exponent(cell.strip().strip("\0\ufeff\x1a")) for cell in row])
        cells += len(row)
        if len(sample) >= SAMPLE_ROWS or (cells > SAMPLE_CELLS and len(sample) > 60):
            break
    return sample


def text_column(cells: Iterable[str]) -> pa.ChunkedArray:
    """Turn cells into an Arrow column of text."""
    cells = list(cells)
    try:
        return pa.chunked_array([cells], pa.string())
    except UnicodeEncodeError:  # JSON can spell half of a surrogate pair
        return pa.chunked_array([[cell.encode("utf-8", "replace").decode() for cell in cells]], pa.string())


def pick_columns(rows: Sequence[Sequence[Any]], positions: Sequence[int]) -> list[pa.ChunkedArray]:
    return [text_column(cell_text(row[at]) if at < len(row) else "" for row in rows) for at in positions]


def grid_of_rows(name: str, form: str, rows: Sequence[Sequence[Any]], has_names: bool = False) -> Grid:
    """Make a grid of rows that are in memory."""

    def as_text() -> Iterator[Row]:
        return ([cell_text(cell) for cell in row] for row in rows)

    def load(skip: int, width: int, positions: Sequence[int]) -> Loaded:
        return Loaded(pick_columns(rows[skip:], positions), [])

    return Grid(name, form, take_sample(name, as_text()), load, as_text, has_names, size=len(rows))
