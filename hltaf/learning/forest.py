"""HLTA-Forest, Algorithm 1 of Khawar and Zhang (arXiv:1806.02056): group, fit, assign, stack, repeat."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from hltaf.compute import single_threaded_blas
from hltaf.learning.arrays import Log, arrange, renumber
from hltaf.learning.kernels.sparse import Rows
from hltaf.learning.model import Forest
from hltaf.learning.neighbours import contract, skeleton
from hltaf.learning.paper import PaperGrouper
from hltaf.learning.priming import compiling_ahead
from hltaf.learning.refined import RefinedGrouper
from hltaf.learning.settings import LearnSettings
from hltaf.learning.stack import new_stack
from hltaf.progress import Progress, silent, ticks, within


class Grouper(Protocol):
    """All that the two methods do differently: which variables to try together."""

    log: Log  # the data, with the items in the order that this method numbers them

    def propose(self, by_child: Rows, skeleton: sp.csr_matrix, tick: Callable[[float], None]) -> np.ndarray:
        """A group for each variable of the skeleton. One with no link stays alone; of the rest some must merge."""

    def ascend(self, group_of: np.ndarray) -> None:
        """Take the groups as the next level's variables, leaving out group -1."""


def learn_forest(matrix: sp.csr_matrix, settings: LearnSettings, progress: Progress = silent) -> Forest:
    """Learn from a binary users-by-items matrix with at least one entry."""
    random = np.random.default_rng(settings.seed)
    progress(0, "arranging the data")
    with compiling_ahead(), single_threaded_blas():
        begun = 0.55 if settings.method == "refined" else 0.05
        method = RefinedGrouper if settings.method == "refined" else PaperGrouper
        grouper: Grouper = method(arrange(matrix, random), settings, random, within(progress, 0.05, begun))
        log = grouper.log
        stack, links, sizes = new_stack(log.by_item, settings), skeleton(log), np.ones(matrix.shape[1])
        unplaced: list[np.ndarray] = []
        while True:
            level = len(unplaced) + 1
            report = within(
                progress, 1 - (1 - begun) / 2 ** (level - 1), 1 - (1 - begun) / 2**level, f"level {level}: "
            )
            proposed = grouper.propose(stack.by_child, links, ticks(within(report, 0, 0.8), "forming categories"))
            group_of = renumber(np.where(_strays(links, sizes, level, settings), -1, proposed))
            groups = int(group_of.max()) + 1
            # Unplaced is always the last of its level, and takes in the one below it.
            parent = np.full(len(stack.by_child.start) - 1, groups)
            parent[: len(group_of)][group_of >= 0] = group_of[group_of >= 0]
            unplaced.append(np.arange(parent.max() + 1) == groups)
            report(0.8, "fitting the model")
            stack.add(parent, len(unplaced[-1]))
            if len(unplaced[-1]) <= settings.most_top_categories:
                break
            grouper.ascend(group_of)
            links, sizes = contract(links, group_of, groups), np.bincount(group_of + 1, sizes)[1:]
        forest = stack.forest(np.concatenate(unplaced))
    place = np.argsort(log.item_order)
    return forest._replace(item_parent=forest.item_parent[place], item_table=forest.item_table[:, place])


def _strays(links: sp.csr_matrix, sizes: np.ndarray, level: int, settings: LearnSettings) -> np.ndarray:
    """What goes to Unplaced: variables that share no user with any other, but for a few large ones."""
    strays = np.diff(links.indptr) == 0
    if level > 1:
        most = settings.most_top_categories
        large = np.flatnonzero(strays & (sizes >= sizes.sum() / (4 * most)))
        room = most - 1 if strays.all() else (most - 1) // 2
        strays[large[np.argsort(-sizes[large], kind="stable")[:room]]] = False
    return np.asarray(strays)
