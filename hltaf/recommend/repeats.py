"""“Buy again”: places in a list for what a customer keeps coming back to."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.kernels.lists import AGAIN, Lists
from hltaf.recommend.sizes import Sizes
from hltaf.remembering import attached

LEAST_REPEATED = 0.05  # of the pairs; with fewer, most lists would not change, so the app does not offer it


@attached
def repeats(data: Interactions) -> sp.csr_matrix:
    """Count the orders, or else the days, in which each user had each item. Counts of one are left out."""
    if data.orders is not None and data.order_user is not None:
        order, item = data.orders.nonzero()
        user = data.order_user[order]
    elif data.lines is not None:
        lines = data.lines.where(data.lines.is_interaction())
        visits = pd.DataFrame(
            {
                "user": data.user_ids.get_indexer(lines.users)[lines["user"]],
                "item": lines.counted_as[lines["item"]],
                "day": lines.days(),
            }
        )
        visits = visits.drop_duplicates().query("user >= 0 and item >= 0")
        user = visits["user"]
        item = visits["item"]
    else:
        return sp.csr_matrix(data.matrix.shape, dtype=np.float32)
    counts = sp.csr_matrix((np.ones(len(user), np.float32), (user, item)), data.matrix.shape)
    return sp.csr_matrix(counts.multiply(counts > 1))


def customers_repeat(data: Interactions) -> bool:
    """Tell whether customers buy the same things often enough for “buy again” to be worth offering."""
    return bool(data.report.repeated and repeats(data).count_nonzero() >= LEAST_REPEATED * data.matrix.nnz)


def to_buy_again(data: Interactions, users: np.ndarray, allowed: np.ndarray, sizes: Sizes, k: int) -> np.ndarray:
    """Return the items that each user has had most often, as (users, half of k), with -1 where they run out."""
    times = repeats(data)[users].toarray()
    scores = sizes.best_only(np.where(times > 0, times, -np.inf).astype(np.float32), allowed)
    return best_candidates(scores, sp.csr_matrix(times.shape), allowed, (k + 1) // 2).items


def headed_by(again: np.ndarray, lists: Lists) -> Lists:
    """Put the items to buy again first, and drop as many from the end of each list."""
    items = np.hstack((again, lists.items))
    why = np.hstack((np.full(again.shape, AGAIN, np.int8), lists.why))
    order = np.argsort(items < 0, axis=1, kind="stable")[:, : lists.items.shape[1]]
    return lists._replace(items=np.take_along_axis(items, order, axis=1), why=np.take_along_axis(why, order, axis=1))
