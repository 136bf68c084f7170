"""Cohesion says whether the parts of a broad category share their users beyond what mere activity explains."""

import numpy as np
import scipy.sparse as sp

from hltaf.matrices.arrays import TINY

MOST_COHESION_PAIRS = 1_500_000  # beyond that an even sample of the users is as good
LEAST_COHESION = 1.15  # a category that stands less far above chance is shown as mixed


def cohesion(matrix: sp.csr_matrix, child_of_item: np.ndarray, parent: np.ndarray) -> np.ndarray:
    """Return, for each category, how many times more often than chance a user's items lie in two of its children."""
    matrix = matrix[:: 1 + matrix.nnz // MOST_COHESION_PAIRS]
    lengths = np.diff(matrix.indptr)
    count = len(parent)
    weight = (lengths > 1) / np.maximum(lengths - 1, 1)  # so that each user counts by their items, not their pairs

    def pairs_inside(category_of_entry: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the weighted number of a user's pairs of items inside each category: seen, and expected."""
        held = sp.csr_matrix((np.ones(matrix.nnz), category_of_entry, matrix.indptr.copy()), (len(lengths), count))
        held.sum_duplicates()
        share = (lengths > 1) @ held / max(lengths[lengths > 1].sum(), 1)
        return weight @ held.power(2), share**2 * (weight @ (lengths * (lengths - 1.0)))

    child = child_of_item[matrix.indices]
    whole = pairs_inside(parent[child])
    parts = pairs_inside(child)
    seen, expected = (
        own - np.bincount(parent + 1, inner, count + 1)[1:] for own, inner in zip(whole, parts, strict=True)
    )
    return np.asarray(np.where(expected > TINY, seen / np.maximum(expected, TINY), np.inf))
