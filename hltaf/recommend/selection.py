"""Choosing lists from a block of scores: the driver of `kernels.choose`."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import scipy.sparse as sp

from hltaf.arguments import several
from hltaf.compute import in_threads, thread_count
from hltaf.errors import HltafError
from hltaf.learning.arrays import as_rows
from hltaf.recommend.kernels.quotas import Lists, Rules, choose
from hltaf.tree.categories import CategoryTree

MOST_K = 1000
NEVER = 2**31  # an α that no history reaches


@dataclass(frozen=True)
class ListSettings:
    k: int = 10
    level: int | None = None  # None chooses for each user; 0 is the base alone
    alpha: int | None = None  # None adapts to the length of each history
    only: Iterable[int] = ()  # categories, of any level
    without: Iterable[int] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.k, Integral) or not 1 <= self.k <= MOST_K:
            raise HltafError(f"k must be a whole number from 1 to {MOST_K}, not {self.k!r}.")
        if self.alpha is not None and (not isinstance(self.alpha, Integral) or not 1 <= self.alpha <= NEVER):
            raise HltafError(
                f"alpha must be a whole number of 1 or more, not {self.alpha!r}. Leave it out to have it chosen."
            )
        for name in ("only", "without"):
            object.__setattr__(self, name, tuple(several(getattr(self, name))))

    def rules(self, tree: CategoryTree) -> Rules:
        allowed = ~tree.hidden_items
        for categories, wanted in ((list(self.only), True), (list(self.without), False)):
            if categories:
                allowed &= (
                    np.isin(tree.assignment, [tree.check(category) for category in categories]).any(axis=0) == wanted
                )
        rules = Rules(tree.assignment, len(tree.sizes), allowed, 0, int(self.alpha or 0), True)
        if self.level == 0:
            return base_alone(rules)
        return rules._replace(level=0 if self.level is None else int(tree.check_level(self.level)))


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
