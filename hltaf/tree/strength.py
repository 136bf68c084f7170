"""How firmly one category holds together, in words."""

import numpy as np

from hltaf.remembering import attached
from hltaf.tree.categories import CategoryTree
from hltaf.tree.cohesion import LEAST_COHESION, cohesion

# A category's strength is Cronbach's alpha of its children. These bounds part weak from fair, and fair from strong.
WEAK = 0.15
STRONG = 0.45


@attached
def _cohesion_by_level(tree: CategoryTree) -> dict[int, np.ndarray]:
    return {}


def is_mixed(tree: CategoryTree, category: int) -> bool:
    """Tell whether neither users nor words hold a category's parts together."""
    if tree.basis.names_lead or tree.forest.unplaced[category] or not tree.sizes[category]:
        return False
    if not tree.titles[category].is_vague:
        return False
    level = tree.level_of(category)
    if tree.forest.strength[category] < WEAK or level == 1:
        return bool(tree.forest.strength[category] < WEAK)
    by_level = _cohesion_by_level(tree)
    if level not in by_level:
        by_level[level] = cohesion(tree.data.matrix, tree.assignment[level - 2], tree.forest.parent)
    return bool(by_level[level][category] < LEAST_COHESION)


def strength_word(tree: CategoryTree, category: int) -> str:
    """Say how strongly a category's children share their users."""
    strength = tree.forest.strength[category]
    return "strong" if strength >= STRONG else "fair" if strength >= WEAK else "weak"
