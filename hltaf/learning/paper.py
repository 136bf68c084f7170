"""Forming a level as published: Algorithms 2 and 3 of Khawar and Zhang (arXiv:1806.02056).

It departs from them only where they would not end: a variable whose neighbours are all taken joins the
most similar category instead of forming one alone.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hltaf.learning.kernels.growth import grow
from hltaf.learning.kernels.latent import new_tally
from hltaf.learning.names import NameUse
from hltaf.learning.settings import LEAST_APART, LearnSettings
from hltaf.matrices.arrays import Log, arrange, as_matrix
from hltaf.matrices.kernels.sparse import Rows
from hltaf.matrices.neighbours import plain_cosine, skeleton
from hltaf.progress import Progress
from hltaf.text.words import Words

NEIGHBOURS = 100
SEED_BATCHES = 16


class PaperGrouper:
    def __init__(
        self, log: Log, words: Words, settings: LearnSettings, random: np.random.Generator, progress: Progress
    ) -> None:
        self.settings, self.random = settings, random
        self.log = log
        self.sizes: np.ndarray = np.ones(log.by_user.width)
        self.skeleton, self.name_use, self.level = skeleton(log.by_user), NameUse(), 1

    def is_top(self, categories: int) -> bool:
        return categories <= self.settings.most_top_categories

    def propose(self, by_child: Rows, skeleton: sp.csr_matrix, tick: Callable[[float], None]) -> np.ndarray:
        count = skeleton.shape[0]
        log = self.log if self.level == 1 else arrange(as_matrix(by_child)[:count].T.tocsr(), self.random)
        order = np.arange(count) if self.level == 1 else log.item_order
        names, scores = plain_cosine(log, NEIGHBOURS, lambda done: tick(0.7 * done))
        variables = log.by_item._replace(width=by_child.width)  # users with nothing on still count
        largest, threshold = self.settings.largest_category, self.settings.split_threshold
        tally, grown, groups = new_tally(by_child.width, largest), np.full(count, -1), 0
        for batch, seeds in enumerate(np.array_split(self.random.permutation(count), SEED_BATCHES)):
            tick(0.7 + 0.3 * batch / SEED_BATCHES)
            groups = grow(seeds, variables, names, scores, largest, threshold, tally, grown, groups)

        # Every variable points at a leader: its category's first member, or for a leftover its best
        # neighbour, or failing that any variable whose items share a user with its own.
        leader, left = np.arange(count), grown < 0
        first = np.zeros(groups, np.int64)
        first[grown[~left]] = np.flatnonzero(~left)
        leader[order[~left]] = order[first[grown[~left]]]
        leader[order[left]] = order[names[left, scores[left].argmax(axis=1)]]
        stranded = order[left & (scores.max(axis=1) == 0)]
        stranded = stranded[np.diff(skeleton.indptr)[stranded] > 0]
        leader[stranded] = skeleton.indices[skeleton.indptr[stranded]]
        pointers = sp.csr_matrix((np.ones(count), leader, np.arange(count + 1)), shape=(count, count))
        return np.where(self._strays(skeleton), -1, connected_components(pointers, directed=False)[1].astype(np.int64))

    def ascend(self, group_of: np.ndarray) -> None:
        self.level, self.sizes = self.level + 1, np.bincount(group_of + 1, self.sizes)[1:]

    def _strays(self, skeleton: sp.csr_matrix) -> np.ndarray:
        """Variables that share no user with any other, but for a few large ones."""
        strays, most = np.diff(skeleton.indptr) == 0, self.settings.most_top_categories
        if self.level > 1:
            large = np.flatnonzero(strays & (self.sizes >= LEAST_APART * self.sizes.sum() / most))
            room = most - 1 if strays.all() else (most - 1) // 2
            strays[large[np.argsort(-self.sizes[large], kind="stable")[:room]]] = False
        return np.asarray(strays)
