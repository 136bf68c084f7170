"""A learned tree is held as flat arrays. This file also has the arithmetic on its tables."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from hltaf.learning.kernels.latent import PSEUDO_COUNT


class Forest(NamedTuple):
    """Holds a learned tree as flat arrays. Categories are numbered level by level, the finest first."""

    item_parent: np.ndarray  # (items,) the level-1 category
    parent: np.ndarray  # (categories,) -1 at the top
    level: np.ndarray  # (categories,) from 1
    unplaced: np.ndarray  # (categories,) bool: holds what shares no user with the rest
    prior: np.ndarray  # (categories,) P(on)
    table: np.ndarray  # (categories, 2) P(on | parent off, parent on); zeros at the top
    users: np.ndarray  # (categories,) users who have any item of it
    strength: np.ndarray  # (categories,) 0 to 1
    item_table: np.ndarray  # (levels, items, 2) P(item | its category at that level off, on)
    top_links: np.ndarray  # (links, 2) the maximum spanning tree of the top level
    top_link_information: np.ndarray  # (links,) mutual information in nats; negative if their users avoid each other


def mutual_information(prior: np.ndarray | float, off: np.ndarray, on: np.ndarray) -> np.ndarray:
    """Return I(X; Z) in nats, from P(Z=1), P(X=1 | Z=0) and P(X=1 | Z=1)."""

    def entropy(p: np.ndarray) -> np.ndarray:
        return np.asarray(-xlogy(p, p) - xlogy(1 - p, 1 - p))

    off = np.asarray(off, float)
    on = np.asarray(on, float)
    mixed = np.clip(prior * on + (1 - prior) * off, 0, 1)
    return np.asarray(np.maximum(entropy(mixed) - prior * entropy(on) - (1 - prior) * entropy(off), 0))


def smoothed_rates(active_users: np.ndarray, users: np.ndarray, active: np.ndarray, everyone: int) -> np.ndarray:
    """Return P(X=1 | Z=0) and P(X=1 | Z=1) along a new last axis, kept off 0 and 1.

    Args:
        active_users: The number of users with both X and Z on.
        users: The number with X on.
        active: The number with Z on.
        everyone: The number of all users.
    """
    parts = np.stack((users - active_users, active_users), axis=-1)
    wholes = np.stack((everyone - active, active), axis=-1)
    return np.asarray((parts + PSEUDO_COUNT) / (wholes + 2 * PSEUDO_COUNT))


def assignment_of(item_parent: np.ndarray, parent: np.ndarray, depth: int) -> np.ndarray:
    """Return (levels, items) each item's category on each level."""
    rows = [item_parent]
    while len(rows) < depth:
        rows.append(parent[rows[-1]])
    return np.stack(rows).astype(np.int32)
