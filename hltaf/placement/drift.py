"""What newer interactions suggest of a tree: items that now fit elsewhere, and new items that belong together."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from hltaf.matrices.arrays import TINY, squares, to_unit
from hltaf.placement.nearest import BLOCK, Categories
from hltaf.placement.settings import PLACEMENT

GROUP_SIZES = (3, 30)


class Fits(NamedTuple):
    """For each item that was judged, the best category but its own."""

    category: np.ndarray
    lead: np.ndarray  # how much higher its cosine is than that of the item's own category without the item


def better_fits(vectors: np.ndarray, tree: Categories, judged: np.ndarray) -> Fits:
    """Compare the category of each of the rows `judged` with all the others."""
    sums = tree.sums(vectors)
    sums[tree.department < 0] = 0
    own = tree.category[judged]
    rest = sums[own] - vectors[judged]
    own_fit = np.einsum("ij,ij->i", rest, vectors[judged]) / np.sqrt(squares(rest) + TINY)
    centres = to_unit(sums)
    fits = Fits(np.zeros(len(judged), int), np.zeros(len(judged)))
    step = max(BLOCK // len(centres), 1)
    for start in range(0, len(judged), step):
        block = slice(start, start + step)
        cosines = vectors[judged[block]] @ centres.T
        cosines[np.arange(len(cosines)), own[block]] = -1
        fits.category[block] = cosines.argmax(axis=1)
        fits.lead[block] = cosines.max(axis=1) - own_fit[block]
    return fits


def new_groups(vectors: np.ndarray, likeness: np.ndarray) -> list[np.ndarray]:
    """Return groups of rows that are more like each other than like their categories, to which they have `likeness`."""
    if not len(vectors):
        return []
    is_close = vectors @ vectors.T > np.maximum(likeness[:, None], likeness) + PLACEMENT.group_margin
    part = connected_components(is_close, directed=False)[1]
    sizes = np.bincount(part)
    fewest, most = GROUP_SIZES
    return [np.flatnonzero(part == one) for one in np.flatnonzero((sizes >= fewest) & (sizes <= most))]
