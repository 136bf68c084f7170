"""The rows that were kept as `Interactions`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.phrases import counted
from hltaf.reading.cleaning.rows import Rows
from hltaf.reading.cleaning.sales import Sales, ledger_of
from hltaf.reading.values import Coded


class Cells(NamedTuple):
    matrix: sp.csr_matrix  # the distinct pairs
    first_times: np.ndarray | None  # (pairs,)
    shared: np.ndarray  # the events whose pair has another


def _compact(coded: Coded, rows: slice | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows' codes without gaps, and the old code of each new one."""
    codes, used = coded.codes[rows], np.zeros(len(coded.texts), bool)
    used[codes] = True
    return (codes if used.all() else (np.cumsum(used, dtype=np.int32) - 1)[codes]), np.flatnonzero(used)


def cells_of(users: np.ndarray, items: np.ndarray, shape: tuple[int, int], times: np.ndarray | None) -> Cells:
    """Every user must have an event."""
    # Transposing is a counting sort. Twice over, it orders by user and item far faster than a comparison sort.
    rows = len(users)
    by_item = sp.csr_matrix((users, items, np.arange(rows + 1, dtype=np.int32)), (rows, shape[1])).tocsc()
    by_user = sp.csc_matrix((by_item.indices, by_item.data, by_item.indptr), shape).tocsr()
    del by_item
    is_repeat = np.append(False, by_user.indices[1:] == by_user.indices[:-1])
    is_repeat[by_user.indptr[:-1][by_user.indptr[:-1] < rows]] = False
    repeats, columns, first_times = np.flatnonzero(is_repeat), by_user.indices[~is_repeat], None
    if times is not None:
        first_times = times[by_user.data[~is_repeat]]
        np.fmin.at(first_times, repeats - np.arange(1, len(repeats) + 1), times[by_user.data[repeats]])
    starts = by_user.indptr - np.searchsorted(repeats, by_user.indptr)
    is_repeat[repeats - 1] = True
    return Cells(
        sp.csr_matrix((np.ones(len(columns), np.bool_), columns, starts), shape), first_times, by_user.data[is_repeat]
    )


def assemble(rows: Rows) -> tuple[Interactions, Sales]:
    sales = Sales(rows)
    report, kept = rows.report, slice(None) if rows.keep.all() else rows.keep
    (users, used_users), (items, used_items) = (_compact(rows.coded[role], kept) for role in ("user", "item"))
    times = None if rows.times is None else rows.times[kept]
    pairs = cells = cells_of(users, items, (len(used_users), len(used_items)), times)
    report.kept, report.repeated = pairs.matrix.nnz, len(users) - pairs.matrix.nnz
    if pairs.first_times is not None and (count := np.count_nonzero(np.isnan(pairs.first_times))):
        report.warnings.append(f"Kept {counted(count, 'pair')} with no readable date. Such pairs count as the oldest.")
    user_texts, item_texts = rows.coded["user"].texts.take(used_users), rows.coded["item"].texts.take(used_items)
    user_ids, item_ids = (pd.Index(pd.array(texts, "str")) for texts in (user_texts, item_texts))
    names = pd.Index(rows.names.iloc[used_items].array)
    data = Interactions(pairs.matrix, user_ids, item_ids, names, pairs.first_times, report=report)
    if len(rows.guests) and (guests := np.asarray(pc.is_in(user_texts, rows.guests))).any():
        data = replace(data, guests=guests)
        report.notes.append(
            f"{counted(guests.sum(), 'order')} had no customer. Each is a guest, who teaches the tree but gets no list."
        )
    is_implied = rows.keep & ~sales.is_return
    if order := rows.coded.get("order"):
        # An order number that two customers share is two orders; lines with none form one for their customer.
        of_row, keys = pd.factorize(users.astype(np.int64) * (len(order.texts) + 1) + order.codes[kept] + 1, sort=True)
        cells = cells_of(of_row.astype(np.int32), items, (len(keys), len(item_ids)), None)
        some_row, latest = np.zeros(len(keys), np.int64), None if times is None else np.full(len(keys), np.nan)
        some_row[of_row] = np.flatnonzero(rows.keep)
        if latest is not None and times is not None:
            np.fmax.at(latest, of_row, times)
        owner = (keys // (len(order.texts) + 1)).astype(np.int32)
        data = replace(
            data, orders=cells.matrix, order_user=owner, order_times=latest, order_marks=sales.occasions(some_row)
        )
        is_implied &= order.codes >= 0
    if order or sales.units is not None or (report.repeated and times is not None):
        is_implied[cells.shared if rows.keep.all() else np.flatnonzero(rows.keep)[cells.shared]] = False
        data = replace(data, ledger=ledger_of(sales, item_ids, is_implied))
    return data, sales
