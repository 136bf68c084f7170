"""The parameters of a latent tree of a given shape, fitted level by level from the items up."""

from abc import ABC, abstractmethod
from functools import cached_property, partial
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.learning.kernels.latent import MOST_BITS, PSEUDO_COUNT, new_tally
from hltaf.learning.kernels.tables import Switches, close_gaps, count_overlaps, find_leaning, fit_categories
from hltaf.learning.model import Forest, mutual_information, smoothed_rates
from hltaf.learning.settings import LearnSettings
from hltaf.matrices.arrays import as_matrix, as_rows, members_of, starts
from hltaf.matrices.kernels.sparse import Rows


class _Level(NamedTuple):
    parent: np.ndarray
    prior: np.ndarray
    table: np.ndarray
    users: np.ndarray
    strength: np.ndarray
    item_table: np.ndarray


def _room(owner: np.ndarray, users: np.ndarray, count: int, everyone: int) -> np.ndarray:
    """Where each category's list of users may start, if it needs no more than its members' together."""
    return starts(np.minimum(np.bincount(owner, users, count).astype(np.int64), everyone + 1))


def _packed(written: np.ndarray, room: np.ndarray, counts: np.ndarray, everyone: int) -> Rows:
    start = starts(counts)
    close_gaps(written, room, start)
    return Rows(start, written[: start[-1]], everyone)


class Stack(ABC):
    """Flat models stacked on one another. `by_child` is the binary data that the next level is learned from."""

    voter_share: float  # of the users of its best supported sibling, for a child to take part in EM
    links_shared_fans: bool  # whether the top level's spanning tree prefers categories that share their fans

    def __init__(self, by_item: Rows, em_steps: int) -> None:
        self.by_item = self.by_child = by_item
        self.em_steps = em_steps
        self.category_of_item = np.arange(len(by_item.start) - 1)
        self.levels: list[_Level] = []

    @abstractmethod
    def _leaning(self, items: Rows) -> Rows | None:
        """The users to pass up for each category, if not those for whom its variable is on."""

    @abstractmethod
    def _broad_tables(
        self, fitted: Switches, with_fans: np.ndarray, child_of_item: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Above level 1: P(on) of each category, and P(item | its category off, on)."""

    def add(self, parent: np.ndarray, count: int) -> None:
        """Put `count` categories above the present top, fit them by EM and assign the users."""
        child_of_item, self.category_of_item = self.category_of_item, parent[self.category_of_item]
        items = members_of(self.category_of_item, count)
        leaning = self._leaning(items)
        fitted, fans = self._fit(parent, count, leaning if self.levels else None)
        with_fans, users = np.zeros(len(child_of_item), np.int64), np.zeros(count, np.int64)
        marks = partial(np.zeros, fans.width, np.int32)
        over_rows(count_overlaps, count, items, self.by_item, fans, with_fans, users, scratch=marks)
        prior, strength, table = fitted.prior, fitted.strength, fitted.table[: len(parent)]
        item_table = table
        if self.levels:
            below = self.levels[-1]
            prior, item_table = self._broad_tables(fitted, with_fans, child_of_item)
            only_child = (below.users > 0) & (np.bincount(parent, below.users > 0, count)[parent] == 1)
            strength[parent[only_child]] = below.strength[only_child]
        self.levels.append(_Level(parent, prior, table, users, strength, item_table.astype(np.float32)))
        self.by_child = leaning or fans

    def _fit(self, parent: np.ndarray, count: int, guides: Rows | None) -> tuple[Switches, Rows]:
        by_child, support = self.by_child, np.diff(self.by_child.start)
        # A few people's rare items agree perfectly, and EM would make the variable mean just those people.
        largest = np.zeros(count, np.int64)
        np.maximum.at(largest, parent, support)
        voters = np.maximum(np.bincount(parent, support >= self.voter_share * largest[parent], count), 3)
        rank = support
        if guides:
            by_child = Rows(
                starts(np.append(support, np.diff(guides.start))),
                np.append(by_child.column, guides.column),
                guides.width,
            )
            parent, rank = np.append(parent, np.arange(count)), np.append(support, np.full(count, guides.width + 1))
            support, voters = np.diff(by_child.start), voters + 1
        members = members_of(np.where(support > 0, parent, -1), count, rank)  # what edits emptied takes no part
        voters = np.minimum(voters.astype(np.int64), np.minimum(np.diff(members.start), MOST_BITS))
        room, fan_count = _room(parent, support, count, by_child.width), np.zeros(count, np.int64)
        out = Switches(
            np.zeros(count), np.zeros(count), np.zeros((len(parent), 2)), room, fan_count, np.empty(room[-1], np.uint32)
        )
        tally = partial(new_tally, by_child.width, int(voters.max()))
        over_rows(
            fit_categories,
            count,
            members,
            voters,
            int(bool(guides)),
            by_child,
            self.em_steps,
            out,
            scratch=tally,
        )
        return out, _packed(out.fans, room, fan_count, by_child.width)

    def forest(self, unplaced: np.ndarray) -> Forest:
        levels = self.levels
        counts = [len(level.prior) for level in levels]
        first = starts(np.array(counts))
        parents = [level.parent + first[n] for n, level in enumerate(levels)]
        linked = np.flatnonzero(~unplaced[first[-2] :] & (levels[-1].users > 0))
        links, information = _link_top(as_matrix(self.by_child)[linked], self.links_shared_fans)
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


class PaperStack(Stack):
    """As published: the hard assignment of each level's variables is the next level's data."""

    voter_share, links_shared_fans = 0.0, False

    def _leaning(self, items: Rows) -> None:
        return None

    def _broad_tables(
        self, fitted: Switches, with_fans: np.ndarray, child_of_item: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        step, below = fitted.table[child_of_item], self.levels[-1].item_table
        return fitted.prior, step * below[:, 1:] + (1 - step) * below[:, :1]


class RefinedStack(Stack):
    """Passes up who leans to each category, and lets that guide the EM of the category's own variable.

    A hard assignment is on for fewer users at each level, until a broad category stands for a handful of people.
    """

    voter_share, links_shared_fans = 0.2, True

    def _leaning(self, items: Rows) -> Rows:
        by_item, count = self.by_item, len(items.start) - 1
        tallies = np.zeros((by_item.width, 2), np.float32)
        tallies[:, 1] = self._lengths
        room = _room(self.category_of_item, np.diff(by_item.start), count, by_item.width)
        written, counts = np.empty(room[-1], np.uint32), np.zeros(count, np.int64)
        over_rows(find_leaning, count, items, by_item, room, written, counts, scratch=tallies.copy)
        return _packed(written, room, counts, by_item.width)

    @cached_property
    def _lengths(self) -> np.ndarray:
        return np.bincount(self.by_item.column.view(np.int32), minlength=self.by_item.width)

    def _broad_tables(
        self, fitted: Switches, with_fans: np.ndarray, child_of_item: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Measured directly: multiplying down the path would name a broad category after its tightest corner."""
        everyone, fans = self.by_item.width, fitted.fan_count
        prior = (fans + PSEUDO_COUNT) / (everyone + 2 * PSEUDO_COUNT)
        return prior, smoothed_rates(with_fans, np.diff(self.by_item.start), fans[self.category_of_item], everyone)


def new_stack(by_item: Rows, settings: LearnSettings) -> Stack:
    return (RefinedStack if settings.method == "refined" else PaperStack)(by_item, settings.em_steps)


def _link_top(fans: sp.csr_matrix, prefer_shared_fans: bool) -> tuple[np.ndarray, np.ndarray]:
    """Mutual information is also high between categories whose fans avoid each other; it is then made negative."""
    counted = fans.astype(np.int64)
    both = (counted @ counted.T).toarray()
    own = np.broadcast_to(both.diagonal(), both.shape)
    rates = smoothed_rates(both, own, own.T, fans.shape[1])
    information = mutual_information(own.T / fans.shape[1], rates[..., 0], rates[..., 1])
    signed = information * np.sign(rates[..., 1] - rates[..., 0])
    graph, weight = nx.Graph(), signed if prefer_shared_fans else information
    graph.add_weighted_edges_from((a, b, weight[a, b]) for a, b in combinations(range(len(both)), 2))
    links = np.array(sorted(nx.maximum_spanning_tree(graph).edges), np.int64).reshape(-1, 2)
    return links, signed[links[:, 0], links[:, 1]]


class Shape(NamedTuple):
    """A tree without its figures. Categories that edits made come last, whatever their level."""

    item_parent: np.ndarray
    parent: np.ndarray
    level: np.ndarray
    unplaced: np.ndarray


def shape_of(forest: Forest) -> Shape:
    return Shape(forest.item_parent, forest.parent, forest.level, forest.unplaced)


def fit_shape(matrix: sp.csr_matrix, shape: Shape, settings: LearnSettings) -> Forest:
    """Fit the categories to a users-by-items matrix."""
    order, stack = np.argsort(shape.level, kind="stable"), new_stack(as_rows(matrix.T.tocsr()), settings)
    place, counts = np.argsort(order), np.bincount(shape.level)[1:].tolist()
    first = starts(np.array(counts))
    for n, count in enumerate(counts):
        stack.add(place[shape.parent[order[first[n - 1] : first[n]]] if n else shape.item_parent] - first[n], count)
    fitted = stack.forest(shape.unplaced[order])
    figures = {name: getattr(fitted, name)[place] for name in ("prior", "table", "users", "strength")}
    return fitted._replace(**shape._asdict(), **figures, top_links=order[fitted.top_links])
