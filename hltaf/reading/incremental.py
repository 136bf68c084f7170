"""The incremental import: reading a later export by a project's recipe, and joining it to the project's lines."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from hltaf.data.catalogue import DEPARTMENT
from hltaf.data.days import day_and_month_swapped
from hltaf.data.interactions import Interactions
from hltaf.data.lines import Lines
from hltaf.data.marks import text_marks
from hltaf.data.merging import latest, stacked, with_guests_named
from hltaf.data.opening import beside_the_opening, lines_of
from hltaf.data.recipe import CHOSEN, CUSTOMERS, GUESSED, LINE_NUMBERS, ORDERS, PROVED, Dropped, ReadReport, Recipe
from hltaf.errors import HltafError
from hltaf.reading.catalogue import names_from, options_for_names
from hltaf.reading.currencies import currency_warnings, in_chosen_currency
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.options import ADJUSTMENTS, OF_COLUMNS, ROLES, STRUCTURE, ReadOptions, options_from
from hltaf.reading.reader import finished, read_lines
from hltaf.reading.recipe_files import column_options, date_options, with_recipe
from hltaf.reading.sources import Opened, open_tables

OF_ONE_FILE = (*STRUCTURE, "names_id", "names_name", "describe")
LEAST_OVERLAP = 3  # baskets
ALREADY_THERE = "being in the project already"


class IncrementalImport(NamedTuple):
    """A project's data with a later export added."""

    data: Interactions
    places: np.ndarray  # (old items,) where each is now. One that was given an id, or joined, has another name
    notes: list[str]  # what the owner should know of the new rows


def _lasting_options(old: Interactions, present: list[str]) -> dict[str, Any]:
    """Return the project's options for a later file. `present` are the recipe's columns that the file has."""
    recipe = old.report.recipe
    options = {
        name: value
        for name, value in recipe.options.items()
        if name not in OF_ONE_FILE and (name not in ROLES or value == "")
    }
    for name in ADJUSTMENTS.keys() & options.keys():
        options[name] = options[name] and recipe.adjustments.get(name, [])  # by their names, however they were given
        if not set(options[name]) <= set(present):
            del options[name]
    options |= date_options(recipe, PROVED, CHOSEN)  # a short file may not show the order
    if department := old.detail(DEPARTMENT):
        options["top_from"] = department.column
    if "branch" not in recipe.columns:  # the project's orders are known by their numbers alone
        options["branch"] = ""
    return options | {role: name for role, name in column_options(recipe).items() if name in present}


def _opened(old: Interactions, source: Any, choices: dict[str, Any]) -> tuple[Opened, ReadOptions]:
    adjusting = [name for names in old.report.recipe.adjustments.values() for name in names]
    columns = [*old.report.columns.values(), *adjusting] if old.report.layout in OF_COLUMNS else []
    opened = None
    with suppress(HltafError):
        opened = open_tables(source, options_from(_lasting_options(old, columns) | choices))
    opened = opened or open_tables(source, options_from(_lasting_options(old, []) | choices))
    present = [name for name in columns if name in opened.tables[0].names]
    return opened, options_from(_lasting_options(old, present) | choices)


def _basket_marks(lines: Lines) -> np.ndarray:
    """Hash the items of each basket, in the order of the line numbers."""
    numbers = lines.users.astype(np.int64).to_numpy()
    cells = pd.DataFrame({name: lines[name] for name in ("user", "item")})
    cells = cells[lines.is_interaction()].drop_duplicates()
    marks = np.zeros(numbers.max(), np.uint64)
    np.add.at(marks, numbers[cells["user"]] - 1, text_marks(lines.catalogue.ids)[cells["item"]])
    return marks


def _lines_before(old: Lines, new: Lines) -> int:
    """Return how many old baskets come before the new file.

    Baskets have no ids, so it starts where it repeats the old ones, or else after them.
    """
    before = _basket_marks(old)
    after = _basket_marks(new)
    for start in np.flatnonzero(before == after[0]).tolist():
        shared = min(len(before) - start, len(after))
        is_likely = shared >= LEAST_OVERLAP and before[start + 1] == after[1]
        if is_likely and np.array_equal(before[start : start + shared], after[:shared]):
            return int(start)
    return len(before)


def _with_dates_alike(old: Lines, new: Lines, before: Recipe, after: Recipe) -> tuple[Lines, Lines, list[str]]:
    """Correct a guessed order of day and month if the new file proves the other, and record it in `after`."""
    guess = before.date_order
    found = after.date_order
    if not guess or guess.basis != GUESSED or not found or found.basis == GUESSED:
        after.date_order = guess or found
        return old, new, []
    if found.day_first == guess.day_first or "time" not in old:
        return replace(old, exports=[replace(one, guessed_dates=False) for one in old.exports]), new, []
    is_wrong = np.array([export.guessed_dates for export in old.exports])[old["export"]]
    times = np.where(is_wrong, day_and_month_swapped(old["time"]), old["time"])
    ends = pd.Series(times).groupby(old["export"]).max().fillna(0)
    exports = [replace(one, guessed_dates=False, last_time=float(ends.get(n, 0))) for n, one in enumerate(old.exports)]
    order = "day" if found.day_first else "month"
    note = f"This file shows that the dates are {order} first, so the earlier ones were corrected."
    return replace(old.with_columns(time=times), exports=exports), new, [note] if is_wrong.any() else []


def _joined(old: Lines, new: Lines, before: Recipe, after: Recipe) -> tuple[Lines, list[str]]:
    """Join the old and the new lines so that each order counts once. Also returns notes for the user."""
    if {before.users, after.users} == {CUSTOMERS, ORDERS}:
        old, new = (
            with_guests_named(side) if recipe.users == ORDERS else side
            for side, recipe in ((old, before), (new, after))
        )
        after.users = CUSTOMERS
    old, new, notes = _with_dates_alike(old, new, before, after)
    if {export.digest for export in new.exports} <= {export.digest for export in old.exports}:
        return stacked(old, replace(new.where(np.zeros(len(new), bool)), exports=[])), notes
    old, new, more = beside_the_opening(old, new)
    has_lines = not all(export.is_opening for export in old.exports)
    by_order, by_time = ((name in old) == (name in new) or not has_lines for name in ("order", "time"))
    if not (by_order and by_time):
        more.append(
            "This file does not identify its rows as the earlier ones did, so a row counts as known if its customer "
            f"had that item {'on that day' if by_time and 'time' in new else 'before'}."
        )
    return latest(stacked(old, new), by_order, by_time), notes + more


def _report(old: ReadReport, new: ReadReport) -> ReadReport:
    """Combine the project's read report with that of the new file."""
    dropped: dict[str, Dropped] = {}
    for entry in [*old.dropped, *new.dropped]:
        if not entry.is_of_all:
            same = dropped.get(entry.reason)
            dropped[entry.reason] = replace(same, rows=same.rows + entry.rows) if same else entry
    given = {
        name: value
        for name, value in new.options.items()
        if name not in (*OF_ONE_FILE, *ROLES, "day_first", "date_format")
    }
    money = {what: old.recipe.money.get(what) or names for what, names in (old.recipe.money | new.recipe.money).items()}
    recipe = replace(
        new.recipe,
        layout=old.layout,
        columns=new.columns | old.columns,
        options=old.options | given,
        money=money,
        adjustments=new.recipe.adjustments | old.recipe.adjustments,
    )
    return replace(
        old,
        files=list(dict.fromkeys(old.files + new.files)),
        recipe=recipe,
        rows=old.rows + new.rows,
        dropped=list(dropped.values()),
        notes=list(dict.fromkeys(old.notes + new.notes)),
        warnings=new.warnings,
        checks=new.checks,
        statuses=new.statuses,
    )


def _places(old: Lines, entries: np.ndarray, counted_as: np.ndarray, count: int) -> np.ndarray:
    """Return where each old item is now. `entries` are the places of the old catalogue's entries in the new one."""
    places = np.zeros(count, int)
    is_item = old.counted_as >= 0
    places[old.counted_as[is_item]] = counted_as[entries[is_item]]
    return places


def read_more(old: Interactions, source: Any, items: Any, choices: dict[str, Any]) -> IncrementalImport:
    """Read a later export by the project's recipe and `choices`, and add it to the data."""
    (opened, options) = _opened(old, source, with_recipe(choices))
    before = lines_of(old)
    new, report = read_lines(opened, items, options, earlier=old)
    if old.report.recipe.users == report.recipe.users == LINE_NUMBERS:
        new, report = read_lines(opened, items, options, _lines_before(before, new), earlier=old)
    known = before.catalogue.ids.append(before.catalogue.names)
    is_known = new.catalogue.ids.isin(known) | new.catalogue.names.isin(before.catalogue.ids)
    if not is_known.any() and not new.users.isin(before.users).any() and len(new.catalogue.ids) > LEAST_OVERLAP:
        raise HltafError(
            f"No item or user of {report.files[0]} is in this project, whose item ids look like "
            f"“{old.item_ids[0]}”. Use an export of the same shop with the same ids, or make a new project."
        )
    if before.opening and before.currencies[0] and not options.in_currency:  # version 2 saved the choice so
        options = replace(options, in_currency=before.currencies[0])
    lines, notes = _joined(before, new, old.report.recipe, report.recipe)
    if items is not None:  # it also names the old items that the new rows lack
        ids = pa.array(lines.catalogue.ids.tolist(), pa.string())
        listed = names_from(open_grids(items, options_for_names(options)), ids, options)
        lines = replace(lines, catalogue=lines.catalogue.with_names(listed.names, listed.details))
    entries = lines.catalogue.ids.get_indexer(before.catalogue.ids)
    report = _report(old.report, report)
    data, counted_as = finished(lines, options, report, ALREADY_THERE, entries[before.counted_as >= 0])
    report.notes += notes
    return IncrementalImport(data, _places(before, entries, counted_as, len(old.item_ids)), notes + report.warnings)


def with_currency(data: Interactions, choice: dict[str, str]) -> Interactions:
    """Return the data with `in_currency` or `unnamed_currency` chosen, for now and for later updates."""
    if data.lines is None:
        return data
    recipe = replace(data.report.recipe, options=data.report.options | choice)
    lines = in_chosen_currency(data.lines, options_from(recipe.options))
    before = currency_warnings(data.lines.currencies)
    warnings = [text for text in data.report.warnings if text not in before] + currency_warnings(lines.currencies)
    return replace(data, lines=lines, report=replace(data.report, recipe=recipe, warnings=warnings))
