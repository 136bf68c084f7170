"""What to ask next: the items whose answers would remove most uncertainty about the doubtful ones."""

import numpy as np

from hltaf.placement.classifier import ridge_inverse
from hltaf.placement.settings import PLACEMENT

MOST_IN_POOL = 2000  # items; a larger catalogue is stood for by a sample, so that a question takes no longer


class QuestionPool:
    """The items that may be asked about, with the kernel between them.

    Args:
        vectors: (items, dimensions) The classifier's embedding.
        seed: Draws the sample of a large catalogue.
    """

    def __init__(self, vectors: np.ndarray, seed: int) -> None:
        self.vectors = vectors
        self.rows = np.sort(np.random.default_rng(seed).permutation(len(vectors))[:MOST_IN_POOL])
        self._pooled = vectors[self.rows]
        self._kernel = self._pooled @ self._pooled.T

    def best(self, count: int, answered: np.ndarray, doubt: np.ndarray, is_open: np.ndarray) -> np.ndarray:
        """Choose items one by one, each for the most posterior variance that it removes where there is doubt.

        Args:
            count: How many are wanted. There may be fewer.
            answered: The rows that are examples already.
            doubt: (items,) How much is to be gained at each item.
            is_open: (items,) Whether an item may be asked about.
        """
        covariance = self._kernel.copy()
        if len(answered):
            known = self.vectors[answered[-MOST_IN_POOL:]]
            between = self._pooled @ known.T
            covariance -= between @ ridge_inverse(known).astype(np.float32) @ between.T
        weights = doubt[self.rows].astype(np.float32)
        tie_break = weights / len(weights)  # among items that are like no other, the most doubtful comes first
        is_left = is_open[self.rows]
        chosen = []
        for _ in range(min(count, int(is_left.sum()))):
            spread = covariance.diagonal() + np.float32(PLACEMENT.noise)
            removed_variance = np.einsum("i,ij,ij->j", weights, covariance, covariance) / spread
            gain = removed_variance + tie_break
            best = int(np.where(is_left, gain, -1).argmax())
            chosen.append(self.rows[best])
            is_left[best] = False
            covariance -= np.outer(covariance[best] / spread[best], covariance[best])
        by_doubt = np.argsort(-doubt, kind="stable")
        beyond_the_pool = by_doubt[is_open[by_doubt] & ~np.isin(by_doubt, self.rows)]
        return np.append(chosen, beyond_the_pool[: count - len(chosen)]).astype(int)
