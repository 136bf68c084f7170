"""Accuracy and diversity of a set of lists. `lists` is (users, k) item positions, best first, with -1 for none."""

import numpy as np
import scipy.sparse as sp

RESAMPLES = 1000  # of the bootstrap; the ends of a 95% interval then rest on 25 each


def accuracy(lists: np.ndarray, held_out: sp.csr_matrix) -> dict[str, np.ndarray]:
    """Return each user's precision, recall and NDCG.

    Precision divides the hits by k, and recall by the user's held-out items, as Khawar and Zhang do.
    """
    users, k = lists.shape
    is_held_out = np.asarray(held_out[np.repeat(np.arange(users), k), lists.ravel()]).reshape(users, k)
    hits = is_held_out & (lists >= 0)
    relevant = np.diff(held_out.indptr)
    discount = 1 / np.log2(np.arange(k) + 2)
    best_possible = np.cumsum(discount)[np.minimum(relevant, k) - 1]
    return {
        "precision": hits.sum(axis=1) / k,
        "recall": hits.sum(axis=1) / relevant,
        "ndcg": hits @ discount / best_possible,
    }


def diversity(lists: np.ndarray) -> int:
    """Return D@K, the number of distinct items that are recommended to anyone."""
    return len(np.unique(lists[lists >= 0]))


def personalization(lists: np.ndarray) -> float:
    """Return H@K, one minus the mean share of a list that two users have in common. It is exact, from item counts."""
    users, k = lists.shape
    if users < 2:
        return 0.0
    counts = np.bincount(lists[lists >= 0])
    shared_places = (counts * (counts - 1)).sum()
    return float(1 - shared_places / (users * (users - 1) * k))


def mix_match(lists: np.ndarray, histories: sp.csr_matrix, category_of: np.ndarray) -> np.ndarray:
    """Return, for each user, how far the list's category shares overlap the history's: 1 if they are the same."""
    codes = np.unique(category_of, return_inverse=True)[1]

    def shares(rows: np.ndarray, items: np.ndarray) -> np.ndarray:
        counts = np.zeros((len(lists), codes.max() + 1))
        np.add.at(counts, (rows, codes[items]), 1)
        return np.asarray(counts / np.maximum(counts.sum(axis=1, keepdims=True), 1))

    in_lists = shares(np.nonzero(lists >= 0)[0], lists[lists >= 0])
    in_histories = shares(*histories.nonzero())
    return np.asarray(np.minimum(in_lists, in_histories).sum(axis=1))


def resampled_means(per_user: np.ndarray, seed: int) -> np.ndarray:
    """Bootstrap the means of (users, columns) into (RESAMPLES, columns).

    All columns share each resample of the users, so their differences are paired.
    """
    random = np.random.default_rng(seed)
    users = len(per_user)
    sums = [np.bincount(random.integers(users, size=users), minlength=users) @ per_user for _ in range(RESAMPLES)]
    return np.array(sums) / users
