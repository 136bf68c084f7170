"""The paper's base recommenders."""

import importlib
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.compute import single_threaded_blas
from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.matrices.arrays import arrange
from hltaf.matrices.neighbours import scaled_overlap
from hltaf.recommend.base import BLOCK_CELLS, Base


@cache
def implicit_problem() -> str:
    """Say why the library `implicit` cannot be used, or return "" if it can. It has no wheel for some machines."""
    try:
        importlib.import_module("implicit.cpu.als")
        importlib.import_module("implicit.cpu.bpr")
    except (ImportError, OSError) as error:
        is_missing = isinstance(error, ModuleNotFoundError) and str(error.name).startswith("implicit")
        return "is not installed" if is_missing else f"cannot be loaded ({error})"
    return ""


class Popular(Base):
    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        return np.tile(self.popularity, (histories.shape[0], 1))


class _Factors(Base):
    """A matrix factorization that `implicit` fits."""

    iterations: int

    def fit(self, data: Interactions) -> None:
        if problem := implicit_problem():
            raise HltafError(
                f"WRMF and BPR need the library implicit, which {problem}. "
                "Choose another recommender, such as the automatic one (--base auto), or run “pip install implicit”."
            )
        super().fit(data)

    def _train(self, model: Any, matrix: sp.csr_matrix) -> None:
        model.fit(
            matrix,
            show_progress=False,
            callback=lambda done, *_: self.progress(done / self.iterations, "training the recommender"),
        )
        self.user_factors, self.item_factors = model.user_factors, model.item_factors

    def _fold_in(self, histories: sp.csr_matrix) -> np.ndarray:
        raise NotImplementedError

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        tastes = self._fold_in(histories) if users is None else self.user_factors[self.data.user_positions(users)]
        with single_threaded_blas():  # its idle threads spin, and would slow the kernel that runs next
            return np.asarray(tastes @ self.item_factors.T, np.float32)


class Wrmf(_Factors):
    """Weighted regularized matrix factorization (Hu, Koren and Volinsky, 2008), fitted by `implicit`."""

    factors, iterations, regularization, confidence = 64, 15, 40.0, 10.0

    def _fit(self, matrix: sp.csr_matrix) -> None:
        from implicit.cpu.als import AlternatingLeastSquares  # slow to import, and only needed here

        # The full penalty would shrink a tiny data set's factors to nothing.
        self.penalty = min(self.regularization, np.sqrt(matrix.nnz) / 4)
        with single_threaded_blas():
            model = AlternatingLeastSquares(
                self.factors, self.penalty, self.confidence, iterations=self.iterations, random_state=self.seed
            )
            self._train(model, matrix)
        self.gram = self.item_factors.T @ self.item_factors + self.penalty * np.eye(self.factors)

    def _fold_in(self, histories: sp.csr_matrix) -> np.ndarray:
        owned = [self.item_factors[items] for items in np.split(histories.indices, histories.indptr[1:-1])]
        tastes = [
            np.linalg.solve(self.gram + (self.confidence - 1) * own.T @ own, self.confidence * own.sum(axis=0))
            for own in owned
        ]
        return np.array(tastes, np.float32)


class Bpr(_Factors):
    """Bayesian personalized ranking (Rendle et al., 2009), fitted by `implicit`.

    `implicit` draws negatives by popularity, which takes popularity out of the scores; most is put back.
    """

    factors, iterations, regularization, learning_rate, popularity_weight = 64, 60, 0.03, 0.05, 0.7

    def _fit(self, matrix: sp.csr_matrix) -> None:
        from implicit.cpu.bpr import BayesianPersonalizedRanking

        with single_threaded_blas():  # and one thread, as only then does a seed repeat
            settings = {"iterations": self.iterations, "num_threads": 1, "random_state": self.seed}
            self._train(
                BayesianPersonalizedRanking(self.factors, self.learning_rate, self.regularization, **settings), matrix
            )
        self.item_factors[:, -1] += self.popularity_weight * np.log(self.data.item_users)  # the last column is the bias
        self.item_tastes = (matrix.T @ self.user_factors / self.data.item_users[:, None]).astype(np.float32)

    def _fold_in(self, histories: sp.csr_matrix) -> np.ndarray:
        """BPR has no closed form for a new user, so take the mean of the users of their items."""
        return np.asarray(histories @ self.item_tastes / np.maximum(np.diff(histories.indptr), 1)[:, None], np.float32)


class ItemKnn(Base):
    """Each item of a history hands one vote to its neighbours, in which heavy users and rare items count less."""

    neighbours, user_damping, item_damping, shrinkage, sharpness = 300, 0.7, 0.6, 10, 1.5
    most_links = 30_000_000

    def _fit(self, matrix: sp.csr_matrix) -> None:
        log = arrange(matrix, np.random.default_rng(self.seed))
        users, items = np.diff(log.by_item.start).astype(float), matrix.shape[1]
        k = min(self.neighbours, max(self.most_links // items, 30), items)
        scale = users**-self.item_damping * users / (users + self.shrinkage)
        weight = np.diff(log.by_user.start) ** -self.user_damping
        names, votes = scaled_overlap(log, weight, scale, k, lambda done: self.progress(done, "comparing items"))
        votes **= self.sharpness
        votes /= votes.sum(axis=1, keepdims=True) + 1e-30
        place, targets = np.argsort(log.item_order), log.item_order.astype(np.int32)[names]
        self.votes = sp.csr_matrix(
            (votes[place].ravel(), targets[place].ravel(), np.arange(items + 1) * k), shape=(items, items)
        )
        self.votes.eliminate_zeros()

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        return self._with_popular_ties(histories @ self.votes)


class UserKnn(Base):
    """The most similar users vote, by a cosine in which sharing a rare item counts more."""

    neighbours, item_damping = 100, 0.5

    def _fit(self, matrix: sp.csr_matrix) -> None:
        self.matrix = matrix
        item_scale = self.data.item_users.astype(np.float32) ** -self.item_damping
        user_scale = np.maximum(np.diff(matrix.indptr), 1).astype(np.float32) ** -0.5
        self.scaled = (sp.diags(item_scale) @ matrix.T @ sp.diags(user_scale)).tocsr()

    def _nearest(self, histories: sp.csr_matrix) -> sp.csr_matrix:
        alike = histories @ self.scaled
        for row in np.flatnonzero(np.diff(alike.indptr) > self.neighbours):
            weights = alike.data[alike.indptr[row] : alike.indptr[row + 1]]
            weights[np.argpartition(weights, -self.neighbours)[: -self.neighbours]] = 0
        alike.eliminate_zeros()
        return alike

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        step = max(1, BLOCK_CELLS // self.matrix.shape[0])
        nearest = sp.vstack(
            [self._nearest(histories[at : at + step]) for at in range(0, histories.shape[0], step)], "csr"
        )
        return self._with_popular_ties(nearest @ self.matrix)
