"""“Fans of this also like” lists the categories whose items a category's users have more of than others do."""

from typing import NamedTuple

import numpy as np

from hltaf.matrices.arrays import TINY
from hltaf.tree.categories import CategoryTree

MOST_FAN_PAIRS = 400_000  # of the fans' histories; beyond that an even sample of the fans is as good
LEAST_RELATED_LIFT = 1.15  # with enough users any excess is significant, so it must also be large enough to matter
LEAST_FANS = 2  # one person's history is no relation
TRIED_EACH = 4  # candidates for each place in the result, since counting their fans is slow


class Related(NamedTuple):
    """Holds a related category, and how strong the relation is."""

    category: int
    lift: float  # its share of the fans' other items, over its share of everyone's
    surprise: float  # the log-likelihood ratio against chance


def related(tree: CategoryTree, category: int, count: int = 5) -> list[Related]:
    """Return related categories of the same level, ranked by how far the excess stands above chance."""
    data = tree.data
    of_item = tree.assignment[tree.level_of(tree.check(category)) - 1]
    lengths = np.diff(data.matrix.indptr)
    held = np.bincount(data.by_item[np.sort(tree.items_of(category))].indices, minlength=len(lengths))
    # In a broad category nearly everyone has something: its fans are those with more than their share.
    fans = np.flatnonzero(held > lengths * held.sum() / lengths.sum())
    histories = data.matrix[fans[:: 1 + lengths[fans].sum() // MOST_FAN_PAIRS]]
    categories = len(tree.sizes)
    seen = np.bincount(of_item[histories.indices], minlength=categories).astype(float)
    overall = np.bincount(of_item, data.item_users, categories)
    seen[category] = overall[category] = 0
    if not seen.any():
        return []
    expected = overall * seen.sum() / overall.sum() + TINY
    surprise = seen * np.log(np.maximum(seen, TINY) / expected) - (seen - expected)
    eligible = np.flatnonzero((seen >= LEAST_RELATED_LIFT * expected) & (tree.shown_sizes > 0) & ~tree.forest.unplaced)
    fan_of_entry = np.repeat(np.arange(histories.shape[0]), np.diff(histories.indptr))
    entry_category = of_item[histories.indices]
    found = []
    for other in eligible[np.argsort(-surprise[eligible], kind="stable")][: TRIED_EACH * count]:
        if len(np.unique(fan_of_entry[entry_category == other])) >= LEAST_FANS:
            found.append(Related(int(other), float(seen[other] / expected[other]), float(surprise[other])))
    return found[:count]
