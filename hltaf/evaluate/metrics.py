"""Accuracy and variety of a set of lists. `lists` is (users, k) item positions, best first, -1 for none."""

import numpy as np
import scipy.sparse as sp

RESAMPLES = 1000


def accuracy(lists: np.ndarray, held_out: sp.csr_matrix) -> dict[str, np.ndarray]:
    """Per user. Precision divides by k and recall by the user's held-out items, as in the paper."""
    users, k = lists.shape
    hits = np.asarray(held_out[np.repeat(np.arange(users), k), lists.ravel()]).reshape(users, k) & (lists >= 0)
    relevant, discount = np.diff(held_out.indptr), 1 / np.log2(np.arange(k) + 2)
    return {
        "precision": hits.sum(axis=1) / k,
        "recall": hits.sum(axis=1) / relevant,
        "ndcg": hits @ discount / np.cumsum(discount)[np.minimum(relevant, k) - 1],
    }


def diversity(lists: np.ndarray) -> int:
    """D@K: the distinct items recommended to anyone."""
    return len(np.unique(lists[lists >= 0]))


def personalization(lists: np.ndarray) -> float:
    """H@K: one minus the mean share of a list that two users have in common, exact from item counts."""
    users, k = lists.shape
    counts = np.bincount(lists[lists >= 0])
    return float(1 - (counts * (counts - 1)).sum() / (users * (users - 1) * k)) if users > 1 else 0.0


def mix_match(lists: np.ndarray, histories: sp.csr_matrix, category_of: np.ndarray) -> np.ndarray:
    """Per user, the overlap of the list's category shares with the history's: 1 if they are the same."""
    codes = np.unique(category_of, return_inverse=True)[1]

    def shares(rows: np.ndarray, items: np.ndarray) -> np.ndarray:
        counts = np.zeros((len(lists), codes.max() + 1))
        np.add.at(counts, (rows, codes[items]), 1)
        return np.asarray(counts / np.maximum(counts.sum(axis=1, keepdims=True), 1))

    return np.asarray(
        np.minimum(shares(np.nonzero(lists >= 0)[0], lists[lists >= 0]), shares(*histories.nonzero())).sum(axis=1)
    )


def resampled_means(per_user: np.ndarray, seed: int) -> np.ndarray:
    """(RESAMPLES, columns) from (users, columns). All columns share each resample, so they can be compared."""
    random, users = np.random.default_rng(seed), len(per_user)
    return (
        np.array(
            [np.bincount(random.integers(users, size=users), minlength=users) @ per_user for _ in range(RESAMPLES)]
        )
        / users
    )
