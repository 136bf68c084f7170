"""What was sold, by item and period, and how a line that has been counted is known again."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

DAY, UNDATED = 86400, -(2**31)
MOST_DAILY = 183  # days; a longer record is kept by month
REAL_SECONDS = (1e8, 5e9)  # smaller numbers only put events in order
COLUMNS = {"item": np.int32, "day": np.int32, "currency": np.int16, "units": np.float64, "amount": np.float64}


@dataclass(frozen=True, eq=False)
class Ledger:
    rows: pd.DataFrame  # COLUMNS; `day` is the period's first, from 1970, and `amount` is NaN where unknown
    first_day: int
    last_day: int
    currencies: list[str] = field(default_factory=lambda: [""])  # revenue is given in the first; "" is unnamed
    counted: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint64))  # marks of lines, sorted
    counts_pairs: bool = True  # whether the lines that the pairs and orders imply are counted too

    @property
    def is_monthly(self) -> bool:
        return self.last_day - self.first_day >= MOST_DAILY

    @property
    def is_dated(self) -> bool:
        return self.last_day != UNDATED

    @property
    def has_money(self) -> bool:
        return bool(self.rows["amount"].notna().any())

    def in_currency(self, name: str) -> "Ledger":
        names = [name, *(other for other in self.currencies if other != name)]
        codes = np.array([names.index(other) for other in self.currencies], np.int16)
        return replace(self, rows=self.rows.assign(currency=codes[self.rows["currency"]]), currencies=names)


def days_of(seconds: np.ndarray | None, count: int) -> np.ndarray:
    if seconds is None:
        return np.full(count, UNDATED, np.int32)
    days, is_real = np.full(count, UNDATED, np.int32), (seconds > REAL_SECONDS[0]) & (seconds < REAL_SECONDS[1])
    return np.asarray(np.divide(seconds, DAY, out=days, where=is_real, casting="unsafe"))


def month_starts(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def summed(
    item: np.ndarray,
    day: np.ndarray,
    currency: np.ndarray | None,
    units: np.ndarray | None,
    amount: np.ndarray | None,
    span: tuple[int, int] = (UNDATED, UNDATED),
) -> Ledger:
    """Lines, or the rows of ledgers that reach over `span`. Without `units` each line is one."""
    last = max(int(day.max(initial=UNDATED)), span[1])
    first = min(int(day.min(where=day != UNDATED, initial=last)), last if span[0] == UNDATED else span[0])
    if span[0] != UNDATED:
        first = span[0]  # a monthly row's day may lie before the first sale
    calendar = np.arange(first, last + 1)
    starts, period_of = np.unique(
        month_starts(calendar) if last - first >= MOST_DAILY else calendar, return_inverse=True
    )
    periods, kinds = len(starts) + 1, 1 if currency is None else int(currency.max(initial=0)) + 1
    key = np.append(period_of, periods - 1)[np.where(day == UNDATED, -1, np.maximum(day, first) - first)]
    key += item * np.int64(periods)
    key = key if currency is None else key * kinds + currency
    if key.max(initial=0) < 2 * len(key):  # then a table is quicker than hashing
        is_used = np.bincount(key) > 0
        cell, keys = np.take(np.cumsum(is_used) - 1, key, out=key, mode="clip"), np.flatnonzero(is_used)
    else:
        cell, keys = pd.factorize(key, sort=True)
    money = np.full(len(keys), np.nan)
    if amount is not None:
        known = slice(None) if not np.isnan(amount).any() else ~np.isnan(amount)
        np.copyto(
            money,
            np.bincount(cell[known], amount[known], len(keys)),
            where=np.bincount(cell[known], minlength=len(keys)) > 0,
        )
    columns = (
        keys // kinds // periods,
        np.append(starts, UNDATED)[keys // kinds % periods],
        keys % kinds,
        np.bincount(cell, units, len(keys)),
        money,
    )
    return Ledger(pd.DataFrame(dict(zip(COLUMNS, columns, strict=True))).astype(COLUMNS), first, last)


def text_marks(texts: pd.Index) -> np.ndarray:
    """Marks are saved in projects, so this and `mixed` may never change."""
    return np.asarray(pd.util.hash_array(texts.to_numpy(object), "utf8", "0123456789123456", categorize=False))


def time_marks(seconds: np.ndarray | None, count: int) -> np.ndarray:
    whole = np.zeros(count) if seconds is None else np.clip(np.nan_to_num(seconds), -1e15, 1e15)
    return np.round(whole * 1000).astype(np.int64).view(np.uint64)


def mixed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Two marks as one, by the finishing steps of SplitMix64."""
    value = first * np.uint64(0x9E3779B97F4A7C15) + second.astype(np.uint64, copy=False)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        value ^= value >> np.uint64(shift)
        value *= np.uint64(factor)
    return np.asarray(value ^ value >> np.uint64(31))
