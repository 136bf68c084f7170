"""A tree as the classifier sees it, and the places that it finds there for products that nobody has had."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hltaf.placement.by_name import beside_by_name
from hltaf.placement.classifier import Examples
from hltaf.placement.nearest import NOWHERE, Categories
from hltaf.remembering import attached
from hltaf.text.meaning.embedding import Embedder

if TYPE_CHECKING:
    from hltaf.tree.categories import CategoryTree


@attached
def for_placing(tree: "CategoryTree") -> Categories:
    """Return the level-1 categories as the classifier sees them. Departments are places in `tree.departments`."""
    category = np.where(tree.forest.unplaced[tree.assignment[0]], NOWHERE, tree.assignment[0])
    department = np.full(len(tree.sizes), NOWHERE)
    department[tree.assignment[0]] = pd.Index(tree.departments).get_indexer(tree.assignment[-1])
    return Categories(category, np.where(tree.forest.unplaced, NOWHERE, department))


def examples_of(tree: "CategoryTree", more_ids: pd.Index) -> Examples:
    """Return the owner's decisions on a tree's items and on `more_ids`, which count as the rows after them."""
    by_title = {title: top for top, title in tree.menu.titles.items()}
    answered = [by_title.get(tree.menu.answers.get(item, ""), NOWHERE) for item in more_ids]
    tops = np.append(np.where(tree.is_decided, tree.assignment[-1], NOWHERE), answered).astype(int)
    departments = pd.Index(tree.departments).get_indexer(tops)
    return Examples(np.flatnonzero(departments >= 0), departments[departments >= 0])


def items_beside(tree: "CategoryTree", ids: pd.Index, names: pd.Index, embed: Embedder | None) -> np.ndarray:
    """Return, for each product that nobody has had, the position of an item to stand beside, or -1."""
    if not len(names):
        return np.zeros(0, int)
    return beside_by_name(tree.data, for_placing(tree), names, examples_of(tree, ids), embed)


def unsold_table(tree: "CategoryTree") -> pd.DataFrame:
    """Return `tree.unsold`. A product with no stored place is placed by its name."""
    ids = pd.Index(list(tree.data.unsold), dtype="str")
    names = pd.Index(list(tree.data.unsold.values()), dtype="str")
    beside = tree.data.item_ids.get_indexer([tree.unsold_beside.get(item, "") for item in ids])
    is_open = ~ids.isin(list(tree.unsold_beside))
    beside[is_open] = items_beside(tree, ids[is_open], names[is_open], tree.embedder)
    return pd.DataFrame(
        {"item": ids, "name": names, "category": np.append(for_placing(tree).category, NOWHERE)[beside]}
    )
