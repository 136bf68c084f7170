"""The sentence beside each recommended item. It claims an interest only where the history shows one."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.phrases import spoken_list
from hltaf.recommend.kernels.quotas import BASE_ORDER, QUOTA, Lists
from hltaf.tree.categories import CategoryTree

NAMED = 3
CHOSEN_BY = np.array(["quota", "touched category", "base order"], object)
MOST_REMEMBERED = 500_000


class Explainer:
    def __init__(self, tree: CategoryTree) -> None:
        self.tree = tree
        self._sentences: dict[tuple[int, int, int, bool], str] = {}
        self._labels: dict[int, str] = {}

    def columns(self, lists: Lists, histories: sp.csr_matrix) -> tuple[np.ndarray, np.ndarray, dict[str, object]]:
        """The row and item of each filled place, and the columns that describe it."""
        tree, categories = self.tree, len(self.tree.sizes)
        rows, places = np.nonzero(lists.items >= 0)
        items, why, level = lists.items[rows, places], lists.why[rows, places], lists.level[rows]
        owners = np.repeat(np.arange(histories.shape[0]), np.diff(histories.indptr))
        has_leaf = np.isin(
            rows * categories + tree.assignment[0, items], owners * categories + tree.assignment[0, histories.indices]
        )
        case, cases = pd.MultiIndex.from_arrays([items, level, why, has_leaf]).factorize()
        category = tree.assignment[level - 1, items]
        place, distinct = pd.factorize(category)
        if len(self._sentences) > MOST_REMEMBERED:
            self._sentences = {}
        return rows, items, {
            "rank": places + 1,
            "item": tree.data.item_ids.take(items),
            "name": tree.data.item_names.take(items),
            "category": pd.array([self._label(c) for c in distinct.tolist()], "str").take(place),
            "reason": pd.array([self._sentence(c) for c in cases.tolist()], "str").take(case),
            "chosen_by": pd.array(CHOSEN_BY, "str").take(why),
            "level": level,
            "category_id": category,
        }  # fmt: skip

    def _label(self, category: int) -> str:
        if category not in self._labels:
            self._labels[category] = self.tree.label(category)
        return self._labels[category]

    def _sentence(self, case: tuple[int, int, int, bool]) -> str:
        sentence = self._sentences.get(case)
        if sentence is None:
            sentence = self._sentences[case] = self._compose(*case)
        return sentence

    def _compose(self, item: int, level: int, why: int, has_leaf: bool) -> str:
        tree, names = self.tree, self.tree.data.display_names
        leaf, category = int(tree.assignment[0, item]), int(tree.assignment[level - 1, item])
        peers = [] if tree.forest.unplaced[leaf] else tree.items_of(leaf)[: NAMED + 1].tolist()
        peers = [peer for peer in peers if peer != item][:NAMED]
        well_known = [peer for peer in peers if not tree.thin_items[peer]]
        like = spoken_list([names[peer] for peer in well_known or peers])
        if why == BASE_ORDER:
            home = f" It is in “{tree.names[leaf]}”." if leaf in tree.names else ""
            return f"It ranks high for you overall.{home}" + (f" It goes with {like}." if like else "")
        if tree.forest.unplaced[category]:
            return "You have had other items that fit no category, and this one ranks high for you among those."
        # The representatives are those of the level-1 category, which the user may never have touched.
        if category in tree.names or (has_leaf and leaf in tree.names):
            what = f"“{tree.names.get(category) or tree.names[leaf]}”" + (f", with items like {like}" if like else "")
        elif not like:
            what = "its wider category"
        else:
            what = f"the category of items like {like}" if has_leaf else f"the wider category around {like}"
        return f"Because of your interest in {what}." if why == QUOTA else f"Because you have tried {what}."


def own_items(tree: CategoryTree, history: np.ndarray, item: int, level: int) -> list[str]:
    """The user's items in the item's category at `level`, the nearest in the tree first."""
    shared = tree.assignment[:level, history] == tree.assignment[:level, [item]]
    inside = shared[-1] & ~tree.hidden_items[history]
    order = np.lexsort((-tree.data.item_users[history[inside]], -shared.sum(axis=0)[inside]))
    return list(tree.data.display_names[history[inside][order]])
