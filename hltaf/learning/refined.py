"""The default way to form a level: Ward's criterion proposes categories, and the UD-test cuts the mixed ones.

It takes the place of Algorithms 2 and 3 of Khawar and Zhang (arXiv:1806.02056), which paper.py follows as published.
"""

from collections.abc import Callable, Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hltaf.features.embedding import ItemEmbedding
from hltaf.features.settings import THIN_USERS
from hltaf.learning.agglomerate import at_least, best_links, combine, merge_nodes
from hltaf.learning.cutting import cut_mixed
from hltaf.learning.dividing import Bounds, divide
from hltaf.learning.kernels.ward import Groups, Limits
from hltaf.learning.settings import REFINED, LearnSettings
from hltaf.matrices.arrays import as_matrix, renumber, squares, table_rows
from hltaf.matrices.kernels.sparse import Rows

Tick = Callable[[float], None]


class RefinedGrouper:
    """Builds levels upwards from the items. Once the departments are known, no category reaches across two.

    Args:
        embedding: The items.
        departments: Each item's top category in the embedding's order, with -1 for what fits nowhere. With None,
            the categories of a middle level are divided into top categories on the way up.
        settings: The limits on the tree's shape.
        random: The source of all that is random.
    """

    def __init__(
        self,
        embedding: ItemEmbedding,
        departments: np.ndarray | None,
        settings: LearnSettings,
        random: np.random.Generator,
    ) -> None:
        self.embedding = embedding
        self.settings = settings
        self.random = random
        self.log = embedding.log
        self.skeleton = embedding.skeleton
        self.items = len(embedding.mass)
        self.level = 1
        self.depth = 1  # planned once level 1 is known

        vectors = embedding.fine()
        vectors *= embedding.mass[:, None].astype(np.float32)
        ones = np.ones(self.items, np.int64)
        self.nodes = Groups(vectors, squares(vectors).astype(float), embedding.mass, ones, ones)
        self.candidates = table_rows(embedding.candidates)
        self.thin: np.ndarray = embedding.users < THIN_USERS  # for each node, how many of its items are

        self.is_top_settled = departments is not None
        self.department = np.zeros(self.items, np.int64) if departments is None else departments
        self.tops = np.ones(self.department.max() + 1, int)  # the top categories that each department is to become
        broadest = 1 if self.is_top_settled else max(REFINED.broadest, 4 / settings.most_top_categories)
        self.most_items = max(int(broadest * self.items), settings.largest_category)

    def is_top(self, categories: int) -> bool:
        """Tell whether the level just proposed, which has this many categories, is the last."""
        if self.level > 1:
            return self.level >= self.depth
        is_few = categories <= min(self.settings.most_top_categories, REFINED.most_without_parents)
        return is_few and not self.is_top_settled

    def propose(self, by_child: Rows, skeleton: sp.csr_matrix, tick: Tick) -> np.ndarray:
        """Return a group for each variable of the present level, or -1 for what fits nowhere."""
        if self.level == 1:
            return self._first_level(by_child, skeleton, tick)
        if self.level == 2:
            self._plan(skeleton)
        if not self.is_top_settled and self.level == max(2, self.depth + 1 - REFINED.divided_levels):
            self.department = self._divided(self.depth - self.level)
            self.tops = np.ones(self.department.max() + 1, int)
        if self.level == self.depth:
            return self.department
        return self._tested(self._middle_level(skeleton, tick), by_child, REFINED.fewest_children)

    def ascend(self, group_of: np.ndarray) -> None:
        """Take the groups as the next level's variables, leaving out group -1."""
        groups = combine(self.nodes, group_of)
        if self.level <= REFINED.name_growth_levels:
            groups.total[:, self.embedding.name_columns] *= np.sqrt(REFINED.name_growth)
        self.nodes = groups._replace(square=squares(groups.total).astype(float), children=np.ones_like(groups.children))
        self.candidates = table_rows(best_links(self.nodes, group_of, self.candidates).target)
        kept = group_of >= 0
        self.thin = np.bincount(group_of[kept], self.thin[kept])
        self.department = self.department[kept][np.unique(group_of[kept], return_index=True)[1]]
        self.level += 1

    def _first_level(self, by_child: Rows, skeleton: sp.csr_matrix, tick: Tick) -> np.ndarray:
        # A small catalogue has small families.
        size = REFINED.fill * self.settings.largest_category * np.clip(np.sqrt(self.items / 100), 0.5, 1)
        limits = Limits(REFINED.fewest_items, self.settings.largest_category, self.most_items)
        candidates = as_matrix(self.candidates) + skeleton
        if self.is_top_settled:
            group_of = np.full(self.items, -1)
            for inside, nodes in self._departments():
                found = _merge_inside(nodes, candidates[inside][:, inside], limits, round(len(inside) / size), tick)
                group_of[inside] = found + group_of.max() + 1
            return self._tested(group_of, by_child, REFINED.fewest_items)
        group_of, links = merge_nodes(self.nodes, candidates, skeleton, limits, round(self.items / size), tick)
        self.candidates = table_rows(links.target)
        return np.where(self.embedding.is_placeable, self._tested(group_of, by_child, REFINED.fewest_items), -1)

    def _middle_level(self, skeleton: sp.csr_matrix, tick: Tick) -> np.ndarray:
        """Merge inside each department, by the same factor as each of the levels that are still to come."""
        limits = Limits(REFINED.fewest_children, self.settings.largest_category, self.most_items)
        candidates = as_matrix(self.candidates) + skeleton
        steps = self.depth - self.level
        group_of = np.full(len(self.department), -1)
        for (inside, nodes), tops in zip(self._departments(), self.tops, strict=True):
            least = min(tops * _fewest_nodes(steps - 1), len(inside) // 2)
            wanted = max(round(len(inside) * (tops / len(inside)) ** (1 / (steps + 1))), least)
            found = _merge_inside(nodes, candidates[inside][:, inside], limits, wanted, tick)
            group_of[inside] = (at_least(least, found, nodes) if tops == 1 else found) + group_of.max() + 1
        return group_of

    def _tested(self, group_of: np.ndarray, by_child: Rows, fewest: int) -> np.ndarray:
        if not self.embedding.uses_interactions:
            return group_of
        return cut_mixed(group_of, self.nodes, by_child, fewest, self.settings.split_threshold)

    def _plan(self, skeleton: sp.csr_matrix) -> None:
        """Settle the depth, from the number of level-1 categories that a top category is to hold."""
        if not self.is_top_settled:
            self._share_out_tops(skeleton)
        spans = np.bincount(self.department + 1)[1:] / self.tops
        widest = np.log(spans.max(initial=1))
        usual = np.log(spans.mean()) if self.is_top_settled and len(spans) else widest
        steps = min(round(usual / np.log(REFINED.branching)), REFINED.most_levels - 1)
        needed = int(np.ceil(widest / np.log(REFINED.fill * self.settings.largest_category)))
        self.depth = 1 + max(1, steps, needed)

    def _share_out_tops(self, skeleton: sp.csr_matrix) -> None:
        """Give each large connected part its number of top categories. The small parts fit nowhere."""
        most = self.settings.most_top_categories
        part = connected_components(skeleton, directed=False)[1]
        share = np.bincount(part, self.nodes.items) / self.nodes.items.sum()
        large = np.argsort(-share, kind="stable")[: most - 1]
        is_kept = np.isin(part, large[share[large] >= REFINED.least_apart / most])
        self.department = renumber(np.where(is_kept, part, -1))

        sizes = np.bincount(self.department + 1)[1:]
        wants_all = most <= REFINED.few_tops
        aim = max(1, min(most if wants_all else REFINED.top_fill * most - 1, sizes.sum() / REFINED.branching))
        self.tops = np.maximum(1, np.round(aim * sizes / max(sizes.sum(), 1))).astype(int)
        is_all_placed = self.nodes.items[is_kept].sum() == self.items
        while self.tops.sum() >= most + (is_all_placed and wants_all):  # leave room for what fits nowhere
            self.tops[self.tops.argmax()] -= 1

    def _divided(self, steps: int) -> np.ndarray:
        """Return each node's top category, with `steps` more levels to come between the two."""
        bounds = Bounds(_fewest_nodes(steps), self.most_items)
        department = np.full(len(self.department), -1)
        for (inside, nodes), tops in zip(self._departments(), self.tops, strict=True):
            count = max(1, min(tops, len(inside) // bounds.fewest_nodes))
            department[inside] = department.max() + 1 + divide(nodes, self.thin[inside], count, bounds, self.random)
        return department

    def _departments(self) -> Iterator[tuple[np.ndarray, Groups]]:
        for department in range(len(self.tops)):
            inside = np.flatnonzero(self.department == department)
            yield inside, Groups(*(field[inside] for field in self.nodes))


def _fewest_nodes(steps: int) -> int:
    """Return how many nodes a top category needs to get its children after `steps` rounds of merging."""
    return int(REFINED.fewest_top_children * REFINED.fewest_children**steps)


def _merge_inside(nodes: Groups, candidates: sp.csr_matrix, limits: Limits, wanted: int, tick: Tick) -> np.ndarray:
    """Merge one department's nodes. Each is linked to the next, so that none is left without a partner."""
    count = len(nodes.mass)
    chain = sp.csr_matrix(sp.eye(count, k=1, dtype=bool) + sp.eye(count, k=-1, dtype=bool))
    return merge_nodes(nodes, candidates + chain, chain, limits, wanted, tick)[0]
