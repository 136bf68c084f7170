"""How far two trees of the same items agree."""

import numpy as np

from hltaf.tree.categories import CategoryTree


def _pairs(labels: np.ndarray) -> int:
    sizes = np.unique(labels, return_counts=True)[1]
    return int(sizes @ (sizes - 1)) // 2


def shared_neighbours(tree: CategoryTree, other: CategoryTree) -> float:
    """Return the share of the pairs in a level-1 category of `tree` that `other` has in one top category."""
    is_placed = ~tree.forest.unplaced[tree.assignment[0]]
    finest = tree.assignment[0, is_placed].astype(np.int64)
    return _pairs(finest * len(other.sizes) + other.assignment[-1, is_placed]) / max(_pairs(finest), 1)
