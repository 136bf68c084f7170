"""The best unseen items of each row of scores."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.matrices.arrays import as_rows
from hltaf.recommend.kernels.soft import keep_best


class Candidates(NamedTuple):
    """Both fields are (rows, count), the best first."""

    items: np.ndarray  # -1 where they ran out
    scores: np.ndarray


def best_candidates(scores: np.ndarray, histories: sp.csr_matrix, allowed: np.ndarray | None, count: int) -> Candidates:
    """Return each row's `count` best items that are allowed and not in its history. None allows all."""
    if allowed is None:
        allowed = np.ones(scores.shape[1], np.bool_)
    items = np.zeros((len(scores), count), np.uint32)
    best = np.full((len(scores), count), -np.inf, np.float32)
    over_rows(keep_best, len(scores), np.ascontiguousarray(scores), as_rows(histories), allowed, items, best)
    order = np.argsort(-best, axis=1)
    best = np.take_along_axis(best, order, axis=1)
    items = np.take_along_axis(items, order, axis=1)
    return Candidates(np.where(best > -np.inf, items.astype(np.int64), -1), best)
