"""The tables of an SQLite file. It is read from a copy in memory, and nothing in it is run."""

import sqlite3
import time
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import pyarrow as pa

from hltaf.errors import HltafError
from hltaf.reading import limits
from hltaf.reading.formats.files import File
from hltaf.reading.formats.write_ahead import may_lack_rows
from hltaf.reading.grid import Grid, Loaded, Row, cell_text, pick_columns, take_sample

MOST_TABLES = 200  # each is sampled, so more would take long
BATCH = 50_000  # rows fetched at once
ALLOWED = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ}


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _authorize(action: int, first: str | None, second: str | None, database: str | None, view: str | None) -> int:
    is_lookup = action == sqlite3.SQLITE_PRAGMA and first in ("table_xinfo", "foreign_key_list")
    return sqlite3.SQLITE_OK if view is None and (action in ALLOWED or is_lookup) else sqlite3.SQLITE_DENY


class _Database:
    """A read-only connection to a copy of the file in memory."""

    def __init__(self, file: File) -> None:
        limits.check_size(file.name, len(file.content), limits.MOST_PARSED_BYTES)
        self.name = file.name
        self.connection = sqlite3.connect(":memory:", check_same_thread=False)
        # Bytes 18 and 19 may ask for a write-ahead log, which a copy in memory cannot have.
        self.connection.deserialize(file.content[:18] + b"\1\1" + file.content[20:])
        self.connection.text_factory = lambda raw: raw.decode("utf-8", "replace")
        self.connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.MOST_LINE_BYTES)
        for setting in ("trusted_schema = OFF", "query_only = ON", "cell_size_check = ON"):
            self.connection.execute(f"PRAGMA {setting}")
        self.connection.set_authorizer(_authorize)

    def batches(self, query: str) -> Iterator[list[Any]]:
        """Yield a query's rows in batches. A damaged file can lead in circles, so rows and time are both bounded."""
        deadline = time.monotonic() + limits.MOST_QUERY_SECONDS
        cells = 0
        self.connection.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
        try:
            cursor = self.connection.execute(query)
            while batch := cursor.fetchmany(BATCH if cells else 100):
                cells += len(batch) * len(batch[0])
                if cells > 4 * limits.MOST_CELLS:
                    raise HltafError(
                        f"A table of {self.name} has over {4 * limits.MOST_CELLS:,} cells. Export it as CSV."
                    )
                yield batch
        except (sqlite3.Error, UnicodeError, MemoryError) as error:
            raise HltafError(
                f"{self.name} is damaged, or past a limit ({error}). Export its order lines as CSV."
            ) from error

    def all(self, query: str) -> list[Any]:
        return list(chain.from_iterable(self.batches(query)))

    def grid(self, table: str) -> Grid:
        """Return one table as a grid, with its foreign keys."""
        about = self.all(f"PRAGMA table_xinfo({_quoted(table)})")
        names = [name for _, name, kind, *_, computed in about if computed in (0, 3) and "BLOB" not in kind.upper()]

        def select(columns: Sequence[str]) -> Iterator[list[Any]]:
            return self.batches(
                f"SELECT {', '.join(map(_quoted, columns)) or 'NULL'} FROM {_quoted(table)} NOT INDEXED"
            )

        def rows() -> Iterator[Row]:
            yield names
            yield from (
                ["" if isinstance(cell, bytes) else cell_text(cell) for cell in row]
                for batch in select(names)
                for row in batch
            )

        def load(skip: int, width: int, positions: Sequence[int]) -> Loaded:
            parts = [pick_columns(batch, range(len(positions))) for batch in select([names[at] for at in positions])]
            columns = ([chunk for part in parts for chunk in part[n].chunks] for n in range(len(positions)))
            return Loaded([pa.chunked_array(chunks, pa.string())[skip - 1 :] for chunks in columns], [])

        sample = take_sample(self.name, rows())
        grid = Grid(self.name, "an SQLite database", sample, load, rows, True, table, len(sample))
        keys = self.all(f"PRAGMA foreign_key_list({_quoted(table)})")
        grid.references = {column: (target, key or "") for _, _, target, column, key, *_ in keys}
        return grid


def tables_in(file: File) -> list[Grid]:
    """Return a grid for each stored table with rows. Views, virtual tables and computed columns are passed over."""
    database = _Database(file)
    found = database.all("SELECT name, sql FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
    names = [
        name for name, sql in found if str(sql).upper().startswith("CREATE TABLE") and not name.startswith("sqlite_")
    ]
    if len(names) > MOST_TABLES:
        raise HltafError(f"{file.name} has more than the limit of {MOST_TABLES} tables. Export its order lines as CSV.")
    if not (grids := [grid for grid in map(database.grid, names) if len(grid.sample) > 1]):
        raise HltafError(f"{file.name} is empty: it has no table with rows. Export it again.")
    if may_lack_rows(file.content):
        for grid in grids:
            grid.notes.append(
                f"{file.name} may keep its latest rows in {file.name}-wal, which was not read. Close the program that "
                "uses it and copy it again, or export it as CSV."
            )
    return grids
