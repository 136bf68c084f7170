"""Reading a later export as a project's first one was read."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hltaf.data.interactions import DEPARTMENT, Interactions
from hltaf.data.ledger import text_marks
from hltaf.errors import HltafError
from hltaf.reading.advice import warnings_about
from hltaf.reading.catalogue import names_from, options_for_names
from hltaf.reading.extending import extend
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.layouts.choice import OF_COLUMNS
from hltaf.reading.options import ROLES, ReadOptions, options_from
from hltaf.reading.reader import read_opened
from hltaf.reading.sources import open_tables

# The others are about one file's bytes, or would judge an item by one month.
LASTING = ("day_first", "min_rating", "events", "leave_out", "keep", "drop_guests", "join_variants", "place_unsold")
LEAST_OVERLAP = 3  # baskets


def _lasting_options(old: Interactions, columns: list[str]) -> dict[str, Any]:
    report = old.report
    options = {
        name: value for name, value in report.options.items() if name in LASTING or (name in ROLES and value == "")
    }
    for style, is_day_first in (("day first", True), ("month first", False)):  # a short file may not show it
        if any(note.endswith(f"read as {style}.") for note in report.notes) and not any(
            "cannot be known" in text for text in report.warnings
        ):
            options.setdefault("day_first", is_day_first)
    if department := old.detail(DEPARTMENT):
        options["top_from"] = department.column
    return options | {role: name for role, name in report.columns.items() if name in columns}


def _basket_marks(data: Interactions) -> np.ndarray:
    """By line number, from 1."""
    lines = data.user_ids.astype(np.int64).to_numpy()
    marks = np.zeros(lines.max(), np.uint64)
    np.add.at(marks, lines[data.pair_users()] - 1, text_marks(data.item_ids)[data.matrix.indices])
    return marks


def _lines_before(old: Interactions, new: Interactions) -> int:
    """Baskets have no ids. The new file starts where it repeats the old ones, or else after them."""
    before, after = _basket_marks(old), _basket_marks(new)
    for start in np.flatnonzero(before == after[0]).tolist():
        shared = min(len(before) - start, len(after))
        if (
            shared >= LEAST_OVERLAP
            and before[start + 1] == after[1]
            and np.array_equal(before[start : start + shared], after[:shared])
        ):
            return int(start)
    return len(before)


def _is_by_line(data: Interactions) -> bool:
    return any(note.startswith("The user is the line number") for note in data.report.notes)


def _with_catalogue(data: Interactions, items: Any, options: ReadOptions) -> Interactions:
    """It also names the old items that the new rows lack."""
    found = names_from(
        open_grids(items, options_for_names(options)), pa.array(data.item_ids.tolist(), pa.string()), options
    )
    kept = [detail for detail in data.details if detail.column not in {one.column for one in found.details}]
    earlier = {detail.column: detail.values for detail in data.details}
    details = [
        one._replace(values=one.values.where(one.values != "", earlier.get(one.column, ""))) for one in found.details
    ]
    return replace(data, item_names=pd.Index(found.names.fillna(pd.Series(data.item_names))), details=(*kept, *details))


def read_more(old: Interactions, source: Any, items: Any, choices: dict[str, Any]) -> tuple[Interactions, list[str]]:
    """The joined data, and what the owner should know of the new rows."""
    columns = list(old.report.columns.values()) if old.report.layout in OF_COLUMNS else []
    opened = None
    with suppress(HltafError):
        opened = open_tables(source, options_from(_lasting_options(old, columns) | choices))
    opened = opened or open_tables(source, options_from(_lasting_options(old, []) | choices))
    options = options_from(
        _lasting_options(old, [name for name in columns if name in opened.tables[0].names]) | choices
    )
    has_customers = old.orders is not None and not any(
        note.startswith("No order has a customer") for note in old.report.notes
    )
    new, sales = read_opened(opened, items, options, has_customers=has_customers, is_sequel=True)
    if _is_by_line(old) and _is_by_line(new):
        new, sales = read_opened(opened, items, options, _lines_before(old, new))
    if (
        not new.item_ids.isin(old.item_ids).any()
        and not new.user_ids.isin(old.user_ids).any()
        and len(new.item_ids) > LEAST_OVERLAP
    ):
        raise HltafError(
            f"No item or user of {new.report.files[0]} is in this project, whose item ids look like "
            f"“{old.item_ids[0]}”. Use an export of the same shop with the same ids, or make a new project."
        )
    data = extend(old, new, sales)
    if items is not None and not options.join_variants:
        data = _with_catalogue(data, items, options)
    warnings = [text for text in new.report.warnings if text not in warnings_about(new) and "to leave out" not in text]
    data.report.warnings = list(
        dict.fromkeys(
            [*data.report.warnings, *(text for text in warnings if "never added" not in text), *warnings_about(data)]
        )
    )
    return data, [
        *(note for note in data.report.notes if note not in old.report.notes + new.report.notes),
        *data.report.warnings,
    ]
