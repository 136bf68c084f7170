"""Days, counted from 1970 on the shop's own clock."""

import numpy as np

DAY = 86400  # seconds
UNDATED = -(2**31)  # the lowest int32, so that it sorts before every real day
REAL_SECONDS = (1e8, 5e9)  # smaller numbers only put events in order


def days_of(seconds: np.ndarray | None, count: int) -> np.ndarray:
    """Convert seconds to days, with UNDATED for those that are no calendar time."""
    days = np.full(count, UNDATED, np.int32)
    if seconds is not None:
        is_real = (seconds > REAL_SECONDS[0]) & (seconds < REAL_SECONDS[1])
        np.divide(seconds, DAY, out=days, where=is_real, casting="unsafe")
    return days


def month_starts(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def written_day(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def day_and_month_swapped(seconds: np.ndarray) -> np.ndarray:
    """Correct dates that were read in the wrong order. One whose day is no month stays."""
    days = days_of(seconds, len(seconds))
    dates = np.maximum(days, 0).astype("datetime64[D]")
    years = dates.astype("datetime64[Y]")
    months = dates.astype("datetime64[M]")
    day = (dates - months).astype(int)
    month = (months - years).astype(int)
    swapped = ((years.astype("datetime64[M]") + day).astype("datetime64[D]") + month).astype(np.int64)
    return np.where((days != UNDATED) & (day < 12), seconds + (swapped - days) * float(DAY), seconds)
