"""From a column for each role to `Lines`, step by step."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from hltaf.data.catalogue import DEPARTMENT, PARENT, UNNAMED, Catalogue, Detail
from hltaf.data.lines import IGNORED, NO_ITEM, Export, Lines
from hltaf.data.marks import text_marks
from hltaf.data.recipe import GUESSED, ReadReport
from hltaf.reading.catalogue import Names
from hltaf.reading.cleaning import identity
from hltaf.reading.cleaning.branches import tell_branches_apart
from hltaf.reading.cleaning.filters import apply_filters
from hltaf.reading.cleaning.money import Money
from hltaf.reading.cleaning.order_money import settle_orders
from hltaf.reading.cleaning.rows import LogRows
from hltaf.reading.cleaning.rules import apply_rules
from hltaf.reading.cleaning.zeros import restore_zeros
from hltaf.reading.columns import signals, sums
from hltaf.reading.columns.patterns import PATTERNS, means
from hltaf.reading.currencies import code_of
from hltaf.reading.layouts.events import Events
from hltaf.reading.options import ReadOptions
from hltaf.reading.own_departments import departments_in
from hltaf.reading.values import Coded, commonest_names, currency_signs

MOST_CURRENCIES = 200  # more than the world has, so such a column is something else
IDENTIFYING = (
    identity.drop_repeated_headers,
    identity.drop_totals,
    identity.mark_credits,
    identity.blank_placeholders,
    restore_zeros,
    identity.hide_addresses,
    identity.name_unnumbered_items,
    identity.blank_stand_ins,
    identity.open_packs,
    tell_branches_apart,
    identity.fill_orders,
    identity.name_guests,
)


def _index(texts: pa.Array) -> pd.Index:
    return pd.Index(pd.array(texts, "str"))


def clean(
    events: Events, options: ReadOptions, report: ReadReport, look_up: Callable[[pa.Array], Names | None]
) -> Lines:
    """Turn events into lines. `look_up` says what another table knows of the items with these ids."""
    rows = LogRows(events, options, report)
    for step in IDENTIFYING:
        step(rows)
    item = rows.coded["item"]
    catalogue = _catalogue(rows, look_up(item.texts) if len(item.texts) else None)
    rows.names = catalogue.names
    apply_rules(rows)
    apply_filters(rows)
    currency, currencies = _currencies(rows)
    report.recipe.adjustments = _adjustments(events)
    if not rows.figures(sums.OUTSTANDING):  # exchanges drop further rows, whose examples need the cells
        rows.release()
    money = Money(rows)
    settle_orders(money)
    order = rows.order_ids
    users = _index(rows.coded["user"].texts)
    report.recipe.money = money.used
    columns = {"user": rows.coded["user"].codes, "item": item.codes, "state": rows.state} | money.finished()
    optional = {"time": rows.times, "order": order and order.codes, "currency": currency, "export": rows.part_of()}
    columns |= {name: values for name, values in optional.items() if values is not None}
    marks = _order_marks(rows, order) if order else np.zeros(0, np.uint64)
    lines = Lines(
        columns, users, users.isin(_index(rows.guests)), catalogue, marks, currencies, _exports(rows, columns)
    )
    return lines.where(rows.state < (IGNORED if "gross" in lines else NO_ITEM))


def _adjustments(events: Events) -> dict[str, list[str]]:
    """Return the columns that are read as discounts, tax, refunds and statuses."""
    kinds = sums.BY_OPTION | {"status": (signals.STATUS,)}
    keys = [key.partition(":") for key in events.columns]
    found = {part: [name for kind, _, name in keys if kind in kinds[part] and name] for part in kinds}
    return {part: names for part, names in found.items() if names}


def _order_marks(rows: LogRows, order: Coded) -> np.ndarray:
    """Hash each order's id with its branch, so that another branch's export does not replace it in an update."""
    ids = _index(order.texts)
    if len(rows.order_labels):
        ids = pd.Index(rows.order_labels.reindex(ids).fillna(pd.Series(ids, ids)))
    return text_marks(ids)


def _exports(rows: LogRows, columns: dict[str, np.ndarray]) -> list[Export]:
    order = rows.report.recipe.date_order
    starts = [*rows.events.part_starts, len(rows.state)]
    found = []
    ids = [rows.coded[role].texts[:200].to_pylist() for role in ("user", "item")]
    for part in map(slice, starts, starts[1:]):
        sums = [(name, np.nansum(values[part], dtype=float)) for name, values in columns.items() if name != "export"]
        last = 0.0 if rows.times is None else float(np.nanmax(rows.times[part], initial=0))
        digest = hashlib.sha256(repr((sums, ids)).encode()).hexdigest()[:16]
        found.append(Export(digest, last, bool(order and order.basis == GUESSED)))
    return found


def _names_in_the_log(rows: LogRows) -> tuple[pd.Series, np.ndarray]:
    """Return the name that each item was last sold under, and when that was.

    A name that alternates with the commonest does not replace it. One that nothing was sold under counts least.
    """
    item = rows.coded["item"].codes
    name = rows.coded["name"]
    count = len(rows.coded["item"].texts)
    is_sale = rows.is_sale()
    names = commonest_names(item if is_sale.all() else np.where(is_sale, item, -1), name, count)
    if names.isna().any():
        names = names.fillna(commonest_names(item, name, count))
    last = np.zeros(count + 1)
    if rows.times is None:
        return names, last[:-1]
    is_usual = np.append(_index(name.texts).get_indexer(names), -1).astype(np.int32)[item] == name.codes
    with np.errstate(invalid="ignore"):
        np.fmax.at(last, item, np.where(is_usual & is_sale, rows.times, 0))
    later = np.flatnonzero(~is_usual & (name.codes >= 0) & (item >= 0) & is_sale)
    later = later[rows.times[later] > last[item[later]]]
    if len(later):
        later = later[~name.where(means(name.texts, PATTERNS["charge"]))[later]]  # a remark, such as "adjustment"
    later = later[np.argsort(rows.times[later], kind="stable")]
    newest = pd.Series(later, item[later]).groupby(level=0).last()
    names.iloc[newest.index] = name.texts.take(name.codes[newest]).to_pylist()
    last[newest.index] = rows.times[newest]
    return names, last[:-1]


def _catalogue(rows: LogRows, listed: Names | None) -> Catalogue:
    ids = _index(rows.coded["item"].texts)
    names = pd.Series(ids)
    named_at = np.full(len(ids), UNNAMED)
    if "name" in rows.coded:
        found, times = _names_in_the_log(rows)
        names = found.fillna(names)
        named_at = np.where(found.notna(), times, UNNAMED)
    catalogue = Catalogue(ids, pd.Index(names), named_at, ids.isin(rows.unnumbered), tuple(_details_in_the_log(rows)))
    return replace(catalogue.with_names(listed.names, listed.details), unsold=listed.unsold) if listed else catalogue


def _details_in_the_log(rows: LogRows) -> Iterator[Detail]:
    item = rows.coded["item"]
    for key, cells in rows.coded.items():
        role, _, column = key.partition(":")
        if role in (DEPARTMENT, PARENT):
            values = pd.Index(commonest_names(item.codes, cells, len(item.texts)).fillna(""))
            values = values.where(values != "0", "") if role == PARENT else departments_in(values)
            yield Detail(role, column or rows.events.names[role], values)


def _currencies(rows: LogRows) -> tuple[np.ndarray | None, list[str]]:
    """Return each row's currency and their names.

    A line without one has its order's, and an amount without a sign that of the others in its file.
    """
    money = next((role for role in ("amount", "price") if role in rows.measured), None)
    coded: Coded | None = money and (rows.coded.get("currency") or currency_signs(rows.events.columns[money])) or None
    if coded is None or not 0 < len(coded.texts) <= MOST_CURRENCIES:
        return None, [""]
    same, names = pd.factorize(np.array([*map(code_of, coded.texts.to_pylist()), ""], object))
    codes = same.astype(np.int16)[coded.codes]
    unnamed = same[-1]
    if (is_blank := codes == unnamed).any() and rows.order_of is not None:
        of_order = np.full(rows.order_of.max() + 2, unnamed, np.int16)
        of_order[rows.order_of[~is_blank]] = codes[~is_blank]
        of_order[-1] = unnamed
        codes = np.where(is_blank, of_order[rows.order_of], codes)
    starts = [*rows.events.part_starts, len(codes)]
    for part in map(slice, starts, starts[1:]) if "currency" not in rows.coded else ():
        if len(named := np.flatnonzero(np.bincount(codes[part], minlength=len(names))[:unnamed])) == 1:
            codes[part] = named[0]
    used = np.flatnonzero(np.bincount(codes))
    return (None, [names[used[0]]]) if len(used) == 1 else (codes, list(names))
