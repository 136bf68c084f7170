"""A column of dates as seconds since 1970. The convention is decided once, for the whole column."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.tseries.api import guess_datetime_format

from hltaf.reading.values import distinct, parse_number, plain_numbers

SHORT_DATE = r"^(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)\b,?(?P<rest>.*)$"
SPREADSHEET_EPOCH, DAY = 25569, 86400
MOST_ONE_BY_ONE = 50_000  # dates that share no format are parsed singly, which is slow


class Dates(NamedTuple):
    seconds: np.ndarray  # (rows,) NaN where unknown
    style: str  # empty where the file itself says that they are dates
    doubt: str = ""


def read_dates(column: pa.ChunkedArray, day_first: bool | None) -> Dates:
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
        return Dates(_timestamp_seconds(column), "")
    plain = plain_numbers(column)
    if plain is not None:
        return _from_numbers(plain)
    for zone in (None, "UTC"):
        try:
            column[:100].cast(pa.timestamp("us", zone))
            return Dates(_timestamp_seconds(column.cast(pa.timestamp("us", zone))), "year-month-day")
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            continue
    codes, texts = distinct(column)
    dates = _from_texts(texts, day_first)
    return dates._replace(seconds=np.append(dates.seconds, np.nan)[codes])


def _timestamp_seconds(column: pa.ChunkedArray) -> np.ndarray:
    micro = column.cast(pa.timestamp("us", getattr(column.type, "tz", None)), safe=False).cast(pa.int64())
    return np.asarray(micro.to_numpy() / 1e6)


def _from_numbers(values: np.ndarray) -> Dates:
    finite = np.isfinite(values)
    if not finite.all():
        values = np.where(finite, values, np.nan)
    some = values[:: 1 + len(values) // 10_000]
    typical = float(np.nanmedian(some)) if np.isfinite(some).any() else 0.0
    if 20_000 < typical < 80_000:
        return Dates((values - SPREADSHEET_EPOCH) * DAY, "spreadsheet day numbers")
    if 19_000_101 <= typical <= 21_001_231:
        days, codes = np.unique(values, return_inverse=True)
        return Dates(_parse(pd.Series([f"{day:.0f}" for day in days]), "%Y%m%d")[codes], "year-month-day")
    for unit, per_second in (("nanoseconds", 1e9), ("microseconds", 1e6), ("milliseconds", 1e3), ("seconds", 1)):
        if typical >= 1e8 * per_second:
            return Dates(values if per_second == 1 else values / per_second, f"{unit} since 1970")
    return Dates(values, "plain numbers, which give only the order of events")


def _parse(texts: pd.Series, form: str) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            parsed = pd.to_datetime(texts, format=form, errors="coerce", utc=True)
        except (ValueError, OverflowError):
            return np.full(len(texts), np.nan)
    return np.array((parsed.dt.as_unit("ms") - pd.Timestamp(0, unit="s", tz="UTC")).dt.total_seconds(), float)


def _from_texts(texts: pa.Array, day_first: bool | None) -> Dates:
    numeric = pc.match_substring_regex(texts, r"^\d+([.,]\d+)?([eE]\+?\d+)?$")
    if 2 * (pc.sum(numeric).as_py() or 0) >= len(texts):
        return _from_numbers(np.array([parse_number(text) for text in texts.to_pylist()]))
    style, doubt = "year-month-day or named months", ""
    parts = pc.extract_regex(texts, SHORT_DATE)
    if parts.null_count < len(parts):
        a, mark, b, year, rest = parts.flatten()
        day_first, doubt = _decide_order(a.cast(pa.int32()), b.cast(pa.int32()), mark, day_first)
        century = pc.if_else(pc.equal(pc.utf8_length(year), 4), "", pc.if_else(pc.less(year, "69"), "20", "19"))
        month, day = (pc.utf8_lpad(part, 2, "0") for part in ((b, a) if day_first else (a, b)))
        texts = pc.coalesce(pc.binary_join_element_wise(century, year, "-", month, "-", day, rest, ""), texts)
        style = "day first" if day_first else "month first"
    texts = pc.replace_substring_regex(texts, r"^([A-Za-z]{3})-(\d\d?)-(\d\d|\d{4})\b", r"\2-\1-\3")  # Mar-04-25
    series = pc.replace_substring_regex(texts, r" (UTC|GMT)$", "Z").to_pandas()
    seconds = _parse(series, "ISO8601")
    left = np.flatnonzero(np.isnan(seconds) & series.str.contains(r"\d{4}|\d-[A-Za-z]{3}-\d").to_numpy(bool))
    for _ in range(4):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            form = guess_datetime_format(series.iloc[left[len(left) // 2]]) if len(left) > 100 else None
        if form and "%Y-%d" not in form:
            seconds[left] = _parse(series.iloc[left], form)
            left = left[np.isnan(seconds[left])]
    left = left[:MOST_ONE_BY_ONE]
    left = left[
        ~series.iloc[left].str.match(r"\d{4}-(1[3-9]|[2-9]\d)").to_numpy(bool)
    ]  # never swap day and month for one cell
    seconds[left] = _parse(series.iloc[left], "mixed")
    return Dates(seconds, style, doubt)


def _decide_order(a: pa.Array, b: pa.Array, mark: pa.Array, day_first: bool | None) -> tuple[bool, str]:
    days_first, days_second = (pc.sum(pc.greater(part, 12)).as_py() for part in (a, b))
    if day_first is not None:
        return day_first, ""
    if days_first and days_second:
        return (
            days_first >= days_second,
            "Some dates have the day first and some the month; the commoner order was used.",
        )
    if days_first or days_second or pc.all(pc.equal(mark, ".")).as_py() or pc.all(pc.equal(a, b)).as_py():
        return not days_second, ""
    return True, (
        "It cannot be known whether the dates are day first or month first, as no day is above 12. "
        "They were read as day first; set the date order if that is wrong."
    )
