"""“Fans of this also like”: categories whose items a category's users have more of than others do."""

from typing import NamedTuple

import numpy as np

from hltaf.tree.categories import CategoryTree

MOST_PAIRS = 400_000  # of the fans' histories; beyond that an even sample of the fans is as good
LEAST_LIFT, LEAST_FANS = 1.15, 2


class Related(NamedTuple):
    category: int
    lift: float  # its share of the fans' other items, over its share of everyone's
    surprise: float  # the log-likelihood ratio against chance


def related(tree: CategoryTree, category: int, count: int = 5) -> list[Related]:
    """On the same level, ranked by how far the excess stands above chance."""
    data, of_item = tree.data, tree.assignment[tree.level_of(tree.check(category)) - 1]
    lengths = np.diff(data.matrix.indptr)
    held = np.bincount(data.by_item[np.sort(tree.items_of(category))].indices, minlength=len(lengths))
    # In a broad category nearly everyone has something: its fans are those with more than their share.
    fans = np.flatnonzero(held > lengths * held.sum() / lengths.sum())
    histories = data.matrix[fans[:: 1 + lengths[fans].sum() // MOST_PAIRS]]
    categories = len(tree.sizes)
    seen = np.bincount(of_item[histories.indices], minlength=categories).astype(float)
    overall = np.bincount(of_item, data.item_users, categories)
    seen[category] = overall[category] = 0
    if not seen.any():
        return []
    expected = overall * seen.sum() / overall.sum() + 1e-9
    surprise = seen * np.log(np.maximum(seen, 1e-9) / expected) - (seen - expected)
    eligible = np.flatnonzero((seen >= LEAST_LIFT * expected) & (tree.shown_sizes > 0) & ~tree.forest.unplaced)
    fan_of_entry = np.repeat(np.arange(histories.shape[0]), np.diff(histories.indptr))
    entry_category, found = of_item[histories.indices], []
    for other in eligible[np.argsort(-surprise[eligible], kind="stable")][: 4 * count]:
        if len(np.unique(fan_of_entry[entry_category == other])) >= LEAST_FANS:
            found.append(Related(int(other), float(seen[other] / expected[other]), float(surprise[other])))
    return found[:count]
