"""“Buy again”: places in a list for what a customer keeps coming back to."""

import numpy as np
import scipy.sparse as sp

from hltaf.data.interactions import Interactions, binary_matrix
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.kernels.quotas import AGAIN, Lists

LEAST_REPEATED = 0.1  # of the rows, for the app to offer it
LEAST_EXPECTED = 1.5  # times that a customer has had an item


def customers_repeat(data: Interactions) -> bool:
    return data.report.repeated >= LEAST_REPEATED * (data.report.kept + data.report.repeated) > 0


def _times_had(data: Interactions, users: np.ndarray) -> sp.csr_matrix:
    """(users, items) by each one's orders. Without orders, only each item's average is known."""
    if data.orders is not None and data.order_user is not None:
        if "orders of users" not in data.derived:
            orders = np.arange(len(data.order_user))
            data.derived["orders of users"] = binary_matrix(data.order_user, orders, (len(data.user_ids), len(orders)))
        return data.derived["orders of users"][users].astype(np.float32) @ data.orders
    rows = data.sales.rows if data.lines is not None and data.sales else None
    usual = (
        np.zeros(len(data.item_ids))
        if rows is None
        else np.bincount(rows["item"], rows["units"], len(data.item_ids)) / data.item_users
    )
    return sp.csr_matrix(data.matrix[users].multiply(usual), dtype=np.float32)


def with_repeats(lists: Lists, data: Interactions, users: np.ndarray, allowed: np.ndarray) -> Lists:
    """Up to half of each list, at its head."""
    times, k = _times_had(data, users), lists.items.shape[1]
    scores = np.where((dense := times.toarray()) >= LEAST_EXPECTED, dense, -np.inf).astype(np.float32)
    again = best_candidates(scores, sp.csr_matrix(times.shape), allowed, (k + 1) // 2).items
    items, why = np.hstack((again, lists.items)), np.hstack((np.full(again.shape, AGAIN, np.int8), lists.why))
    order = np.argsort(items < 0, axis=1, kind="stable")[:, :k]
    return lists._replace(items=np.take_along_axis(items, order, axis=1), why=np.take_along_axis(why, order, axis=1))
