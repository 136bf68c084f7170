"""A row per event, which is also what every other layout is read into."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.catalogue import DEPARTMENT
from hltaf.data.recipe import CUSTOMERS, LINE_NUMBERS, ORDERS, Question
from hltaf.reading.columns.evidence import CLOCK, Evidence
from hltaf.reading.columns.platforms import platform_of
from hltaf.reading.columns.questions import open_questions
from hltaf.reading.columns.roles import assign_roles
from hltaf.reading.columns.signals import find_signals
from hltaf.reading.columns.sums import find_sums
from hltaf.reading.columns.table import Table, column_if_there
from hltaf.reading.grid import Row, cell_text
from hltaf.reading.layouts.scan import FALLBACK, NAMED_FIT, Fit, Scan
from hltaf.reading.options import ReadOptions
from hltaf.reading.values import as_text, parse_number

TOTAL = re.compile(
    r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt(summe)?:?|итого:?|合计|合計|\(\d+ rows?( affected)?\)", re.IGNORECASE
)
OVERLONG = "more cells than there are columns (an unquoted separator?)"


@dataclass
class Events:
    columns: dict[str, pa.ChunkedArray]  # by role; a signal's key is its kind, a colon and its name
    names: dict[str, str] = field(default_factory=dict)  # role -> the file's name for the column
    set_aside: dict[str, list[Row]] = field(default_factory=dict)  # reason -> rows that are no events
    notes: list[str] = field(default_factory=list)
    platform: str = ""
    users: str = CUSTOMERS
    questions: list[Question] = field(default_factory=list)
    undone: list[str] = field(default_factory=list)  # statuses that the platform gives to undone orders
    unpaid: list[str] = field(default_factory=list)
    amounts_are_gross: bool = False  # the line totals are before their discounts
    amounts_hold_tax: bool = False
    dots_are_thousands: bool = False
    units_are_net: bool = False  # of refunds, as the prices are of discounts
    lines: int = 0  # the last line's number, if users are line numbers
    sales_are_negative: bool | None = None  # if an earlier file has shown it
    part_starts: list[int] = field(default_factory=lambda: [0])  # each file's or sheet's first row

    def take(self, rows: np.ndarray | pa.Array) -> None:
        self.columns = {role: column.take(rows) for role, column in self.columns.items()}

    def forget(self, *roles: str) -> None:
        self.columns = {role: column for role, column in self.columns.items() if role not in roles}
        self.names = {role: name for role, name in self.names.items() if role not in roles}


def wide_events(
    table: Table, roles: dict[str, int], columns: dict[str, pa.ChunkedArray], rows: int, lines_before: int, what: str
) -> Events:
    """The details of each line of a wide layout, before its items are added. With no user, lines are numbered."""
    users = CUSTOMERS if "user" in roles else ORDERS if "order" in roles else LINE_NUMBERS
    if users == ORDERS:
        roles, columns = (
            {"user" if role == "order" else role: value for role, value in found.items()} for found in (roles, columns)
        )
    events = Events(dict(columns), {role: table.names[at] for role, at in roles.items()}, users=users)
    if "user" not in roles:
        events.columns["user"] = pa.chunked_array([np.arange(rows) + lines_before + 1])
        events.lines = lines_before + rows
    who = f"“{events.names['user']}”" if "user" in roles else "the line number"
    events.notes.append(f"The user is {who}, and each {what} counts as a row.")
    return events


def described(overlong: list[Row]) -> list[Row]:
    """Any cell of such a row may come from a column that is not used, so none is kept."""
    return [[f"a row of {len(row)} cells"] for row in overlong]


def fit(scan: Scan, is_chosen: bool) -> Fit:
    if scan.log_header is not None or scan.options.item not in (None, ""):
        return Fit(NAMED_FIT, "its columns name who and what", lambda: scan.plain)
    return Fit(FALLBACK, "no other layout fits", lambda: scan.plain)


def read(table: Table, options: ReadOptions, lines_before: int) -> Events:
    roles, notes, is_without_customers = assign_roles(table, options)
    wanted = roles | {f"{kind}:{table.names[at]}": at for kind, at in find_signals(table, roles)}
    platform = platform_of(table)
    evidence = Evidence(table)
    if roles.keys() & {"price", "amount"}:
        found = find_sums(evidence, roles, platform)
        wanted |= {f"{kind}:{table.names[at]}": at for kind, at in found.items()}
    if (top := column_if_there(table, options.top_from)) is not None:
        wanted[f"{DEPARTMENT}:{table.names[top]}"] = top
    loaded = table.grid.load(table.skip, len(table.names), [*wanted.values(), 0])
    names = {role: table.names[at] for role, at in roles.items()}
    events = Events(
        dict(zip(wanted, loaded.columns, strict=False)), names, {OVERLONG: described(loaded.overlong)}, notes
    )
    if is_without_customers:
        events.users = ORDERS
    if "time" in roles and evidence.mostly(roles["user"], CLOCK) and evidence.values[roles["user"]]:
        moments = (pa.chunked_array(as_text(events.columns[role])) for role in ("time", "user"))
        events.columns["user"] = pc.binary_join_element_wise(*moments, " ")
    if roles["user"] == roles.get("time") or (evidence.values[roles["user"]] and evidence.mostly(roles["user"], CLOCK)):
        events.users = ORDERS
    if not platform:
        events.questions = open_questions(evidence, roles, options, events.users == CUSTOMERS)
    else:
        events = replace(events, platform=platform.name, **platform.habits)
    _cut_totals(events, loaded.columns[-1])
    return events


def _cut_totals(events: Events, first_column: pa.ChunkedArray) -> None:
    """A totals row is looked for only at the very end, since "Total" is also a brand."""
    columns = events.columns
    end = len(first_column)
    for row in range(end - 1, max(end - 6, 0), -1):
        cells = {role: cell_text(column[row].as_py()).strip() for role, column in columns.items()}
        label = next(filter(None, [cell_text(first_column[row].as_py()).strip(), *cells.values()]), "")
        user = cells["user"]
        item = cells["item"]
        if TOTAL.fullmatch(label) and (not user or not item or (user == label and not np.isnan(parse_number(item)))):
            events.set_aside["a totals row"] = [[cells[role] for role in events.names]]
            events.columns = {
                role: pa.chunked_array(column[:row].chunks + column[row + 1 :].chunks, column.type)
                for role, column in columns.items()
            }
        if label:
            return
