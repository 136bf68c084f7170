"""The sentence beside each recommended item, and the category that is its tag.

There are two kinds. The default list names the user's own items from the nearest category that has any. CAR names the
representative items of the recommended item's finest category, as in “Explaining Recommendations” of Khawar and Zhang.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.data.interactions import Interactions
from hltaf.matrices.arrays import as_rows
from hltaf.phrases import spoken_list
from hltaf.reading.columns.vocabulary import sure_roles
from hltaf.recommend.assortment import assortment_of
from hltaf.recommend.kernels.explanations import ExplanationItems, find_explanation_items
from hltaf.recommend.kernels.lists import AGAIN, BASE_ORDER, CHOSEN_BY, SOFT, Lists
from hltaf.remembering import attached
from hltaf.titles.wording import clipped
from hltaf.tree.categories import CategoryTree

# A reason should fit on one line of a page. A further name is added only within these many characters of names.
LONGEST_NAME = 80
LONGEST_OWN_ITEMS = 64
LONGEST_REPRESENTATIVES = 72
REPRESENTATIVES = 3  # as in the paper's example

# A list that would repeat a sentence takes the next of these openings.
WITH_OWN_ITEMS = ("Because you {verb} ", "Goes with ", "In the same category as ", "If you liked ")
WITH_TITLE = "Something new for you: "
WITH_INTEREST = "Because of your interest in items like "
WITHOUT_INTEREST = "Something new for you, like "
PLAIN = "Picked for you"
HAD_BEFORE = "You {verb} this before"


class Described(NamedTuple):
    """The filled places of some lists, one entry for each."""

    rows: np.ndarray
    items: np.ndarray
    columns: dict[str, object]  # `rank` to `category_id`


class _Reasons(NamedTuple):
    """One entry for each filled place."""

    sentences: pa.Array
    level: np.ndarray  # of the category that is the tag
    why: np.ndarray


def verb_for(data: Interactions) -> str:
    """Return “bought” for a shop's orders, and “chose” for any other log."""
    columns = data.report.columns
    is_shop = columns.keys() & {"order", "price", "amount"} or "order" in sure_roles([columns.get("user", "")])
    return "bought" if is_shop else "chose"


@attached
def _short_names(data: Interactions) -> pa.Array:
    """Return the name by which a reason calls each item: that of its product, without the size."""
    names = data.products.names[data.products.of_item] if data.products.is_clear else data.item_names
    return pa.array([clipped(" ".join(name.split()), LONGEST_NAME) for name in names.tolist()])


@attached
def _is_nameless(tree: CategoryTree) -> np.ndarray:
    """Mark the categories whose title says nothing by itself, such as “Other yogurt”."""
    return np.array([tree.is_leftover(category) for category in range(len(tree.sizes))])


def _joined(openings: pa.Array, subjects: pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(openings, subjects, "")


class Explainer:
    """Turns lists of positions into the columns of a table, with a reason for each item."""

    def __init__(self, tree: CategoryTree) -> None:
        self.tree = tree
        self.assortment = assortment_of(tree)
        self._representatives: dict[int, str] = {}

    def describe(self, lists: Lists, histories: sp.csr_matrix, as_published: bool = False) -> Described:
        """Describe each filled place. With `as_published`, the reasons are of the paper's kind."""
        rows, places = np.nonzero(lists.items >= 0)
        items = lists.items[rows, places]
        explain = self._by_representatives if as_published else self._by_own_items
        sentences, level, why = explain(lists, histories, rows, places)
        sentences = pc.if_else(why == AGAIN, HAD_BEFORE.format(verb=verb_for(self.tree.data)), sentences)
        category = self.assortment.assignment[level - 1, items]
        columns = {
            "rank": places + 1,
            "item": self.assortment.ids.take(items),
            "name": self.assortment.names.take(items),
            "category": pd.array(self._titles(category), "str"),
            "reason": pd.array(sentences, "str"),
            "chosen_by": pd.array(CHOSEN_BY, "str").take(why),
            "level": level,
            "category_id": category,
        }
        return Described(rows, items, columns)

    def _titles(self, categories: np.ndarray) -> pa.Array:
        codes, distinct = pd.factorize(categories)
        return pa.array([self.tree.title(category) for category in distinct.tolist()], pa.string()).take(codes)

    def _by_representatives(
        self, lists: Lists, histories: sp.csr_matrix, rows: np.ndarray, places: np.ndarray
    ) -> _Reasons:
        """Speak of an interest only if the user has had something of the item's category at the quotas' level."""
        items = lists.items[rows, places]
        level = lists.level[rows]
        assignment = self.assortment.assignment
        owners, owned = histories.nonzero()
        touched = owners.astype(np.int64) * self.assortment.categories + assignment[lists.level[owners] - 1, owned]
        has_interest = np.isin(rows * self.assortment.categories + assignment[level - 1, items], touched)

        codes, distinct = pd.factorize(items)
        names = pa.array([self._representatives_of(item) for item in distinct.tolist()], pa.string()).take(codes)
        sentences = _joined(pc.if_else(has_interest, WITH_INTEREST, WITHOUT_INTEREST), names)
        is_plain = np.asarray(pc.equal(names, "")) | (histories.getnnz(axis=1) == 0)[rows]
        return _Reasons(pc.if_else(is_plain, PLAIN, sentences), level, lists.why[rows, places])

    def _representatives_of(self, item: int) -> str:
        """Name the other items that best represent the item's finest category, or the next above if it is alone."""
        if item not in self._representatives:
            short_names = _short_names(self.tree.data)
            own_name = short_names[item].as_py() if item < self.assortment.in_log else ""
            names: list[str] = []
            for category in self.assortment.assignment[:, item].tolist():
                if names or self.tree.forest.unplaced[category]:
                    break
                best = short_names.take(self.tree.items_of(category)[: 10 * REPRESENTATIVES]).to_pylist()
                names = [name for name in dict.fromkeys(best) if name != own_name][:REPRESENTATIVES]
            while len(names) > 1 and len(spoken_list(names)) > LONGEST_REPRESENTATIVES:
                names.pop()
            has_commas = any("," in name for name in names)
            self._representatives[item] = "; ".join(names) if has_commas else spoken_list(names)
        return self._representatives[item]

    @cached_property
    def _fame(self) -> np.ndarray:
        """Return how well known each item is, from 0 to 2, or -1 if a reason may not name it."""
        tree = self.tree
        log_users = np.log(np.maximum(tree.data.item_users, 1))
        is_unfit = tree.hidden_items | tree.forest.unplaced[tree.assignment[0]]
        return np.where(is_unfit, -1, 2 * log_users / max(log_users.max(), 1)).astype(np.float32)

    def _explanation_items(self, lists: Lists, histories: sp.csr_matrix) -> ExplanationItems:
        shape = lists.items.shape
        found = ExplanationItems(
            first=np.full(shape, -1),
            second=np.full(shape, -1),
            level=np.zeros(shape, np.int64),
            repeats=np.zeros(shape, np.int64),
        )
        assignment = self.assortment.assignment
        over_rows(find_explanation_items, shape[0], lists.items, as_rows(histories), assignment, self._fame, found)
        return found

    def _by_own_items(self, lists: Lists, histories: sp.csr_matrix, rows: np.ndarray, places: np.ndarray) -> _Reasons:
        """Name one or two of the user's own items. If none is related, name the finest category with a clear title."""
        items = lists.items[rows, places]
        why = lists.why[rows, places]
        found = ExplanationItems(*(values[rows, places] for values in self._explanation_items(lists, histories)))
        is_explained = (found.first >= 0) & (why != AGAIN)

        is_nameless = _is_nameless(self.tree)
        finest_named = is_nameless[self.assortment.assignment[:, items]].argmin(axis=0) + 1
        level = np.where(is_explained, found.level, finest_named)
        category = self.assortment.assignment[level - 1, items]
        is_plain = self.tree.forest.unplaced[category] | is_nameless[category] | (histories.getnnz(axis=1) == 0)[rows]
        unexplained = pc.if_else(is_plain, PLAIN, _joined(WITH_TITLE, self._titles(category)))

        verb = verb_for(self.tree.data)
        openings = pa.array([opening.format(verb=verb) for opening in WITH_OWN_ITEMS])
        explained = _joined(openings.take(found.repeats % len(openings)), self._names_of(found))
        why = np.where((why == SOFT) & ~is_explained, BASE_ORDER, why)
        return _Reasons(pc.if_else(is_explained, explained, unexplained), level, why)

    def _names_of(self, found: ExplanationItems) -> pa.Array:
        """Name both explanation items where there is room, and else the first."""
        short_names = _short_names(self.tree.data)
        first = short_names.take(np.maximum(found.first, 0))
        second = short_names.take(np.maximum(found.second, 0))
        both = pc.binary_join_element_wise(first, second, " and ")
        are_two = (found.second >= 0) & np.asarray(pc.not_equal(first, second))
        has_room = np.asarray(pc.utf8_length(both)) <= LONGEST_OWN_ITEMS
        return pc.if_else(are_two & has_room, both, first)


def own_items(tree: CategoryTree, history: np.ndarray, item: int, level: int) -> list[str]:
    """Name the user's items that are in the item's category at `level`, the nearest in the tree first."""
    shared = tree.assignment[:level, history] == assortment_of(tree).assignment[:level, [item]]
    inside = shared[-1] & ~tree.hidden_items[history]
    order = np.lexsort((-tree.data.item_users[history[inside]], -shared.sum(axis=0)[inside]))
    return list(tree.data.display_names[history[inside][order]])
