"""The whole weeks or months that the sales span, and which of them a trend compares."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hltaf.data.days import UNDATED
from hltaf.data.sales import WEEK, Sales

YEAR = 12  # months
CLOSED_DAYS = 2  # a month is whole although the shop was shut on this many of its first or last days
COMPARED_MONTHS = 3  # a quarter
COMPARED_WEEKS = 4  # about a month
ENOUGH_FOR_A_QUARTER = 5000  # units; with fewer, whole years are compared where there are two


class Periods(NamedTuple):
    """The weeks or months into which the sales are summed."""

    starts: np.ndarray  # (periods + 1,) days; the last is where the last period ends
    days: np.ndarray  # (periods,) how many of each the data covers; 0 if it lacks so many that it is not compared
    is_monthly: bool

    def of(self, day: np.ndarray) -> np.ndarray:
        """Return the period of each day, or -1 for a day outside them."""
        place = np.searchsorted(self.starts, day, side="right") - 1
        return np.where((day == UNDATED) | (place >= len(self.days)), -1, place)

    def words(self, span: slice) -> str:
        """Name a run of periods, as in “Jan–Mar 2025”."""
        first, last = (
            pd.Timestamp(int(day), unit="D") for day in (self.starts[span.start], self.starts[span.stop] - 1)
        )
        if not self.is_monthly:
            return f"{first.day} {first:%b}–{last.day} {last:%b %Y}"
        opening = (
            "" if span.stop - span.start == 1 else f"{first:%b}–" if first.year == last.year else f"{first:%b %Y}–"
        )
        return f"{opening}{last:%b %Y}"


class Stretches(NamedTuple):
    """The two runs of periods that a trend compares."""

    now: slice
    before: slice
    scale: float  # for `before`, where the two differ in days
    is_seasonal: bool  # the two are of different seasons


def _covered(starts: np.ndarray, first: int, end: int, sales: Sales) -> np.ndarray:
    days = np.diff(np.clip(starts, first, end))
    missing = sum(np.diff(np.clip(starts, start, last + 1)) for start, last in sales.gaps)
    return np.where(missing > CLOSED_DAYS, 0, days - missing)


def whole_periods(sales: Sales) -> Periods:
    """Divide the sales into whole months, or into weeks counted back from the last day.

    A stray sale long after the others is not that day.
    """
    if not sales.is_dated:
        return Periods(np.zeros(1, int), np.zeros(0, int), False)
    first = sales.first_day
    end = sales.last_day + 1
    for start, last in sales.gaps[::-1]:
        end = start if 0 < end - last <= WEEK else end
    if sales.is_monthly:
        months = np.arange(
            np.datetime64(first, "D").astype("datetime64[M]"), np.datetime64(end, "D").astype("datetime64[M]") + 2
        )
        starts = months.astype("datetime64[D]").astype(np.int64)
        starts = starts[(starts >= first - CLOSED_DAYS) & (starts <= end + CLOSED_DAYS)]
    else:
        starts = np.arange(end, first - 1, -WEEK)[::-1]
    starts = starts if len(starts) else np.array([first])
    return Periods(starts, _covered(starts, first, end, sales), sales.is_monthly)


def _latest(periods: Periods, width: int, lag: int) -> Stretches | None:
    """Find the last run of up to `width` covered periods that has such a run `lag` periods earlier."""
    is_fine = (periods.days[lag:] > 0) & (periods.days[: max(len(periods.days) - lag, 0)] > 0)
    if not is_fine.any():
        return None
    stop = start = int(np.flatnonzero(is_fine)[-1]) + 1
    while start and is_fine[start - 1] and stop - start < width:
        start -= 1
    now = slice(start + lag, stop + lag)
    before = slice(start, stop)
    is_yearly = periods.is_monthly and lag == YEAR
    return Stretches(
        now, before, 1.0 if is_yearly else periods.days[now].sum() / periods.days[before].sum(), not is_yearly
    )


def stretches(periods: Periods, units: np.ndarray) -> Stretches | None:
    """Pair the latest covered periods with the same a year before, or else with as many just before them."""
    count = len(periods.days)
    is_sparse = count >= 2 * YEAR and units[-COMPARED_MONTHS:].sum() < ENOUGH_FOR_A_QUARTER
    if periods.is_monthly and (found := _latest(periods, YEAR if is_sparse else COMPARED_MONTHS, YEAR)):
        return found
    for width in range(min(COMPARED_MONTHS if periods.is_monthly else COMPARED_WEEKS, count // 2), 0, -1):
        if found := _latest(periods, width, width):
            return found
    return None
