"""What a base recommender must offer, and how its scores are asked for."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.progress import Progress, silent

BLOCK_CELLS = 8_000_000  # the most scores that are held at once


@runtime_checkable
class Recommender(Protocol):
    def fit(self, data: Interactions) -> Any:
        """Learn from `data` alone, forgetting any earlier fit."""

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        """(rows, items) scores, higher is better and -inf is never; columns follow `data.item_ids`.

        `histories` is (rows, items), with 1 for what each has had. `users` has their ids, or is None for visitors.
        """


class Base:
    def __init__(self, seed: int = 0, progress: Progress = silent) -> None:
        self.seed, self.progress = seed, progress

    def fit(self, data: Interactions) -> None:
        self.data = data
        self.popularity = (data.item_users / data.item_users.max()).astype(np.float32)
        self._fit(data.matrix.astype(np.float32))
        self.progress = silent

    def _fit(self, matrix: sp.csr_matrix) -> None:
        pass

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        raise NotImplementedError

    def _with_popular_ties(self, scores: sp.csr_matrix) -> np.ndarray:
        """Most items have no neighbour in a history; among those, the popular come first."""
        dense = scores.toarray()
        dense += 1e-12 * self.popularity
        return np.asarray(dense)


def scores_of(base: Recommender, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
    """The base's scores, checked before any kernel indexes them."""
    scores = np.require(base.score(histories.astype(np.float32), users), np.float32, ["C", "W"])
    if scores.shape != histories.shape:
        raise HltafError(
            f"The base recommender gave scores of shape {scores.shape}. Give one per row and item: {histories.shape}."
        )
    return scores


def blocks(rows: np.ndarray, items: int) -> list[np.ndarray]:
    step = max(1, min(BLOCK_CELLS // items, 2000))
    return [rows[at : at + step] for at in range(0, len(rows), step)]
