"""The top level where names lead: Ward's clustering of the items in the broad embedding.

It comes first, since narrow categories that follow the buyers would carry items across departments.
"""

from collections.abc import Callable

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from hltaf.features.embedding import ItemEmbedding
from hltaf.features.graph import nearest_of_all, smoothed
from hltaf.features.settings import FEATURES
from hltaf.learning.settings import REFINED
from hltaf.matrices.arrays import as_graph, member_matrix, multiply, renumber, to_unit

MOST_CLUSTERED = 2500  # items; the others join the nearest centre


def _sums(vectors: np.ndarray, department: np.ndarray) -> np.ndarray:
    return multiply(as_graph(member_matrix(department, department.max() + 1).T.tocsr()), vectors)


def ward(vectors: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Cluster unit vectors into at most `count` groups by Ward's criterion."""
    if len(vectors) > MOST_CLUSTERED:
        sample = vectors[np.sort(random.permutation(len(vectors))[:MOST_CLUSTERED])]
        # In a large catalogue an item's neighbours are all of its own kind. Those in the sample reach further.
        group = ward(smoothed(sample, nearest_of_all(sample, sample, FEATURES.neighbours)), count, random)
        return renumber((vectors @ to_unit(_sums(sample, group)).T).argmax(axis=1))
    distances = np.sqrt(np.maximum(2 - 2 * vectors @ vectors.T, 0))
    merges = linkage(squareform(distances, checks=False), "ward")
    return renumber(fcluster(merges, count, "maxclust"))


def _joined(vectors: np.ndarray, department: np.ndarray, has_title: Callable[[np.ndarray], bool]) -> np.ndarray:
    """Join departments that point the same way from the catalogue's mean, since Ward cuts a large one in pieces."""
    centred = vectors - vectors.mean(axis=0)
    while department.max() > 1:
        centres = to_unit(_sums(centred, department))
        cosines = np.triu(centres @ centres.T, 1)
        least = REFINED.same_kind_cosine if len(centres) <= REFINED.short_menu else REFINED.joining_cosine
        pairs = sorted(np.argwhere(cosines >= least).tolist(), key=lambda pair: -cosines[*pair])
        # In a general store all that is not food points the same way, and would make one drawer.
        joinable = (
            pair for pair in pairs if cosines[*pair] >= REFINED.same_kind_cosine or has_title(np.isin(department, pair))
        )
        if not (pair := next(joinable, None)):
            break
        department = renumber(np.where(department == pair[1], pair[0], department))
    return department


def find_departments(
    vectors: np.ndarray, most: int, has_title: Callable[[np.ndarray], bool], random: np.random.Generator
) -> np.ndarray:
    """Return a department for each of the unit `vectors`.

    Args:
        vectors: The items in the broad embedding.
        most: The most departments. A small catalogue gets fewer.
        has_title: Tells whether any title is true of the items in a mask.
        random: Draws the sample of a large catalogue.
    """
    count = min(most, round(REFINED.departments_per_root * np.sqrt(len(vectors))), len(vectors) // 2)
    if count < 2:
        return np.zeros(len(vectors), np.int64)
    return _joined(vectors, ward(vectors, count, random), has_title)


def clarity(embedding: ItemEmbedding, department: np.ndarray) -> float:
    """Say from 0 to 1 how far departments can be trusted, with no labels. benchmarks/menus.py checks it.

    Two thirds of it is how close each item is to its three nearest neighbours, counting 0 for one in another
    department. One third is the share of the names that the vocabulary is certain of.
    """
    neighbours = embedding.neighbours
    nearest = np.argsort(-neighbours.scores, axis=1)[:, :3]
    is_inside = (department[neighbours.names] == department[:, None]) & (department >= 0)[:, None]
    closeness = np.take_along_axis(neighbours.scores * is_inside, nearest, axis=1).mean()
    known = embedding.encoder.matches.certain_share if embedding.encoder else 0
    return round(float(2 * closeness + known) / 3, 2)
