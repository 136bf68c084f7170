"""Whether the parts of a broad category share their users beyond what mere activity explains."""

import numpy as np
import scipy.sparse as sp

MOST_PAIRS = 1_500_000  # beyond that an even sample of the users is as good
LEAST_COHESION = 1.15


def cohesion(matrix: sp.csr_matrix, child_of_item: np.ndarray, parent: np.ndarray) -> np.ndarray:
    """(categories,) how many times more often than chance two items of a user lie in two of its children."""
    matrix = matrix[:: 1 + matrix.nnz // MOST_PAIRS]
    lengths, count = np.diff(matrix.indptr), len(parent)
    weight = (lengths > 1) / np.maximum(lengths - 1, 1)  # so that each user counts by their items, not their pairs

    def pairs_inside(category_of_entry: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        held = sp.csr_matrix((np.ones(matrix.nnz), category_of_entry, matrix.indptr.copy()), (len(lengths), count))
        held.sum_duplicates()
        share = (lengths > 1) @ held / max(lengths[lengths > 1].sum(), 1)
        return weight @ held.power(2), share**2 * (weight @ (lengths * (lengths - 1.0)))

    child = child_of_item[matrix.indices]
    whole, parts = pairs_inside(parent[child]), pairs_inside(child)
    seen, expected = (
        own - np.bincount(parent + 1, inner, count + 1)[1:] for own, inner in zip(whole, parts, strict=True)
    )
    return np.asarray(np.where(expected > 1e-9, seen / np.maximum(expected, 1e-9), np.inf))
