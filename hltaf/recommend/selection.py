"""Choosing lists from a block of scores: softly by default, or by the paper's quotas."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypedDict

import numpy as np
import scipy.sparse as sp

from hltaf.arguments import several
from hltaf.compute import in_threads, thread_count
from hltaf.errors import HltafError
from hltaf.matrices.arrays import as_rows
from hltaf.recommend.availability import excluded_items, stale_items
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.kernels.quotas import TASTE, Lists, Rules, choose
from hltaf.recommend.variety import DEFAULT_VARIETY, Leaning, candidate_count, vary
from hltaf.tree.categories import CategoryTree

MOST_K = 1000
NEVER = 2**31  # an α that no history reaches


@dataclass(frozen=True)
class ListSettings:
    k: int = 10
    level: int | None = None  # with this or `alpha`, the paper's quotas; 0 is the base alone
    alpha: int | None = None  # None adapts to the length of each history
    only: Iterable[int] = ()  # categories, of any level
    without: Iterable[int] = ()
    variety: float | None = None  # from 0, the base alone, to 1
    buy_again: bool = False
    exclude: Any = ()  # item ids; or a file of them, or a platform's product export
    sold_within: int | None = None  # days before the log's last; 0 is no limit, and None a year for a shop

    def __post_init__(self) -> None:
        if not isinstance(self.k, Integral) or not 1 <= self.k <= MOST_K:
            raise HltafError(f"k must be a whole number from 1 to {MOST_K}, not {self.k!r}.")
        if self.alpha is not None and (not isinstance(self.alpha, Integral) or not 1 <= self.alpha <= NEVER):
            raise HltafError(
                f"alpha must be a whole number of 1 or more, not {self.alpha!r}. Leave it out to have it chosen."
            )
        if self.variety is not None and (not isinstance(self.variety, Real) or not 0 <= float(self.variety) <= 1):
            raise HltafError(f"variety must be a number from 0 to 1, not {self.variety!r}.")
        if self.variety is not None and (self.level or self.alpha):
            raise HltafError(
                "A level or an alpha asks for the paper's quotas, which have no variety. Give one or the other."
            )
        if self.sold_within is not None and (not isinstance(self.sold_within, Integral) or self.sold_within < 0):
            raise HltafError(
                f"sold_within must be a whole number of days, or 0 for no limit, not {self.sold_within!r}."
            )
        for name in ("only", "without"):
            object.__setattr__(self, name, tuple(several(getattr(self, name))))

    @property
    def softness(self) -> float:
        """The variety of the soft selection, or 0 where that is not used."""
        if self.level is not None or self.alpha is not None:
            return 0
        return DEFAULT_VARIETY if self.variety is None else float(self.variety)

    def rules(self, tree: CategoryTree) -> Rules:
        data = tree.data
        allowed = ~(tree.hidden_items | excluded_items(data, self.exclude) | stale_items(data, self.sold_within))
        allowed &= data.item_users > 0
        for categories, wanted in ((list(self.only), True), (list(self.without), False)):
            if categories:
                allowed &= (
                    np.isin(tree.assignment, [tree.check(category) for category in categories]).any(axis=0) == wanted
                )
        rules = Rules(tree.assignment, len(tree.sizes), allowed, 0, int(self.alpha or 0), True)
        if self.level == 0 or self.variety == 0:
            return base_alone(rules)
        return rules._replace(level=0 if self.level is None else int(tree.check_level(self.level)))


class ListChoices(TypedDict, total=False):
    """The fields of `ListSettings` as keyword arguments."""

    k: int
    level: int | None
    alpha: int | None
    only: Any
    without: Any
    variety: float | None
    buy_again: bool
    exclude: Any
    sold_within: int | None


def base_alone(rules: Rules) -> Rules:
    return rules._replace(level=len(rules.assignment), alpha=NEVER, spread=False)


def select(scores: np.ndarray, histories: sp.csr_matrix, rules: Rules, k: int) -> Lists:
    """Each row's list, best score first: a quota decides what is in a list, not where it stands."""
    rows, k = len(scores), int(k)
    out = Lists(
        np.full((rows, k), -1), np.zeros((rows, k), np.int8), np.zeros(rows, np.int64), np.zeros(rows, np.int64)
    )
    history_rows, step = as_rows(histories), -(-rows // thread_count())
    in_threads(
        lambda start: choose(start, min(start + step, rows), scores, history_rows, rules, out), range(0, rows, step)
    )
    chosen = np.where(out.items >= 0, np.take_along_axis(scores, out.items, axis=1), -np.inf)
    order = np.lexsort((out.items, -chosen))
    return out._replace(
        items=np.take_along_axis(out.items, order, axis=1), why=np.take_along_axis(out.why, order, axis=1)
    )


def make_lists(
    scores: np.ndarray, histories: sp.csr_matrix, rules: Rules, chosen: ListSettings, leaning: Leaning | None
) -> Lists:
    """Soft ones have level 0, as they use all levels."""
    if leaning is None:
        return select(scores, histories, rules, chosen.k)
    k = int(chosen.k)
    items = vary(
        best_candidates(scores, histories, rules.allowed, candidate_count(k)), histories, leaning, chosen.softness, k
    )
    return Lists(
        items, np.full(items.shape, TASTE, np.int8), np.zeros(len(items), np.int64), np.zeros(len(items), np.int64)
    )
