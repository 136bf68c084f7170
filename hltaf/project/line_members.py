"""`Lines` as the members of a project file, and back."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from hltaf.data.catalogue import DETAIL_ROLES, Catalogue, Detail
from hltaf.data.lines import COLUMNS, DEDUCTIONS, IGNORED, LEFT_OUT, Export, Lines, Opening
from hltaf.project import checks
from hltaf.project.archive import Archive


def details_as_lists(details: tuple[Detail, ...]) -> list[list[Any]]:
    return [[detail.role, detail.column, detail.values.tolist()] for detail in details]


def details_from(lists: list[list[Any]], items: int) -> tuple[Detail, ...]:
    """Rebuild and check the items' details."""
    details = tuple(Detail(role, column, checks.checked_ids(cells, "details")) for role, column, cells in lists)
    for role, column, values in details:
        checks.require(role in DETAIL_ROLES and isinstance(column, str) and len(values) == items, "details")
    return details


def texts_of(lines: Lines | None) -> dict[str, Any] | None:
    """Return the part of the lines that is saved as JSON."""
    if lines is None:
        return None
    catalogue = lines.catalogue
    opening = lines.opening
    return {
        "users": lines.users.tolist(),
        "item_ids": catalogue.ids.tolist(),
        "item_names": catalogue.names.tolist(),
        "details": details_as_lists(catalogue.details),
        "unsold": catalogue.unsold,
        "currencies": lines.currencies,
        "exports": list(map(asdict, lines.exports)),
        "opening": opening and [opening.first_day, opening.last_day],
    }


def _smallest(name: str, values: np.ndarray) -> np.ndarray:
    """Store units as 16-bit integers where that loses nothing, as it mostly does not."""
    if (
        name == "units"
        and np.abs(values).max(initial=0) < 2**15
        and np.array_equal(whole := values.astype(np.int16), values)
    ):
        return whole
    return values


def arrays_of(lines: Lines | None) -> dict[str, np.ndarray | None]:
    """Return the part of the lines that is saved as arrays, by member name."""
    if lines is None:
        return {}
    arrays = {name: _smallest(name, lines[name]) for name in COLUMNS if name in lines}
    arrays |= {"is_guest": lines.is_guest, "order_marks": lines.order_marks, "counted_as": lines.counted_as}
    arrays |= {"named_at": lines.catalogue.named_at, "lacks_id": lines.catalogue.lacks_id}
    if lines.opening:
        arrays |= {"opening_orders": lines.opening.order_marks, "opening_lines": lines.opening.line_marks}
    return {f"lines/{name}": array for name, array in arrays.items()}


def lines_from(archive: Archive, texts: dict[str, Any], items: int) -> Lines:
    """Rebuild the lines from a project file, and check that every code is in range."""

    def array(name: str, kind: type, count: int | None = None) -> np.ndarray:
        found = archive.array(f"lines/{name}")
        found = found.astype(kind) if name == "units" else found
        return checks.of_kind(found, kind, found.size if count is None else count, "lines")

    users, ids, names = (checks.checked_ids(texts[name], "lines") for name in ("users", "item_ids", "item_names"))
    catalogue = Catalogue(
        ids,
        names,
        array("named_at", np.float64, len(ids)),
        array("lacks_id", np.bool_, len(ids)),
        details_from(texts["details"], len(ids)),
        checks.typed(texts["unsold"], dict[str, str], "unsold items"),
    )
    count = len(array("state", np.int8))
    opening = None
    columns = {name: array(name, kind, count) for name, kind in COLUMNS.items() if archive.has(f"lines/{name}")}
    if span := checks.typed(texts["opening"], list[int] | None, "lines"):
        marks = array("opening_orders", np.uint64), array("opening_lines", np.uint64)
        opening = checks.checked_opening(Opening(span[0], span[1], *marks))
    lines = Lines(
        columns,
        users,
        array("is_guest", np.bool_, len(users)),
        catalogue,
        array("order_marks", np.uint64),
        checks.typed(texts["currencies"], list[str], "lines"),
        checks.typed(texts["exports"], list[Export], "lines"),
        checks.whole_numbers(array("counted_as", np.int32), (len(ids),), LEFT_OUT, items, "lines"),
        opening,
    )
    _check(lines, items)
    return lines


def _check(lines: Lines, items: int) -> None:
    ranges = {"user": (-1, len(lines.users)), "item": (-1, len(lines.catalogue.ids)), "state": (0, IGNORED)}
    ranges |= {
        "order": (-1, len(lines.order_marks)),
        "export": (0, len(lines.exports)),
        "currency": (0, len(lines.currencies)),
    }
    for name, (low, high) in ranges.items():
        checks.whole_numbers(lines[name], (len(lines),), low, high, "lines")
    is_interaction = lines.is_interaction()
    catalogue = lines.catalogue
    checks.require(all((lines[name][is_interaction] >= 0).all() for name in ("user", "item")), "lines")
    checks.require(all(np.isfinite(lines[name]).all() for name in ("units", *DEDUCTIONS) if name in lines), "lines")
    checks.require(not np.isinf(lines["gross"]).any() and len(catalogue.names) == len(catalogue.ids), "lines")
    checks.require(all(pd.Index(ids).is_unique for ids in (lines.users, catalogue.ids)), "lines")
