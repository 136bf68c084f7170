"""The classifier's embedding and its prior: what speaks for each department before any answer."""

import numpy as np
import pandas as pd

from hltaf.features.embedding import ItemEmbedding
from hltaf.matrices.arrays import TINY, as_graph, member_matrix, multiply, squares, to_unit
from hltaf.placement.settings import PLACEMENT

SAMPLED = 2000  # items that the common directions are found from
COMMON_DIRECTIONS = 32  # later ones are too weak to be shrunk much
POWER_STEPS = 3  # of subspace iteration, which finds them


def classifier_vectors(embedding: ItemEmbedding) -> np.ndarray:
    """Return the classifier's rows, in the embedding's order. The smoothed part carries an answer far."""
    share = np.float32(PLACEMENT.smoothed_share)
    return _discounted(np.hstack((embedding.blend * np.sqrt(1 - share), embedding.broad * np.sqrt(share))))


def _discounted(vectors: np.ndarray) -> np.ndarray:
    """Shrink the directions that much of the catalogue has, so that four Brando jeans draw Brandos and not all jeans.

    This is the kernel that is left after the whole catalogue has been seen as a few faint examples.
    """
    sample = vectors[:: 1 + len(vectors) // SAMPLED]
    basis = np.random.default_rng(0).standard_normal((vectors.shape[1], COMMON_DIRECTIONS), np.float32)
    for _ in range(POWER_STEPS):
        basis = np.linalg.qr(sample.T @ (sample @ basis))[0]
    _, strengths, rotation = np.linalg.svd(sample @ basis, full_matrices=False)
    directions = basis @ rotation.T
    kept = 1 / np.sqrt(1 + PLACEMENT.catalogue_weight * strengths**2 / len(sample) / PLACEMENT.noise)
    vectors -= (vectors @ directions * (1 - kept)) @ directions.T
    return np.asarray(vectors / np.sqrt(squares(vectors).mean() + TINY), np.float32)


def title_likeness(embedding: ItemEmbedding, titles: list[str]) -> np.ndarray:
    """Return (items, titles) prior scores, in the embedding's order, from how like each name is to each title."""
    if not embedding.encoder:
        return np.zeros((len(embedding.mass), len(titles)), np.float32)
    encoded = embedding.encoder.encode(pd.Index(titles, dtype="str")).T
    likeness = sum(view[:, embedding.name_columns] @ encoded for view in (embedding.blend, embedding.broad)) / 2
    return np.asarray(PLACEMENT.title_weight * likeness)


def with_members(prior: np.ndarray, vectors: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Return the prior for a menu in which some items have a department already.

    Such a department is known by its items and not by its title, and they stay in it until an answer says otherwise.

    Args:
        prior: (items, departments) From the titles.
        vectors: The classifier's embedding.
        start: (items,) Each item's present department, or -1.
    """
    members = member_matrix(start, prior.shape[1])
    centres = to_unit(multiply(as_graph(members.T.tocsr()), vectors))
    has_members = members.getnnz(axis=0) > 0
    prior = np.where(has_members, vectors @ centres.T, prior)
    placed = np.flatnonzero(start >= 0)
    if len(placed):
        prior[placed, start[placed]] = prior[placed][:, has_members].max(axis=1) + PLACEMENT.staying_margin
    return prior
