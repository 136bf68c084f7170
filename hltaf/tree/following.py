"""Every correction teaches: the items that would follow the ones that the owner has just moved."""

import numpy as np

from hltaf.compute import single_threaded_blas
from hltaf.learning.settings import AUTOMATIC
from hltaf.matrices.arrays import as_graph, member_matrix, multiply, to_unit
from hltaf.placement.classifier import Examples, classify
from hltaf.placement.nearest import NOWHERE, Categories, place
from hltaf.text.meaning.embedding import Meaning
from hltaf.tree.categories import CategoryTree
from hltaf.tree.lesson import space_for

STAY = 0
FOLLOW = 1
FEW_EXAMPLES = 20  # up to this many moved products are a sample of their kind, and not all of it


def followers(before: CategoryTree, after: CategoryTree, moved: np.ndarray, meaning: Meaning = AUTOMATIC) -> np.ndarray:
    """Return the items that the classifier would send after some that were moved, the likeliest first.

    Args:
        before: The tree before the move.
        after: The tree after it.
        moved: The positions of the moved items, which are now in one level-1 category.
        meaning: The sentence model, as in `teach`.
    """
    # The move says something only on the broadest level where it changed the category.
    changed = np.flatnonzero((before.assignment[:, moved] != after.assignment[:, moved]).any(axis=1))
    if not len(changed):
        return np.zeros(0, int)
    target = after.assignment[changed[-1], moved[0]]
    is_there = after.assignment[changed[-1]] == target
    space = space_for(before, meaning, np.full(len(is_there), -1))

    vectors = space.vectors
    category = space.of_units(before.assignment[changed[-1]])
    centres = to_unit(multiply(as_graph(member_matrix(category, len(after.sizes)).T.tocsr()), vectors))
    own_likeness = np.einsum("ij,ij->i", vectors, centres[category])
    # The owner has let an item stand where it is, which counts for half an answer.
    prior = np.column_stack(((1 + own_likeness) / 2, np.minimum(vectors @ centres[target], own_likeness)))
    labels = space.of_units(np.where(before.is_decided & ~is_there, STAY, -1))
    labels[space.units.of_item[moved]] = FOLLOW
    # A large move also shows what was left, so a sample of that keeps its like from following.
    left = np.random.default_rng(0).permutation(np.flatnonzero((labels < 0) & (category != target)))
    labels[left[: max(np.count_nonzero(labels == FOLLOW) - FEW_EXAMPLES, 0)]] = STAY
    with single_threaded_blas():
        verdict = classify(vectors, prior, Examples(np.flatnonzero(labels >= 0), labels[labels >= 0]))
    probability = verdict.probabilities[space.units.of_item, FOLLOW]
    found = np.flatnonzero(
        (verdict.department[space.units.of_item] == FOLLOW) & ~is_there & ~after.is_decided & ~after.hidden_items
    )
    return np.asarray(found[np.argsort(-probability[found], kind="stable")])


def finest_for(tree: CategoryTree, items: np.ndarray, category: int, meaning: Meaning = AUTOMATIC) -> int:
    """Return the level-1 category inside `category` that these items together are nearest to."""
    members = tree.items_of(category)
    finest = np.unique(tree.assignment[0, members])
    if len(finest) == 1:
        return int(finest[0])
    space = space_for(tree, meaning, np.full(len(tree.data.item_ids), -1))
    vectors = space.likeness[space.units.of_item[members]]
    vectors = np.vstack((vectors, space.likeness[space.units.of_item[items]].mean(axis=0)))
    inside = Categories(
        np.append(np.searchsorted(finest, tree.assignment[0, members]), NOWHERE), np.zeros(len(finest), int)
    )
    no_examples = Examples(np.zeros(0, int), np.zeros(0, int))
    return int(finest[place(vectors, inside, np.array([len(members)]), no_examples).category[0]])
