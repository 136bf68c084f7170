"""The parameters of a latent tree of a given shape, fitted level by level from the items up."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.special import xlogy

from hltaf.compute import over_rows
from hltaf.learn.arrays import as_matrix, as_rows, members_of, starts
from hltaf.learn.kernels.latent import PSEUDO_COUNT, new_tally
from hltaf.learn.kernels.sparse import Rows
from hltaf.learn.kernels.tables import Fitted, count_overlaps, fit_categories
from hltaf.learn.settings import LearnSettings


class Forest(NamedTuple):
    """A learned tree as flat arrays. Categories are numbered level by level, the finest first."""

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
    top_link_information: np.ndarray  # (links,) mutual information, in nats


def mutual_information(prior: np.ndarray | float, off: np.ndarray, on: np.ndarray) -> np.ndarray:
    """I(X; Z) in nats, from P(Z=1), P(X=1 | Z=0) and P(X=1 | Z=1)."""

    def entropy(p: np.ndarray) -> np.ndarray:
        return np.asarray(-xlogy(p, p) - xlogy(1 - p, 1 - p))

    off, on = np.asarray(off, float), np.asarray(on, float)
    mixed = np.clip(prior * on + (1 - prior) * off, 0, 1)
    return np.asarray(np.maximum(entropy(mixed) - prior * entropy(on) - (1 - prior) * entropy(off), 0))


def _rates(with_fans: np.ndarray, users: np.ndarray, fans: np.ndarray, everyone: int) -> np.ndarray:
    """(…, 2): how often the others and the fans have something, smoothed."""
    parts, wholes = np.stack((users - with_fans, with_fans), axis=-1), np.stack((everyone - fans, fans), axis=-1)
    return np.asarray((parts + PSEUDO_COUNT) / (wholes + 2 * PSEUDO_COUNT))


class _Level(NamedTuple):
    parent: np.ndarray
    prior: np.ndarray
    table: np.ndarray
    users: np.ndarray
    strength: np.ndarray
    item_table: np.ndarray


class Stack:
    """Flat models stacked on one another. `by_child` is the hard-assigned data for the next level."""

    def __init__(self, by_item: Rows, settings: LearnSettings) -> None:
        self.by_item = self.by_child = by_item
        self.settings = settings
        self.category_of_item = np.arange(len(by_item.start) - 1)
        self.levels: list[_Level] = []

    def add(self, parent: np.ndarray, count: int) -> None:
        """Put `count` categories above the present top, fit them by EM and assign the users."""
        fitted, fans = self._fit(parent, count)
        self.category_of_item = parent[self.category_of_item]
        with_fans, users = np.zeros(len(self.category_of_item), np.int64), np.zeros(count, np.int64)
        over_rows(count_overlaps, count, members_of(self.category_of_item, count), self.by_item, fans, with_fans, users)
        prior, strength = fitted.prior, fitted.strength
        if not self.levels:
            item_table = fitted.table
        elif self.settings.method == "paper":
            below, step = self.levels[-1].item_table, fitted.table[self._previous_category]
            item_table = step * below[:, 1:] + (1 - step) * below[:, :1]
        else:
            # Multiplying down the path would name a broad category after its one tightest corner.
            fan_count = fitted.fan_count[self.category_of_item]
            item_table = _rates(with_fans, np.diff(self.by_item.start), fan_count, fans.width)
            prior = (fitted.fan_count + PSEUDO_COUNT) / (fans.width + 2 * PSEUDO_COUNT)
        if self.levels:
            filled = self.levels[-1].users > 0
            only_child = filled & (np.bincount(parent, filled, count)[parent] == 1)
            strength[parent[only_child]] = self.levels[-1].strength[only_child]
        self.levels.append(_Level(parent, prior, fitted.table, users, strength, item_table.astype(np.float32)))
        self.by_child, self._previous_category = fans, self.category_of_item

    def _fit(self, parent: np.ndarray, count: int) -> tuple[Fitted, Rows]:
        by_child, support = self.by_child, np.diff(self.by_child.start)
        # Categories that edits have emptied take no part.
        members = members_of(np.where(support > 0, parent, -1), count, support)
        room = starts(np.minimum(np.bincount(parent, support, count).astype(np.int64), by_child.width))
        table, fan_count = np.zeros((len(parent), 2)), np.zeros(count, np.int64)
        out = Fitted(np.zeros(count), np.zeros(count), table, room, fan_count, np.empty(room[-1], np.uint32))
        widest, steps = int(np.diff(members.start).max()), self.settings.em_steps
        over_rows(lambda a, b: fit_categories(a, b, members, by_child, steps, new_tally(by_child.width, widest), out), count)
        written = np.repeat(np.tile([True, False], count), np.column_stack((fan_count, np.diff(room) - fan_count)).ravel())
        return out, Rows(starts(fan_count), out.fans[written], by_child.width)

    def forest(self, unplaced: np.ndarray) -> Forest:
        levels = self.levels
        counts = [len(level.prior) for level in levels]
        first = starts(np.array(counts))
        parents = [level.parent + first[n] for n, level in enumerate(levels)]
        linked = np.flatnonzero(~unplaced[first[-2] :] & (levels[-1].users > 0))
        links, information = _link_top(as_matrix(self.by_child)[linked])
        return Forest(
            item_parent=parents[0],
            parent=np.concatenate([*parents[1:], np.full(counts[-1], -1)]),
            level=np.repeat(np.arange(1, len(levels) + 1), counts),
            unplaced=unplaced,
            prior=np.concatenate([level.prior for level in levels]),
            table=np.concatenate([*(level.table for level in levels[1:]), np.zeros((counts[-1], 2))]),
            users=np.concatenate([level.users for level in levels]),
            strength=np.where(unplaced, 0, np.concatenate([level.strength for level in levels])),
            item_table=np.stack([level.item_table for level in levels]),
            top_links=linked[links] + first[-2],
            top_link_information=information,
        )


def _link_top(fans: sp.csr_matrix) -> tuple[np.ndarray, np.ndarray]:
    counted = fans.astype(np.int64)
    both = (counted @ counted.T).toarray()
    own = np.broadcast_to(both.diagonal(), both.shape)
    rates = _rates(both, own, own.T, fans.shape[1])
    information = mutual_information(own.T / fans.shape[1], rates[..., 0], rates[..., 1])
    graph = nx.Graph()
    graph.add_weighted_edges_from((a, b, information[a, b]) for a, b in combinations(range(len(both)), 2))
    links = np.array(sorted(nx.maximum_spanning_tree(graph).edges), np.int64).reshape(-1, 2)
    return links, information[links[:, 0], links[:, 1]]


def fit_shape(
    matrix: sp.csr_matrix, item_parent: np.ndarray, parent: np.ndarray, shape_of: Forest, settings: LearnSettings
) -> Forest:
    """Fit the categories of `shape_of`, with other parents, to a users-by-items matrix."""
    stack = Stack(as_rows(matrix.T.tocsr()), settings)
    counts: Sequence[int] = np.bincount(shape_of.level)[1:].tolist()
    first = starts(np.array(counts))
    for n, count in enumerate(counts):
        stack.add((parent[first[n - 1] : first[n]] if n else item_parent) - first[n], count)
    return stack.forest(shape_of.unplaced)
