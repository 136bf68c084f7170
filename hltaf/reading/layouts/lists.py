"""A row per order, with its items listed in one cell."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.recipe import FailedCheck, Fix
from hltaf.reading.columns import sums
from hltaf.reading.columns.table import Table
from hltaf.reading.layouts import events
from hltaf.reading.layouts.events import Events
from hltaf.reading.layouts.scan import NAMED_FIT, SPECIAL_FIT, Fit, Scan
from hltaf.reading.options import ReadOptions
from hltaf.reading.values import clean, distinct, numbers
from hltaf.text.lexicon import fold

LIST_NAME = re.compile(r"(.*[ _])?(items|products|skus|item[ _]?ids|product[ _]?ids|item[ _]?list|product[ _]?list)")
BRACKETED = re.compile(r"\[.*\]|\{.*\}|\(['\"].*\)|c\(.*\)", re.DOTALL)
ENTRY = re.compile(r"""\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^,;]+))\s*(?:[,;]|$)""")
COUNT_FIRST = re.compile(r"(?P<count>\d{1,4}) ?(?:[x*] +|× *)(?P<item>.+)", re.DOTALL)
COUNT_LAST = re.compile(r"(?P<item>.+?) +(?:\(?[x×] ?|\()(?P<count>\d{1,3})\)?", re.DOTALL)
SEVERAL = re.compile(r"[2-9] [x×] \D.*")
FEW_COUNTS = 0.05  # a till counts only where there is more than one
MARKS = ("\n", "|", ";", ",", " + ")
PRICING_ROUNDS = 60  # of sharing out the totals; by then the prices hardly move
NEARLY_ALL = 0.9  # of the cells
SOME = 0.3  # shares of the cells
# Shares of the later entries that also open some cell. In "Mug, small" the second part never does.
SURE_SWAPS = 0.5
UNSURE_SWAPS = 0.3
SWAPS_IF_ROW_PER_ORDER = 0.15
Splitter = Callable[[str], list[str]]


def _share(cells: list[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def _cells(table: Table, column: int) -> list[str]:
    return list(map(clean, table.values(column)))


def _in_brackets(cell: str) -> list[str]:
    inside = cell[cell.startswith("c(") + 1 : -1] if BRACKETED.fullmatch(cell) else cell
    return [_unescaped(next(filter(None, found), "")) for found in ENTRY.findall(inside)]


def _unescaped(entry: str) -> str:
    return re.sub(
        r"\\u([0-9a-cA-Ce-fE-F][0-9a-fA-F]{3})|\\(.)", lambda found: found[2] or chr(int(found[1], 16)), entry
    )


def _by_counts(cell: str) -> list[str]:
    return re.split(r"\s*[,;|\n]\s*(?=\d{1,4} ?[x×*] |\d{1,4}×)", cell)


def _splitter(cells: list[str]) -> Splitter:
    if _share(cells, BRACKETED.fullmatch) >= NEARLY_ALL:
        return _in_brackets
    if _share(cells, COUNT_FIRST.fullmatch) >= NEARLY_ALL:
        return _by_counts
    if _share(cells, re.compile(r"\d+( \d+)*").fullmatch) >= NEARLY_ALL:
        return str.split
    shares = {mark: _share(cells, lambda cell: mark in cell) for mark in MARKS}  # noqa: B023
    mark = next((mark for mark in MARKS if shares[mark] >= SOME), max(MARKS, key=shares.__getitem__))
    return lambda cell: cell.split(mark)


def _count_form(entries: list[str]) -> re.Pattern[str] | None:
    forms = (form for form in (COUNT_FIRST, COUNT_LAST) if _share(entries, form.fullmatch) >= NEARLY_ALL)
    return next(forms, COUNT_FIRST if _share(entries, SEVERAL.fullmatch) >= FEW_COUNTS else None)


def _parted(entry: str, form: re.Pattern[str] | None) -> tuple[str, str]:
    found = form.fullmatch(entry) if form else None
    return (found["item"], found["count"]) if found else (entry, "1")


def _score(table: Table, roles: dict[str, int], split: Splitter, is_named: bool) -> tuple[float, str]:
    """Score how surely the item column's cells are lists, and say why."""
    cells = _cells(table, roles["item"])
    lists = [[entry.strip() for entry in split(cell) if entry.strip()] for cell in cells]
    several = sum(len(entries) > 1 for entries in lists) / len(lists)
    if several and split in (_in_brackets, _by_counts) or (several >= SOME and is_named):
        return SPECIAL_FIT, "its cells are written as lists"
    form = _count_form([entry for entries in lists for entry in entries])
    lists = [[_parted(entry, form)[0] for entry in entries] for entries in lists]
    first = {entries[0] for entries in lists if entries}
    later = [entry for entries in lists for entry in entries[1:]]
    swaps = _share(later, first.__contains__) * (several >= SOME / 2)
    who = table.values(roles.get("order", roles["user"]))
    is_row_per_order = len(set(who)) == len(who) >= 5
    is_sure = swaps >= (SWAPS_IF_ROW_PER_ORDER if is_row_per_order else SURE_SWAPS) and len(set(later)) >= 3
    is_possible = swaps >= UNSURE_SWAPS and len(later) >= 20
    is_sure &= is_row_per_order or len(set(cells)) > len(first | set(later)) >= 3
    return SPECIAL_FIT if is_sure else NAMED_FIT if is_possible else 0, "the parts of its cells turn up in any order"


def fit(scan: Scan, is_chosen: bool) -> Fit | None:
    """Say how well the grid fits a list of items in a cell, or return None if it does not."""
    score = SPECIAL_FIT
    why = "you chose it"
    if not is_chosen:
        if (
            not any(len(cell) > 2 and re.search(r"[,;|\n+]|\d \d", cell) for row in scan.cells[:500] for cell in row)
            or not scan.roles
        ):
            return None
        cells = _cells(scan.plain, scan.roles["item"])
        is_named = bool(LIST_NAME.fullmatch(fold(scan.plain.names[scan.roles["item"]])))
        if not cells or (scan.options.layout and not is_named):
            return None
        score, why = _score(scan.plain, scan.roles, _splitter(cells), is_named)
    return Fit(score, why, lambda: replace(scan.plain, layout="lists")) if score else None


def read(table: Table, options: ReadOptions, lines_before: int) -> Events:
    """Read an event for each entry of each list, with its count and its share of the row's total."""
    found = events.read(table, options, lines_before)
    sample = _cells(table, table.names.index(found.names["item"]))
    split = _splitter(sample)
    (codes, texts) = distinct(found.columns["item"])
    form = _count_form([entry.strip() for cell in sample for entry in split(cell)])
    lists = [
        [_parted(entry.strip(), form) for entry in split(cell) if entry.strip()] or [("", "")]
        for cell in map(clean, texts.to_pylist())
    ]
    by_row = pa.array([*lists, [("", "")]], pa.list_(pa.struct({"item": pa.string(), "count": pa.string()}))).take(
        codes % (len(lists) + 1)
    )
    paid = found.columns.get("amount")
    column = found.names.get("amount", "")
    has_extras = any(key.partition(":")[0] in (sums.TAX, sums.LINE_TAX, sums.SHIPPING) for key in found.columns)
    is_net = (
        sums.is_net(column) or "subtotal" in fold(column) or bool(options.amount or found.platform) or not has_extras
    )
    found.forget("name", "quantity", "price", "parent", *(() if is_net else ("amount", "currency")))  # the whole row's
    unwanted = (
        *sums.OF_A_LINE,
        *(kind for kind, chosen in ((sums.DISCOUNT, options.discount), (sums.TAX, options.tax)) if not chosen),
    )
    found.forget(*(key for key in found.columns if key.partition(":")[0] in unwanted))
    row = pc.list_parent_indices(by_row)
    found.take(row)
    items, counts = by_row.flatten().flatten()
    found.columns |= {"item": pa.chunked_array([items])} | ({"quantity": pa.chunked_array([counts])} if form else {})
    found.notes.append(f"“{found.names['item']}” lists several items in a cell; each counts as a row.")
    if paid is not None and is_net:
        units = np.nan_to_num(numbers(pa.chunked_array([counts])), nan=1)
        shares = _shared_out(
            numbers(paid, found.decimal_marks.pop("amount", None)),
            row.to_numpy(),
            items.dictionary_encode().indices.to_numpy(),
            units,
        )
        found.columns["amount"] = pa.chunked_array([shares])
        found.notes.append(f"“{column}” is for a whole sale. Revenue is exact in total, and estimated for each item.")
    elif paid is not None:
        problem = f"There is no revenue, as “{column}” is for a whole order and may include tax and shipping."
        remedy = "Use it all the same with --amount-column, or give '' to leave it so."
        fixes = [Fix("Use it all the same", {"amount": column}), Fix("Leave it so", {"amount": ""})]
        found.checks.append(FailedCheck(column, problem, remedy, fixes))
    return found


def _shared_out(totals: np.ndarray, row: np.ndarray, item: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Return each entry's part of its row's total, by the prices that best explain all the totals."""
    prices = np.ones(item.max(initial=0) + 1)
    for _ in range(PRICING_ROUNDS):
        worth = prices[item] * units
        shares = totals[row] * worth / np.maximum(np.bincount(row, worth)[row], 1e-12)
        prices = np.bincount(item, np.abs(np.nan_to_num(shares))) / np.maximum(np.bincount(item, units), 1e-12) + 1e-9
    return np.asarray(shares)
