"""The table of categories."""

import pandas as pd

from hltaf.business.figures import category_sales
from hltaf.exports.records import children_of
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.naming import AS_DOWNLOADED


def _depth_first(tree: CategoryTree) -> list[int]:
    """List all categories, each followed by those inside it."""
    children = children_of(tree)
    order = []
    waiting = children[ROOT][::-1]
    while waiting:
        category = waiting.pop()
        order.append(category)
        waiting += children.get(category, [])[::-1]
    return order


def category_table(tree: CategoryTree) -> pd.DataFrame:
    """Return a row for each category, with its titles, its size and its sales, in the order of a menu."""
    order = _depth_first(tree)
    table = tree.categories().loc[order].reset_index()
    table = table[["category", "level", "parent", "title", "label", "items"]].assign(users=tree.forest.users[order])
    sales = category_sales(tree)[["units", "revenue", "trend"]].round({"units": 6, "revenue": 6, "trend": 4})
    if (sales["units"].dropna() % 1 == 0).all():
        sales["units"] = sales["units"].astype("Int64")
    return table.join(sales, on="category").assign(**{AS_DOWNLOADED: table["title"]})
