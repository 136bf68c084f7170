"""Narrower categories are divided here among the top ones, by spherical k-means.

Merging upwards leaves whatever is near nothing in one drawer in the middle. Dividing by direction has no middle:
a category goes where it points, however faintly. It also depends less on the seed.
"""

from typing import NamedTuple

import numpy as np

from hltaf.learning.kernels.ward import Groups
from hltaf.learning.settings import DIVISION
from hltaf.matrices.arrays import renumber, to_unit


class Bounds(NamedTuple):
    """Bounds the size of a department."""

    fewest_nodes: int
    most_items: int


def _directions(nodes: Groups, sample: np.ndarray) -> np.ndarray:
    """Return each node's direction from the catalogue's mean, along the main axes, as a unit row."""
    mass = nodes.mass.astype(np.float32)[:, None]
    mean = nodes.total.sum(axis=0) / mass.sum()
    some = (nodes.total[sample] / mass[sample] - mean) * np.sqrt(mass[sample])
    axes = np.linalg.eigh(some.T @ some)[1][:, -DIVISION.dimensions :]
    return to_unit(nodes.total @ axes / mass - mean @ axes)


def _centres(weighted: np.ndarray, part: np.ndarray, count: int) -> np.ndarray:
    """Return the direction of each part's weighted points."""
    return to_unit((part == np.arange(count)[:, None]).astype(np.float32) @ weighted)


def _search(points: np.ndarray, mass: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Return the best centres from several starts, and then from the best with one centre moved at a time."""
    weighted = points * mass.astype(np.float32)[:, None]
    best = points[:count]
    best_fit = -np.inf
    for attempt in range(DIVISION.restarts + DIVISION.swaps):
        centres = points[random.choice(len(points), count, replace=False)]
        if attempt >= DIVISION.restarts:
            centres = np.where(np.arange(count)[:, None] == attempt % count, centres, best)
        for _ in range(DIVISION.steps):
            centres = _centres(weighted, (points @ centres.T).argmax(axis=1), count)
        fit = (weighted @ centres.T).max(axis=1).sum()
        if fit > best_fit:
            best = centres
            best_fit = fit
    return best


def _assign(likeness: np.ndarray, items: np.ndarray, thin: np.ndarray, most_items: int) -> np.ndarray:
    """Return each node's nearest centre, at a price that rises for a department with too many items or thin ones."""
    count = likeness.shape[1]
    most_thin = thin.sum() / items.sum() + DIVISION.thin_excess
    prices = np.zeros((2, count))
    needs = np.column_stack((np.ones(len(items)), thin / items - most_thin))
    for _ in range(DIVISION.price_rounds):
        part = (likeness - needs @ prices).argmax(axis=1)
        sizes = np.bincount(part, items, count)
        is_too_thin = np.bincount(part, thin, count) > most_thin * sizes
        is_drawer = is_too_thin & (sizes > DIVISION.least_drawer * items.sum())
        if not (is_drawer.any() or (sizes > most_items).any()):
            break
        prices += DIVISION.price_step * np.stack((sizes > most_items, DIVISION.thin_price_steps * is_drawer))
    return np.asarray(part)


def divide(nodes: Groups, thin: np.ndarray, count: int, bounds: Bounds, random: np.random.Generator) -> np.ndarray:
    """Return a department for each node, of at most `count`. `thin` is each node's number of thinly supported items."""
    sample = np.sort(random.permutation(len(thin))[: DIVISION.most_sampled])
    points = _directions(nodes, sample)
    weighted = points * nodes.mass.astype(np.float32)[:, None]
    centres = _search(points[sample], nodes.mass[sample], count, random)
    for _ in range(DIVISION.steps):
        centres = _centres(weighted, (points @ centres.T).argmax(axis=1), count)
    while True:
        most_items = max(bounds.most_items, int(DIVISION.even_share_excess * nodes.items.sum() / len(centres)))
        part = _assign(points @ centres.T, nodes.items, thin, most_items)
        sizes = np.bincount(part, minlength=len(centres))
        if len(centres) == 1 or sizes.min() >= bounds.fewest_nodes:
            return renumber(part)
        if 2 * np.count_nonzero(sizes) <= count:  # so many nodes are equal that no direction parts them
            return np.argsort(np.argsort(points[:, -1], kind="stable")) * count // len(points)
        centres = np.delete(centres, sizes.argmin(), axis=0)
