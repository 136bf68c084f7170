"""The base recommenders of Khawar and Zhang's experiments. benchmarks/recommending.py checks their settings."""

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
    """Offers everyone the items with the most users."""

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
        self.user_factors = model.user_factors
        self.item_factors = model.item_factors

    def _fold_in(self, histories: sp.csr_matrix) -> np.ndarray:
        """Return the user factors of visitors, who were not in the training data."""
        raise NotImplementedError

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        factors = self._fold_in(histories) if users is None else self.user_factors[self.data.user_positions(users)]
        with single_threaded_blas():  # its idle threads spin, and would slow the kernel that runs next
            return np.asarray(factors @ self.item_factors.T, np.float32)


class Wrmf(_Factors):
    """Weighted regularized matrix factorization (Hu, Koren and Volinsky, 2008), fitted by `implicit`."""

    factors = 64
    iterations = 15
    regularization = 40.0
    confidence = 10.0  # the weight of an interaction, beside 1 for its absence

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
        factors = [
            np.linalg.solve(self.gram + (self.confidence - 1) * own.T @ own, self.confidence * own.sum(axis=0))
            for own in owned
        ]
        return np.array(factors, np.float32)


class Bpr(_Factors):
    """Bayesian personalized ranking (Rendle et al., 2009), fitted by `implicit`.

    `implicit` draws negatives by popularity, which takes popularity out of the scores; most is put back.
    """

    factors = 64
    iterations = 60
    regularization = 0.03
    learning_rate = 0.05
    popularity_weight = 0.7  # of the log of an item's users, added to its bias

    def _fit(self, matrix: sp.csr_matrix) -> None:
        from implicit.cpu.bpr import BayesianPersonalizedRanking

        with single_threaded_blas():  # and one thread, as only then does a seed repeat
            settings = {"iterations": self.iterations, "num_threads": 1, "random_state": self.seed}
            model = BayesianPersonalizedRanking(self.factors, self.learning_rate, self.regularization, **settings)
            self._train(model, matrix)
        self.item_factors[:, -1] += self.popularity_weight * np.log(self.data.item_users)  # the last column is the bias
        self.mean_user_of_item = (matrix.T @ self.user_factors / self.data.item_users[:, None]).astype(np.float32)

    def _fold_in(self, histories: sp.csr_matrix) -> np.ndarray:
        """BPR has no closed form for a new user, so take the mean of the users of their items."""
        lengths = np.maximum(np.diff(histories.indptr), 1)
        return np.asarray(histories @ self.mean_user_of_item / lengths[:, None], np.float32)


class ItemKnn(Base):
    """Each item of a history hands one vote to its neighbours, in which heavy users and rare items count less."""

    neighbours = 300
    fewest_neighbours = 30
    most_links = 30_000_000  # 240 MB; a larger catalogue keeps fewer neighbours
    user_damping = 0.7  # a shared user counts by this negative power of their history's length
    item_damping = 0.6  # and an item by this one of its users; 0.5 would be the cosine
    shrinkage = 10  # users, at which an item counts half
    sharpness = 1.5  # the power of the similarities, which favours the nearest

    def _fit(self, matrix: sp.csr_matrix) -> None:
        log = arrange(matrix, np.random.default_rng(self.seed))
        users = np.diff(log.by_item.start).astype(float)
        items = matrix.shape[1]
        k = min(self.neighbours, max(self.most_links // items, self.fewest_neighbours), items)
        scale = users**-self.item_damping * users / (users + self.shrinkage)
        weight = np.diff(log.by_user.start) ** -self.user_damping
        nearest, votes = scaled_overlap(log, weight, scale, k, lambda done: self.progress(done, "comparing items"))
        votes **= self.sharpness
        votes /= votes.sum(axis=1, keepdims=True) + 1e-30
        # `arrange` numbered the items its own way.
        place = np.argsort(log.item_order)
        targets = log.item_order.astype(np.int32)[nearest]
        self.votes = sp.csr_matrix(
            (votes[place].ravel(), targets[place].ravel(), np.arange(items + 1) * k), shape=(items, items)
        )
        self.votes.eliminate_zeros()

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        return self._with_popular_ties(histories @ self.votes)


class UserKnn(Base):
    """The most similar users vote, by a cosine in which sharing a rare item counts more."""

    neighbours = 100
    item_damping = 0.5  # a shared item counts by this negative power of its users

    def _fit(self, matrix: sp.csr_matrix) -> None:
        self.matrix = matrix
        item_scale = self.data.item_users.astype(np.float32) ** -self.item_damping
        user_scale = np.maximum(np.diff(matrix.indptr), 1).astype(np.float32) ** -0.5
        self.scaled = (sp.diags(item_scale) @ matrix.T @ sp.diags(user_scale)).tocsr()

    def _nearest(self, histories: sp.csr_matrix) -> sp.csr_matrix:
        """Return each history's similarity to its nearest users, and 0 for the others."""
        alike = histories @ self.scaled
        for row in np.flatnonzero(np.diff(alike.indptr) > self.neighbours):
            weights = alike.data[alike.indptr[row] : alike.indptr[row + 1]]
            weights[np.argpartition(weights, -self.neighbours)[: -self.neighbours]] = 0
        alike.eliminate_zeros()
        return alike

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        step = max(1, BLOCK_CELLS // self.matrix.shape[0])
        nearest = [self._nearest(histories[at : at + step]) for at in range(0, histories.shape[0], step)]
        return self._with_popular_ties(sp.vstack(nearest, "csr") @ self.matrix)
