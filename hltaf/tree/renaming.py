"""A tree whose items have other ids, as when a product was given a SKU or its first size."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hltaf.data.interactions import Interactions
from hltaf.data.products import Products
from hltaf.learning.stack import fit_shape, shape_of
from hltaf.tree.categories import CategoryTree, Edit
from hltaf.tree.edits import replay


def _edit_with(edit: Edit, new_id: dict[str, str]) -> Edit:
    def renamed(parts: Any) -> Any:
        return [new_id.get(part, part) for part in parts] if isinstance(parts, list) else parts

    if edit.kind in ("rename", "retitle"):
        return edit
    if edit.kind == "split":
        return edit._replace(value=renamed(edit.value))
    return edit._replace(subject=renamed(edit.subject))


def with_items_renamed(tree: CategoryTree, ids: pd.Index) -> CategoryTree:
    """Give each of a tree's items its id in `ids`. Those that get the same become one, where the first stood."""
    old = tree.data
    if ids.equals(old.item_ids):
        return tree
    place, distinct = pd.factorize(ids, sort=True)
    first = np.unique(place, return_index=True)[1]
    matrix = (
        old.matrix[:, first].sorted_indices()
        if len(first) == len(ids)
        else Products(place, distinct).joined(old.matrix)
    )
    data = Interactions(matrix, old.user_ids, distinct, old.item_names[first])
    shape = shape_of(tree.learned)._replace(item_parent=tree.learned.item_parent[first])
    forest = fit_shape(data.matrix, shape, tree.settings)

    new_id = dict(zip(old.item_ids, ids, strict=True))
    answers = {new_id.get(item, item): title for item, title in tree.menu.answers.items()}
    renamed = replace(
        tree,
        data=data,
        learned=forest,
        forest=forest,
        menu=replace(tree.menu, answers=answers, start=None),
        unsold_beside={item: new_id.get(beside, "") for item, beside in tree.unsold_beside.items()},
        titlings=tree.all_titlings,
        sources=None,
    )
    return replay(renamed, [_edit_with(edit, new_id) for edit in tree.edits])
