"""A grid whose header and first row of data are known."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from hltaf.errors import HltafError
from hltaf.reading.grid import Grid, Row, grid_of_rows
from hltaf.text.lexicon import fold


@dataclass
class Table:
    """A grid with its layout, its column names and a sample of its rows."""

    grid: Grid
    layout: str
    skip: int  # rows before the first row of data
    names: list[str]  # all different
    has_header: bool
    body: list[Row]  # a sample, without empty rows, each as long as `names`
    user_column: int | None = None  # in the wide layouts; with none, the user is the line number
    item_columns: list[int] = field(default_factory=list)  # of a 0/1 table
    set_aside: list[Row] = field(default_factory=list)  # rows that a layout took out on the way

    def values(self, column: int) -> list[str]:
        return [row[column] for row in self.body if row[column]]

    def first_rows(self) -> "Table":
        """Return the sample as a table of its own, for a quick look at how it would be read."""
        return replace(self, grid=grid_of_rows(self.grid.name, self.grid.form, [self.names, *self.body], True), skip=1)


def find_column(table: Table, wanted: str | int) -> int:
    """Find a column by a DataFrame's label, its exact name, its name in any case, or its number from 1."""
    if wanted in table.grid.labels[: len(table.names)] and not isinstance(wanted, str):
        return table.grid.labels.index(wanted)
    wanted = str(wanted)
    for names, key in ((table.names, wanted), ([fold(name) for name in table.names], fold(wanted.strip()))):
        if key in names:
            return names.index(key)
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(table.names):
        return int(wanted) - 1
    raise HltafError(f"{table.grid.name} has no column “{wanted}”. Choose one of: {', '.join(table.names[:30])}.")


def column_if_there(table: Table, wanted: str | int | None) -> int | None:
    """Find a column that may as well be in another file, or return None."""
    with suppress(HltafError):
        return None if wanted in (None, "") else find_column(table, wanted)
    return None
