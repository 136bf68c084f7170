"""A tree whose items have other ids, as when a product was given a SKU or its first size."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hltaf.data.interactions import Interactions
from hltaf.data.products import Products
from hltaf.learning.stack import fit_shape, shape_of
from hltaf.tree.categories import CategoryTree, Edit
from hltaf.tree.edits import replay


def _edit_with(edit: Edit, new_id: dict[str, str]) -> Edit:
    def renamed(parts: object) -> object:
        return (
            [new_id.get(part, part) if isinstance(part, str) else part for part in parts]
            if isinstance(parts, list)
            else parts
        )

    if edit.kind in ("rename", "retitle"):
        return edit
    return (
        edit._replace(value=renamed(edit.value))
        if edit.kind == "split"
        else edit._replace(subject=renamed(edit.subject))
    )


def with_items_renamed(tree: CategoryTree, ids: pd.Index) -> CategoryTree:
    """`ids` has one for each of its items. Those that get the same become one, where the first of them stood."""
    old = tree.data
    if ids.equals(old.item_ids):
        return tree
    place, distinct = pd.factorize(ids, sort=True)
    first = np.unique(place, return_index=True)[1]
    data = Interactions(Products(place, distinct).joined(old.matrix), old.user_ids, distinct, old.item_names[first])
    if len(first) == len(ids):
        data = replace(data, matrix=old.matrix[:, first].sorted_indices())
    forest = fit_shape(
        data.matrix, shape_of(tree.learned)._replace(item_parent=tree.learned.item_parent[first]), tree.settings
    )
    kinds, new_id = tree.kinds and tree.kinds.take(first), dict(zip(old.item_ids, ids, strict=True))
    renamed = replace(
        tree, data=data, learned=forest, forest=forest, kinds=kinds, titlings=tree.all_titlings, sources=None
    )
    return replay(renamed, [_edit_with(edit, new_id) for edit in tree.edits])
