"""The default way to form a level: Ward's criterion proposes categories and the UD-test cuts mixed ones."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hltaf.compute import over_rows
from hltaf.learning.agglomerate import LINKS, agglomerate, best_links, combine
from hltaf.learning.arrays import Log, as_matrix, as_rows, members_of, reordered, squares, starts, table_rows
from hltaf.learning.kernels.growth import weigh_cuts
from hltaf.learning.kernels.latent import MOST_BITS, new_tally
from hltaf.learning.kernels.sparse import Rows
from hltaf.learning.kernels.ward import Groups, Limits, bisect
from hltaf.learning.neighbours import Neighbours, corrected_cosine, nearby_order
from hltaf.learning.settings import LearnSettings
from hltaf.learning.vectors import core_size, item_vectors, svd_vectors
from hltaf.progress import Progress, within

NEIGHBOURS = 40
HALF_MASS_USERS = 20
FILL = 0.7  # the mean size of a level-1 category, as a share of the largest
BRANCHING, MOST_LEVELS = 3.2, 7
TOP_FILL = 0.8  # the number of top categories aimed at, as a share of the most allowed
BROADEST = 0.22  # share of all items
ALL_PAIRS_NODES = 1500
CUT_EVIDENCE = 0.1  # BIC gain per user of the set: with enough data any pair is significant


class RefinedGrouper:
    def __init__(self, log: Log, settings: LearnSettings, random: np.random.Generator, progress: Progress) -> None:
        self.settings, self.level = settings, 1
        core = core_size(log)
        found = corrected_cosine(log, core, NEIGHBOURS, lambda done: progress(0.4 * done, "comparing items"))
        order = nearby_order(found, core)
        place = np.argsort(order).astype(np.uint32)
        self.log = log = reordered(log, order, place)
        found = Neighbours(place[found.names[order]], found.scores[order])
        broad = svd_vectors(log, random, within(progress, 0.4, 0.8))
        vectors = item_vectors(log, found, broad, core, random, within(progress, 0.8, 1))
        users = np.maximum(np.diff(log.by_item.start), 1)
        mass = np.sqrt(users / (users + HALF_MASS_USERS))
        vectors *= mass[:, None].astype(np.float32)
        ones = np.ones(len(mass), np.int64)
        self.nodes = Groups(vectors, squares(vectors).astype(float), mass, ones, ones)
        self.candidates = table_rows(found.names)
        share = max(BROADEST, 4 / settings.most_top_categories)
        self.most_items = max(int(share * len(mass)), settings.largest_category)

    def propose(self, by_child: Rows, skeleton: sp.csr_matrix, tick: Callable[[float], None]) -> np.ndarray:
        nodes = self.nodes
        everyone = np.arange(len(nodes.mass))
        candidates = as_matrix(self.candidates) + skeleton
        if len(everyone) <= ALL_PAIRS_NODES:
            candidates += _nearest_connected(nodes, skeleton)
        links = best_links(nodes, everyone, as_rows(candidates))
        self.candidates = table_rows(links.target)
        del candidates
        limits = Limits(3 if self.level == 1 else 2, self.settings.largest_category, self.most_items)
        group_of = agglomerate(nodes, links, limits, self._wanted(len(everyone)), tick)
        return self._cut_mixed(group_of, by_child, limits.fewest_children)

    def ascend(self, group_of: np.ndarray) -> None:
        groups = combine(self.nodes, group_of)
        self.candidates = table_rows(best_links(groups, group_of, self.candidates).target)
        self.nodes = groups._replace(children=np.ones_like(groups.children))
        self.level += 1

    def _wanted(self, nodes: int) -> int:
        """Level 1 has a fixed mean size; the rest of the way to the top is taken in equal ratios."""
        if self.level == 1:
            return max(1, round(nodes / (FILL * self.settings.largest_category)))
        top = max(1.0, TOP_FILL * self.settings.most_top_categories - 1)
        steps = max(1, min(round(np.log(nodes / top) / np.log(BRANCHING)), MOST_LEVELS + 1 - self.level))
        return max(1, round(nodes * (top / nodes) ** (1 / steps)))

    def _cut_mixed(self, group_of: np.ndarray, by_child: Rows, fewest: int) -> np.ndarray:
        """Cut each group in two where its smaller side's two best supported members fail the UD-test."""
        groups, support = int(group_of.max()) + 1, np.diff(by_child.start)[: len(group_of)]
        second = np.zeros(len(group_of), np.bool_)
        over_rows(bisect, groups, members_of(group_of, groups), self.nodes, second)
        sizes = np.bincount(group_of)
        second ^= (2 * np.bincount(group_of, second) > sizes)[group_of]
        seconds = np.bincount(group_of, second).astype(int)
        tested = np.flatnonzero((seconds >= fewest) & (sizes <= MOST_BITS))
        if not len(tested):
            return group_of
        sides = members_of(2 * group_of + second, 2 * groups, support)
        lengths = (sizes - seconds)[tested] + 2  # a group's first side is followed directly by its second
        start = starts(lengths)
        places = np.arange(start[-1]) + np.repeat(sides.start[2 * tested] - start[:-1], lengths)
        sets, verdict = Rows(start, sides.column[places], len(group_of)), np.zeros((len(tested), 2))
        over_rows(
            weigh_cuts, len(tested), sets, by_child, verdict, scratch=lambda: new_tally(by_child.width, lengths.max())
        )
        margin = verdict[:, 0] - self.settings.split_threshold - CUT_EVIDENCE * verdict[:, 1]
        cut = tested[np.argsort(-margin, kind="stable")[: np.count_nonzero(margin > 0)]]
        if groups < self.settings.most_top_categories:  # a finished top level stays finished, with room for Unplaced
            cut = cut[: self.settings.most_top_categories - groups - 1]
        new = np.full(groups, -1)
        new[cut] = groups + np.arange(len(cut))
        return np.where(second & (new[group_of] >= 0), new[group_of], group_of)


def _nearest_connected(nodes: Groups, skeleton: sp.csr_matrix) -> sp.csr_matrix:
    """With few nodes, every pair is compared, provided that a chain of shared users connects it."""
    count, mass, own = len(nodes.mass), nodes.mass, nodes.square / nodes.mass
    gain = (nodes.square[:, None] + nodes.square + 2 * (nodes.total @ nodes.total.T)) / (mass[:, None] + mass)
    gain -= own[:, None] + own
    part = connected_components(skeleton, directed=False)[1]
    gain[part[:, None] != part] = -np.inf
    place = max(count - LINKS - 1, 0)
    rows, columns = np.arange(count)[:, None], np.argpartition(gain, place, axis=1)[:, place:]
    columns = np.where(gain[rows, columns] > -np.inf, columns, rows)
    return as_matrix(table_rows(columns.astype(np.uint32)))
