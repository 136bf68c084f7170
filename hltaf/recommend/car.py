"""Category-aware recommendation over any base recommender."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import binary_matrix
from hltaf.errors import HltafError
from hltaf.progress import Progress, silent, within
from hltaf.recommend.base import Recommender, blocks, scores_of
from hltaf.recommend.bases import AUTO, fit_base
from hltaf.recommend.candidates import exposure
from hltaf.recommend.kernels.quotas import Lists, Rules
from hltaf.recommend.reasons import Explainer, own_items
from hltaf.recommend.repeats import headed_by, to_buy_again
from hltaf.recommend.selection import ListChoices, ListSettings, base_alone, make_lists, select
from hltaf.recommend.sizes import sizes_in
from hltaf.recommend.variety import Leaning, for_base
from hltaf.tree.categories import CategoryTree

COLUMNS = ["user", "rank", "item", "name", "category", "reason", "category_id"]


class Offer(NamedTuple):
    """One person's two lists."""

    history: np.ndarray  # positions in the data's items
    base: pd.DataFrame
    car: pd.DataFrame  # also has `own_items`
    level: int  # with `alpha`, 0 unless there are quotas
    alpha: int


class CAR:
    """Recommends from `tree`'s data. `base` is a name or a `Recommender`; it is fitted here unless `fitted`.

    `ListSettings` explains the methods' settings.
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
        self.tree, self.explainer = tree, Explainer(tree)
        self.base = (
            base if fitted and not isinstance(base, str) else fit_base(base, tree.data, seed, within(progress, 0, 0.9))
        )
        if isinstance(base, str):  # a caller's own base is not asked for scores that may never be needed
            exposure(self.base, tree.data, within(progress, 0.9, 1))

    @cached_property
    def _leaning(self) -> Leaning:
        return for_base(self.base, self.tree.data, self.tree.assignment, len(self.tree.sizes))

    def _lists(
        self, scores: np.ndarray, histories: sp.csr_matrix, users: np.ndarray | None, chosen: ListSettings, rules: Rules
    ) -> Lists:
        sizes, had, again = sizes_in(self.tree.data), histories, None
        if chosen.buy_again and users is not None:  # then another size will do, unless the product heads the list
            again = to_buy_again(self.tree.data, users, rules.allowed, sizes, chosen.k)
            had = binary_matrix(np.nonzero(again >= 0)[0], again[again >= 0], histories.shape)
            scores = np.where(histories.toarray(), -np.inf, scores).astype(np.float32)
        scores = sizes.best_only(scores, rules.allowed, had)
        lists = make_lists(scores, histories, rules, chosen, self._leaning if chosen.softness else None)
        return lists if again is None else headed_by(again, lists)

    def recommend(self, user: Any, **settings: Unpack[ListChoices]) -> pd.DataFrame:
        """One known user's list."""
        return self.offer(user=user, **settings).car

    def recommend_for_items(self, items: Any, **settings: Unpack[ListChoices]) -> pd.DataFrame:
        """A list for a visitor who has had these items. Nothing is retrained."""
        return self.offer(items=items, **settings).car

    def recommend_all(self, progress: Progress = silent, **settings: Unpack[ListChoices]) -> Iterator[pd.DataFrame]:
        """Every user's list, a block of users at a time. Guests get none."""
        data, chosen = self.tree.data, ListSettings(**settings)
        rules = chosen.rules(self.tree)
        for users in blocks(data.customers, len(data.item_ids)):
            progress(users[0] / len(data.user_ids), "making lists")
            histories, ids = data.matrix[users], data.user_ids[users]
            lists = self._lists(scores_of(self.base, histories, ids), histories, users, chosen, rules)
            rows, _, columns = self.explainer.columns(lists, histories)
            yield pd.DataFrame({"user": ids.take(rows)} | columns, copy=False)

    def offer(self, user: Any = None, items: Any = (), **settings: Unpack[ListChoices]) -> Offer:
        """The base's list beside CAR's, for a known user or else for a visitor with `items`."""
        data, chosen = self.tree.data, ListSettings(**settings)
        if user is None:
            owned = data.item_positions(items)
            if not len(owned):
                raise HltafError("A visitor needs at least one item. Choose some that they like.")
            position, ids, history = None, None, binary_matrix(np.zeros_like(owned), owned, (1, len(data.item_ids)))
        else:
            position = data.user_positions([user])
            if data.guests is not None and data.guests[position[0]]:
                raise HltafError(
                    f"“{user}” is a guest's order, and guests get no lists. Give its items as a new visitor's."
                )
            ids, history = data.user_ids[position], data.matrix[position]
        scores, rules, who = (
            scores_of(self.base, history, ids),
            chosen.rules(self.tree),
            "" if user is None else str(user),
        )
        lists, plain = (
            self._lists(scores, history, position, chosen, rules),
            select(
                sizes_in(self.tree.data).best_only(scores, rules.allowed, history), history, base_alone(rules), chosen.k
            ),
        )
        _, picked, columns = self.explainer.columns(lists, history)
        car = pd.DataFrame({"user": who} | columns)
        car["own_items"] = [
            own_items(self.tree, history.indices, item, level) for item, level in zip(picked, car["level"], strict=True)
        ]
        base = pd.DataFrame({"user": who} | self.explainer.columns(plain, history)[2])
        return Offer(
            history.indices, base, car, *((int(lists.level[0]), int(lists.alpha[0])) if rules.spread else (0, 0))
        )
