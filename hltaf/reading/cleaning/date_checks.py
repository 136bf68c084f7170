"""Checks on a column of dates, once all of it is read."""

import time

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.days import DAY, UNDATED, days_of, written_day
from hltaf.data.recipe import FailedCheck, Fix
from hltaf.reading.cleaning.dates import Dates
from hltaf.reading.options import DATE_ORDERS
from hltaf.reading.values import encode

MOST_TRIED = 100_000  # rows, evenly spaced
FEW = 0.02  # of the rows: so many may be slips of the pen
YEAR = 365  # days
EARLIEST_SALE = 20 * YEAR  # days from 1970; no shop's export goes back further
LONGEST_RECORD = 15 * YEAR  # a longer one is believed only if it is not SPARSE
SPARSE = 0.2  # of the days between the first and the last
REMEDY = "Give its order or pattern with --date-format, or another column with --time-column."


def _unreadable(cells: pa.ChunkedArray, seconds: np.ndarray, step: int) -> float:
    """Return the share of the cells with a digit that gave no date. `seconds` are those of every `step`th cell."""
    missed = encode(cells.take(np.flatnonzero(np.isnan(seconds)) * step), "", ids=False)
    count = int(missed.where(pc.match_substring_regex(missed.texts, "[1-9]")).sum())
    return count / max(count + int(np.isfinite(seconds).sum()), 1)


def _is_implausible(days: np.ndarray) -> bool:
    """Tell whether a shop's days lie far in the past or future, or are scattered over decades."""
    is_far = (days < EARLIEST_SALE) | (days > time.time() / DAY + YEAR)
    span = days.max() - days.min()
    return bool(is_far.mean() > FEW or (span > LONGEST_RECORD and len(np.unique(days)) < SPARSE * span))


def date_checks(column: str, cells: pa.ChunkedArray, dates: Dates, has_money: bool) -> list[FailedCheck]:
    """Fail a check if many dates cannot be read, if their order is in doubt, or if they are implausibly spread."""
    step = 1 + len(cells) // MOST_TRIED
    seconds = dates.seconds[::step]
    orders = [Fix(words.capitalize(), {"date_format": order}) for order, words in DATE_ORDERS.items()]
    if np.isnan(dates.seconds).all():
        return [FailedCheck(column, f"No date in “{column}” could be read, so the data has no times.", REMEDY)]
    if dates.doubt:
        return [FailedCheck(column, dates.doubt, "Say which with --day-first or --month-first.", orders[:2])]
    fixes = orders if dates.order else []
    if np.isnan(seconds).mean() > FEW and (share := _unreadable(cells, seconds, step)) > FEW:
        return [FailedCheck(column, f"{share:.0%} of the dates in “{column}” could not be read.", REMEDY, fixes)]
    days = days_of(seconds, len(seconds))
    days = days[days != UNDATED]
    if has_money and not len(days):
        return [FailedCheck(column, f"“{column}” holds no calendar dates, so there are no trends.", REMEDY)]
    if has_money and _is_implausible(days):
        span = f"{written_day(days.min())} to {written_day(days.max())}"
        return [FailedCheck(column, f"The dates in “{column}” run from {span}, which is unlikely.", REMEDY, fixes)]
    return []
