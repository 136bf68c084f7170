"""The table of categories."""

import pandas as pd

from hltaf.business.figures import category_sales
from hltaf.exports.records import children_of
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.naming import AS_DOWNLOADED


def category_table(tree: CategoryTree) -> pd.DataFrame:
    """A row per category, each followed by those inside it."""
    children, order, waiting = children_of(tree), [], [ROOT]
    while waiting:
        order.append(waiting.pop())
        waiting += children.get(order[-1], [])[::-1]
    table = tree.categories().loc[order[1:]].reset_index()
    table = table[["category", "level", "parent", "title", "label", "items"]].assign(users=tree.forest.users[order[1:]])
    sales = category_sales(tree)[["units", "revenue", "trend"]].round({"units": 6, "revenue": 6, "trend": 4})
    if (sales["units"].dropna() % 1 == 0).all():
        sales["units"] = sales["units"].astype("Int64")
    return table.join(sales, on="category").assign(**{AS_DOWNLOADED: table["title"]})
