"""The whole weeks or months that a ledger covers, and which of them a trend compares."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hltaf.data.ledger import UNDATED, Ledger

WEEK, YEAR = 7, 12
CLOSED_DAYS = 2  # a month is whole although the shop was shut on this many of its first or last days
COMPARED_MONTHS, COMPARED_WEEKS = 3, 4
ENOUGH_FOR_A_QUARTER = 5000  # units; with fewer, whole years are compared where there are two


class Periods(NamedTuple):
    starts: np.ndarray  # (periods + 1,) days; the last is where the last period ends
    days: np.ndarray  # (periods,) how many of each the ledger covers
    is_monthly: bool

    def of(self, day: np.ndarray) -> np.ndarray:
        """-1 outside them."""
        place = np.searchsorted(self.starts, day, side="right") - 1
        return np.where((day == UNDATED) | (place >= len(self.days)), -1, place)

    def words(self, span: slice) -> str:
        first, last = (
            pd.Timestamp(int(day), unit="D") for day in (self.starts[span.start], self.starts[span.stop] - 1)
        )
        if not self.is_monthly:
            return f"{first.day} {first:%b}–{last.day} {last:%b %Y}"
        opening = (
            "" if span.stop - span.start == 1 else f"{first:%b}–" if first.year == last.year else f"{first:%b %Y}–"
        )
        return f"{opening}{last:%b %Y}"


class Comparison(NamedTuple):
    now: slice
    before: slice
    scale: float  # for `before`, where the two differ in days


def whole_periods(sales: Ledger) -> Periods:
    """Weeks are counted back from the last day."""
    first, end = sales.first_day, sales.last_day + 1
    if not sales.is_dated:
        return Periods(np.zeros(1, int), np.zeros(0, int), False)
    if not sales.is_monthly:
        starts = np.arange(end, first - 1, -WEEK)[::-1]
        return Periods(starts, np.diff(starts), False)
    months = np.arange(
        np.datetime64(first, "D").astype("datetime64[M]"), np.datetime64(end, "D").astype("datetime64[M]") + 2
    )
    starts = months.astype("datetime64[D]").astype(np.int64)
    starts = starts[(starts >= first - CLOSED_DAYS) & (starts <= end + CLOSED_DAYS)]
    return Periods(starts, np.diff(np.clip(starts, first, end)), True)


def comparison(periods: Periods, units: np.ndarray) -> Comparison | None:
    """The latest whole periods against the same a year before, or else against as many just before them."""
    count = len(periods.days)
    if periods.is_monthly and count > YEAR:
        is_sparse = count >= 2 * YEAR and units[-COMPARED_MONTHS:].sum() < ENOUGH_FOR_A_QUARTER
        width = YEAR if is_sparse else min(COMPARED_MONTHS, count - YEAR)
        return Comparison(slice(count - width, count), slice(count - width - YEAR, count - YEAR), 1.0)
    width = min(COMPARED_MONTHS if periods.is_monthly else COMPARED_WEEKS, count // 2)
    now, before = slice(count - width, count), slice(count - 2 * width, count - width)
    return Comparison(now, before, periods.days[now].sum() / periods.days[before].sum()) if width else None
