"""The table of categories."""

import numpy as np
import pandas as pd

from hltaf.exports.records import children_of
from hltaf.tree.categories import ROOT, CategoryTree


def category_table(tree: CategoryTree) -> pd.DataFrame:
    """A row per category, each followed by those inside it."""
    children, order, waiting = children_of(tree), [], [ROOT]
    while waiting:
        order.append(waiting.pop())
        waiting += children.get(order[-1], [])[::-1]
    table = tree.categories().loc[order[1:]].reset_index()
    table = table[["category", "level", "parent", "title", "label", "items"]].assign(users=tree.forest.users[order[1:]])
    return table.assign(units=np.nan, revenue=np.nan, trend=np.nan)
