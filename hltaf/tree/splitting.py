"""The learner's proposal for cutting a category in two."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.errors import HltafError
from hltaf.features.spelling import spelling_matrix
from hltaf.matrices.arrays import TINY, member_matrix
from hltaf.tree.categories import CategoryTree

MOST_PARTS = 1500  # beyond that the least typical stay where they are


def _cosines(vectors: sp.csr_matrix) -> np.ndarray:
    products = (vectors @ vectors.T).toarray()
    length = np.sqrt(products.diagonal()) + TINY
    return np.asarray(products / length / length[:, None])


def _likeness(tree: CategoryTree, part_of_item: np.ndarray, parts: int) -> np.ndarray:
    """Return (parts, parts) how alike their users and names are, with the tree's own weight for names."""
    data = tree.data
    items = np.flatnonzero(part_of_item >= 0)
    members = member_matrix(part_of_item[items], parts).T
    light_users = sp.diags(1 / np.sqrt(np.maximum(np.diff(data.matrix.indptr), 1)))
    likeness = _cosines(members @ data.by_item[items] @ light_users)
    if weight := tree.basis.name_weight:
        likeness = (1 - weight) * likeness + weight * _cosines(members @ spelling_matrix(data.item_names[items]))
    return likeness


def propose_split(tree: CategoryTree, category: int) -> list[str] | list[int]:
    """Suggest how to split a category: along the main axis of its parts, where Ward's criterion cuts best.

    Args:
        tree: The tree.
        category: The category's number.

    Returns:
        The smaller side, for `edits.split`: children, or on level 1 item ids.

    Example:
        >>> moving = hltaf.edits.propose_split(tree, 0)
    """
    level = tree.level_of(tree.check(category))
    parts = (tree.items_of(category, True) if level == 1 else tree.children(category, True))[:MOST_PARTS]
    if len(parts) < 2:
        raise HltafError("This category has only one part, so it cannot be split. Open that part, and split it.")
    below = np.arange(len(tree.data.item_ids)) if level == 1 else tree.assignment[level - 2]
    likeness = _likeness(tree, pd.Index(parts).get_indexer(below), len(parts))
    centred = likeness - likeness.mean(axis=0) - likeness.mean(axis=1)[:, None] + likeness.mean()
    order = np.argsort(np.linalg.eigh(centred)[1][:, -1], kind="stable")
    inside = centred[np.ix_(order, order)].cumsum(axis=0).cumsum(axis=1).diagonal()[:-1]
    sizes = np.arange(1, len(parts))
    cut = 1 + int((inside / (sizes * (len(parts) - sizes))).argmax())
    moving = parts[np.sort(min(order[:cut], order[cut:], key=len))]
    return list(tree.data.item_ids[moving].tolist() if level == 1 else moving.tolist())
