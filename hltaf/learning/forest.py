"""HLTA-Forest, Algorithm 1 of Khawar and Zhang (arXiv:1806.02056): group, fit, assign, stack, repeat."""

from collections.abc import Callable
from itertools import count
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from hltaf.learning.model import Forest
from hltaf.learning.settings import LearnSettings
from hltaf.learning.stack import new_stack
from hltaf.matrices.arrays import Log, renumber
from hltaf.matrices.kernels.sparse import Rows
from hltaf.matrices.neighbours import contract
from hltaf.progress import Progress, steps, ticks, within


class Grouper(Protocol):
    """All that the two methods do differently: which variables to try together."""

    log: Log  # the data, with the items in the order that this method numbers them
    skeleton: sp.csr_matrix  # enough links between items to connect all that can be connected

    def propose(self, by_child: Rows, skeleton: sp.csr_matrix, tick: Callable[[float], None]) -> np.ndarray:
        """Return a group for each variable of the skeleton, or -1 for what fits nowhere."""

    def is_top(self, categories: int) -> bool:
        """Tell whether the level just proposed is the last."""

    def ascend(self, group_of: np.ndarray) -> None:
        """Take the groups as the next level's variables, leaving out group -1."""


def learn_forest(grouper: Grouper, settings: LearnSettings, progress: Progress) -> Forest:
    """Learn the levels one by one, each from the latent variables of the one below.

    Returns:
        The tree, with its items in the order of the matrix that the grouper's log was made from.
    """
    stack = new_stack(grouper.log.by_item, settings)
    skeleton = grouper.skeleton
    unplaced: list[np.ndarray] = []
    for level in count(1):
        # Each level takes about half of the work that is left.
        forming, fitting = steps(within(progress, 1 - 2 / 2**level, 1 - 1 / 2**level, f"level {level}: "), 4, 1)
        group_of = renumber(grouper.propose(stack.by_child, skeleton, ticks(forming, "forming categories")))
        groups = int(group_of.max()) + 1

        # What fits nowhere is always the last category of its level, and takes in that of the level below.
        parent = np.full(len(stack.by_child.start) - 1, groups)
        parent[: len(group_of)][group_of >= 0] = group_of[group_of >= 0]
        categories = int(parent.max()) + 1
        unplaced.append(np.arange(categories) == groups)
        fitting(0, "fitting the model")
        stack.add(parent, categories)
        if not groups or grouper.is_top(categories):
            break
        grouper.ascend(group_of)
        skeleton = contract(skeleton, group_of, groups)

    forest = stack.forest(np.concatenate(unplaced))
    place = np.argsort(grouper.log.item_order)
    return forest._replace(item_parent=forest.item_parent[place], item_table=forest.item_table[:, place])
