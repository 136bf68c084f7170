"""The default way to form a level: Ward's criterion proposes categories and the UD-test cuts mixed ones."""

from collections.abc import Callable, Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hltaf.compute import over_rows
from hltaf.features.settings import THIN_USERS
from hltaf.learning.agglomerate import LINKS, agglomerate, best_links, combine
from hltaf.learning.dividing import Bounds, divide
from hltaf.learning.kernels.growth import weigh_cuts
from hltaf.learning.kernels.latent import MOST_BITS, new_tally
from hltaf.learning.kernels.ward import Groups, Limits, bisect
from hltaf.learning.settings import LEAST_APART, LearnSettings
from hltaf.learning.space import item_space
from hltaf.matrices.arrays import Log, as_matrix, as_rows, members_of, renumber, squares, starts, table_rows
from hltaf.matrices.kernels.sparse import Rows
from hltaf.progress import Progress
from hltaf.text.words import Words

FILL = 0.7  # the mean size of a level-1 category, as a share of the largest
FEWEST_ITEMS, FEWEST_CHILDREN, FEWEST_TOP_CHILDREN = 3, 2, 3
BRANCHING, MOST_LEVELS = 3.2, 7
DIVIDED_LEVELS = 3  # dividing further down is steadier from seed to seed, but parts close families
TOP_CHOICES = 0.3  # what is left of choices in that division, at a name weight of a half
MOST_WITHOUT_PARENTS = 11  # more level-1 categories than this can fill four top ones
NAME_GROWTH, NAME_GROWTH_LEVELS = 2.0, 2  # broad levels lean more on names: this much more after each of these levels
TOP_FILL = 0.8  # the number of top categories aimed at, as a share of the most allowed
FEW_TOPS = 5  # whoever allows no more than this wants as many
BROADEST = 0.22  # share of all items
ALL_PAIRS_NODES = 1500
CUT_EVIDENCE = 0.1  # BIC gain per user of the set: with enough data any pair is significant


class RefinedGrouper:
    """Levels are built upwards from the items. Near the top, `departments` says which may still merge."""

    def __init__(
        self, log: Log, words: Words, settings: LearnSettings, random: np.random.Generator, progress: Progress
    ) -> None:
        self.settings, self.random, self.level = settings, random, 1
        space = item_space(log, words, settings.name_weight, random, progress)
        self.log, self.nodes, self.candidates, self.skeleton, self.name_columns, self.name_use = space
        self.thin: np.ndarray = np.diff(self.log.by_item.start) < THIN_USERS
        share = max(BROADEST, 4 / settings.most_top_categories)
        self.most_items = max(int(share * len(self.thin)), settings.largest_category)
        self.department, self.depth = np.zeros(len(self.thin), np.int64), 1

    def is_top(self, categories: int) -> bool:
        if self.level > 1:
            return self.level >= self.depth
        return categories <= min(self.settings.most_top_categories, MOST_WITHOUT_PARENTS)

    def propose(self, by_child: Rows, skeleton: sp.csr_matrix, tick: Callable[[float], None]) -> np.ndarray:
        if self.level == 2:
            self._plan(skeleton)
        if self.level == max(2, self.depth + 1 - DIVIDED_LEVELS):
            self.department = self._divided(self.depth - self.level)
            self.tops = np.ones(self.department.max() + 1, int)
        if 1 < self.level == self.depth:
            return self.department
        candidates = as_matrix(self.candidates) + skeleton
        if self.level == 1:
            # A small catalogue has small families.
            size = FILL * self.settings.largest_category * min(1, max(np.sqrt(len(self.thin) / 100), 0.5))
            wanted = max(1, round(len(self.thin) / size))
            group_of, targets = self._merge(self.nodes, candidates, skeleton, wanted, tick)
            self.candidates = table_rows(targets)
            return np.where(np.diff(skeleton.indptr) > 0, self._cut_mixed(group_of, by_child, FEWEST_ITEMS), -1)
        group_of, steps = np.full(len(self.department), -1), self.depth - self.level
        for (inside, nodes), tops in zip(self._departments(), self.tops, strict=True):
            least = min(tops * _fewest_nodes(steps - 1), len(inside) // 2)
            wanted = max(round(len(inside) * (tops / len(inside)) ** (1 / (steps + 1))), least, 1)
            chain = _chain(len(inside))
            found, _ = self._merge(nodes, candidates[inside][:, inside] + chain, chain, wanted, tick)
            group_of[inside] = (_at_least(least, found, nodes) if tops == 1 else found) + group_of.max() + 1
        return self._cut_mixed(group_of, by_child, FEWEST_CHILDREN)

    def ascend(self, group_of: np.ndarray) -> None:
        groups, kept = combine(self.nodes, group_of), group_of >= 0
        if self.level <= NAME_GROWTH_LEVELS:
            groups.total[:, self.name_columns] *= NAME_GROWTH**0.5
        self.nodes = groups._replace(square=squares(groups.total).astype(float), children=np.ones_like(groups.children))
        self.candidates = table_rows(best_links(self.nodes, group_of, self.candidates).target)
        self.thin = np.bincount(group_of[kept], self.thin[kept])
        self.department = self.department[kept][np.unique(group_of[kept], return_index=True)[1]]
        self.level += 1

    def _plan(self, skeleton: sp.csr_matrix) -> None:
        """Settle the depth, and set small parts aside. Parts that nothing connects never share a category."""
        part, most = connected_components(skeleton, directed=False)[1], self.settings.most_top_categories
        share = np.bincount(part, self.nodes.items) / self.nodes.items.sum()
        large = np.argsort(-share, kind="stable")[: most - 1]
        self.department = renumber(np.where(np.isin(part, large[share[large] >= LEAST_APART / most]), part, -1))
        sizes = np.bincount(self.department + 1)[1:]
        top = max(1.0, min(most if most <= FEW_TOPS else TOP_FILL * most - 1, sizes.sum() / BRANCHING))
        is_all_placed = self.nodes.items[self.department >= 0].sum() == len(self.log.item_order)
        self.tops = np.maximum(1, np.round(top * sizes / max(sizes.sum(), 1))).astype(int)
        while self.tops.sum() >= most + (is_all_placed and most <= FEW_TOPS):  # leave room for what fits nowhere
            self.tops[self.tops.argmax()] -= 1
        ratio = np.log((sizes / self.tops).max(initial=1))
        steps = min(round(ratio / np.log(BRANCHING)), MOST_LEVELS - 1)
        self.depth = 1 + max(1, steps, int(np.ceil(ratio / np.log(FILL * self.settings.largest_category))))

    def _divided(self, steps: int) -> np.ndarray:
        """Each node's top category, with `steps` more levels to come between the two."""
        bounds = Bounds(_fewest_nodes(steps), self.most_items)
        department = np.full(len(self.department), -1)
        for (inside, nodes), tops in zip(self._departments(), self.tops, strict=True):
            count = max(1, min(tops, len(inside) // bounds.fewest_nodes))
            nodes.total[:, : self.name_columns.start] *= np.interp(self.name_use.weight, (0, 0.5), (1, TOP_CHOICES))
            department[inside] = department.max() + 1 + divide(nodes, self.thin[inside], count, bounds, self.random)
        return department

    def _departments(self) -> Iterator[tuple[np.ndarray, Groups]]:
        for department in range(len(self.tops)):
            inside = np.flatnonzero(self.department == department)
            yield inside, Groups(*(field[inside] for field in self.nodes))

    def _merge(
        self,
        nodes: Groups,
        candidates: sp.csr_matrix,
        connected: sp.csr_matrix,
        wanted: int,
        tick: Callable[[float], None],
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each node's group, and the best of its candidates."""
        everyone = np.arange(len(nodes.mass))
        if len(everyone) <= ALL_PAIRS_NODES:
            candidates = candidates + _nearest_connected(nodes, connected)
        links = best_links(nodes, everyone, as_rows(candidates))
        fewest = FEWEST_ITEMS if self.level == 1 else FEWEST_CHILDREN
        limits = Limits(fewest, self.settings.largest_category, self.most_items)
        return agglomerate(nodes, links, limits, wanted, tick), links.target

    def _cut_mixed(self, group_of: np.ndarray, by_child: Rows, fewest: int) -> np.ndarray:
        """Cut each group in two where its smaller side's two best supported members fail the UD-test."""
        if (apart := group_of < 0).any():  # they take part as groups of one, which cannot be cut
            alone = np.where(apart, group_of.max() + np.cumsum(apart), group_of)
            return np.where(apart, -1, self._cut_mixed(alone, by_child, fewest))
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
        new = np.full(groups, -1)
        new[cut] = groups + np.arange(len(cut))
        return np.where(second & (new[group_of] >= 0), new[group_of], group_of)


def _fewest_nodes(steps: int) -> int:
    """For a top category to get its children after `steps` rounds of merging."""
    return int(FEWEST_TOP_CHILDREN * FEWEST_CHILDREN**steps)


def _chain(count: int) -> sp.csr_matrix:
    """Links from each node to the next, so that none is left without a partner."""
    return sp.csr_matrix(sp.eye(count, k=1, dtype=bool) + sp.eye(count, k=-1, dtype=bool))


def _at_least(count: int, group_of: np.ndarray, nodes: Groups) -> np.ndarray:
    """Cut the largest groups along their main axis until there are `count`, none with a single child."""
    while (groups := group_of.max() + 1) < count:
        sizes = np.bincount(group_of)
        # Two groups of three can only become three of two.
        cut = np.argsort(-sizes, kind="stable")[: 1 + (sizes.max() < 2 * FEWEST_CHILDREN)]
        inside = np.flatnonzero(np.isin(group_of, cut))
        centred = nodes.total[inside] / nodes.mass[inside, None]
        centred -= centred.mean(axis=0)
        order = inside[np.argsort(np.linalg.eigh(centred @ centred.T)[1][:, -1], kind="stable")]
        for group, members in zip([*cut, groups], np.array_split(order, len(cut) + 1), strict=True):
            group_of[members] = group
    return group_of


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
