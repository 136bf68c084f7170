"""The interactions of users with items, which are the implicit feedback that everything is learned from."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.arguments import several
from hltaf.data.catalogue import KIND, PARENT, STOCK, Detail
from hltaf.data.days import days_of
from hltaf.data.lines import Lines
from hltaf.data.products import Products, products_of
from hltaf.data.recipe import ORDERS, ReadReport
from hltaf.data.sales import Sales, sales_of_lines, summed
from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.text.words import Words, read_words


@dataclass(frozen=True, eq=False)
class Interactions:
    """Holds implicit feedback: the distinct pairs of a user and an item, with what else the log said of them.

    `read_interactions` makes one. Ids are text and sorted, so the same pairs give the same matrix in any row order.

    Example:
        >>> data = tree.data
        >>> data.matrix.shape == (len(data.user_ids), len(data.item_ids))
        True
    """

    matrix: sp.csr_matrix  # (users, items) bool, with sorted rows
    user_ids: pd.Index
    item_ids: pd.Index
    item_names: pd.Index  # the id where no name is known
    times: np.ndarray | None = None  # (pairs,) seconds of each pair's first event, beside matrix.indices; or NaN
    orders: sp.csr_matrix | None = None  # (orders, items) bool
    order_user: np.ndarray | None = None  # (orders,)
    report: ReadReport = field(default_factory=ReadReport)
    details: tuple[Detail, ...] = ()
    unsold: dict[str, str] = field(default_factory=dict)  # id -> name, of items that only the names file has
    order_times: np.ndarray | None = None  # (orders,) seconds, or NaN
    guests: np.ndarray | None = None  # (users,) bool: an order with no customer
    lines: Lines | None = None  # None where the pairs say as much, or where they were not kept

    def __repr__(self) -> str:
        return f"Interactions({len(self.user_ids):,} users, {len(self.item_ids):,} items, {self.matrix.nnz:,} pairs)"

    @cached_property
    def item_users(self) -> np.ndarray:
        """Count the users of each item."""
        return np.bincount(self.matrix.indices, minlength=len(self.item_ids))

    @cached_property
    def by_item(self) -> sp.csr_matrix:
        return self.matrix.T.tocsr()

    @cached_property
    def baskets_by_item(self) -> sp.csr_matrix:
        """Return the matrix of items by orders or, without orders, of items by users."""
        return self.by_item if self.orders is None else self.orders.T.tocsr()

    @cached_property
    def name_array(self) -> np.ndarray:
        """Return `item_names` as an array, which is quick to index."""
        return np.asarray(self.item_names.to_numpy(object))

    @cached_property
    def display_names(self) -> np.ndarray:
        """Return item names that differ from each other. One that is shared is followed by its id."""
        names = self.name_array.copy()
        ids = self.item_ids.to_numpy(object)
        while (shared := pd.Index(names).duplicated(keep=False)).any():
            names[shared] = names[shared] + " [" + ids[shared] + "]"
        return np.asarray(names)

    def detail(self, role: str) -> Detail | None:
        return next((detail for detail in self.details if detail.role == role), None)

    @cached_property
    def words(self) -> Words:
        return read_words(self.item_names)

    @cached_property
    def products(self) -> Products:
        parent = self.detail(PARENT)
        return products_of(self.item_names, parent.values if parent else None)

    @cached_property
    def product_words(self) -> Words:
        names = self.products.names
        return self.words if names is self.item_names else read_words(names)

    @cached_property
    def sales(self) -> Sales | None:
        """Sum the sales from the lines, or from the pairs if each stood for one row and one unit."""
        if self.lines is not None:
            return sales_of_lines(self.lines)
        if self.report.repeated or "quantity" in self.report.columns:
            return None
        return summed(self.matrix.indices, days_of(self.times, self.matrix.nnz))

    @cached_property
    def customers(self) -> np.ndarray:
        """Return the rows of the users who are no guests."""
        return np.arange(len(self.user_ids)) if self.guests is None else np.flatnonzero(~self.guests)

    @cached_property
    def user_word(self) -> str:
        return "customer" if self.orders is not None or (self.lines is not None and "gross" in self.lines) else "user"

    @property
    def headcounts(self) -> dict[str, int]:
        """Count the users of each kind. A guest is one order, and may be anybody, so guests are apart."""
        if self.report.recipe.users == ORDERS:
            return {"orders": len(self.user_ids)}
        counts = {f"{self.user_word}s": len(self.customers), "guest orders": len(self.user_ids) - len(self.customers)}
        return {who: count for who, count in counts.items() if count}

    @property
    def headcount(self) -> str:
        return " and ".join(counted(count, who[:-1]) for who, count in self.headcounts.items())

    @property
    def crowd_word(self) -> str:
        """Return the word for all users together, among whom may be guests."""
        return " and ".join(self.headcounts).replace("guest orders", "guests")

    def shop_categories(self) -> list[str] | None:
        """Return each item's category in a product export, for a comparison with the tree."""
        kind = self.detail(KIND) if self.detail(STOCK) else None
        return kind.values.tolist() if kind and (kind.values != "").any() else None

    def pair_users(self) -> np.ndarray:
        """Return the row of each entry of the matrix."""
        return np.repeat(np.arange(len(self.user_ids), dtype=np.int32), np.diff(self.matrix.indptr))

    def history(self, user: int) -> np.ndarray:
        return np.asarray(self.matrix.indices[self.matrix.indptr[user] : self.matrix.indptr[user + 1]])

    def user_positions(self, ids: Iterable[Any]) -> np.ndarray:
        return _positions(self.user_ids, ids, "user")

    def item_positions(self, ids: Iterable[Any]) -> np.ndarray:
        return _positions(self.item_ids, ids, "item")

    def has_pairs_of(self, other: "Interactions") -> bool:
        has_ids = self.user_ids.equals(other.user_ids) and self.item_ids.equals(other.item_ids)
        return has_ids and not (self.matrix != other.matrix).nnz

    def to_frame(self) -> pd.DataFrame:
        """Return the cleaned pairs, as the columns `user` and `item`."""
        return pd.DataFrame(
            {"user": self.user_ids.take(self.pair_users()), "item": self.item_ids.take(self.matrix.indices)}
        )

    def times_of_orders(self) -> np.ndarray:
        """Return each order's time.

        Where it was not saved, an item that its user had in no other order tells it, or else it is infinity.
        """
        if self.orders is None or self.order_user is None or self.times is None:
            return np.zeros(0)
        if self.order_times is not None:
            return self.order_times
        order, item = self.orders.nonzero()
        keys = self.pair_users().astype(np.int64) * len(self.item_ids) + self.matrix.indices
        pair = np.searchsorted(keys, self.order_user[order].astype(np.int64) * len(self.item_ids) + item)
        once = np.bincount(pair)[pair] == 1
        times = np.full(len(self.order_user), np.inf)
        times[order[once]] = self.times[pair[once]]
        return times

    def keeping(self, pairs: np.ndarray, orders_until: np.ndarray | None = None) -> "Interactions":
        """Return only the marked pairs, and of each user's orders only those up to their `orders_until`.

        Items left without users go; every user keeps their row.
        """
        users = self.pair_users()[pairs]
        columns = self.matrix.indices[pairs]
        matrix = binary_matrix(users, columns, self.matrix.shape)
        items = np.flatnonzero(np.bincount(columns, minlength=len(self.item_ids)))
        orders = None
        if self.orders is not None and self.order_user is not None:
            order, item = self.orders.nonzero()
            known = np.asarray(matrix[self.order_user[order], item]).ravel()
            if orders_until is not None:
                known &= ~(self.times_of_orders() > orders_until[self.order_user])[order]
            orders = binary_matrix(order[known], item[known], self.orders.shape)[:, items]
        times = None if self.times is None else self.times[pairs]
        ids = self.item_ids[items]
        names = self.item_names[items]
        details = tuple(detail._replace(values=detail.values[items]) for detail in self.details)
        return replace(
            self,
            matrix=matrix[:, items],
            item_ids=ids,
            item_names=names,
            times=times,
            orders=orders,
            details=details,
            lines=None,
        )


def binary_matrix(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sp.csr_matrix:
    return sp.csr_matrix((np.ones(len(rows), np.bool_), (rows, columns)), shape=shape)


def _positions(index: pd.Index, ids: Iterable[Any], kind: str) -> np.ndarray:
    wanted = [str(value) for value in several(ids)]
    # The ids are sorted, so a few look-ups need no hash table.
    if len(wanted) < 50:
        places = (bisect_left(index, value, hi=len(index) - 1) for value in wanted)
        found = np.array([at if index[at] == value else -1 for at, value in zip(places, wanted, strict=True)], int)
    else:
        found = index.get_indexer(wanted)
    if (found < 0).any():
        raise HltafError(
            f"There is no {kind} “{wanted[int(np.argmax(found < 0))]}” in this data. "
            f"Ids must match exactly; they look like “{index[0]}” or “{index[-1]}”."
        )
    return np.asarray(found, np.int64)
