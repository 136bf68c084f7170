"""Dividing narrower categories among the top ones.

Merging upwards leaves whatever is near nothing in one drawer in the middle. Dividing by direction has no middle:
a category goes where it points, however faintly. It also depends less on the seed.
"""

from typing import NamedTuple

import numpy as np

from hltaf.learning.kernels.ward import Groups
from hltaf.matrices.arrays import renumber, to_unit

DIMENSIONS = 24
MOST_SAMPLED = 4000  # categories that the search for centres looks at
RESTARTS, SWAPS, STEPS = 8, 50, 12
THIN_EXCESS = 0.18  # how far a department's share of thin items may stand above the catalogue's
LEAST_DRAWER = 0.04  # of the items; a smaller department may be all thin ones
PRICE_STEP, PRICE_ROUNDS = 0.01, 400


class Bounds(NamedTuple):
    fewest_nodes: int
    most_items: int


def _directions(nodes: Groups, sample: np.ndarray) -> np.ndarray:
    """(nodes, DIMENSIONS) unit rows: away from the catalogue's mean, along its main axes."""
    mass = nodes.mass.astype(np.float32)[:, None]
    mean = nodes.total.sum(axis=0) / mass.sum()
    some = (nodes.total[sample] / mass[sample] - mean) * np.sqrt(mass[sample])
    axes = np.linalg.eigh(some.T @ some)[1][:, -DIMENSIONS:]
    return to_unit(nodes.total @ axes / mass - mean @ axes)


def _centres(weighted: np.ndarray, part: np.ndarray, count: int) -> np.ndarray:
    return to_unit((part == np.arange(count)[:, None]).astype(np.float32) @ weighted)


def _search(points: np.ndarray, mass: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Spherical k-means from several starts, and then from the best with one centre moved at a time."""
    weighted = points * mass.astype(np.float32)[:, None]
    best, best_fit = points[:count], -np.inf
    for attempt in range(RESTARTS + SWAPS):
        centres = points[random.choice(len(points), count, replace=False)]
        if attempt >= RESTARTS:
            centres = np.where(np.arange(count)[:, None] == attempt % count, centres, best)
        for _ in range(STEPS):
            centres = _centres(weighted, (points @ centres.T).argmax(axis=1), count)
        if (fit := (weighted @ centres.T).max(axis=1).sum()) > best_fit:
            best, best_fit = centres, fit
    return best


def _assign(likeness: np.ndarray, items: np.ndarray, thin: np.ndarray, most_items: int) -> np.ndarray:
    """Each node's nearest centre, at a price that rises for a department with too many items, or thin ones."""
    count, most_thin = likeness.shape[1], thin.sum() / items.sum() + THIN_EXCESS
    prices, needs = np.zeros((2, count)), np.column_stack((np.ones(len(items)), thin / items - most_thin))
    for _ in range(PRICE_ROUNDS):
        part = (likeness - needs @ prices).argmax(axis=1)
        sizes = np.bincount(part, items, count)
        is_drawer = (np.bincount(part, thin, count) > most_thin * sizes) & (sizes > LEAST_DRAWER * items.sum())
        if not (is_drawer.any() or (sizes > most_items).any()):
            break
        prices += PRICE_STEP * np.stack((sizes > most_items, 3 * is_drawer))
    return np.asarray(part)


def divide(nodes: Groups, thin: np.ndarray, count: int, bounds: Bounds, random: np.random.Generator) -> np.ndarray:
    """A department for each node, of at most `count`. `thin` is each node's number of thinly supported items."""
    sample = np.sort(random.permutation(len(thin))[:MOST_SAMPLED])
    points = _directions(nodes, sample)
    weighted = points * nodes.mass.astype(np.float32)[:, None]
    centres = _search(points[sample], nodes.mass[sample], count, random)
    for _ in range(STEPS):
        centres = _centres(weighted, (points @ centres.T).argmax(axis=1), count)
    while True:
        most_items = max(bounds.most_items, int(1.6 * nodes.items.sum() / len(centres)))
        part = _assign(points @ centres.T, nodes.items, thin, most_items)
        sizes = np.bincount(part, minlength=len(centres))
        if len(centres) == 1 or sizes.min() >= bounds.fewest_nodes:
            return renumber(part)
        if 2 * np.count_nonzero(sizes) <= count:  # so many nodes are equal that no direction parts them
            return np.argsort(np.argsort(points[:, -1], kind="stable")) * count // len(points)
        centres = np.delete(centres, sizes.argmin(), axis=0)
