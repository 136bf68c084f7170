"""A register as Tally prints it: a dated row names the party, and the rows below name its items in the same column."""

from dataclasses import replace
from itertools import islice, pairwise

from hltaf.reading.columns.evidence import DATE, ENOUGH_GROUPS, NUMBER, Evidence
from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import sure_roles
from hltaf.reading.grid import Row, grid_of_rows

MOSTLY = 0.8  # of the vouchers; a cancelled one has no items
PARTY = "Customer (heading)"
ITEM = "Item (under a heading)"


def shared_column(table: Table) -> tuple[int, int] | None:
    """Return the column of dates and the one that parties and items share, if the table is such a register."""
    if not table.has_header or sure_roles(table.names) & {"item", "user"}:
        return None
    evidence = Evidence(table)
    dated = next((at for at in evidence.filled() if evidence.mostly(at, DATE, MOSTLY)), None)
    if dated is None or not table.body[0][dated]:
        return None
    heads = [row for row in table.body if row[dated]]
    lines = [row for row in table.body if not row[dated]]
    followed = sum(bool(row[dated]) and not below[dated] for row, below in pairwise(table.body))
    if followed < max(ENOUGH_GROUPS, MOSTLY * len(heads)):
        return None
    for at in evidence.filled():
        parties, items = ([row[at] for row in rows if row[at]] for rows in (heads, lines))
        is_full = len(parties) > MOSTLY * len(heads) and len(items) > MOSTLY * len(lines)
        if is_full and not evidence.mostly(at, NUMBER, 0.5) and set(parties).isdisjoint(items):
            return dated, at
    return None


def flattened(table: Table, dated: int, shared: int) -> Table:
    """Return a row for each item, with its party and the words and dates of its voucher, but none of its sums."""
    width = len(table.names)
    lines = [row for row in table.body if not row[dated] and row[shared]]
    of_vouchers = [at for at in range(width) if sum(bool(row[at]) for row in lines) < (1 - MOSTLY) * len(lines) / 4]
    evidence = Evidence(table)
    carried = [at for at in of_vouchers if not evidence.mostly(at, NUMBER) or "order" in sure_roles([table.names[at]])]
    rows: list[Row] = []
    others: list[Row] = []
    head = [""] * width
    for cells in islice(table.grid.rows(), table.skip, None):
        row = [cell.strip() for cell in [*cells, *[""] * width][:width]]
        if row[dated]:
            head = row
            others.append(["a heading"])
        elif row[shared].lower().rstrip(":") in ("total", "grand total"):
            others.append(["a subtotal"])
        elif any(row):
            rows.append([*(head[at] if at in carried else cell for at, cell in enumerate(row)), head[shared]])
    names = [*table.names[:shared], ITEM, *table.names[shared + 1 :], PARTY]
    grid = grid_of_rows(table.grid.name, table.grid.form, [names, *rows], True)
    grid = replace(grid, part=table.grid.part, notes=table.grid.notes)
    return Table(grid, "grouped", 1, names, True, grid.sample[1:], set_aside=others)
