"""A row per order, with its items in the columns Item 1, Item 2, Item 3 …"""

import re
from collections import defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.errors import HltafError
from hltaf.reading.columns.roles import named_roles
from hltaf.reading.columns.signals import find_signals
from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import SURE, name_scores
from hltaf.reading.grid import Row
from hltaf.reading.layouts.events import OVERLONG, Events, described, wide_events
from hltaf.reading.layouts.scan import MOST_TITLE_ROWS, NO, SPECIAL_FIT, YES, Fit, Scan
from hltaf.reading.options import ReadOptions
from hltaf.reading.values import as_text

PER_ITEM = ("item", "name", "quantity", "price", "amount")


def _numbered(header: Row) -> dict[str, dict[int, int]]:
    """Map each role to its numbers and their columns, where those run from 1 or 0 without a gap."""
    stems: defaultdict[str, dict[int, int]] = defaultdict(dict)
    for at, name in enumerate(header):
        if found := re.fullmatch(r"(\D{1,20}?)[ _#]*(\d{1,4})(\D{0,20})", name):
            stems[f"{found[1]} {found[3]}"][int(found[2])] = at
    runs = {stem: at for stem, at in stems.items() if len(at) > 1 and min(at) <= 1 and max(at) - min(at) == len(at) - 1}
    roles = {}
    for role in PER_ITEM:
        scores = {stem: name_scores(stem).get(role, 0) for stem in runs}
        if scores and max(scores.values()) >= SURE:
            roles[role] = runs.pop(max(scores, key=scores.__getitem__))
    return roles if "item" in roles else {}


def fit(scan: Scan, is_chosen: bool) -> Fit | None:
    """Say how well the grid fits numbered item columns, or return None if it does not."""
    for n, row in enumerate(scan.cells[: 1 if scan.grid.has_names else MOST_TITLE_ROWS]):
        if columns := list(_numbered(row).get("item", {}).values()):
            below = scan.cells[n + 1 :]
            cells = {other[at].lower() for other in below[:500] for at in columns if at < len(other)}
            # In a 0/1 table, and in baskets of products called "Item 1", these are the items themselves.
            if is_chosen or not (
                cells <= YES | NO
                or cells & {row[at].lower() for at in columns}
                or any(any(other[len(row) :]) for other in below)
            ):
                return Fit(SPECIAL_FIT, "its item columns are numbered", lambda: scan.table("numbered", n, True))  # noqa: B023
    if is_chosen:
        raise HltafError(f"{scan.grid.name} has no columns such as Item 1 and Item 2. Choose another layout.")
    return None


def read(table: Table, options: ReadOptions, lines_before: int) -> Events:
    """Read an event for each filled item cell."""
    each = _numbered(table.names)
    taken = [at for columns in each.values() for at in columns.values()]
    numbers = list(each["item"])
    roles = named_roles(table, options, ("order", "user", "time", "currency"), taken)
    first = table.values(0)
    if (
        not roles.keys() & {"user", "order"}
        and 0 not in [*taken, *roles.values()]
        and len(set(first)) == len(table.body)
    ):
        roles["user"] = 0
    shared = roles | {f"{kind}:{table.names[at]}": at for kind, at in find_signals(table, roles, options.status)}
    loaded = table.grid.load(table.skip, len(table.names), [*shared.values(), *taken])
    by_position = dict(zip([*shared.values(), *taken], loaded.columns, strict=True))
    rows = len(loaded.columns[0])

    def stacked(columns: dict[int, int]) -> pa.ChunkedArray:
        parts = (as_text(by_position[columns[n]]) if n in columns else pa.nulls(rows, pa.string()) for n in numbers)
        return pa.chunked_array([chunk for part in parts for chunk in getattr(part, "chunks", [part])], pa.string())

    found = wide_events(
        table, roles, {role: by_position[at] for role, at in shared.items()}, rows, lines_before, "filled item cell"
    )
    items = pc.utf8_trim_whitespace(stacked(each["item"]).fill_null(""))
    filled = np.flatnonzero(~np.asarray(pc.is_in(items, pa.array(["", "NA", "nan", "NaN"]))))
    found.take(filled % rows)
    found.columns |= {
        role: stacked(columns).take(filled) for role, columns in each.items() if columns.keys() <= set(numbers)
    }
    found.set_aside[OVERLONG] = described(loaded.overlong)
    return found
