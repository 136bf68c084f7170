"""“Buy again”: places in a list for what a customer keeps coming back to."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.kernels.quotas import AGAIN, Lists
from hltaf.recommend.sizes import Sizes
from hltaf.remembering import attached

LEAST_REPEATED = 0.05  # of the pairs, for the app to offer it


@attached
def repeats(data: Interactions) -> sp.csr_matrix:
    """(users, items) the occasions on which each was had, where those are several: orders, or without them days."""
    if data.orders is not None and data.order_user is not None:
        order, item = data.orders.nonzero()
        user = data.order_user[order]
    elif data.lines is not None:
        lines = data.lines.where(data.lines.is_choice())
        cells = {"user": data.user_ids.get_indexer(lines.users)[lines["user"]], "item": lines.counted_as[lines["item"]]}
        visits = pd.DataFrame(cells | {"day": lines.days()}).drop_duplicates().query("user >= 0 and item >= 0")
        user, item = visits["user"], visits["item"]
    else:
        return sp.csr_matrix(data.matrix.shape, dtype=np.float32)
    counts = sp.csr_matrix((np.ones(len(user), np.float32), (user, item)), data.matrix.shape)
    return sp.csr_matrix(counts.multiply(counts > 1))


def customers_repeat(data: Interactions) -> bool:
    return bool(data.report.repeated and repeats(data).count_nonzero() >= LEAST_REPEATED * data.matrix.nnz)


def to_buy_again(data: Interactions, users: np.ndarray, allowed: np.ndarray, sizes: Sizes, k: int) -> np.ndarray:
    """(users, half of k) items, or -1."""
    times = repeats(data)[users].toarray()
    scores = sizes.best_only(np.where(times > 0, times, -np.inf).astype(np.float32), allowed)
    return best_candidates(scores, sp.csr_matrix(times.shape), allowed, (k + 1) // 2).items


def headed_by(again: np.ndarray, lists: Lists) -> Lists:
    items, why = np.hstack((again, lists.items)), np.hstack((np.full(again.shape, AGAIN, np.int8), lists.why))
    order = np.argsort(items < 0, axis=1, kind="stable")[:, : lists.items.shape[1]]
    return lists._replace(items=np.take_along_axis(items, order, axis=1), why=np.take_along_axis(why, order, axis=1))
