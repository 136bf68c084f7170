"""The parameters of a latent tree of a given shape are fitted here, level by level from the items up.

These are HardAssignment and StackModels in Algorithm 1 of Khawar and Zhang (arXiv:1806.02056). A user is *active* in
a category if hard assignment puts its latent variable in state 1, "on".
"""

from abc import ABC, abstractmethod
from functools import cached_property, partial
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.learning.kernels.latent import MOST_BITS, PSEUDO_COUNT, new_pattern_scratch
from hltaf.learning.kernels.tables import LatentVariables, close_gaps, count_overlaps, find_keen_users, fit_categories
from hltaf.learning.model import Forest, mutual_information, smoothed_rates
from hltaf.learning.settings import REFINED, LearnSettings
from hltaf.matrices.arrays import as_matrix, as_rows, members_of, starts
from hltaf.matrices.kernels.sparse import Rows

FEWEST_VOTERS = 3  # a latent class model needs three variables to be identified


class _Level(NamedTuple):
    """Holds one flat model. `Forest` describes the fields; `parent` and `table` have a row for each child."""

    parent: np.ndarray
    prior: np.ndarray
    table: np.ndarray
    users: np.ndarray
    strength: np.ndarray
    item_table: np.ndarray


def _room(owner: np.ndarray, users: np.ndarray, count: int, everyone: int) -> np.ndarray:
    """Return where each category's list of users may start, if it needs no more than its members' together."""
    return starts(np.minimum(np.bincount(owner, users, count).astype(np.int64), everyone + 1))


def _packed(written: np.ndarray, room: np.ndarray, counts: np.ndarray, everyone: int) -> Rows:
    """Return lists of users, which were written from the places in `room`, as rows without gaps."""
    start = starts(counts)
    close_gaps(written, room, start)
    return Rows(start, written[: start[-1]], everyone)


class Stack(ABC):
    """Stacks flat models on one another. `by_child` is the binary data that the next level is learned from."""

    voter_share: float  # of the users of its best supported sibling, for a child to take part in EM
    links_shared_users: bool  # whether the top level's spanning tree prefers categories that share their users

    def __init__(self, by_item: Rows, em_steps: int) -> None:
        self.by_item = self.by_child = by_item
        self.em_steps = em_steps
        self.category_of_item = np.arange(len(by_item.start) - 1)
        self.levels: list[_Level] = []

    @abstractmethod
    def _keen_users(self, items: Rows) -> Rows | None:
        """Return the users to pass up for each category, or None to pass up its active users."""

    @abstractmethod
    def _broad_tables(
        self, fitted: LatentVariables, active_with_item: np.ndarray, child_of_item: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return P(on) of each category above level 1, and P(item | its category off, on)."""

    def add(self, parent: np.ndarray, count: int) -> None:
        """Put `count` categories above the present top, fit them by EM and assign the users."""
        child_of_item = self.category_of_item
        self.category_of_item = parent[child_of_item]
        items = members_of(self.category_of_item, count)
        keen = self._keen_users(items)
        fitted, active = self._fit(parent, count, keen if self.levels else None)
        active_with_item = np.zeros(len(child_of_item), np.int64)
        users = np.zeros(count, np.int64)
        marks = partial(np.zeros, active.width, np.int32)
        over_rows(count_overlaps, count, items, self.by_item, active, active_with_item, users, scratch=marks)
        prior = fitted.prior
        strength = fitted.strength
        table = fitted.table[: len(parent)]
        item_table = table
        if self.levels:
            below = self.levels[-1]
            prior, item_table = self._broad_tables(fitted, active_with_item, child_of_item)
            only_child = (below.users > 0) & (np.bincount(parent, below.users > 0, count)[parent] == 1)
            strength[parent[only_child]] = below.strength[only_child]
        self.levels.append(_Level(parent, prior, table, users, strength, item_table.astype(np.float32)))
        self.by_child = keen or active

    def _count_voters(self, parent: np.ndarray, count: int) -> np.ndarray:
        """Return how many of each category's children take part in EM."""
        support = np.diff(self.by_child.start)
        largest = np.zeros(count, np.int64)
        np.maximum.at(largest, parent, support)
        is_voter = support >= self.voter_share * largest[parent]
        return np.maximum(np.bincount(parent, is_voter, count), FEWEST_VOTERS).astype(np.int64)

    def _fit(self, parent: np.ndarray, count: int, guides: Rows | None) -> tuple[LatentVariables, Rows]:
        """Fit a latent variable over each category's children, and return them with their active users.

        Each row of `guides` joins its category as one more child, which comes first.
        """
        by_child = self.by_child
        support = rank = np.diff(by_child.start)
        voters = self._count_voters(parent, count)
        if guides:
            rank = np.append(support, np.full(count, guides.width + 1))
            support = np.append(support, np.diff(guides.start))
            by_child = Rows(starts(support), np.append(by_child.column, guides.column), guides.width)
            parent = np.append(parent, np.arange(count))
            voters += 1
        members = members_of(np.where(support > 0, parent, -1), count, rank)  # what edits emptied takes no part
        voters = np.minimum(voters, np.minimum(np.diff(members.start), MOST_BITS))
        room = _room(parent, support, count, by_child.width)
        fitted = LatentVariables(
            prior=np.zeros(count),
            strength=np.zeros(count),
            table=np.zeros((len(parent), 2)),
            active_start=room,
            active_count=np.zeros(count, np.int64),
            active=np.empty(room[-1], np.uint32),
        )
        guides_each = 1 if guides else 0
        scratch = partial(new_pattern_scratch, by_child.width, int(voters.max()))
        over_rows(fit_categories, count, members, voters, guides_each, by_child, self.em_steps, fitted, scratch=scratch)
        return fitted, _packed(fitted.active, room, fitted.active_count, by_child.width)

    def forest(self, unplaced: np.ndarray) -> Forest:
        """Return the levels as one tree, with the top categories linked. `unplaced` marks what fits nowhere."""
        levels = self.levels
        counts = [len(level.prior) for level in levels]
        first = starts(np.array(counts))
        parents = [level.parent + first[n] for n, level in enumerate(levels)]
        linked = np.flatnonzero(~unplaced[first[-2] :] & (levels[-1].users > 0))
        links, information = _link_top(as_matrix(self.by_child)[linked], self.links_shared_users)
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
    """Works as published: the hard assignment of each level's variables is the next level's data."""

    voter_share = 0.0
    links_shared_users = False

    def _keen_users(self, items: Rows) -> None:
        return None

    def _broad_tables(
        self, fitted: LatentVariables, active_with_item: np.ndarray, child_of_item: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Multiply the tables down the path from each category to its items."""
        step = fitted.table[child_of_item]
        below = self.levels[-1].item_table
        return fitted.prior, step * below[:, 1:] + (1 - step) * below[:, :1]


class RefinedStack(Stack):
    """Passes up each category's keen users, and lets them guide the EM of the category's own variable.

    A hard assignment is on for fewer users at each level, until a broad category stands for a handful of people.
    """

    voter_share = REFINED.voter_share
    links_shared_users = True

    def _keen_users(self, items: Rows) -> Rows:
        by_item = self.by_item
        count = len(items.start) - 1
        scratch = np.zeros((by_item.width, 2), np.float32)
        scratch[:, 1] = self._lengths
        room = _room(self.category_of_item, np.diff(by_item.start), count, by_item.width)
        written = np.empty(room[-1], np.uint32)
        counts = np.zeros(count, np.int64)
        over_rows(find_keen_users, count, items, by_item, room, written, counts, scratch=scratch.copy)
        return _packed(written, room, counts, by_item.width)

    @cached_property
    def _lengths(self) -> np.ndarray:
        """The length of each user's history."""
        return np.bincount(self.by_item.column.view(np.int32), minlength=self.by_item.width)

    def _broad_tables(
        self, fitted: LatentVariables, active_with_item: np.ndarray, child_of_item: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Count the tables directly. Multiplying down the path would name a category after its tightest corner."""
        everyone = self.by_item.width
        active = fitted.active_count
        prior = (active + PSEUDO_COUNT) / (everyone + 2 * PSEUDO_COUNT)
        item_users = np.diff(self.by_item.start)
        return prior, smoothed_rates(active_with_item, item_users, active[self.category_of_item], everyone)


def new_stack(by_item: Rows, settings: LearnSettings) -> Stack:
    """Return an empty stack for the settings' method."""
    return (RefinedStack if settings.method == "refined" else PaperStack)(by_item, settings.em_steps)


def _link_top(active: sp.csr_matrix, prefer_shared_users: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the maximum spanning tree of the top categories (Algorithm 1), and each link's mutual information.

    Mutual information is also high between categories whose users avoid each other. It is then made negative.
    """
    counted = active.astype(np.int64)
    both = (counted @ counted.T).toarray()
    own = np.broadcast_to(both.diagonal(), both.shape)
    rates = smoothed_rates(both, own, own.T, active.shape[1])
    information = mutual_information(own.T / active.shape[1], rates[..., 0], rates[..., 1])
    signed = information * np.sign(rates[..., 1] - rates[..., 0])
    graph = nx.Graph()
    weight = signed if prefer_shared_users else information
    graph.add_weighted_edges_from((a, b, weight[a, b]) for a, b in combinations(range(len(both)), 2))
    links = np.array(sorted(nx.maximum_spanning_tree(graph).edges), np.int64).reshape(-1, 2)
    return links, signed[links[:, 0], links[:, 1]]


class Shape(NamedTuple):
    """Holds a tree without its parameters. Categories that edits made come last, whatever their level."""

    item_parent: np.ndarray
    parent: np.ndarray
    level: np.ndarray
    unplaced: np.ndarray


def shape_of(forest: Forest) -> Shape:
    """Return a tree's shape alone."""
    return Shape(forest.item_parent, forest.parent, forest.level, forest.unplaced)


def fit_shape(matrix: sp.csr_matrix, shape: Shape, settings: LearnSettings) -> Forest:
    """Fit the parameters of a tree of this shape to a users-by-items matrix."""
    stack = new_stack(as_rows(matrix.T.tocsr()), settings)
    order = np.argsort(shape.level, kind="stable")  # the stack numbers categories level by level
    place = np.argsort(order)
    counts = np.bincount(shape.level)[1:].tolist()
    first = starts(np.array(counts))
    for n, count in enumerate(counts):
        parents = shape.parent[order[first[n - 1] : first[n]]] if n else shape.item_parent
        stack.add(place[parents] - first[n], count)
    fitted = stack.forest(shape.unplaced[order])
    figures = {name: getattr(fitted, name)[place] for name in ("prior", "table", "users", "strength")}
    return fitted._replace(**shape._asdict(), **figures, top_links=order[fitted.top_links])
