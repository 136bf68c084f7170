"""The line beside each recommended item. It names only the user's own items, from the category that is its tag."""

from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.data.interactions import Interactions
from hltaf.matrices.arrays import as_rows
from hltaf.reading.columns.vocabulary import sure_roles
from hltaf.recommend.kernels.quotas import AGAIN, BASE_ORDER, QUOTA, TASTE, TOUCHED, Lists
from hltaf.recommend.kernels.witnesses import Witnesses, find_witnesses
from hltaf.remembering import attached
from hltaf.tree.categories import CategoryTree
from hltaf.tree.titles.wording import clipped

CHOSEN_BY = np.array(["quota", "touched category", "base order", "taste", "buy again"], object)
MOST_FOR_TWO, MOST_FOR_ONE = 64, 80  # characters of names
# Openings. A list that would repeat a sentence takes the next one.
WITH_NAMES = ["Because you {verb} ", "Goes with ", "In the same category as ", "If you liked "]
WITH_TITLE, PLAIN, BOUGHT_BEFORE = "Something new for you: ", "Picked for you", "You {verb} this before"


def verb_for(data: Interactions) -> str:
    columns = data.report.columns
    is_shop = columns.keys() & {"order", "price", "amount"} or "order" in sure_roles([columns.get("user", "")])
    return "bought" if is_shop else "chose"


@attached
def _short_names(data: Interactions) -> pa.Array:
    """A reason speaks of the product, and not of its size."""
    names = data.products.names[data.products.of_item] if data.products.is_clear else data.item_names
    return pa.array([clipped(" ".join(name.split()), MOST_FOR_ONE) for name in names.tolist()])


class Explainer:
    def __init__(self, tree: CategoryTree) -> None:
        self.tree = tree

    @cached_property
    def _fame(self) -> np.ndarray:
        tree, users = self.tree, np.log(np.maximum(self.tree.data.item_users, 1))
        is_unfit = tree.hidden_items | tree.forest.unplaced[tree.assignment[0]]
        return np.where(is_unfit, -1, 2 * users / max(users.max(), 1)).astype(np.float32)

    @cached_property
    def _is_leftover(self) -> np.ndarray:
        return np.array([self.tree.is_leftover(category) for category in range(len(self.tree.sizes))])

    @cached_property
    def _telling_level(self) -> np.ndarray:
        """(items,) the lowest whose title can stand by itself."""
        return np.asarray(self._is_leftover[self.tree.assignment].argmin(axis=0) + 1)

    def _witnesses(self, lists: Lists, histories: sp.csr_matrix) -> Witnesses:
        """A quota's are in its category."""
        shape, by_quota = lists.items.shape, np.isin(lists.why, (QUOTA, TOUCHED))
        found = Witnesses(np.full(shape, -1), np.full(shape, -1), np.zeros(shape, np.int64), np.zeros(shape, np.int64))
        widest = np.where(by_quota, lists.level[:, None], self.tree.depth)
        over_rows(
            find_witnesses, shape[0], lists.items, widest, as_rows(histories), self.tree.assignment, self._fame, found
        )
        return found

    def columns(self, lists: Lists, histories: sp.csr_matrix) -> tuple[np.ndarray, np.ndarray, dict[str, object]]:
        """The row and item of each filled place, and the columns that describe it."""
        tree, (rows, places) = self.tree, np.nonzero(lists.items >= 0)
        items, why = lists.items[rows, places], lists.why[rows, places]
        found = Witnesses(*(values[rows, places] for values in self._witnesses(lists, histories)))
        has_witness = (found.first >= 0) & (why != AGAIN)
        level = np.where(has_witness, found.level, self._telling_level[items])
        level = np.where(np.isin(why, (QUOTA, TOUCHED)), lists.level[rows], level)
        category = tree.assignment[level - 1, items]
        place, distinct = pd.factorize(category)
        titles = pa.array([tree.title(one) for one in distinct.tolist()], pa.string()).take(place)
        is_plain = tree.forest.unplaced[category] | self._is_leftover[category] | (histories.getnnz(axis=1) == 0)[rows]
        form = np.select([why == AGAIN, has_witness, is_plain], [-1, found.turn % len(WITH_NAMES), -2], -3)
        return rows, items, {
            "rank": places + 1,
            "item": tree.data.item_ids.take(items),
            "name": tree.data.item_names.take(items),
            "category": pd.array(titles, "str"),
            "reason": pd.array(self._sentences(form, found, titles), "str"),
            "chosen_by": pd.array(CHOSEN_BY, "str").take(np.where((why == TASTE) & ~has_witness, BASE_ORDER, why)),
            "level": level,
            "category_id": category,
        }  # fmt: skip

    def _sentences(self, form: np.ndarray, found: Witnesses, titles: pa.Array) -> pa.Array:
        """`form` is a place in WITH_NAMES, or counts back from the last of the other three."""
        forms, verb = [*WITH_NAMES, WITH_TITLE, PLAIN, BOUGHT_BEFORE], verb_for(self.tree.data)
        openings = pa.array([opening.format(verb=verb) for opening in forms]).take(form % len(forms))
        first, second = (
            _short_names(self.tree.data).take(np.maximum(items, 0)) for items in (found.first, found.second)
        )
        both = pc.binary_join_element_wise(first, second, " and ")
        has_room = (
            (found.second >= 0)
            & (np.asarray(pc.utf8_length(both)) <= MOST_FOR_TWO)
            & np.asarray(pc.not_equal(first, second))
        )
        subject = pc.if_else(form >= 0, pc.if_else(has_room, both, first), pc.if_else(form == -3, titles, ""))
        return pc.binary_join_element_wise(openings, subject, "")


def own_items(tree: CategoryTree, history: np.ndarray, item: int, level: int) -> list[str]:
    """The user's items in the item's category at `level`, the nearest in the tree first."""
    shared = tree.assignment[:level, history] == tree.assignment[:level, [item]]
    inside = shared[-1] & ~tree.hidden_items[history]
    order = np.lexsort((-tree.data.item_users[history[inside]], -shared.sum(axis=0)[inside]))
    return list(tree.data.display_names[history[inside][order]])
