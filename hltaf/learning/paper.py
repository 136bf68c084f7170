"""Forming a level as published: Algorithms 2 and 3 of Khawar and Zhang (arXiv:1806.02056).

It departs from them only where they would not end: a variable whose neighbours are all taken joins the
most similar category instead of forming one alone.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hltaf.learning.kernels.growth import grow
from hltaf.learning.kernels.latent import new_pattern_scratch
from hltaf.learning.settings import REFINED, LearnSettings
from hltaf.matrices.arrays import Log, arrange, as_matrix
from hltaf.matrices.kernels.sparse import Rows
from hltaf.matrices.neighbours import Neighbours, plain_cosine, skeleton

NEIGHBOURS = 100  # the search for a category's next member looks no further than this
SEED_BATCHES = 16  # only so that progress can be reported


class PaperGrouper:
    """Grows each category from a random seed, one most similar variable at a time, until the UD-test fails."""

    def __init__(self, log: Log, settings: LearnSettings, random: np.random.Generator) -> None:
        self.log = log
        self.settings = settings
        self.random = random
        self.skeleton = skeleton(log.by_user)
        self.sizes: np.ndarray = np.ones(log.by_user.width)  # the items under each variable
        self.level = 1

    def is_top(self, categories: int) -> bool:
        """Tell whether the level just proposed has at most τ categories, which ends Algorithm 1."""
        return categories <= self.settings.most_top_categories

    def propose(self, by_child: Rows, skeleton: sp.csr_matrix, tick: Callable[[float], None]) -> np.ndarray:
        """Return a group for each variable, or -1 for what fits nowhere. This is the loop of Algorithm 2."""
        count = skeleton.shape[0]
        log = self.log if self.level == 1 else arrange(as_matrix(by_child)[:count].T.tocsr(), self.random)
        order = np.arange(count) if self.level == 1 else log.item_order
        neighbours = plain_cosine(log, NEIGHBOURS, lambda done: tick(done / 2))

        variables = log.by_item._replace(width=by_child.width)  # users with nothing on still count
        largest = self.settings.largest_category
        scratch = new_pattern_scratch(by_child.width, largest)
        grown = np.full(count, -1)
        groups = 0
        for batch, seeds in enumerate(np.array_split(self.random.permutation(count), SEED_BATCHES)):
            tick((1 + batch / SEED_BATCHES) / 2)
            groups = grow(seeds, variables, *neighbours, largest, self.settings.split_threshold, scratch, grown, groups)
        return np.where(self._strays(skeleton), -1, _with_leftovers(grown, neighbours, order, skeleton))

    def ascend(self, group_of: np.ndarray) -> None:
        """Take the groups as the next level's variables, leaving out group -1."""
        self.level += 1
        self.sizes = np.bincount(group_of + 1, self.sizes)[1:]

    def _strays(self, skeleton: sp.csr_matrix) -> np.ndarray:
        """Mark the variables that share no user with any other, but for a few large ones."""
        strays = np.diff(skeleton.indptr) == 0
        most = self.settings.most_top_categories
        if self.level > 1:
            large = np.flatnonzero(strays & (self.sizes >= REFINED.least_apart * self.sizes.sum() / most))
            room = most - 1 if strays.all() else (most - 1) // 2
            strays[large[np.argsort(-self.sizes[large], kind="stable")[:room]]] = False
        return np.asarray(strays)


def _with_leftovers(
    grown: np.ndarray, neighbours: Neighbours, order: np.ndarray, skeleton: sp.csr_matrix
) -> np.ndarray:
    """Return a group for every variable, in the skeleton's order. `grown` and `neighbours` are in `order`.

    Every variable points at a leader: its category's first member, or for a leftover its best neighbour, or failing
    that any variable whose items share a user with its own.
    """
    count = len(grown)
    is_left = grown < 0
    first = np.zeros(grown.max() + 1, np.int64)
    first[grown[~is_left]] = np.flatnonzero(~is_left)
    leader = np.arange(count)
    leader[order[~is_left]] = order[first[grown[~is_left]]]
    leader[order[is_left]] = order[neighbours.names[is_left, neighbours.scores[is_left].argmax(axis=1)]]
    stranded = order[is_left & (neighbours.scores.max(axis=1) == 0)]
    stranded = stranded[np.diff(skeleton.indptr)[stranded] > 0]
    leader[stranded] = skeleton.indices[skeleton.indptr[stranded]]
    pointers = sp.csr_matrix((np.ones(count), leader, np.arange(count + 1)), shape=(count, count))
    return np.asarray(connected_components(pointers, directed=False)[1], np.int64)
