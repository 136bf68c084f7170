"""Of all the files, sheets and tables that were given: which hold the log, and which belong beside it."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from hltaf.errors import HltafError
from hltaf.reading import joins
from hltaf.reading.columns.roles import assign_roles
from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import names_a_log, sure_roles
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.grid import Grid
from hltaf.reading.joins import table_name
from hltaf.reading.layouts.choice import find_table
from hltaf.reading.layouts.scan import Scan
from hltaf.reading.options import ALL_SHEETS, OF_COLUMNS, ReadOptions, Unclear, UnclearColumn
from hltaf.text.lexicon import fold


@dataclass
class Opened:
    """The tables to be read, before any whole column of them is."""

    tables: list[Table]
    parts: list[str] = field(default_factory=list)  # the sheets or archive members that could be chosen
    notes: list[str] = field(default_factory=list)
    products: Grid | None = None


def open_tables(source: Any, options: ReadOptions) -> Opened:
    """Open all sources, choose the tables that hold the log, and join the others to them where they belong."""
    sources = source if type(source) in (list, tuple) else [source]
    if not sources:
        raise HltafError("No file was given. Give at least one.")
    groups = [open_grids(one, options) for one in sources]
    grids = [grid for group in groups for grid in group]
    if len(grids) == 1:
        return Opened([find_table(_named(grids, options)[0], options)])
    plain = {id(grid): table for grid in grids if (table := _plain(grid))}
    picks = [_choose(_named(group, options), options, list(plain.values())) for group in groups]
    best = max((tables[0] for tables in picks), key=lambda table: _rank(table, list(plain.values()))[:3])
    logs = [table for tables in picks for table in tables if _shape(table) == _shape(best)]
    opened = Opened(logs, list(dict.fromkeys(grid.part for group in groups if len(group) > 1 for grid in group)))
    sides = [table for table in plain.values() if not any(table.grid is log.grid for log in logs)]
    used = _join(opened, sides) if best.layout in OF_COLUMNS else []
    # A file that was given by itself is part of the log, unless joins show that these are a database's tables.
    if not used:
        opened.tables = [table for tables in picks for table in tables]
    read = [table_name(table) for table in [*opened.tables, *used]]
    unread = [title for grid in grids if (title := grid.part or grid.name) not in read]
    if opened.parts or unread:
        opened.notes.insert(
            0, f"Read “{'”, “'.join(read)}”" + (f" and not “{'”, “'.join(unread)}”." if unread else ".")
        )
    return opened


def _plain(grid: Grid) -> Table | None:
    with suppress(HltafError):
        table = Scan(grid, ReadOptions()).plain
        return table if table.has_header else None
    return None


def _named(grids: list[Grid], options: ReadOptions) -> list[Grid]:
    if options.sheet in (None, ALL_SHEETS) or not any(grid.part for grid in grids):
        return grids
    wanted = str(options.sheet)
    named = [grid for grid in grids if fold(grid.part) == fold(wanted)]
    named = named or [grid for number, grid in enumerate(grids, 1) if str(number) == wanted]
    if not named:
        raise HltafError(f"There is no sheet “{wanted}”. Choose one of: {', '.join(grid.part for grid in grids)}.")
    return named


def _rank(table: Table, plain: list[Table]) -> tuple[bool, bool, int, int]:
    """Rank a table as the log.

    Order lines name who and what, have quantities and refer to other tables, and of a workbook's logs the first wins.
    """
    sides = [side for side in plain if side.names != table.names]
    roles = sure_roles(table.names[:200])
    links = {link.role for link in joins.links_from(table, sides)} if table.layout in OF_COLUMNS else set()
    is_log = (
        names_a_log(table.names)
        or ("item" in links and bool(roles & {"user", "order"}))
        or table.layout in ("numbered", "grouped")
    )
    is_sheet = table.grid.form == "a spreadsheet" and is_log
    return (
        is_log,
        is_log and bool(links) and bool(roles & {"quantity", "price"}),
        len(links) * is_log,
        0 if is_sheet else table.grid.size,
    )


def _choose(grids: list[Grid], options: ReadOptions, plain: list[Table]) -> list[Table]:
    """Choose the likeliest log among one file's tables, with all that continue it."""
    if len(grids) == 1:
        return [find_table(grids[0], options)]
    tables = list[Table]()
    errors = list[HltafError]()
    for grid in grids:
        try:
            table = find_table(grid, options)
            if table.layout == "events" and table.has_header and not _rank(table, plain)[2]:
                with suppress(UnclearColumn):
                    assign_roles(table, options)
            tables.append(table)
        except Unclear:
            raise
        except HltafError as error:
            errors.append(error)
    if not tables:
        raise errors[0]
    best = max(tables, key=lambda table: _rank(table, plain))
    is_loose = options.sheet == ALL_SHEETS or len({grid.name for grid in grids}) > 1
    if best.layout == "events" and best.has_header:  # a long table may run on into a sheet without a header
        is_rest = [
            not one.has_header and one.layout == "events" and len(one.names) == len(best.names) for one in tables
        ]
        tables = [
            replace(one, names=best.names, has_header=True) if rest else one
            for one, rest in zip(tables, is_rest, strict=True)
        ]
    return [
        table
        for table in tables
        if _shape(table) == _shape(best) and (is_loose or table.layout in OF_COLUMNS or table.names == best.names)
    ]


def _shape(table: Table) -> tuple[str, list[str]]:
    return ("events", sorted(map(fold, table.names))) if table.layout in OF_COLUMNS else (table.layout, [])


def _join(opened: Opened, sides: list[Table]) -> list[Table]:
    """Join the side tables to the log, orders first since they lead to the customers.

    Returns those that were joined.
    """
    used: list[Table] = []
    for role in ("order", "user", "item"):
        first = opened.tables[0]
        for link in (
            link
            for link in joins.links_from(first, sides)
            if link.role == role and not any(link.sides[0] is one for one in used)
        ):
            columns = joins.wanted_columns(first, link)
            key = first.names[link.column]
            found = [
                joins.joined(table, link._replace(column=list(map(fold, table.names)).index(fold(key))), columns)
                for table in opened.tables
            ]
            if all(found):
                opened.tables = [table for table in found if table]
                used = used + link.sides
                opened.notes.append(f"Joined “{table_name(first)}” to “{table_name(link.sides[0])}” by “{key}”.")
                if role == "item":
                    opened.products = link.sides[0].grid
                break
    return used
