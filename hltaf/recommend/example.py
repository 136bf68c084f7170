"""A customer who shows what the lists do: a history of a readable length, of well-known items, in several tastes."""

import numpy as np

from hltaf.tree.categories import CategoryTree

MOST_LOOKED_AT, BEST_LENGTH, BEST_TASTES = 2000, 40, 5


def good_example(tree: CategoryTree) -> str:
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
    return str(data.user_ids[users[merit.argmax()]])
