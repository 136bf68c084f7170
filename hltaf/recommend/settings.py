"""The settings of a list, checked, and the rules that follow from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from hltaf.arguments import several
from hltaf.errors import HltafError
from hltaf.recommend.assortment import assortment_of
from hltaf.recommend.availability import excluded_items, stale_items, unwanted_ids
from hltaf.recommend.kernels.quotas import Rules
from hltaf.recommend.quotas import NEVER, base_alone
from hltaf.recommend.variety import DEFAULT_LENGTH, DEFAULT_VARIETY
from hltaf.tree.categories import CategoryTree

MOST_K = 1000  # a selection takes time in the square of a list's length


@dataclass(frozen=True)
class ListSettings:
    """The keyword arguments that every call for a list takes.

    Attributes:
        k: The list's length.
        level: The level of CAR's quotas, where 1 is the finest. This or `alpha` asks for CAR as published, in place
            of the default list. 0 is the base alone.
        alpha: The least items that a user must have of a category for it to earn a quota. None suits each history.
        only: Categories, of any level, to stay within.
        without: Categories to leave out.
        variety: For the default list: from 0, the base alone, to 1.
        buy_again: Whether up to half of the list goes to what the user keeps buying.
        exclude: Item ids to leave out; or a file of them, or a platform's product export.
        sold_within: Offer only what was sold in this many days before the log's last, and so no new product.
            0 is no limit. None leaves out what a shop last sold over a year ago.
    """

    k: int = DEFAULT_LENGTH
    level: int | None = None
    alpha: int | None = None
    only: Iterable[int] = ()
    without: Iterable[int] = ()
    variety: float | None = None
    buy_again: bool = False
    exclude: Any = ()
    sold_within: int | None = None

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
            raise HltafError("A level or an alpha asks for CAR's quotas, which have no variety. Give one or the other.")
        if self.sold_within is not None and (not isinstance(self.sold_within, Integral) or self.sold_within < 0):
            raise HltafError(
                f"sold_within must be a whole number of days, or 0 for no limit, not {self.sold_within!r}."
            )
        for name in ("only", "without"):
            object.__setattr__(self, name, tuple(several(getattr(self, name))))

    @property
    def has_quotas(self) -> bool:
        """Tell whether these settings ask for CAR as published."""
        return self.level != 0 and (self.level is not None or self.alpha is not None)

    @property
    def softness(self) -> float:
        """Return the variety of the soft selection, or 0 where that is not used."""
        if self.level is not None or self.alpha is not None:
            return 0
        return DEFAULT_VARIETY if self.variety is None else float(self.variety)

    def allowed(self, tree: CategoryTree) -> np.ndarray:
        """Mark the items of the tree's assortment that a list may hold."""
        data = tree.data
        assortment = assortment_of(tree)
        unwanted = unwanted_ids(data, self.exclude)
        in_log = (data.item_users > 0) & ~excluded_items(data, unwanted) & ~stale_items(data, self.sold_within)
        new = ~assortment.new_ids.isin(pd.Index(unwanted, dtype="str")) & (not self.sold_within)
        allowed = np.append(in_log, new) & ~tree.hidden[assortment.assignment[0]]

        def is_in(categories: Iterable[int]) -> np.ndarray:
            checked = [tree.check(category) for category in categories]
            return np.asarray(np.isin(assortment.assignment, checked).any(axis=0))

        if self.only:
            allowed &= is_in(self.only)
        if self.without:
            allowed &= ~is_in(self.without)
        return np.asarray(allowed)

    def rules(self, tree: CategoryTree) -> Rules:
        """Return the settings as the kernels take them."""
        assortment = assortment_of(tree)
        rules = Rules(assortment.assignment, assortment.categories, self.allowed(tree), 0, int(self.alpha or 0), True)
        if self.level == 0 or self.variety == 0:
            return base_alone(rules)
        return rules if self.level is None else rules._replace(level=int(tree.check_level(self.level)))


class ListOptions(TypedDict, total=False):
    """The fields of `ListSettings`, to type keyword arguments."""

    k: int
    level: int | None
    alpha: int | None
    only: Any
    without: Any
    variety: float | None
    buy_again: bool
    exclude: Any
    sold_within: int | None
