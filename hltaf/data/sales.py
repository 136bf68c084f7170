"""What was sold, by item and period, and which days the data covers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hltaf.data.days import UNDATED, month_starts
from hltaf.data.lines import SALE_ONLY, Lines

MOST_DAILY = 183  # days; a longer record is summed by month
WEEK = 7  # days
# A stretch of a week or more without sales is a gap if the shop would have sold on this many of its days.
MISSED_DAYS = 8
Span = tuple[int, int]  # a first and a last day


@dataclass(frozen=True, eq=False)
class Sales:
    """The units and amounts sold, by item, period and currency."""

    rows: pd.DataFrame  # item, day, currency, units, amount. `day` is the period's first; `amount` is NaN where unknown
    first_day: int
    last_day: int
    currencies: list[str]  # revenue is given in the first; "" is unnamed
    gaps: list[Span]
    unpriced: np.ndarray  # (rows,) units that were sold for an unknown amount

    @property
    def is_monthly(self) -> bool:
        return self.last_day - self.first_day >= MOST_DAILY

    @property
    def is_dated(self) -> bool:
        return self.last_day != UNDATED

    @cached_property
    def has_money(self) -> bool:
        return bool(self.rows["amount"].notna().any())


def _active(days: np.ndarray) -> np.ndarray:
    days = days[days != UNDATED] if days.min(initial=0) == UNDATED else days
    return np.flatnonzero(np.bincount(days))


def active_days(lines: Lines) -> np.ndarray:
    """Return the days with a sale. A return says nothing of whether that day's sales are here."""
    is_return = (lines["state"] == SALE_ONLY) & (lines["units"] <= 0)
    is_sum = lines.is_opening() if lines.opening else np.False_
    days = _active(lines.days()[lines.is_sold() & ~is_return & ~is_sum])
    if lines.opening and lines.opening.last_day != UNDATED:
        span = np.arange(lines.opening.first_day, lines.opening.last_day + 1)
        summed = lines.days()[is_sum & lines.is_sold()]
        days = np.union1d(days, span[np.isin(month_starts(span) if len(span) > MOST_DAILY else span, summed)])
    return days


def gaps_in(active: np.ndarray) -> list[Span]:
    """Find the stretches without sales that are too long for this shop's usual pace."""
    pauses = np.diff(active) - 1
    usual = np.minimum(pauses, np.quantile(pauses, 0.9)) if len(pauses) else pauses
    is_gap = (pauses >= WEEK) & (pauses * len(pauses) >= MISSED_DAYS * (len(pauses) + usual.sum()))
    return [(int(active[at]) + 1, int(active[at + 1]) - 1) for at in np.flatnonzero(is_gap)]


def sales_of_lines(lines: Lines) -> Sales:
    """Sum the lines that were sold and whose items are in the tree."""
    item = np.append(lines.counted_as, np.int32(-1))[lines["item"]]
    is_counted = lines.is_sold() & (item >= 0)
    at = slice(None) if is_counted.all() else is_counted
    currency, units = (lines[name][at] if name in lines else None for name in ("currency", "units"))
    amount = lines.net()[at] if "gross" in lines else None
    return summed(item[at], lines.days()[at], active_days(lines), lines.currencies, currency, units, amount)


def summed(
    item: np.ndarray,
    day: np.ndarray,
    active: np.ndarray | None = None,
    currencies: list[str] | None = None,
    currency: np.ndarray | None = None,
    units: np.ndarray | None = None,
    amount: np.ndarray | None = None,
) -> Sales:
    """Sum lines by item, period and currency.

    Without `units` each line is one, and lines outside the `active` days count, but in no period.
    """
    active = _active(day) if active is None else active
    first, last = (int(active[0]), int(active[-1])) if len(active) else (UNDATED, UNDATED)
    is_monthly = last - first >= MOST_DAILY
    calendar = np.arange(first, last + 1 if len(active) else first)
    starts, period_of = np.unique(month_starts(calendar) if is_monthly else calendar, return_inverse=True)
    opening = int(starts[0]) if len(starts) else 0  # an opening balance's month begins before its first sale
    period_of = np.concatenate((np.zeros(max(first - opening, 0), int), period_of, [len(starts)]))
    periods = len(starts) + 1
    kinds = len(currencies or [""])
    key = period_of[np.where((day < opening) | (day > last), -1, np.maximum(day, opening) - opening)]
    key += item * np.int64(periods)
    key = key * kinds + (0 if currency is None else currency) if kinds > 1 else key
    if key.max(initial=0) < 2 * len(key):  # then a table is quicker than hashing
        is_used = np.bincount(key) > 0
        cell = np.take(np.cumsum(is_used) - 1, key, out=key, mode="clip")
        keys = np.flatnonzero(is_used)
    else:
        cell, keys = pd.factorize(key, sort=True)
    money = np.full(len(keys), np.nan)
    sold = np.bincount(cell, units, len(keys)).astype(float)
    unpriced = sold
    if amount is not None:
        is_unknown = np.isnan(amount)
        known = ~is_unknown if is_unknown.any() else slice(None)
        has_any = np.bincount(cell[known], minlength=len(keys)) > 0
        np.copyto(money, np.bincount(cell[known], amount[known], len(keys)), where=has_any)
        unpriced = np.bincount(cell[is_unknown], None if units is None else units[is_unknown], len(keys))
    rows = {"item": keys // kinds // periods, "day": np.append(starts, UNDATED)[keys // kinds % periods]}
    rows |= {"currency": keys % kinds, "units": sold, "amount": money}
    return Sales(pd.DataFrame(rows), first, last, currencies or [""], gaps_in(active), unpriced)
