"""Reading a column of dates as seconds since 1970, on the clock that they are written in."""

import re
import warnings
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.days import DAY
from hltaf.data.recipe import CHOSEN, GUESSED, PROVED, DateOrder
from hltaf.errors import HltafError
from hltaf.reading.options import DATE_ORDERS
from hltaf.reading.values import distinct, parse_number, plain_numbers

SHORT_DATE = r"^(?:\pL+\.?,? )?(?P<a>\d\d?)(?P<mark>[-/. ]) ?(?P<b>\d\d?)[-/. ] ?(?P<c>\d{4}|\d\d)\b"
LONG_DATE = r"^(?:\pL+\.?,? )?(?P<year>\d{4}) ?[-/. 年년] ?(?P<month>\d\d?) ?[-/. 月월] ?(?P<day>\d\d?)(?:\D|$)"
CLOCK = (
    r"^(?P<day>.*?)(?:(?:^|[ T,_])(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[AaPp]\.? ?[Mm]\b)?(?P<rest>.*))?$"
)
WITH_ZONE = r"^\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d ?(Z|UTC|[-+]\d\d(:?\d\d)?)$"
DIGITS = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
SPREADSHEET_EPOCH = 25569  # a spreadsheet's number for the first day of 1970
SPREADSHEET_DAYS = (20_000, 80_000)  # its numbers for 1954 and 2119
CENTURY_TURN = 69  # two-digit years from this on are in the 1900s, as in POSIX
TIGHTER = 3  # an unusual order of the parts wins if the usual one spreads the days over this many times as long
MOST_IN_WORDS = 20_000  # distinct days, or 55 years; dateparser takes about a millisecond for each
MOST_MISSES = 3  # before any success; a miss tries every language, which takes about a second


class Dates(NamedTuple):
    """A column of dates, and how it was read."""

    seconds: np.ndarray  # (rows,) NaN where unknown
    style: str  # empty where the file itself says that they are dates
    doubt: str = ""
    order: DateOrder | None = None


def read_dates(column: pa.ChunkedArray, date_format: str | None = None) -> Dates:
    """Read a column by `date_format`, which is one of DATE_ORDERS or a strptime pattern, or else as its values show."""
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
        return Dates(_timestamp_seconds(column), "")
    is_pattern = date_format is not None and date_format not in DATE_ORDERS
    if not is_pattern and (dates := _in_one_pass(column)):
        return dates
    codes, texts = distinct(column)
    dates = _by_pattern(texts, str(date_format)) if is_pattern else _from_texts(texts, date_format)
    return dates._replace(seconds=np.append(dates.seconds, np.nan)[codes])


def _in_one_pass(column: pa.ChunkedArray) -> Dates | None:
    """Read numbers and ISO dates with Arrow alone, which is the usual and fast case."""
    if (plain := plain_numbers(column)) is not None:
        return _from_numbers(plain)
    if pa.types.is_string(column.type) and pc.all(pc.match_substring_regex(column[:100], WITH_ZONE)).as_py():
        column = pc.utf8_slice_codeunits(column, 0, len("2025-01-31 23:59:59"))
    with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
        column[:100].cast(pa.timestamp("us"))  # a failing cast is slow, so fail on a few
        return Dates(_timestamp_seconds(column.cast(pa.timestamp("us"))), "year-month-day")
    return None


def _timestamp_seconds(column: pa.ChunkedArray) -> np.ndarray:
    column = pc.local_timestamp(column) if getattr(column.type, "tz", None) else column
    microseconds = column.cast(pa.timestamp("us"), safe=False).cast(pa.int64())
    return np.asarray(microseconds.to_numpy() / 1e6)


def _from_numbers(values: np.ndarray) -> Dates:
    """Tell spreadsheet days, 20250131 and counts since 1970 apart by their size."""
    is_finite = np.isfinite(values)
    if not is_finite.all():
        values = np.where(is_finite, values, np.nan)
    some = values[:: 1 + len(values) // 10_000]
    typical = float(np.nanmedian(some)) if np.isfinite(some).any() else 0.0
    if SPREADSHEET_DAYS[0] < typical < SPREADSHEET_DAYS[1]:
        return Dates((values - SPREADSHEET_EPOCH) * DAY, "spreadsheet day numbers")
    written = f"{typical:.0f}"
    if len(written) in DIGITS and "19" <= written[:2] <= "20":  # as seconds since 1970 these would lie in the 2030s
        moments, codes = np.unique(values, return_inverse=True)
        seconds = _parsed(pd.Series([f"{moment:.0f}" for moment in moments]), DIGITS[len(written)])
        if np.isnan(seconds[codes]).mean() < 0.5:
            return Dates(seconds[codes], "year-month-day")
    for unit, per_second in (("nanoseconds", 1e9), ("microseconds", 1e6), ("milliseconds", 1e3), ("seconds", 1)):
        if typical >= 1e8 * per_second:
            return Dates(values if per_second == 1 else values / per_second, f"{unit} since 1970")
    return Dates(values, "plain numbers, which give only the order of events")


def _parsed(texts: pd.Series, pattern: str) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        parsed = pd.to_datetime(texts, format=pattern, errors="coerce", exact=False, utc=True)
    return np.array((parsed.dt.as_unit("ms") - pd.Timestamp(0, unit="s", tz="UTC")).dt.total_seconds(), float)


def _by_pattern(texts: pa.Array, pattern: str) -> Dates:
    try:
        return Dates(_parsed(texts.to_pandas(), pattern.replace("%z", "").strip()), pattern)
    except (ValueError, re.error) as error:
        raise HltafError(f"“{pattern}” is no date format ({error}). Write it like %d/%m/%Y %H:%M.") from error


def _parts(texts: pa.Array, pattern: str) -> pd.DataFrame:
    """Return a column of text for each group of the pattern, which is empty where nothing matches."""
    found = pc.extract_regex(texts, pattern)
    groups = zip(found.type, found.flatten(), strict=True)
    return pd.DataFrame({group.name: cells.fill_null("").to_pandas() for group, cells in groups})


def _number(cells: pd.Series) -> np.ndarray:
    return np.asarray(cells.where(cells != "").astype(float))


def _from_texts(texts: pa.Array, chosen: str | None) -> Dates:
    """Take the clock off each text, and read each distinct day once."""
    is_number = pc.match_substring_regex(texts, r"^\d+([.,]\d+)?([eE]\+?\d+)?$")
    if 2 * (pc.sum(is_number).as_py() or 0) >= len(texts):
        return _from_numbers(np.array([parse_number(text) for text in texts.to_pylist()]))
    parts = _parts(texts, CLOCK)
    hour, minute, second = (np.nan_to_num(_number(parts[name])) for name in ("hour", "minute", "second"))
    is_afternoon = parts["half"].str.contains("[Pp]") | parts["day"].str.contains("오후|下午|午後")
    hour = np.where(is_afternoon, hour % 12 + 12, np.where(parts["half"] != "", hour % 12, hour))
    # The day, or only its year as in "Tue Mar 4 10:15:00 CET 2025", may follow the clock.
    year_after = parts["rest"].str.replace(r"^(?:.*( \d{4})|.*)$", r"\1", regex=True)
    written = (parts["day"] + year_after).where(parts["day"] != "", parts["rest"])
    codes, days = pd.factorize(written.str.strip(" ,-"))
    dates = _read_days(pa.array(days.to_numpy(object), pa.string()), chosen)
    return dates._replace(seconds=dates.seconds[codes] + 3600 * hour + 60 * minute + second)


def _read_days(texts: pa.Array, chosen: str | None) -> Dates:
    texts = pc.replace_substring_regex(texts, r"^(\d{4}-\d\d)$", r"\1-01")  # a month stands for its first day
    long = _parts(texts, LONG_DATE)
    dates = Dates(_seconds(*(_number(long[name]) for name in ("year", "month", "day"))), "year-month-day")
    short = _parts(texts, SHORT_DATE)
    if (short["a"] != "").any():
        others = _read_short_dates(short, chosen)
        dates = others._replace(seconds=np.where(np.isnan(dates.seconds), others.seconds, dates.seconds))
    is_worded = np.asarray(pc.match_substring_regex(texts, r"\pL.*\d\d|\d.*\pL.*\d"))
    left = np.flatnonzero(is_worded & (long["year"] == "") & (short["a"] == ""))[:MOST_IN_WORDS]
    if len(left):
        is_all = np.isnan(dates.seconds).all()
        dates.seconds[left] = _read_words(texts.take(left).to_pylist(), chosen)
        return dates._replace(style="dates with named months") if is_all else dates
    return dates


def _seconds(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Return the start of each day, or NaN where there is no such day."""
    year = np.where(year < 100, year + np.where(year < CENTURY_TURN, 2000, 1900), year)
    months = np.nan_to_num((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    first, following = (start.astype("datetime64[D]").astype(float) for start in (months, months + 1))
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(exists, (first + day - 1) * DAY, np.nan)


def _spread(seconds: np.ndarray) -> float:
    return float(np.nanmax(seconds) - np.nanmin(seconds)) if np.isfinite(seconds).any() else 0.0


def _read_short_dates(parts: pd.DataFrame, chosen: str | None) -> Dates:
    """Read dates such as 03/04/25 in the order that makes most of them real days, and spreads those the least."""
    a, b, c = (_number(parts[name]) for name in "abc")
    readings = {"dmy": _seconds(c, b, a), "mdy": _seconds(c, a, b), "ymd": _seconds(a, b, c)}
    if chosen:
        return Dates(readings[chosen], DATE_ORDERS[chosen], "", DateOrder(chosen == "dmy", CHOSEN, chosen == "ymd"))
    real_days = {order: np.count_nonzero(~np.isnan(seconds)) for order, seconds in readings.items()}
    possible = [order for order in readings if real_days[order] == max(real_days.values())]
    if "dmy" in possible and set(parts["mark"]) <= {".", ""}:  # nobody writes the month first with dots
        possible = [order for order in possible if order != "mdy"]
    best = possible[0]
    for order in possible[1:]:
        if TIGHTER * _spread(readings[order]) < _spread(readings[best]):
            best = order
    doubt = ""
    is_open = best != "ymd" and {"dmy", "mdy"} <= set(possible)
    if best != "ymd" and np.isfinite(readings["mdy" if best == "dmy" else "dmy"][np.isnan(readings[best])]).any():
        doubt = f"Some dates have the day first and some the month. They were read as {DATE_ORDERS[best]}."
    elif is_open and not np.array_equal(a, b, equal_nan=True):
        doubt = (
            "It cannot be known whether the dates are day first or month first, as no day is above 12. "
            f"They were read as {DATE_ORDERS[best]}."
        )
    found = DateOrder(best == "dmy", GUESSED if is_open else PROVED, best == "ymd")
    return Dates(readings[best], DATE_ORDERS[best], doubt, found)


def _read_words(texts: list[str], chosen: str | None) -> np.ndarray:
    """Read days with named months, in any language that dateparser knows."""
    from dateparser.date import DateDataParser  # it takes a moment to load, and few files need it

    settings = {"PARSERS": ["absolute-time"], "REQUIRE_PARTS": ["month", "year"], "PREFER_DAY_OF_MONTH": "first"}
    order = {"DATE_ORDER": "YMD" if chosen == "ymd" else "DMY"}
    parser = DateDataParser(settings=settings | order, try_previous_locales=True)
    seconds = np.full(len(texts), np.nan)
    misses = 0
    for at, text in enumerate(texts):
        found = None
        with suppress(ValueError, OverflowError):
            found = parser.get_date_data(text[:80]).date_obj
        if found:
            seconds[at] = (found.replace(tzinfo=None) - datetime(1970, 1, 1)).days * DAY
        misses += found is None
        if misses >= MOST_MISSES and misses > at / 2:
            break
    return seconds
