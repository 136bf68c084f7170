"""A customer who shows what the lists do: a history of a readable length, of well-known items, in several tastes."""

import numpy as np

from hltaf.recommend.car import CAR
from hltaf.recommend.fitted import fitted_to
from hltaf.tree.categories import CategoryTree

MOST_LOOKED_AT, BEST_LENGTH, BEST_TASTES = 2000, 40, 5
MOST_TRIED, ENOUGH_NEW = 25, 4


def _promising(tree: CategoryTree) -> np.ndarray:
    data = tree.data
    users = data.customers[:: 1 + len(data.customers) // MOST_LOOKED_AT]
    rows, items = data.matrix[users].nonzero()
    top = np.unique(tree.assignment[-1], return_inverse=True)[1]
    counts = np.bincount(rows * (top.max() + 1) + top[items], minlength=len(users) * (top.max() + 1)).reshape(
        len(users), -1
    )
    lengths = np.maximum(counts.sum(axis=1), 1)
    tastes = lengths**2 / np.maximum((counts**2).sum(axis=1), 1)
    fame = np.bincount(rows, np.log(data.item_users[items]), len(users)) / lengths
    merit = fame - np.abs(np.log(lengths / BEST_LENGTH)) - 3 * np.abs(np.log(tastes / BEST_TASTES))
    return np.asarray(users[np.argsort(-merit, kind="stable")[:MOST_TRIED]])


def good_example(car: CAR) -> str:
    """The one whose varied list differs in some places, and gains most in following their tastes."""
    tree = car.tree

    def merit(user: str) -> float:
        offer = car.offer(user)
        lists = [tree.data.item_positions(table["item"]) for table in (offer.base, offer.car)]
        own, plain, varied = (
            np.bincount(tree.assignment[-1, items], minlength=len(tree.sizes)) / max(len(items), 1)
            for items in (offer.history, *lists)
        )
        gain = np.minimum(own, varied).sum() - np.minimum(own, plain).sum()
        return float(gain + min(len(np.setdiff1d(lists[0], lists[1])), ENOUGH_NEW) / ENOUGH_NEW)

    fitted = fitted_to(tree.data)
    fitted.example = fitted.example or max(tree.data.user_ids[_promising(tree)], key=merit)
    return fitted.example
