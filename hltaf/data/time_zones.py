"""Finding the orders that two exports both have, though the shop changed its time zone between them."""

import numpy as np
import pandas as pd

from hltaf.data.days import DAY, UNDATED
from hltaf.data.lines import Lines, numbers_restart
from hltaf.data.marks import mixed

HOUR = 3600  # seconds
WIDEST_SHIFT = 26 * HOUR  # from UTC−12 to UTC+14
SHIFT_STEP = 900  # all zones differ by whole quarters of an hour
FEWEST_PROOFS = 3  # lines with the same shift, where order numbers do not settle it
FEWEST_DAYS = 3  # in one export, to show that its order numbers do not restart each day


def _near_another_export(lines: Lines, among: np.ndarray) -> np.ndarray:
    """Return the rows whose time is within reach of another export's."""
    time = lines["time"]
    export = lines["export"]
    spans = pd.Series(time[among]).groupby(export[among]).agg(["min", "max"])
    is_near = np.zeros(len(lines), bool)
    for number, first, last in spans.itertuples():
        is_near |= (time >= first - WIDEST_SHIFT) & (time <= last + WIDEST_SHIFT) & (export != number)
    return np.flatnonzero(is_near & among)


def _numbers_tell(lines: Lines) -> bool:
    """Tell whether a number stands for one order over several days, as it does unless a till restarts it daily."""
    if "order" not in lines:
        return False
    days = lines.days()
    in_export = pd.factorize(mixed(lines["order"].astype(np.uint64), lines["export"]))[0]
    is_long = pd.Series(days).groupby(lines["export"]).nunique().max() >= FEWEST_DAYS
    return bool(is_long) and not numbers_restart(in_export, days, None, lines.is_interaction())


def _is_the_usual_shift(shifts: np.ndarray) -> np.ndarray:
    """Mark the shifts that many lines share, give or take the hour of summer time."""
    values, counts = np.unique(shifts[(shifts % SHIFT_STEP == 0)], return_counts=True)
    if not len(values) or counts.max() < max(FEWEST_PROOFS, len(shifts) / 3) or values[counts.argmax()] % DAY == 0:
        return np.zeros(len(shifts), bool)
    return np.isin(shifts - values[counts.argmax()], (-HOUR, 0, HOUR))


def on_one_clock(lines: Lines, among: np.ndarray) -> Lines:
    """Return the lines with each order that a later export has on another clock moved to its earlier time."""
    if "time" not in lines:
        return lines
    rows = _near_another_export(lines, among & (lines.days() != UNDATED) & (lines["units"] > 0))
    is_near = np.zeros(len(lines), bool)
    is_near[rows] = True
    near = lines.where(is_near)
    who = np.where(near["order"] >= 0, near["order"], -2 - near["user"]).astype(np.uint64)
    key = mixed(who, near["item"])
    ranked = np.lexsort((near["time"], key))
    first = ranked[:-1]
    second = ranked[1:]
    is_pair = (key[first] == key[second]) & (near["export"][first] != near["export"][second])
    is_pair &= near["time"][second] - near["time"][first] <= WIDEST_SHIFT
    is_later = near["export"][second] > near["export"][first]
    old = np.where(is_later, first, second)[is_pair]
    new = np.where(is_later, second, first)[is_pair]
    shifts = np.round(near["time"][new] - near["time"][old])
    if not shifts.any():
        return lines
    is_same = _is_the_usual_shift(shifts)
    if _numbers_tell(lines):
        is_same |= (near["order"][new] >= 0) & (shifts % SHIFT_STEP == 0)
    # All lines of an order move together, also those that only the later export has.
    moment = mixed(mixed(who, near["export"]), np.round(near["time"]).astype(np.int64).view(np.uint64))
    shift_of = pd.Series(shifts[is_same], moment[new[is_same]]).groupby(level=0).first()
    time = lines["time"].copy()
    time[rows] -= shift_of.reindex(moment).fillna(0).to_numpy()
    return lines.with_columns(time=time)
