"""The learner's proposal for cutting a category in two."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import binary_matrix
from hltaf.errors import HltafError
from hltaf.learning.names import weighted_terms
from hltaf.tree.categories import CategoryTree

MOST_PARTS = 1500  # beyond that the least typical stay where they are


def _cosines(vectors: sp.csr_matrix) -> np.ndarray:
    products = (vectors @ vectors.T).toarray()
    length = np.sqrt(products.diagonal()) + 1e-9
    return np.asarray(products / length / length[:, None])


def propose_split(tree: CategoryTree, category: int) -> list[str] | list[int]:
    """The smaller side, for `edits.split`: along the main axis of its parts' users and names, where Ward cuts best."""
    data, level = tree.data, tree.level_of(tree.check(category))
    parts = (tree.items_of(category, True) if level == 1 else tree.children(category, True))[:MOST_PARTS]
    if len(parts) < 2:
        raise HltafError("This category has only one part, so it cannot be split. Open that part, and split it.")
    part = pd.Index(parts).get_indexer(np.arange(len(data.item_ids)) if level == 1 else tree.assignment[level - 2])
    members = binary_matrix(part[part >= 0], np.flatnonzero(part >= 0), (len(parts), len(part))).astype(np.float32)
    likeness = _cosines(members @ data.by_item @ sp.diags(np.maximum(np.diff(data.matrix.indptr), 1) ** -0.5))
    if weight := tree.name_use.weight:
        likeness = (1 - weight) * likeness + weight * _cosines(members @ weighted_terms(data.words))
    centred = likeness - likeness.mean(axis=0) - likeness.mean(axis=1)[:, None] + likeness.mean()
    order = np.argsort(np.linalg.eigh(centred)[1][:, -1], kind="stable")
    inside, sizes = (
        centred[np.ix_(order, order)].cumsum(axis=0).cumsum(axis=1).diagonal()[:-1],
        np.arange(1, len(parts)),
    )
    cut = 1 + int((inside / (sizes * (len(parts) - sizes))).argmax())
    moving = parts[np.sort(min(order[:cut], order[cut:], key=len))]
    return list(data.item_ids[moving].tolist() if level == 1 else moving.tolist())
