"""Noticing that the log and the table of item names were given in each other's places."""

from contextlib import suppress
from typing import Any

from hltaf.errors import HltafError
from hltaf.reading.columns.platforms import platform_of
from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import names_a_log
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.layouts.scan import Scan
from hltaf.reading.options import ReadOptions
from hltaf.reading.product_export import product_export_in

SWAPPED = "The log and the table of item names (--items) were in each other's places, so they were exchanged."
MOST_COMPARED = 8  # columns of each file; the ids are among the first


def _keys(table: Table) -> list[set[str]]:
    """Return the values of each column that has a different one in every row, as a listing's ids do."""
    columns = (set(table.values(at)) for at in range(len(table.names[:MOST_COMPARED])))
    return [values for values in columns if len(values) == len(table.body)]


def _refers_to(table: Table, keys: list[set[str]]) -> bool:
    """Tell whether some column repeats the keys of another table, and has most of them."""
    for values in (table.values(at) for at in range(len(table.names[:MOST_COMPARED]))):
        distinct = set(values)
        if len(values) > 1.5 * len(distinct) and any(
            len(distinct & key) > 0.8 * max(len(distinct), len(key) / 2) for key in keys
        ):
            return True
    return False


def are_swapped(log: Any, items: Any) -> bool:
    """Tell whether `log` only lists items while `items` says who had them. Both must be able to be read again."""
    with suppress(HltafError):
        names = Scan(open_grids(items, ReadOptions())[0], ReadOptions()).plain
        is_a_log = bool(platform_of(names) or names_a_log(names.names))
        if not is_a_log and any(not next(iter(key)).isdigit() for key in _keys(names)[:2]):
            return False  # the usual case, which spares opening a large log twice
        grids = open_grids(log, ReadOptions())
        table = Scan(grids[0], ReadOptions()).plain
        if len(grids) > 1 or platform_of(table):
            return False
        if is_a_log:
            return not names_a_log(table.names) or product_export_in(grids) is not None
        return not names_a_log(table.names) and _refers_to(names, _keys(table))
    return False
