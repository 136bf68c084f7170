"""Category-aware recommendation (CAR) over any base recommender.

A list is made in three steps, each with a file of its own:

1. A base recommender scores every item: bases.py and scoring.py.
2. A selection picks the list. With a `level` or an `alpha` that is **CAR as published, Algorithm 4 of Khawar and
   Zhang (arXiv:1806.02056): see `fill_quotas` in quotas.py.** Otherwise it is the soft selection in variety.py.
3. Each item gets a reason: reasons.py.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import binary_matrix
from hltaf.errors import HltafError
from hltaf.progress import Progress, silent, within
from hltaf.recommend.assortment import assortment_of
from hltaf.recommend.base import Recommender, blocks
from hltaf.recommend.bases import AUTO, fit_base
from hltaf.recommend.kernels.lists import Lists
from hltaf.recommend.kernels.quotas import Rules
from hltaf.recommend.quotas import base_alone, fill_quotas, quota_table
from hltaf.recommend.reasons import Explainer, own_items
from hltaf.recommend.repeats import headed_by, to_buy_again
from hltaf.recommend.scoring import Scorer
from hltaf.recommend.selection import make_lists
from hltaf.recommend.settings import ListOptions, ListSettings
from hltaf.recommend.sizes import sizes_in
from hltaf.recommend.variety import Adjustments
from hltaf.tree.categories import CategoryTree

COLUMNS = ["user", "rank", "item", "name", "category", "reason", "category_id"]


class Offer(NamedTuple):
    """One person's list, beside that of the base alone."""

    history: np.ndarray  # positions in the data's items
    base: pd.DataFrame
    car: pd.DataFrame  # also has `own_items`
    level: int = 0  # with `alpha`, 0 unless there are quotas
    alpha: int = 0
    quotas: pd.DataFrame | None = None  # as `quota_table` gives


class CAR:
    """Makes lists, with a reason for each item, from a tree and its data.

    Args:
        tree: The categories, with the interactions that they were learned from.
        base: The name of a base recommender, or a `Recommender` of your own.
        seed: For a base that draws random numbers.
        fitted: Whether `base` is an object that is fitted to the tree's data already.
        progress: Is called with the fraction done and the stage.

    Example:
        >>> car = hltaf.CAR(tree)
        >>> car.recommend("15")  # the default list
        >>> car.recommend("15", level=2)  # CAR as published
    """

    def __init__(
        self,
        tree: CategoryTree,
        base: str | Recommender = AUTO,
        *,
        seed: int = 0,
        fitted: bool = False,
        progress: Progress = silent,
    ) -> None:
        self.tree = tree
        self.explainer = Explainer(tree)
        if fitted and not isinstance(base, str):
            self.base = base
        else:
            self.base = fit_base(base, tree.data, seed, within(progress, 0, 0.9))
        self._scorer = Scorer(self.base, tree.data, assortment_of(tree))
        if isinstance(base, str):  # a caller's own base is not asked for scores that may never be needed
            self._scorer.exposure(within(progress, 0.9, 1))

    def recommend(self, user: Any, **settings: Unpack[ListOptions]) -> pd.DataFrame:
        """Make the list of one known user.

        Args:
            user: The user's id.
            **settings: Any fields of `ListSettings`, such as `k`, `variety` or `level`.

        Returns:
            A row for each place: `user, rank, item, name, category, reason, chosen_by, level, category_id, own_items`.

        Example:
            >>> car.recommend("15", k=5)[["name", "reason"]]
        """
        return self.offer(user=user, **settings).car

    def recommend_for_items(self, items: Any, **settings: Unpack[ListOptions]) -> pd.DataFrame:
        """Make a list for a visitor who is not in the data. Nothing is trained again.

        Args:
            items: The ids of the items that the visitor has had or likes.
            **settings: Any fields of `ListSettings`.

        Returns:
            A table like that of `recommend`.

        Example:
            >>> car.recommend_for_items(["1", "260"])[["name", "reason"]]
        """
        return self.offer(items=items, **settings).car

    def recommend_all(self, progress: Progress = silent, **settings: Unpack[ListOptions]) -> Iterator[pd.DataFrame]:
        """Make every user's list. Guests get none.

        Args:
            progress: Is called with the fraction done and the stage.
            **settings: Any fields of `ListSettings`.

        Returns:
            An iterator over tables like that of `recommend`, without `own_items`, one for each block of users.

        Example:
            >>> pd.concat(car.recommend_all(k=20)).to_csv("lists.csv")
        """
        data = self.tree.data
        chosen = ListSettings(**settings)
        rules = chosen.rules(self.tree)
        for users in blocks(data.customers, len(rules.allowed)):
            progress(users[0] / len(data.user_ids), "making lists")
            histories = data.matrix[users]
            ids = data.user_ids[users]
            lists = self._lists(self._scorer.scores(histories, ids), histories, users, chosen, rules)
            described = self.explainer.describe(lists, histories, chosen.has_quotas)
            yield pd.DataFrame({"user": ids.take(described.rows)} | described.columns, copy=False)

    def offer(self, user: Any = None, items: Any = (), **settings: Unpack[ListOptions]) -> Offer:
        """Make one list beside the base's own, for a known `user` or else for a visitor with `items`."""
        chosen = ListSettings(**settings)
        rules = chosen.rules(self.tree)
        if user is None:
            row = None
            history = self._basket(items)
            scores = self._scorer.scores(history, None)
        else:
            row = self._row_of(user)
            history = self.tree.data.matrix[row]
            scores = self._scorer.scores(history, self.tree.data.user_ids[row])
        who = {"user": "" if user is None else str(user)}

        lists = self._lists(scores, history, row, chosen, rules)
        described = self.explainer.describe(lists, history, chosen.has_quotas)
        table = pd.DataFrame(who | described.columns)
        tagged = zip(described.items, table["level"], strict=True)
        table["own_items"] = [own_items(self.tree, history.indices, item, level) for item, level in tagged]

        one_size_each = sizes_in(self.tree.data).best_only(scores, rules.allowed, history)
        plain = fill_quotas(one_size_each, history, base_alone(rules), chosen.k)
        plain_table = pd.DataFrame(who | self.explainer.describe(plain, history).columns)
        if not chosen.has_quotas:
            return Offer(history.indices, plain_table, table)
        quotas = quota_table(history.indices, lists, rules)
        return Offer(history.indices, plain_table, table, int(lists.level[0]), int(lists.alpha[0]), quotas)

    def _basket(self, items: Any) -> sp.csr_matrix:
        """Return a visitor's items as a history of one row."""
        data = self.tree.data
        owned = data.item_positions(items)
        if not len(owned):
            raise HltafError("A visitor needs at least one item. Choose some that they like.")
        return binary_matrix(np.zeros_like(owned), owned, (1, len(data.item_ids)))

    def _row_of(self, user: Any) -> np.ndarray:
        data = self.tree.data
        row = data.user_positions([user])
        if data.guests is not None and data.guests[row[0]]:
            raise HltafError(
                f"“{user}” is a guest's order, and guests get no lists. Give its items as a new visitor's."
            )
        return row

    @cached_property
    def _adjustments(self) -> Adjustments:
        return self._scorer.adjustments()

    def _lists(
        self, scores: np.ndarray, histories: sp.csr_matrix, users: np.ndarray | None, chosen: ListSettings, rules: Rules
    ) -> Lists:
        """Select from the scores, with one place for a product whatever its sizes, and “buy again” at the head."""
        sizes = sizes_in(self.tree.data)
        adjustments = self._adjustments if chosen.softness else None
        if not chosen.buy_again or users is None:
            return make_lists(sizes.best_only(scores, rules.allowed, histories), histories, rules, chosen, adjustments)

        # Another size of what they have had will do now, unless its product heads the list.
        again = to_buy_again(self.tree.data, users, rules.allowed, sizes, chosen.k)
        at_the_head = binary_matrix(np.nonzero(again >= 0)[0], again[again >= 0], histories.shape)
        scores = scores.copy()
        scores[histories.nonzero()] = -np.inf
        scores = sizes.best_only(scores, rules.allowed, at_the_head)
        return headed_by(again, make_lists(scores, histories, rules, chosen, adjustments))
