"""A shop's order lines. They are its record: pairs, orders, sales and trends all follow from them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hltaf.data.catalogue import Catalogue
from hltaf.data.days import UNDATED, days_of

GUEST = "guest:"  # and the order's id
# What a line counts as. An open sale is not paid yet, but will be on delivery. A return is a sale only.
INTERACTION_ONLY, SALE, OPEN_SALE, SALE_ONLY, UNPAID, FAILED, UNDONE, CHARGE, NO_ITEM, IGNORED = range(10)
# In `counted_as`, in place of an item's position, for a line whose item is not among the interactions.
NO_CATEGORY = -1  # it was only returned, or was filtered out
LEFT_OUT = -2  # the user left it out
COLUMNS = {
    "user": np.int32,  # into `users`, or -1
    "item": np.int32,  # into `catalogue`, or -1
    "state": np.int8,
    "export": np.int16,  # into `exports`
    "order": np.int32,  # into `order_marks`, or -1
    "time": np.float64,  # seconds on the shop's own clock, or NaN
    "units": np.float64,
    "gross": np.float64,  # negative for a return; NaN where unknown
    "discount": np.float64,
    "tax": np.float64,  # that `gross` includes
    "refund": np.float64,
    "currency": np.int16,  # into `currencies`
}
DEDUCTIONS = ("discount", "tax", "refund")
FILLERS = {"export": 0, "order": -1, "time": np.nan, "units": 1, "gross": np.nan, "currency": 0} | dict.fromkeys(
    DEDUCTIONS, 0
)
RESTARTING = 0.2  # order numbers start afresh each day if this share of them stand on several days


@dataclass
class Export:
    """One file or sheet."""

    digest: str = ""  # the same if it is added again
    last_time: float = 0.0  # it was made no earlier than this
    guessed_dates: bool = False  # day and month may be the other way round
    is_opening: bool = False  # what a project held before it kept lines


@dataclass(frozen=True, eq=False)
class Opening:
    """What format version 2 knew of the lines that its sums counted, so that they are not counted again."""

    first_day: int
    last_day: int
    order_marks: np.ndarray  # hashes of a user and an order id
    line_marks: np.ndarray


@dataclass(frozen=True, eq=False)
class Lines:
    """The order lines, as arrays.

    Each of COLUMNS has an entry per line, and one that would only hold its FILLERS value may be absent.
    """

    columns: dict[str, np.ndarray]
    users: pd.Index  # sorted
    is_guest: np.ndarray  # (users,) an order with no customer
    catalogue: Catalogue
    order_marks: np.ndarray  # hashes of the order ids
    currencies: list[str]  # "" is unnamed
    exports: list[Export]
    counted_as: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int32))  # (catalogue,) the tree's item
    opening: Opening | None = None
    has_customers: bool = True  # if not, `users` are order ids

    def __len__(self) -> int:
        return len(self.columns["item"])

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> np.ndarray:
        if name in self.columns:
            return self.columns[name]
        return np.broadcast_to(np.array(FILLERS[name], COLUMNS[name]), len(self))

    def where(self, kept: np.ndarray) -> "Lines":
        return self if kept.all() else replace(self, columns={name: one[kept] for name, one in self.columns.items()})

    def with_columns(self, **columns: Any) -> "Lines":
        return replace(self, columns=self.columns | columns)

    def days(self) -> np.ndarray:
        return days_of(self.columns.get("time"), len(self))

    def is_interaction(self) -> np.ndarray:
        return np.asarray(self["state"] <= OPEN_SALE)

    def is_sold(self) -> np.ndarray:
        return np.asarray((self["state"] >= SALE) & (self["state"] <= SALE_ONLY))

    def is_opening(self) -> np.ndarray:
        return np.asarray(np.array([export.is_opening for export in self.exports])[self["export"]])

    def net(self) -> np.ndarray:
        deductions = [self[name] for name in DEDUCTIONS if name in self]
        return np.asarray(self["gross"] - sum(deductions[1:], deductions[0])) if deductions else self["gross"]

    @cached_property
    def numbers_restart(self) -> bool:
        """Tell whether these lines' order numbers start afresh each day."""
        if "order" not in self:
            return False
        customer = np.where(np.append(self.is_guest, True)[self["user"]], -1, self["user"])
        return numbers_restart(
            self["order"], self.days(), customer if self.has_customers else None, self.is_interaction()
        )


def numbers_restart(order: np.ndarray, days: np.ndarray, customer: np.ndarray | None, among: np.ndarray) -> bool:
    """Tell whether order numbers start afresh each day, as a till's do.

    One customer's cart or playlist that grows over many days is no sign of that.
    """
    counted = among & (order >= 0) & (days != UNDATED)
    at = slice(None) if counted.all() else counted
    order = order[at]
    days = days[at]
    some_line = np.full(order.max(initial=0) + 1, -1, np.int32)
    some_line[order] = np.arange(len(order), dtype=np.int32)
    later = np.flatnonzero(days != days[some_line[order]]) if len(order) else order
    if customer is not None and (customer >= 0).any():
        own = customer[at][later]
        other = customer[at][some_line[order[later]]]
        later = later[(own != other) | (own < 0)]
    elif len(later):
        days_with = np.bincount(pd.unique(order.astype(np.int64) << 32 | days) >> 32)
        later = later[: len(later) * (2 * days_with.max() >= len(np.unique(days)))]
    return bool(len(np.unique(order[later])) > RESTARTING * np.count_nonzero(some_line >= 0))
