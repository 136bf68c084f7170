"""What a base recommender must offer, and how its scores are asked for."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.progress import Progress, silent

BLOCK_CELLS = 8_000_000  # the most scores that are held at once: 32 MB
MOST_BLOCK_ROWS = 2000  # so that progress is reported, and a cancel is heard, in a small catalogue too
TIE_BREAK = 1e-12  # times an item's popularity; far below any real score


@runtime_checkable
class Recommender(Protocol):
    """Any object with these two methods can be the base under CAR, the default list and an evaluation.

    Example:
        >>> class BestSellers:
        ...     def fit(self, data):
        ...         self.users = data.matrix.getnnz(axis=0)
        ...
        ...     def score(self, histories, users):
        ...         return np.tile(self.users, (histories.shape[0], 1))
        >>> hltaf.CAR(tree, BestSellers()).recommend("15")
    """

    def fit(self, data: Interactions) -> Any:
        """Learn from `data` alone, forgetting any earlier fit.

        Args:
            data: The interactions. An evaluation calls this again, with fewer rows and items.

        Returns:
            Anything; it is not used.
        """

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        """Score every item for some people.

        Args:
            histories: A (rows, items) matrix with 1 for what each has had. Columns follow `data.item_ids`.
            users: Their ids, or None for visitors who are not in the data.

        Returns:
            A (rows, items) array in which higher is better, and -inf is never.
        """


class Base:
    """What the built-in recommenders share. A subclass has `_fit` and `score`."""

    def __init__(self, seed: int = 0, progress: Progress = silent) -> None:
        self.seed = seed
        self.progress = progress

    def fit(self, data: Interactions) -> None:
        """Learn from `data`."""
        self.data = data
        self.popularity = (data.item_users / data.item_users.max()).astype(np.float32)
        self._fit(data.matrix.astype(np.float32))
        self.progress = silent

    def _fit(self, matrix: sp.csr_matrix) -> None:
        """Learn from the (users, items) matrix of `self.data`."""

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        """Return (rows, items) scores, as `Recommender.score` describes."""
        raise NotImplementedError

    def _with_popular_ties(self, scores: sp.csr_matrix) -> np.ndarray:
        """Make sparse scores dense. Among the many items without a score, the popular come first."""
        dense = scores.toarray()
        dense += TIE_BREAK * self.popularity
        return np.asarray(dense)


def scores_of(base: Recommender, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
    """Return the base's scores, checked before any kernel indexes them."""
    scores = np.require(base.score(histories.astype(np.float32), users), np.float32, ["C", "W"])
    if scores.shape != histories.shape:
        raise HltafError(
            f"The base recommender gave scores of shape {scores.shape}. Give one per row and item: {histories.shape}."
        )
    return scores


def blocks(rows: np.ndarray, items: int) -> list[np.ndarray]:
    """Cut `rows` into parts whose scores for so many items fit in memory."""
    step = max(1, min(BLOCK_CELLS // items, MOST_BLOCK_ROWS))
    return [rows[at : at + step] for at in range(0, len(rows), step)]
