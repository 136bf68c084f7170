"""Scoring a tree against labels that the learner never saw.

agreement@k is the mean cosine between an item's label vector and those of the k items nearest to it in
the tree. Items equally near count by their mean, so trees of any shape are comparable. "known" scores
only items with five users or more, "all" every labelled item.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf import Interactions

KS = (10, 100)
KNOWN_USERS = 5


def agreement(levels: list[np.ndarray], vectors: sp.csr_matrix) -> dict[int, float]:
    n = vectors.shape[0]
    row = np.repeat(np.arange(n), np.diff(vectors.indptr))
    value = vectors.data / np.sqrt(np.bincount(row, vectors.data**2))[row]
    total = {k: np.zeros(n) for k in KS}
    inner_sum = np.ones(n)
    inner_size = np.ones(n)
    for level in [*levels, np.zeros(n, int)]:
        group = pd.factorize(level)[0]
        cell = pd.factorize(group[row].astype(np.int64) * vectors.shape[1] + vectors.indices)[0]
        outer_sum = np.bincount(row, value * np.bincount(cell, value)[cell], n)
        outer_size = np.bincount(group)[group]
        ring_mean = (outer_sum - inner_sum) / np.maximum(outer_size - inner_size, 1)
        for k in KS:
            total[k] += np.clip(np.minimum(outer_size, k + 1) - inner_size, 0, None) * ring_mean
        inner_sum = outer_sum
        inner_size = outer_size
    return {k: float(total[k].mean() / min(k, n - 1)) for k in KS}


def score(levels: Sequence[np.ndarray] | np.ndarray, labels: pd.DataFrame, data: Interactions) -> dict[str, float]:
    """`levels`, finest first, give a group for each of `data`'s items. A repeated label adds weight."""
    place = data.item_ids.get_indexer(labels["item"])
    result = {}
    for name, least in (("known", KNOWN_USERS), ("all", 1)):
        rows = (place >= 0) & (data.item_users[place] >= least)
        codes, items = pd.factorize(place[rows])
        vectors = sp.csr_matrix((np.ones(len(codes)), (codes, pd.factorize(labels["label"][rows])[0])))
        result |= {f"{name}@{k}": value for k, value in agreement([level[items] for level in levels], vectors).items()}
    return result
