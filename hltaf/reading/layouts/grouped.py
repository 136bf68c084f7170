"""A report that names each customer or product once: on a heading above its rows, or on the first of them."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

from hltaf.errors import HltafError
from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import sure_roles
from hltaf.reading.grid import Row, grid_of_rows
from hltaf.reading.layouts import events, ledger
from hltaf.reading.layouts.events import Events
from hltaf.reading.layouts.scan import SPECIAL_FIT, Fit, Scan, filled
from hltaf.reading.options import ReadOptions

_TOTAL = r"(grand |sub[- ]?)?totals?|(zwischen|gesamt)?summe|sous-total|totale|totaal|итого|小计|合计|小計|合計"
SUBTOTAL = re.compile(rf"({_TOTAL})\b.*|.* ({_TOTAL}):?", re.IGNORECASE)
LEAST_BLANK = 0.25  # of the rows, for a customer to be taken as carried down


def _is_subtotal(row: Row, table: Table, group: str = "") -> bool:
    """Tell whether a row is “Total for Ann” or “Ann Total” beside nothing but figures.

    A product may be called “Colgate Total”.
    """
    words = [(at, cell) for at, cell in enumerate(row) if re.search(r"[^\W\d]{2}", cell)]
    if not words or not SUBTOTAL.fullmatch(words[0][1]) or len(words) > 2:
        return False
    at, label = words[0]
    is_about_group = bool(group) and (group in label or group in row[at + 1 :])
    return (
        is_about_group
        or bool(re.fullmatch(rf"({_TOTAL}):?", label, re.I))
        or (len(words) == 1 and at == table.user_column)
    )


def _heading_column(table: Table) -> int | None:
    """Find the column in which lone cells stand, if they are followed by fuller rows."""
    body = table.body
    pairs = zip(body, body[1:], strict=False)
    lone = Counter(
        next(at for at, cell in enumerate(row) if cell) for row, below in pairs if filled(row) == 1 < filled(below)
    )
    if not lone or filled(body[0]) != 1 or len(table.names) < 3:
        return None
    column, count = lone.most_common(1)[0]
    named = sure_roles(
        table.names[at]
        for at in range(len(table.names))
        if any(row[at] for row in body if filled(row) > 3) or at != column
    )
    return column if count > 1 and not ("user" in named and named & {"item", "name"}) else None


def _is_carried(table: Table, roles: dict[str, int]) -> bool:
    """Tell whether a customer holds for the rows below it.

    Then none stands twice, or the date is blank on just the same rows, which is not so for guests.
    """
    user = roles["user"]
    order = roles.get("order")
    time = roles.get("time")
    body = [row for row in table.body if row[roles["item"]]]
    stated = [row[user] for row in body if row[user]]
    if not body or not body[0][user] or not 1 < len(stated) <= (1 - LEAST_BLANK) * len(body):
        return False
    if order is not None and table.values(order):
        return False  # the lines of an order take its customer anyway
    is_dated_once = time is not None and all(bool(row[time]) == bool(row[user]) for row in body)
    return len(set(table.values(user))) == len(table.values(user)) or is_dated_once


def fit(scan: Scan, is_chosen: bool) -> Fit | None:
    """Say how well the grid fits a report in groups, or return None if it does not."""
    if not is_chosen and all(all(row) for row in scan.cells[-200:]):
        return None
    table = scan.plain
    if (shared := ledger.shared_column(table)) is not None:
        return Fit(SPECIAL_FIT, "its items stand under their vouchers", lambda: ledger.flattened(table, *shared))
    if table.has_header and (column := _heading_column(table)) is not None:
        why = "its rows stand under headings"
        has_headings = True
    elif scan.roles and (is_chosen or (table.has_header and _is_carried(table, scan.roles))):
        column = scan.roles["user"]
        why = "each customer is named once"
        has_headings = False
    elif is_chosen:
        raise HltafError(f"{scan.grid.name} has no headings or customers to group its rows by. Choose another layout.")
    else:
        return None
    return Fit(SPECIAL_FIT, why, lambda: _flattened(replace(table, user_column=column), has_headings))


def _flattened(table: Table, has_headings: bool) -> Table:
    """Return the table with the group on every row, and without headings and subtotals."""
    column = table.user_column or 0
    width = len(table.names)
    names = list(table.names)
    is_shared = (
        has_headings
        and 2 * sum(bool(row[column]) and filled(row) > 1 and not _is_subtotal(row, table) for row in table.body)
        > len(table.body) / 2
    )
    if is_shared or (has_headings and not sure_roles([names[column]]) & {"user", "item", "order"}):
        label = "Product (heading)" if "user" in sure_roles(names) else "Customer (heading)"
        names = [*names, label] if is_shared else [*names[:column], label, *names[column + 1 :]]
    dates = [at for at, name in enumerate(names) if "time" in sure_roles([name]) and not has_headings]
    rows = list[Row]()
    others = list[Row]()
    group = ""
    above = [""] * width
    for cells in islice(table.grid.rows(), table.skip, None):
        row = [cell.strip() for cell in [*cells, *[""] * width][:width]]
        if _is_subtotal(row, table, group):
            others.append(["a subtotal"])
        elif has_headings and filled(row) == 1 and row[column]:
            group = re.sub(r"^(customer|client|kunde|product|item) ?: *", "", row[column], flags=re.I)
            others.append(["a heading"])
        elif any(row):
            group = group if has_headings else row[column] or group
            above = row if row[column] else above
            row = [cell or above[at] if at in dates else cell for at, cell in enumerate(row)]
            rows.append([*row, group] if is_shared else [*row[:column], group, *row[column + 1 :]])
    grid = replace(
        grid_of_rows(table.grid.name, table.grid.form, [names, *rows], True),
        part=table.grid.part,
        notes=table.grid.notes,
    )
    return Table(grid, "grouped", 1, names, True, grid.sample[1:], set_aside=others)


def read(table: Table, options: ReadOptions, lines_before: int) -> Events:
    """Read the flattened table as a row per event."""
    found = events.read(table, options, lines_before)
    found.set_aside["a heading or a subtotal"] = table.set_aside
    found.notes.append("Each group's name was taken for all the rows under it.")
    return found
