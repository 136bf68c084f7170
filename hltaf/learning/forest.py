"""HLTA-Forest, Algorithm 1 of Khawar and Zhang (arXiv:1806.02056): group, fit, assign, stack, repeat."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from hltaf.compute import single_threaded_blas
from hltaf.learning.model import Forest
from hltaf.learning.names import NameUse
from hltaf.learning.paper import PaperGrouper
from hltaf.learning.priming import compiling_ahead
from hltaf.learning.refined import RefinedGrouper
from hltaf.learning.settings import LearnSettings
from hltaf.learning.stack import new_stack
from hltaf.matrices.arrays import Log, arrange, renumber
from hltaf.matrices.kernels.sparse import Rows
from hltaf.matrices.neighbours import contract
from hltaf.progress import Progress, silent, ticks, within
from hltaf.text.words import Words


class Grouper(Protocol):
    """All that the two methods do differently: which variables to try together."""

    log: Log  # the data, with the items in the order that this method numbers them
    skeleton: sp.csr_matrix  # enough links between items to connect all that can be connected
    name_use: NameUse

    def propose(self, by_child: Rows, skeleton: sp.csr_matrix, tick: Callable[[float], None]) -> np.ndarray:
        """A group for each variable of the skeleton, or -1 for what fits nowhere."""

    def is_top(self, categories: int) -> bool:
        """Whether the level just proposed is the last."""

    def ascend(self, group_of: np.ndarray) -> None:
        """Take the groups as the next level's variables, leaving out group -1."""


def learn_forest(
    matrix: sp.csr_matrix, words: Words, settings: LearnSettings, progress: Progress = silent
) -> tuple[Forest, NameUse]:
    """Learn from a binary users-by-items matrix with at least one entry."""
    random = np.random.default_rng(settings.seed)
    progress(0, "arranging the data")
    with compiling_ahead(), single_threaded_blas():
        begun = 0.55 if settings.method == "refined" else 0.05
        method = RefinedGrouper if settings.method == "refined" else PaperGrouper
        grouper: Grouper = method(arrange(matrix, random), words, settings, random, within(progress, 0.05, begun))
        log = grouper.log
        stack, links = new_stack(log.by_item, settings), grouper.skeleton
        unplaced: list[np.ndarray] = []
        while True:
            level = len(unplaced) + 1
            report = within(
                progress, 1 - (1 - begun) / 2 ** (level - 1), 1 - (1 - begun) / 2**level, f"level {level}: "
            )
            proposed = grouper.propose(stack.by_child, links, ticks(within(report, 0, 0.8), "forming categories"))
            group_of = renumber(proposed)
            groups = int(group_of.max()) + 1
            # Unplaced is always the last of its level, and takes in the one below it.
            parent = np.full(len(stack.by_child.start) - 1, groups)
            parent[: len(group_of)][group_of >= 0] = group_of[group_of >= 0]
            unplaced.append(np.arange(parent.max() + 1) == groups)
            report(0.8, "fitting the model")
            stack.add(parent, len(unplaced[-1]))
            if not groups or grouper.is_top(len(unplaced[-1])):
                break
            grouper.ascend(group_of)
            links = contract(links, group_of, groups)
        forest = stack.forest(np.concatenate(unplaced))
    place = np.argsort(log.item_order)
    forest = forest._replace(item_parent=forest.item_parent[place], item_table=forest.item_table[:, place])
    return forest, grouper.name_use
