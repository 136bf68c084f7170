"""The places of the products that nobody has had. They are stored while the sentence model is at hand."""

from dataclasses import replace

import pandas as pd

from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.placing import items_beside


def with_unsold_placed(tree: CategoryTree) -> CategoryTree:
    """Return the tree with, for each unsold product, the item that it goes beside. So it follows that item's moves."""
    unsold = tree.data.unsold
    if not unsold:
        return tree
    beside = items_beside(
        tree, pd.Index(list(unsold), dtype="str"), pd.Index(list(unsold.values()), dtype="str"), tree.embedder
    )
    ids = [tree.data.item_ids[item] if item >= 0 else "" for item in beside.tolist()]
    return replace(tree, unsold_beside=dict(zip(unsold, ids, strict=True)))


def unsold_in(tree: CategoryTree, category: int) -> pd.DataFrame:
    """Return the rows of `tree.unsold` that are placed inside a category."""
    if category == ROOT:
        return tree.unsold
    return tree.unsold[tree.unsold["category"].isin(tree.assignment[0, tree.items_of(category)])]
