"""EASE (Steck, 2019): each item is predicted from all the others by ridge regression, in closed form."""

import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.linalg import lapack

from hltaf.compute import over_rows, single_threaded_blas
from hltaf.matrices.arrays import as_rows
from hltaf.progress import Progress, silent
from hltaf.recommend.base import TIE_BREAK, Base
from hltaf.recommend.kernels.overlaps import add_rows, fill_gram, mirror, quadratic_forms

MOST_SIDE = 10_000  # of the one square matrix: 400 MB
# If this many items hold this much of the pairs, the rest add little.
ENOUGH_ITEMS = 6000
ENOUGH_SHARE = 0.85


def usual_penalty(matrix: sp.csr_matrix) -> float:
    """Return a ridge penalty that grows with the data, as the best one on validation does."""
    return float(np.clip(np.sqrt(matrix.nnz) / 2, 1, 1000))


def _inverse_overlaps(rows: sp.csr_matrix, penalty: float) -> np.ndarray:
    """Return (rows rows' + penalty I)⁻¹, worked out in one square array."""
    square = np.zeros((rows.shape[0],) * 2, np.float32)
    over_rows(fill_gram, len(square), as_rows(rows), as_rows(rows.T.tocsr()), square)
    square[np.diag_indices(len(square))] += penalty
    factor, _ = lapack.spotrf(square.T, lower=False, overwrite_a=True, clean=False)
    square = lapack.spotri(factor, lower=False, overwrite_c=True)[0].T
    mirror(square)
    return np.asarray(square)


class Ease(Base):
    """EASE, which inverts a matrix over the users or the items, of at most `most_side` rows.

    Over the users it is exact. Over the items only the most popular take part, and fewer if those hold most of the log.
    """

    def __init__(
        self, seed: int = 0, progress: Progress = silent, penalty: float | None = None, most_side: int = MOST_SIDE
    ) -> None:
        super().__init__(seed, progress)
        self.penalty = penalty
        self.most_side = most_side

    def _fit(self, matrix: sp.csr_matrix) -> None:
        self.progress(0.1, "training the recommender")
        penalty = self.penalty or usual_penalty(matrix)
        users, items = matrix.shape
        self.by_users = users <= self.most_side and (2 * users < items or items > self.most_side)
        if self.by_users:
            self._fit_by_users(matrix, penalty)
        else:
            self._fit_by_items(penalty)

    def _fit_by_users(self, matrix: sp.csr_matrix, penalty: float) -> None:
        """Invert over the users, by Woodbury's identity: (X'X + λI)⁻¹ = (I − X' (XX' + λI)⁻¹ X) / λ."""
        self.inverse = _inverse_overlaps(matrix, penalty)
        self.by_item = matrix.T.tocsr()
        leverage = np.zeros(matrix.shape[1], np.float32)
        over_rows(quadratic_forms, len(leverage), as_rows(self.by_item), self.inverse, leverage)
        self.scale = 1 / np.maximum(1 - leverage, 1e-6)

    def _fit_by_items(self, penalty: float) -> None:
        """Invert over the items, and turn the inverse into their weights in place."""
        item_users = self.data.item_users
        ranked = np.argsort(-item_users, kind="stable")[: self.most_side]
        is_enough = item_users[ranked[:ENOUGH_ITEMS]].sum() >= ENOUGH_SHARE * item_users.sum()
        self.items = np.sort(ranked[:ENOUGH_ITEMS] if is_enough else ranked)
        self.inverse = _inverse_overlaps(self.data.by_item[self.items], penalty)
        self.inverse /= -self.inverse.diagonal().copy()
        np.fill_diagonal(self.inverse, 0)

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        """Return each history times the item weights."""
        if self.by_users:
            overlaps = (histories @ self.by_item).toarray()
            with single_threaded_blas():
                weights = self.inverse @ overlaps.T
            return np.asarray((self.by_item @ weights).T * self.scale, np.float32, order="C")
        known = np.zeros((histories.shape[0], len(self.items)), np.float32)
        over_rows(add_rows, len(known), as_rows(histories[:, self.items]), self.inverse, known)
        if known.shape == histories.shape:
            return known
        scores = np.tile(TIE_BREAK * self.popularity, (len(known), 1))
        scores[:, self.items] += known
        return scores
