"""Joining newly read rows to a project's data, so that none counts twice."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Detail, Dropped, Interactions, ReadReport, binary_matrix
from hltaf.data.ledger import UNDATED, Ledger, days_of, mixed, summed, text_marks, time_marks
from hltaf.reading.cleaning.assembly import cells_of
from hltaf.reading.cleaning.sales import Sales, currency_warning

ALREADY_THERE = "being in the project already"


def _union(old: pd.Index, new: pd.Index) -> tuple[pd.Index, np.ndarray, np.ndarray]:
    both = old.append(new).unique().sort_values()
    return both, both.get_indexer(old).astype(np.int32), both.get_indexer(new).astype(np.int32)


def extend(old: Interactions, new: Interactions, sales: Sales) -> Interactions:
    (user_ids, *users), (item_ids, *items) = _union(old.user_ids, new.user_ids), _union(old.item_ids, new.item_ids)
    parts = list(zip((old, new), users, items, strict=True))
    times = None
    if old.times is not None:
        times = np.concatenate(
            [np.full(part.matrix.nnz, np.nan) if part.times is None else part.times for part in (old, new)]
        )
    pairs = cells_of(
        np.concatenate([user[part.pair_users()] for part, user, _ in parts]),
        np.concatenate([item[part.matrix.indices] for part, _, item in parts]),
        (len(user_ids), len(item_ids)),
        times,
    )
    names, guests = pd.Series(item_ids), np.zeros(len(user_ids), bool)
    names = names.map(old.unsold).astype("str").fillna(names)
    for part, user, item in parts:
        is_named = np.asarray(part.item_names != part.item_ids)
        names.iloc[item[is_named]] = part.item_names[is_named]
        guests[user] |= False if part.guests is None else part.guests
    data = Interactions(
        pairs.matrix,
        user_ids,
        item_ids,
        pd.Index(names),
        pairs.first_times,
        details=_details(parts, len(item_ids)),
        unsold={item: name for item, name in (old.unsold | new.unsold).items() if item not in item_ids},
        guests=guests if guests.any() else None,
    )
    if old.orders is not None:
        data = _with_orders(data, parts)
    ledger, known_rows, notes = _ledger(old, new, data, sales)
    return replace(
        data, ledger=ledger, report=_report(old.report, new.report, data.matrix.nnz, known_rows, notes, ledger)
    )


Parts = list[tuple[Interactions, np.ndarray, np.ndarray]]  # each with the places of its users and of its items


def _details(parts: Parts, count: int) -> tuple[Detail, ...]:
    columns: dict[tuple[str, str], np.ndarray] = {}
    for part, _, item in parts:
        for role, column, values in part.details:
            is_known = np.asarray(values != "")
            columns.setdefault((role, column), np.full(count, "", object))[item[is_known]] = values[is_known]
    return tuple(Detail(role, column, pd.Index(values, dtype="str")) for (role, column), values in columns.items())


def _content_marks(part: Interactions, orders: sp.csr_matrix, owners: np.ndarray) -> np.ndarray:
    sums = np.add.reduceat(np.append(text_marks(part.item_ids)[orders.indices], np.uint64(0)), orders.indptr[:-1])
    return mixed(text_marks(part.user_ids)[owners], sums)


class _Orders(NamedTuple):
    """One side's orders, with users and items at their places in the joined data."""

    rows: np.ndarray
    items: np.ndarray
    owners: np.ndarray
    times: np.ndarray
    marks: np.ndarray
    content: np.ndarray


def _orders_of(part: Interactions, user: np.ndarray, item: np.ndarray) -> _Orders:
    """A file without orders gives one for each user."""
    orders, owners = part.orders, part.order_user
    if orders is None or owners is None:
        orders, owners = part.matrix, np.arange(len(user))
    lines, content, times = orders.tocoo(), _content_marks(part, orders, owners), part.times_of_orders()
    times = times if len(times) else np.full(len(owners), np.nan)
    marks = content if part.order_marks is None else part.order_marks
    return _Orders(lines.row, item[lines.col], user[owners], times, marks, content)


def _numbered(content: np.ndarray) -> np.ndarray:
    """A user may place the same order many times."""
    return mixed(content, pd.Series(content).groupby(content).cumcount().to_numpy())


def _marked_like(old: _Orders, new: _Orders, latest: float) -> _Orders:
    """Orders that were saved without marks are known by their user and items."""
    is_early = ~(new.times > latest)
    known = _numbered(old.content)
    at = pd.Index(_numbered(new.content[is_early])).get_indexer(known)
    return old._replace(marks=np.where(at >= 0, np.append(new.marks[is_early], np.uint64(0))[at], known))


def _with_orders(data: Interactions, parts: Parts) -> Interactions:
    (old, new), before = (_orders_of(*part) for part in parts), parts[0][0]
    if before.order_marks is None:
        old = _marked_like(old, new, np.inf if before.times is None else np.nanmax(before.times))
    both = _Orders(*map(np.append, old, new._replace(rows=new.rows + len(old.marks))))
    order, distinct = pd.factorize(both.marks)
    owner, when = np.zeros(len(distinct), np.int32), np.zeros(len(distinct))
    owner[order], when[order] = both.owners, both.times
    matrix = binary_matrix(order[both.rows], both.items, (len(distinct), len(data.item_ids)))
    times = None if data.times is None else when
    return replace(data, orders=matrix, order_user=owner, order_marks=distinct, order_times=times)


def _implied_marks(data: Interactions) -> np.ndarray:
    """Of the first line of each item in each order, or without orders of each pair."""
    if data.orders is not None and data.order_marks is not None:
        return mixed(
            np.repeat(data.order_marks, np.diff(data.orders.indptr)), text_marks(data.item_ids)[data.orders.indices]
        )
    occasions = mixed(text_marks(data.user_ids)[data.pair_users()], time_marks(data.times, data.matrix.nnz))
    return mixed(occasions, text_marks(data.item_ids)[data.matrix.indices])


def _ledger(
    old: Interactions, new: Interactions, data: Interactions, sales: Sales
) -> tuple[Ledger | None, int | None, list[str]]:
    """The joined ledger, how many of the kept rows were there already, and notes."""
    if not (old.ledger or new.ledger):
        return None, None, []
    is_comparable = old.orders is None or old.order_marks is not None
    before = old.ledger or (old.sales if is_comparable and sales.amount is None else None)
    notes = [] if before else ["The project had no sales figures, so they begin with this file."]
    seen = (
        np.zeros(0, np.uint64)
        if before is None
        else np.append(before.counted, _implied_marks(old))
        if before.counts_pairs
        else before.counted
    )
    rows = np.flatnonzero(sales.sold & (data.item_ids.get_indexer(sales.item_ids)[sales.rows.coded["item"].codes] >= 0))
    marks = pd.Index(sales.marks(rows))
    is_known = marks.isin(seen) | marks.duplicated()
    if before and (
        (old.orders is None) != (new.orders is None)
        or (old.orders is None and (old.times is None) != (new.times is None))
    ):
        days = days_of(sales.rows.times, len(sales.sold))[rows]
        is_known |= (days != UNDATED) & (days <= before.last_day)
        notes.append(
            "This file does not identify its rows as the earlier ones did, so only later days count as new sales."
        )
    counts = np.zeros(len(sales.sold), bool)
    counts[rows[~is_known]] = True
    ledger = sales.ledger(data.item_ids, counts)
    if before:
        ledger = _added(
            replace(before, rows=before.rows.assign(item=data.item_ids.get_indexer(old.item_ids)[before.rows["item"]])),
            ledger,
        )
    every, implied = pd.Index(pd.unique(np.append(seen, marks))), pd.Index(_implied_marks(data))
    counts_pairs = bool(implied.isin(every).all())
    counted = np.sort(every[~every.isin(implied)] if counts_pairs else every)
    return (
        replace(ledger, counted=counted, counts_pairs=counts_pairs),
        int(np.count_nonzero(sales.rows.keep[rows[is_known]])),
        notes,
    )


def _added(old: Ledger, new: Ledger) -> Ledger:
    """Amounts in no named currency are taken to be in the other side's first."""
    names = [name or new.currencies[0] for name in old.currencies]
    names += [name for name in new.currencies if name and name not in names]
    codes = np.array([names.index(name) if name else 0 for name in new.currencies])
    rows = pd.concat((old.rows, new.rows.assign(currency=codes[new.rows["currency"]])))
    dated = [one for one in (old, new) if one.is_dated]
    span = min((one.first_day for one in dated), default=UNDATED), max(old.last_day, new.last_day)
    item, day, currency, units, amount = (rows[name].to_numpy() for name in rows)
    return replace(summed(item, day, currency, units, amount, span), currencies=names)


def _report(
    old: ReadReport, new: ReadReport, pairs: int, known_rows: int | None, notes: list[str], ledger: Ledger | None
) -> ReadReport:
    added = pairs - old.kept
    known = min(new.kept - added if known_rows is None else known_rows, new.kept + new.repeated - added)
    dropped: dict[str, Dropped] = {}
    for entry in [*old.dropped, *new.dropped, *[Dropped(ALREADY_THERE, known, [])] * (known > 0)]:
        dropped[entry.reason] = (
            replace(same, rows=same.rows + entry.rows) if (same := dropped.get(entry.reason)) else entry
        )
    currencies = [currency_warning(ledger.currencies)] if ledger and len(ledger.currencies) > 1 else []
    return replace(
        old,
        files=list(dict.fromkeys(old.files + new.files)),
        columns=new.columns | old.columns,
        rows=old.rows + new.rows,
        kept=pairs,
        repeated=old.repeated + new.kept + new.repeated - added - known,
        dropped=list(dropped.values()),
        notes=list(dict.fromkeys(old.notes + new.notes + notes)),
        warnings=currencies,
    )
