"""The way in: files or a DataFrame to `Interactions`."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import pyarrow as pa
import scipy.sparse as sp

from hltaf.data.advice import warnings_about
from hltaf.data.catalogue import Catalogue, names_from, options_for_names
from hltaf.data.cleaning.cleaner import build
from hltaf.data.columns.roles import assign_roles
from hltaf.data.columns.table import Table
from hltaf.data.columns.vocabulary import fold, names_a_log
from hltaf.data.formats.opening import open_grids
from hltaf.data.formats.typed import sparse_frame
from hltaf.data.grid import Grid
from hltaf.data.interactions import Interactions, ReadReport
from hltaf.data.layouts.choice import events_of, find_table
from hltaf.data.layouts.events import Events
from hltaf.data.layouts.scan import MOST_TITLE_ROWS
from hltaf.data.options import ALL_SHEETS, ReadOptions, UnclearColumn
from hltaf.data.values import as_text, encode
from hltaf.errors import HltafError
from hltaf.phrases import spoken_list


@dataclass
class Opened:
    """The tables to be read, before any whole column is."""

    tables: list[Table]
    parts: list[str]  # the sheets or archive members that could be chosen
    notes: list[str]


def read_interactions(
    source: Any, items: Any = None, *, user_ids: Any = None, item_ids: Any = None, **options: Any
) -> Interactions:
    """Read a path, an open file, a DataFrame, a list of those, or a SciPy sparse matrix with its ids.

    `items` is an optional table of ids and names. `options` are the fields of `ReadOptions`.
    """
    if unknown := options.keys() - ReadOptions.__dataclass_fields__.keys():
        raise HltafError(
            f"There is no option “{min(unknown)}”. Choose from: {', '.join(ReadOptions.__dataclass_fields__)}."
        )
    chosen = ReadOptions(**options)
    if sp.issparse(source):
        source = sparse_frame(source, user_ids, item_ids)
    elif user_ids is not None or item_ids is not None:
        raise HltafError("user_ids and item_ids name the rows and columns of a sparse matrix. Leave them out here.")
    return read_opened(open_tables(source, chosen), items, chosen)


def open_tables(source: Any, options: ReadOptions) -> Opened:
    opened = Opened([], [], [])
    sources = source if type(source) in (list, tuple) else [source]
    if not sources:
        raise HltafError("No file was given. Give at least one.")
    for one in sources:
        grids = open_grids(one, options)
        tables = _choose(grids, options)
        opened.tables += tables
        if len(grids) > 1:
            opened.parts += [grid.part for grid in grids if grid.part not in opened.parts]
            used = [table.grid.part for table in tables]
            unused = [grid.part for grid in grids if grid.part not in used]
            opened.notes.append(
                f"Read “{'”, “'.join(used)}”" + (f" and not “{'”, “'.join(unused)}”." if unused else ".")
            )
    return opened


def _choose(grids: list[Grid], options: ReadOptions) -> list[Table]:
    """Of a workbook, the first sheet that is a log; of an archive, the largest log and the files like it."""
    if options.sheet not in (None, ALL_SHEETS) and any(grid.part for grid in grids):
        wanted = str(options.sheet)
        named = [grid for grid in grids if fold(grid.part) == fold(wanted)]
        named = named or [grid for number, grid in enumerate(grids, 1) if str(number) == wanted]
        if not named:
            raise HltafError(f"There is no sheet “{wanted}”. Choose one of: {', '.join(grid.part for grid in grids)}.")
        grids = named
    if len(grids) == 1:
        return [find_table(grids[0], options)]
    is_workbook = len({grid.name for grid in grids}) == 1
    ranked, errors = [], []
    for grid in grids:
        try:
            table = find_table(grid, options)
            if table.layout == "events":
                assign_roles(table, options)
        except UnclearColumn:
            pass
        except HltafError as error:
            errors.append(error)
            continue
        is_named = names_a_log(table.names)
        ranked.append(((is_named, 0 if is_workbook and is_named else grid.size), table))
    if not ranked:
        raise errors[0]
    best = max(ranked, key=lambda entry: entry[0])[1]
    if is_workbook and options.sheet != ALL_SHEETS:
        return [best]
    return [table for _, table in ranked if _shape(table) == _shape(best)]


def _shape(table: Table) -> tuple[str, list[str]]:
    return table.layout, sorted(map(fold, table.names)) if table.layout == "events" else []


def _joined_events(tables: list[Table], options: ReadOptions) -> Events:
    first = events = events_of(tables[0], options)
    parts, lines = [first], 0
    same_columns = replace(options, **first.names)  # type: ignore[arg-type]
    for before, table in zip(tables, tables[1:], strict=False):
        if table.layout != "events" and before.user_column is None and len(events.columns["user"]):
            lines = int(max(as_text(events.columns["user"]).cast(pa.int64()).to_numpy()))
        try:
            if table.layout != tables[0].layout:
                raise HltafError("It has another layout.")
            events = events_of(table, same_columns, lines)
        except HltafError as error:
            raise HltafError(
                f"{table.grid.name} is not laid out like {tables[0].grid.name}, so they cannot be joined. {error} "
                "If it lists item names, give it as the file of names."
            ) from error
        parts.append(events)
        first.notes += events.notes
        for reason, rows in events.set_aside.items():
            first.set_aside[reason] = first.set_aside.get(reason, []) + rows
    for role in list(first.columns) if len(parts) > 1 else ():
        columns = [part.columns[role] for part in parts]
        if len({column.type for column in columns}) > 1:
            columns = [pa.chunked_array(as_text(column)) for column in columns]
        first.columns[role] = pa.chunked_array(
            [chunk for column in columns for chunk in column.chunks], columns[0].type
        )
    return first


def read_opened(opened: Opened, items: Any, options: ReadOptions) -> Interactions:
    tables = opened.tables
    events = _joined_events(tables, options)
    report = ReadReport(
        list(dict.fromkeys(table.grid.name for table in tables)), tables[0].grid.form, tables[0].layout, events.names
    )
    report.notes = list(dict.fromkeys(opened.notes + events.notes))
    report.warnings = [note for table in tables for note in table.grid.notes]

    found: list[tuple[pd.Index, Catalogue]] = []

    def more_names(item_ids: pa.Array) -> pd.Series:
        grids = open_grids(items, options_for_names(options))
        catalogue = names_from(grids, item_ids, options)
        found.append((pd.Index(pd.array(item_ids, "str")), catalogue))
        report.notes += [catalogue.note, *grids[0].notes]
        return catalogue.names

    data = build(events, options, report, None if items is None else more_names)
    for ids, catalogue in found:
        kept = ids.get_indexer(data.item_ids)
        details = tuple(detail._replace(values=detail.values[kept]) for detail in catalogue.details)
        data = replace(data, details=details, unsold=catalogue.unsold)
    report.warnings += warnings_about(data)
    return data


def read_table(source: Any, needed: list[str], optional: list[str]) -> pd.DataFrame:
    """Named columns of a plain table, such as one that hltaf wrote, as text."""
    for grid in open_grids(source, ReadOptions()):
        for at, row in enumerate(grid.sample[:MOST_TITLE_ROWS]):
            header = [fold(cell) for cell in row]
            if set(needed) <= set(header):
                names = [name for name in needed + optional if name in header]
                loaded = grid.load(at + 1, len(row), [header.index(name) for name in names])
                if loaded.overlong:
                    raise HltafError(f"A row of {grid.name} has too many cells. Put quotes around text with commas.")
                columns = (encode(column, grid.name).column().fill_null("") for column in loaded.columns)
                return pd.DataFrame({name: pd.array(cells, "str") for name, cells in zip(names, columns, strict=True)})
    raise HltafError(f"The table needs the columns {spoken_list(needed)}. Keep the first row as it was downloaded.")
