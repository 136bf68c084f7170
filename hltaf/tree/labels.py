"""The order of a category's representatives: by mutual information, as in section 4 of Khawar and Zhang."""

from typing import NamedTuple

import numpy as np

from hltaf.learning.model import Forest, mutual_information
from hltaf.matrices.arrays import starts

UNPLACED = "Unplaced"  # the label of the items that fit nowhere


class Ranking(NamedTuple):
    """One level's items, by category and then with the best representative first."""

    items: np.ndarray
    start: np.ndarray  # (categories + 1,) where each category's items begin
    information: np.ndarray  # (items,) with the latent variable of the item's category, in nats


def rank_items(
    forest: Forest, level: int, category: np.ndarray, users: np.ndarray, demotions: list[np.ndarray]
) -> Ranking:
    """Rank the items inside each category of a level.

    Args:
        forest: The fitted model.
        level: The level.
        category: (items,) Each item's category there.
        users: (items,) How many users each has, which breaks ties.
        demotions: Arrays of (items,), the weightiest last. Items with less come first, whatever their information.
    """
    off, on = forest.item_table[level - 1].T
    information = mutual_information(forest.prior[category], off, on)
    # An item that the category's fans avoid has information too, but represents nothing.
    merit = np.where(forest.unplaced[category], 0, information * np.sign(on - off))
    items = np.lexsort((-users, -merit, *demotions, category))
    return Ranking(items, starts(np.bincount(category, minlength=len(forest.parent))), information)
