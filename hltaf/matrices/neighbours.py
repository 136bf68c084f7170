"""Each item's nearest neighbours are found here by cosine, plain or corrected for heavy users."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.matrices.arrays import Log, as_matrix
from hltaf.matrices.kernels.neighbours import WINDOW, Cosine, nearest, spanning_links, spread_labels
from hltaf.matrices.kernels.sparse import Rows

TOTAL_BUDGET = 900_000_000  # history entries read in all; past it, the most popular items' users are sampled
LEAST_BUDGET = 1500  # entries for one item, however large the log, so that its neighbours rest on something
MOST_BUDGET = 2_000_000  # entries for one item; it bounds each thread's working memory
SHRINKAGE = 6  # the number of users at which an item's squared similarities are halved
LEAST_RESIDUAL = 0.05  # of a column's squared length; an item that is all activity must not be scaled up without end
PROPAGATION_PASSES = 3  # the order serves only the processor's cache, so rough clusters are enough
VOTE_POWER = 4  # of the similarity, so that one close neighbour outvotes several distant ones


class Neighbours(NamedTuple):
    """Holds each item's k nearest items and their similarities."""

    names: np.ndarray  # (items, k) uint32, in no order; an empty place names the item itself
    scores: np.ndarray  # (items, k) float32; 0 in an empty place


def no_neighbours(items: int, k: int) -> Neighbours:
    """Return a table in which every place is empty."""
    own = np.repeat(np.arange(items, dtype=np.uint32), k).reshape(items, k)
    return Neighbours(own, np.zeros((items, k), np.float32))


def _item_budget(log: Log) -> int:
    """Return the largest cap on one item's work that keeps the expected total within the budget."""
    lengths = np.diff(log.by_user.start)
    work_per_user = lengths @ np.minimum(lengths, WINDOW) / max(lengths.sum(), 1)
    work = np.sort(np.diff(log.by_item.start) * work_per_user)
    caps = (TOTAL_BUDGET - (np.cumsum(work) - work)) / np.arange(len(work), 0, -1)
    return int(min(np.clip(caps.max(), LEAST_BUDGET, MOST_BUDGET), lengths.sum()))


def _search(
    log: Log, weight: np.ndarray, terms: np.ndarray, core: int, k: int, tick: Callable[[float], None]
) -> Neighbours:
    """Run the search on every core. `terms`, (items, 2), holds each item's shift and scale; see `Cosine`."""
    items = log.by_user.width
    cosine = Cosine(weight.astype(np.float32), log.user_priority, _item_budget(log), core)
    found = no_neighbours(items, k)
    slots = np.column_stack((np.zeros(items), terms)).astype(np.float32)
    over_rows(nearest, items, log.by_item, log.by_user, cosine, *found, scratch=slots.copy, tick=tick)
    return found


def scaled_overlap(
    log: Log, user_weight: np.ndarray, item_scale: np.ndarray, k: int, tick: Callable[[float], None]
) -> Neighbours:
    """Find neighbours by the weight of two items' shared users, times both items' scales."""
    return _search(log, user_weight, np.column_stack((np.zeros(len(item_scale)), item_scale)), 0, k, tick)


def plain_cosine(log: Log, k: int, tick: Callable[[float], None]) -> Neighbours:
    """Find neighbours by the cosine of the items' binary columns, as the paper does."""
    item_scale = np.maximum(np.diff(log.by_item.start), 1) ** -0.5
    return scaled_overlap(log, np.ones(log.by_item.width), item_scale, k, tick)


def corrected_cosine(log: Log, core: int, k: int, tick: Callable[[float], None]) -> Neighbours:
    """Find neighbours by a cosine in which heavy users weigh less and mere activity is taken out.

    Each column loses its projection on the users' history lengths, so two items are not alike just
    because big spenders buy both. Items with few users are shrunk towards 0.
    """
    users = np.diff(log.by_item.start)
    lengths = np.diff(log.by_user.start).astype(float)
    weight = lengths**-0.5
    square, along = (as_matrix(log.by_item) @ np.column_stack((weight, weight * lengths))).T
    shift = along / np.sqrt(np.sum(weight * lengths**2))
    residual = np.maximum(square - shift**2, LEAST_RESIDUAL * square + 1e-12)
    scale = np.sqrt(users / (users + SHRINKAGE) / residual)
    return _search(log, weight, np.column_stack((shift, scale)), core, k, tick)


def nearby_order(found: Neighbours, core: int) -> np.ndarray:
    """Return an order of the items with neighbours side by side, and the core items still first.

    Later steps then find their data in the processor's cache.
    """
    labels = np.arange(len(found.names), dtype=np.uint32)
    for _ in range(PROPAGATION_PASSES):
        spread_labels(*found, labels)
    return np.concatenate((np.argsort(labels[:core], kind="stable"), core + np.argsort(labels[core:], kind="stable")))


def skeleton(by_user: Rows) -> sp.csr_matrix:
    """Return a few links between items that share a user: enough to connect all that can be connected."""
    items = by_user.width
    ends = np.zeros((items, 2), np.int64)
    ends = ends[: spanning_links(by_user, ends)]
    links = sp.csr_matrix((np.ones(len(ends), np.bool_), tuple(ends.T)), shape=(items, items))
    return links + links.T


def contract(links: sp.csr_matrix, group_of: np.ndarray, groups: int) -> sp.csr_matrix:
    """Return the links between different groups. Group -1 is dropped."""
    a, b = (group_of[end] for end in links.nonzero())
    keep = (a != b) & (a >= 0) & (b >= 0)
    return sp.csr_matrix((np.ones(np.count_nonzero(keep), np.bool_), (a[keep], b[keep])), shape=(groups, groups))


def most_voted(found: Neighbours, group_of: np.ndarray) -> np.ndarray:
    """Return for each row the group that its neighbours favour, the nearest counting most, or -1 if it has none."""
    rows, places = np.nonzero(found.scores > 0)
    entries = found.scores[rows, places] ** VOTE_POWER, (rows, group_of[found.names[rows, places]] + 1)
    votes = sp.csr_matrix(entries, (len(found.names), group_of.max() + 2))
    return np.asarray(votes.argmax(axis=1)).ravel() - 1
