"""The way in: files or a DataFrame to `Interactions`."""

from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from typing import Any, Unpack

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.data.lines import Lines
from hltaf.data.merging import latest
from hltaf.data.opening import lines_of
from hltaf.data.recipe import Dropped, ReadReport, Recipe
from hltaf.errors import HltafError
from hltaf.phrases import spoken_list
from hltaf.reading.advice import count_checks, warnings_about
from hltaf.reading.catalogue import Names, names_from, options_for_names
from hltaf.reading.cleaning.cleaner import clean
from hltaf.reading.columns.table import Table
from hltaf.reading.deriving import derive
from hltaf.reading.formats.files import open_file
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.formats.typed import sparse_frame
from hltaf.reading.layouts.choice import events_of
from hltaf.reading.layouts.events import Events
from hltaf.reading.layouts.scan import MOST_TITLE_ROWS
from hltaf.reading.options import OF_COLUMNS, ReadChoices, ReadOptions, options_from
from hltaf.reading.own_departments import check_departments
from hltaf.reading.recipe_files import with_recipe
from hltaf.reading.sources import Opened, open_tables
from hltaf.reading.swapped import SWAPPED, are_swapped
from hltaf.reading.values import as_text, encode
from hltaf.text.lexicon import fold

IN_ANOTHER_FILE = "being in another file or sheet too"
ESSENTIAL = ("user", "item", "name", "order", "time", "quantity", "rating", "event")  # the same in every file


def read_interactions(
    source: Any, items: Any = None, *, user_ids: Any = None, item_ids: Any = None, **options: Unpack[ReadChoices]
) -> Interactions:
    """Read a log of implicit feedback, work out its layout and columns, clean it and check the result.

    Args:
        source: A path, an open file, a DataFrame, a list of those, or a SciPy sparse matrix.
        items: A table of item ids and names, or a shop's product export.
        user_ids: The id of each row of a sparse matrix.
        item_ids: The id of each of its columns.
        **options: Any field of `ReadOptions`, or `recipe`, a file that `save_recipe` wrote. The rest is guessed.

    Returns:
        The interactions. Their `report` says how they were read, and `report.checks` what looks wrong.

    Example:
        >>> data = hltaf.read_interactions("orders.csv", user="Email", skip_status="Lost")
        >>> print(data.report.warnings)
    """
    chosen = options_from(with_recipe(options))
    if sp.issparse(source):
        source = sparse_frame(source, user_ids, item_ids)
    elif user_ids is not None or item_ids is not None:
        raise HltafError("user_ids and item_ids name the rows and columns of a sparse matrix. Leave them out here.")
    sources = list(source) if type(source) in (list, tuple) else [source]
    if items is not None and len(sources) == 1:
        log, items = (one if isinstance(one, pd.DataFrame) else open_file(one) for one in (sources[0], items))
        sources = [log]
        if are_swapped(log, items):
            data = read_opened(open_tables(items, chosen), log, chosen)
            data.report.warnings.insert(0, SWAPPED)
            return data
    return read_opened(open_tables(sources, chosen), items, chosen)


def _like_the_first(table: Table, first: Table, found: Events, options: ReadOptions, lines: int) -> Events:
    same: dict[str, Any] = {
        role: name for role, name in found.names.items() if role in ESSENTIAL or name in table.names
    }
    try:
        if table.layout != first.layout and not {table.layout, first.layout} <= set(OF_COLUMNS):
            raise HltafError("It has another layout.")
        return events_of(table, replace(options, **same) if table.layout in OF_COLUMNS else options, lines)
    except HltafError as error:
        raise HltafError(
            f"{table.grid.name} is not laid out like {first.grid.name}, so they cannot be joined. {error} "
            "If it lists item names, give it as the file of names."
        ) from error


def _all_events(tables: list[Table], options: ReadOptions, lines_before: int) -> Events:
    """Read the tables by the first one's columns, and put their events end to end."""
    parts = [whole := events_of(tables[0], options, lines_before)]
    for table in tables[1:]:
        parts.append(part := _like_the_first(table, tables[0], whole, options, parts[-1].lines))
        whole.notes += part.notes
        whole.checks += part.checks
        whole.decimal_marks = part.decimal_marks | whole.decimal_marks
        whole.names |= {role: name for role, name in (part.names | whole.names).items() if role not in ESSENTIAL}
        for reason, rows in part.set_aside.items():
            whole.set_aside[reason] = whole.set_aside.get(reason, []) + rows
    lengths = [len(part.columns["item"]) for part in parts]
    keys = dict.fromkeys(key for part in parts for key in part.columns if key in whole.columns or key not in ESSENTIAL)
    for key in keys if len(parts) > 1 else ():
        columns = [
            part.columns.get(key, pa.chunked_array([pa.nulls(length, pa.string())]))
            for part, length in zip(parts, lengths, strict=True)
        ]
        if len({column.type for column in columns}) > 1:
            columns = [pa.chunked_array(as_text(column)) for column in columns]
        whole.columns[key] = pa.chunked_array([chunk for column in columns for chunk in column.chunks], columns[0].type)
    whole.part_starts = [0, *accumulate(lengths[:-1])]
    return whole


def read_opened(opened: Opened, items: Any, options: ReadOptions) -> Interactions:
    """Read tables that are open already, as the Data page does after each change."""
    lines, report = read_lines(opened, items, options)
    data = finished(lines, options, report, IN_ANOTHER_FILE)[0]
    check_departments(data, options.top_from)
    return data


def finished(
    lines: Lines, options: ReadOptions, report: ReadReport, overtaken: str, standing: np.ndarray | None = None
) -> tuple[Interactions, np.ndarray]:
    """Derive the interactions as `derive` does, and add the checks and warnings to the report.

    `overtaken` is the reason for the rows that another export replaced.
    """
    data, counted_as = derive(lines, options, report, standing)
    if (count := report.rows - report.kept - report.repeated - sum(entry.rows for entry in report.dropped)) > 0:
        report.dropped.append(Dropped(overtaken, count, [], is_of_all=True))
    report.checks = list({check.problem: check for check in [*count_checks(data), *report.checks]}.values())
    failed = [check.warning for check in report.checks]
    report.warnings = list(dict.fromkeys(failed + report.warnings + warnings_about(data)))
    return data, counted_as


def read_lines(
    opened: Opened, items: Any, options: ReadOptions, lines_before: int = 0, earlier: Interactions | None = None
) -> tuple[Lines, ReadReport]:
    """Read tables into order lines. `earlier` is the project's data, if they are to be added to it."""
    tables = opened.tables
    events = _all_events(opened.tables, options, lines_before)
    files = list(dict.fromkeys(table.grid.name for table in tables))
    recipe = Recipe(tables[0].layout, events.names, options.given(), events.platform, events.users)
    report = ReadReport(files, tables[0].grid.form, recipe, checks=events.checks)
    if earlier:
        events.earlier = lines_of(earlier)
        events.sales_are_negative = earlier.report.recipe.sales_are_negative if earlier.report.recipe.money else None
    report.notes = list(dict.fromkeys(opened.notes + events.notes))
    report.warnings = [note for table in tables for note in table.grid.notes]

    def look_up(item_ids: pa.Array) -> Names | None:
        """Find the items' names in the items file, a joined table of products, or the format itself."""
        if items is not None:
            grids = open_grids(items, options_for_names(options))
            found = names_from(grids, item_ids, options)
            report.notes += [found.note, *grids[0].notes]
            return found
        if opened.products and options.name != "":
            with suppress(HltafError):  # a table of prices alone names nothing
                found = names_from([opened.products], item_ids, options)
                if pc.match_substring_regex(pa.array(found.names.dropna()), r"\pL").to_pandas().mean() > 0.5:
                    report.notes.append(found.note)
                    return found
        if known := tables[0].grid.item_names:
            return Names(pd.Series(item_ids.to_pylist(), dtype="str").map(known).astype("str"), "", (), {})
        return None

    return latest(clean(events, options, report, look_up)), report


def read_table(source: Any, needed: list[str], optional: list[str]) -> pd.DataFrame:
    """Read named columns of a plain table, such as one that hltaf wrote, as text."""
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
