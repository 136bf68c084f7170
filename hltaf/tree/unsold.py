"""Storing a place for the products that nobody has had, while the sentence model is at hand."""

from dataclasses import replace

import pandas as pd

from hltaf.tree.categories import CategoryTree


def with_unsold_placed(tree: CategoryTree) -> CategoryTree:
    """Return the tree with, for each unsold product, the item that it goes beside. So it follows that item's moves."""
    unsold = tree.data.unsold
    if not unsold:
        return tree
    beside = tree.beside(
        pd.Index(list(unsold), dtype="str"), pd.Index(list(unsold.values()), dtype="str"), tree.embedder
    )
    ids = [tree.data.item_ids[item] if item >= 0 else "" for item in beside.tolist()]
    return replace(tree, unsold_beside=dict(zip(unsold, ids, strict=True)))
