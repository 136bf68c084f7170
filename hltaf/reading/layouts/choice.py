"""The layouts, and the choice among them."""

from hltaf.phrases import counted
from hltaf.reading.columns.table import Table
from hltaf.reading.grid import Grid
from hltaf.reading.layouts import baskets, events, grouped, lists, matrix, numbered
from hltaf.reading.layouts.events import Events
from hltaf.reading.layouts.scan import CLOSE, SPECIAL_FIT, Fit, Scan
from hltaf.reading.options import ReadOptions, UnclearLayout

DETECTORS = {
    "numbered": numbered,
    "grouped": grouped,
    "lists": lists,
    "events": events,
    "matrix": matrix,
    "baskets": baskets,
}


def find_table(grid: Grid, options: ReadOptions) -> Table:
    """Choose the layout that fits a grid best, and raise an error if two fit about equally well."""
    scan = Scan(grid, options)
    chosen = options.layout or grid.layout
    # A column that is called "items" is a list, whatever the layout is said to be.
    names = {None: list(DETECTORS), "events": ["lists", "events"]}.get(chosen, [str(chosen)])
    fits: dict[str, Fit] = {name: fit for name in names if (fit := DETECTORS[name].fit(scan, name == chosen))}
    best = max(fits.values(), key=lambda fit: fit.score)
    close = {name: fit.why for name, fit in fits.items() if best.score - fit.score < CLOSE}
    if len(close) > 1 and best.score < SPECIAL_FIT:
        raise UnclearLayout(grid.name, close)
    return best.table()


def events_of(table: Table, options: ReadOptions, lines_before: int = 0) -> Events:
    """Read a table by its layout. `lines_before` continues the numbering of baskets from earlier files."""
    found: Events = DETECTORS[table.layout].read(table, options, lines_before)
    titles = sum(map(any, table.grid.sample[: table.skip])) - (table.has_header or table.grid.has_names)
    if titles > 0:
        found.notes.append(
            f"Skipped {counted(titles, 'title, unit or description row')} above the data of {table.grid.name}."
        )
    if table.layout == "events" and not table.has_header and not table.grid.has_names:
        found.notes.append("No header was found, so the first row is data.")
    return found
