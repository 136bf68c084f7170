"""Pick a user who shows what the lists do: a readable history of well-known items, in several categories."""

import numpy as np

from hltaf.recommend.assortment import assortment_of
from hltaf.recommend.car import CAR
from hltaf.recommend.fitted import fitted_to
from hltaf.tree.categories import CategoryTree

# The page waits for this, so few users are looked at, and lists are made for fewer.
MOST_LOOKED_AT = 2000
MOST_TRIED = 25
BEST_LENGTH = 40  # items of history: enough for several quotas
BEST_INTERESTS = 5  # top categories, which the bars can still show
INTERESTS_WEIGHT = 3  # missing that number counts this much more than missing the length
ENOUGH_ADDED = 4  # places in which the two lists differ, for the difference to be plain to see


def _promising(tree: CategoryTree) -> np.ndarray:
    """Return the rows of a few users whose histories suit."""
    data = tree.data
    users = data.customers[:: 1 + len(data.customers) // MOST_LOOKED_AT]
    rows, items = data.matrix[users].nonzero()
    tops, top_of = np.unique(tree.assignment[-1], return_inverse=True)
    counts = np.zeros((len(users), len(tops)))
    np.add.at(counts, (rows, top_of[items]), 1)
    lengths = np.maximum(counts.sum(axis=1), 1)
    interests = lengths**2 / np.maximum((counts**2).sum(axis=1), 1)  # the effective number of categories
    fame = np.bincount(rows, np.log(data.item_users[items]), len(users)) / lengths
    misfit = np.abs(np.log(lengths / BEST_LENGTH)) + INTERESTS_WEIGHT * np.abs(np.log(interests / BEST_INTERESTS))
    return np.asarray(users[np.argsort(misfit - fame, kind="stable")[:MOST_TRIED]])


def good_example(car: CAR) -> str:
    """Return the id of the user whose default list differs in some places, and gains most in following the history."""
    tree = car.tree
    assortment = assortment_of(tree)

    def shares(items: np.ndarray) -> np.ndarray:
        return np.bincount(assortment.assignment[-1, items], minlength=assortment.categories) / max(len(items), 1)

    def merit(user: str) -> float:
        offer = car.offer(user)
        plain = assortment.ids.get_indexer(offer.base["item"])
        varied = assortment.ids.get_indexer(offer.car["item"])
        own = shares(offer.history)
        gain = np.minimum(own, shares(varied)).sum() - np.minimum(own, shares(plain)).sum()
        added = len(np.setdiff1d(varied, plain))
        return float(gain + min(added, ENOUGH_ADDED) / ENOUGH_ADDED)

    fitted = fitted_to(tree.data)
    fitted.example = fitted.example or max(tree.data.user_ids[_promising(tree)], key=merit)
    return fitted.example
