"""Choosing, for all categories of a level at once, the few features that cover most of their items."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp


class Picks(NamedTuple):
    feature: np.ndarray  # (categories, rounds) -1 where nothing was left
    items: np.ndarray  # (categories, rounds) the items that each covers and the earlier ones did not
    round_of_item: np.ndarray  # (items,) the round that covered it, or the number of rounds


class Cells:
    """The pairs of a category and a feature that any item has. Items of category -1 are left out."""

    def __init__(self, features: sp.csr_matrix, category_of: np.ndarray, categories: int) -> None:
        self.categories, self.items, self.width = categories, len(category_of), max(features.shape[1], 1)
        item = np.repeat(np.arange(self.items), np.diff(features.indptr))
        kept = category_of[item] >= 0
        self.item, self.value = item[kept], features.data[kept]
        keys = category_of[self.item].astype(np.int64) * self.width + features.indices[kept]
        self.keys, self.cell = np.unique(keys, return_inverse=True)
        self.category, self.feature = np.divmod(self.keys, self.width)
        self.sizes = np.bincount(category_of + 1, minlength=categories + 1)[1:]

    @cached_property
    def count(self) -> np.ndarray:
        return np.bincount(self.cell, minlength=len(self.keys))

    @cached_property
    def share(self) -> np.ndarray:
        """(cells,) of its category's items."""
        return np.asarray(self.count / self.sizes[self.category])

    def find(self, category: np.ndarray, feature: np.ndarray) -> np.ndarray:
        """The cells of pairs that are known to be here."""
        return np.minimum(np.searchsorted(self.keys, category * self.width + feature), len(self.keys) - 1)

    def cover(self, merit: np.ndarray, item_weight: np.ndarray, rounds: int) -> Picks:
        """Greedily, by each cell's `merit` times the weight of its items that are still uncovered."""
        shape = self.categories, rounds
        picks = Picks(np.full(shape, -1), np.zeros(shape, np.int64), np.full(self.items, rounds, np.int8))
        starts = np.flatnonzero(np.diff(self.category, prepend=-1))
        item, cell, weight = self.item, self.cell, self.value * item_weight[self.item]
        for turn in range(rounds):
            if not len(item):
                break
            score = np.bincount(cell, weight, len(merit)) * merit
            highest = np.repeat(np.maximum.reduceat(score, starts), np.diff(starts, append=len(score)))
            best = np.flatnonzero((score == highest) & (score > 0))
            best = best[np.diff(self.category[best], prepend=-1) > 0]
            is_best = np.zeros(len(score), bool)
            is_best[best] = True
            covered = is_best[cell]
            picks.feature[self.category[best], turn] = self.feature[best]
            picks.items[:, turn] = np.bincount(self.category[cell[covered]], minlength=self.categories)
            picks.round_of_item[item[covered]] = turn
            left = picks.round_of_item[item] == rounds
            item, cell, weight = item[left], cell[left], weight[left]
        return picks
