"""A row per event, which is also what every other layout is read into."""

import re
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import pyarrow as pa

from hltaf.data.catalogue import DEPARTMENT
from hltaf.data.lines import Lines
from hltaf.data.recipe import CUSTOMERS, LINE_NUMBERS, ORDERS, FailedCheck, Fix
from hltaf.reading.checks.all import failed_checks
from hltaf.reading.checks.reading import Reading
from hltaf.reading.columns.evidence import CLOCK, DATE, Evidence
from hltaf.reading.columns.joining import side_by_side
from hltaf.reading.columns.platforms import decimal_mark_of, platform_of
from hltaf.reading.columns.roles import assign_roles
from hltaf.reading.columns.signals import STATUS, UNDONE_MARK, find_signals
from hltaf.reading.columns.sums import find_sums
from hltaf.reading.columns.table import Table, column_if_there
from hltaf.reading.grid import Loaded, Row, cell_text, pick_columns
from hltaf.reading.layouts.scan import FALLBACK, NAMED_FIT, Fit, Scan
from hltaf.reading.options import ReadOptions
from hltaf.reading.values import as_text, parse_number

TOTAL = re.compile(
    r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt(summe)?:?|итого:?|合计|合計|\(\d+ rows?( affected)?\)", re.IGNORECASE
)
OVERLONG = "more cells than there are columns (an unquoted separator?)"
FEW_LONG_ROWS = 0.01  # of the rows; more fail a check


@dataclass
class Events:
    """A log with a row per event, as the whole columns that have a part in the reading."""

    columns: dict[str, pa.ChunkedArray]  # by role; a signal's key is its kind, a colon and its name
    names: dict[str, str] = field(default_factory=dict)  # role -> the file's name for the column
    set_aside: dict[str, list[Row]] = field(default_factory=dict)  # reason -> rows that are no events
    notes: list[str] = field(default_factory=list)
    platform: str = ""
    users: str = CUSTOMERS
    checks: list[FailedCheck] = field(default_factory=list)
    undone: list[str] = field(default_factory=list)  # statuses that the platform gives to undone orders
    unpaid: list[str] = field(default_factory=list)
    counted: list[str] = field(default_factory=list)
    amounts_are_gross: bool = False  # the line totals are before their discounts
    decimal_mark: str | None = None
    decimal_marks: dict[str, str | None] = field(default_factory=dict)  # of each column of money, by its key
    units_are_net: bool = False  # of refunds, as the prices are of discounts
    lines: int = 0  # the last line's number, if users are line numbers
    sales_are_negative: bool | None = None  # if an earlier file has shown it
    earlier: Lines | None = None  # the project's lines, in an update
    part_starts: list[int] = field(default_factory=lambda: [0])  # each file's or sheet's first row

    def take(self, rows: np.ndarray | pa.Array) -> None:
        self.columns = {role: column.take(rows) for role, column in self.columns.items()}

    def forget(self, *roles: str) -> None:
        self.columns = {role: column for role, column in self.columns.items() if role not in roles}
        self.names = {role: name for role, name in self.names.items() if role not in roles}


def wide_events(
    table: Table, roles: dict[str, int], columns: dict[str, pa.ChunkedArray], rows: int, lines_before: int, what: str
) -> Events:
    """Return the details of each line of a wide layout, before its items are added.

    With no user, lines are numbered.
    """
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
    """Describe long rows by their length alone, since any of their cells may come from a column that is not used."""
    return [[f"a row of {len(row)} cells"] for row in overlong]


def fit(scan: Scan, is_chosen: bool) -> Fit:
    """Say how well the grid fits a row per event, which is also the last resort."""
    if scan.log_header is not None or scan.options.item not in (None, ""):
        return Fit(NAMED_FIT, "its columns name who and what", lambda: scan.plain)
    return Fit(FALLBACK, "no other layout fits", lambda: scan.plain)


def read(table: Table, options: ReadOptions, lines_before: int) -> Events:
    """Load the columns that have a part in the reading, and check that reading on the first rows."""
    roles, notes, is_without_customers, unproved = assign_roles(table, options)
    platform = platform_of(table)
    evidence = Evidence(table, decimal_mark_of(options, platform))
    statuses = platform.statuses if platform and options.status is None else options.status
    signals = find_signals(table, roles, statuses)
    sums = find_sums(evidence, roles, platform, options) if roles.keys() & {"price", "amount"} else {}
    money = {role: at for role, at in roles.items() if role in ("price", "amount")}
    money |= {f"{kind}:{table.names[at]}": at for kind, columns in sums.items() for at in columns}
    wanted = roles | {f"{kind}:{table.names[at]}": at for kind, at in signals} | money
    if (top := column_if_there(table, options.top_from)) is not None:
        wanted[f"{DEPARTMENT}:{table.names[top]}"] = top
    loaded = table.grid.load(table.skip, len(table.names), [*wanted.values(), 0])
    loaded = _with_long_rows(loaded, table, [*wanted.values(), 0], "long-rows" in options.keep)
    columns = dict(zip(wanted, loaded.columns, strict=False))
    if "user" in roles:
        events = Events(columns, {role: table.names[at] for role, at in roles.items()})
        events.users = ORDERS if is_without_customers else CUSTOMERS
        _take_moments_as_orders(events, evidence, roles)
    else:
        events = wide_events(table, roles, columns, len(loaded.columns[0]), lines_before, "listed item")
    if platform:
        events = replace(events, platform=platform.name, **platform.habits)
    events.notes += notes
    events.set_aside[OVERLONG] = described(loaded.overlong)
    events.decimal_marks = {key: evidence.decimal_mark(at) for key, at in money.items()}
    marks = [at for kind, at in signals if kind in (STATUS, UNDONE_MARK)]
    has_customers = events.users == CUSTOMERS
    events.checks = failed_checks(
        Reading(evidence, options, roles, sums, marks, unproved, has_customers, bool(platform))
    )
    if len(loaded.overlong) > max(1, FEW_LONG_ROWS * len(loaded.columns[0])):
        problem = f"{len(loaded.overlong):,} rows have more cells than there are columns, and were left out."
        remedy = "Check --separator, or read their first cells with --keep long-rows."
        fix = Fix("Keep them", {"keep": [*options.keep, "long-rows"]})
        events.checks.append(FailedCheck(table.names[-1], problem, remedy, [fix]))
    _cut_totals(events, loaded.columns[-1])
    return events


def _with_long_rows(loaded: Loaded, table: Table, positions: list[int], keeps_all: bool) -> Loaded:
    """Add the rows with too many cells whose last column still has its date, which shows that no cell has slipped."""
    last = len(table.names) - 1
    is_sound = [keeps_all or bool(DATE.fullmatch("".join(row[last : last + 1]))) for row in loaded.overlong]
    if not any(is_sound) or not (keeps_all or Evidence(table).mostly(last, DATE, 0.5)):
        return loaded
    more = pick_columns(list(compress(loaded.overlong, is_sound)), positions)
    columns = [
        pa.chunked_array([*pa.chunked_array(as_text(own)).chunks, *added.chunks], pa.string())
        for own, added in zip(loaded.columns, more, strict=True)
    ]
    return Loaded(columns, [row for row, is_kept in zip(loaded.overlong, is_sound, strict=True) if not is_kept])


def _take_moments_as_orders(events: Events, evidence: Evidence, roles: dict[str, int]) -> None:
    """Make the moment of a sale, with its day, the order, where a till gives it nothing else."""
    is_a_clock = bool(evidence.values[roles["user"]]) and evidence.mostly(roles["user"], CLOCK)
    if is_a_clock and "time" in roles:
        events.columns["user"] = side_by_side([events.columns["time"], events.columns["user"]])
    if is_a_clock or roles["user"] == roles.get("time"):
        events.users = ORDERS


def _cut_totals(events: Events, first_column: pa.ChunkedArray) -> None:
    """Take a totals row off the very end. It is not looked for elsewhere here, since "Total" is also a brand."""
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
