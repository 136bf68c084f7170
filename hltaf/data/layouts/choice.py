"""The layouts, and the choice among them."""

from hltaf.data.columns.table import Table
from hltaf.data.grid import Grid
from hltaf.data.layouts import baskets, events, matrix
from hltaf.data.layouts.events import Events
from hltaf.data.layouts.scan import Scan
from hltaf.data.options import ReadOptions
from hltaf.phrases import counted

DETECTORS = {"events": events, "matrix": matrix, "baskets": baskets}


def find_table(grid: Grid, options: ReadOptions) -> Table:
    scan, names = Scan(grid, options), [options.layout] if options.layout else list(DETECTORS)
    fits = [fit for name in names if (fit := DETECTORS[name].fit(scan, name == options.layout))]
    table: Table = max(fits, key=lambda fit: fit.score).table()
    return table


def events_of(table: Table, options: ReadOptions, lines_before: int = 0) -> Events:
    """`lines_before` continues the numbering of baskets from earlier files."""
    found: Events = DETECTORS[table.layout].read(table, options, lines_before)
    titles = sum(map(any, table.grid.sample[: table.skip])) - (table.has_header or table.grid.has_names)
    if titles > 0:
        found.notes.append(f"Skipped {counted(titles, 'title or unit row')} above the data of {table.grid.name}.")
    if table.layout == "events" and not table.has_header and not table.grid.has_names:
        found.notes.append("No header was found, so the first row is data.")
    return found
