"""Category-aware recommendation over any base recommender."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hltaf.data.interactions import binary_matrix
from hltaf.errors import HltafError
from hltaf.progress import Progress, silent
from hltaf.recommend.base import Recommender, blocks, scores_of
from hltaf.recommend.bases import fit_base
from hltaf.recommend.reasons import Explainer, own_items
from hltaf.recommend.selection import ListSettings, base_alone, select
from hltaf.tree.categories import CategoryTree

COLUMNS = ["user", "rank", "item", "name", "category", "reason"]


class Offer(NamedTuple):
    """One person's two lists."""

    history: np.ndarray  # positions in the data's items
    base: pd.DataFrame
    car: pd.DataFrame  # also has `own_items`
    level: int
    alpha: int


class CAR:
    """Recommends from `tree`'s data. `base` is a name or a `Recommender`; it is fitted here unless `fitted`.

    The methods' `settings` are the fields of `ListSettings`: k, level, alpha, only and without.
    """

    def __init__(
        self,
        tree: CategoryTree,
        base: str | Recommender = "wrmf",
        *,
        seed: int = 0,
        fitted: bool = False,
        progress: Progress = silent,
    ) -> None:
        self.tree, self.explainer = tree, Explainer(tree)
        self.base = base if fitted and not isinstance(base, str) else fit_base(base, tree.data, seed, progress)

    def recommend(self, user: Any, **settings: Any) -> pd.DataFrame:
        """One known user's list."""
        return self.offer(user=user, **settings).car

    def recommend_for_items(self, items: Iterable[Any], **settings: Any) -> pd.DataFrame:
        """A list for a visitor who has had these items. Nothing is retrained."""
        return self.offer(items=items, **settings).car

    def recommend_all(self, progress: Progress = silent, **settings: Any) -> Iterator[pd.DataFrame]:
        """Every user's list, a block of users at a time."""
        data, chosen = self.tree.data, ListSettings(**settings)
        rules = chosen.rules(self.tree)
        for users in blocks(np.arange(len(data.user_ids)), len(data.item_ids)):
            progress(users[0] / len(data.user_ids), "making lists")
            histories, ids = data.matrix[users], data.user_ids[users]
            lists = select(scores_of(self.base, histories, ids), histories, rules, chosen.k)
            rows, _, columns = self.explainer.columns(lists, histories)
            yield pd.DataFrame({"user": ids.take(rows)} | columns, copy=False)

    def offer(self, user: Any = None, items: Iterable[Any] = (), **settings: Any) -> Offer:
        """The base's list beside CAR's, for a known user or else for a visitor with `items`."""
        data, chosen = self.tree.data, ListSettings(**settings)
        if user is None:
            owned = data.item_positions(items)
            if not len(owned):
                raise HltafError("A visitor needs at least one item. Choose some that they like.")
            ids, history = None, binary_matrix(np.zeros_like(owned), owned, (1, len(data.item_ids)))
        else:
            position = data.user_positions([user])
            ids, history = data.user_ids[position], data.matrix[position]
        scores, rules = scores_of(self.base, history, ids), chosen.rules(self.tree)
        lists = select(scores, history, rules, chosen.k)
        plain = select(scores, history, base_alone(rules), chosen.k)._replace(level=lists.level)
        who, level = "" if user is None else str(user), int(lists.level[0])
        _, picked, columns = self.explainer.columns(lists, history)
        behind = [own_items(self.tree, history.indices, item, level) for item in picked]
        car = pd.DataFrame({"user": who} | columns | {"own_items": behind})
        return Offer(
            history.indices,
            pd.DataFrame({"user": who} | self.explainer.columns(plain, history)[2]),
            car,
            level,
            int(lists.alpha[0]),
        )
