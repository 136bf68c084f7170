"""A column of dates as seconds since 1970, on the clock that they are written in."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.tseries.api import guess_datetime_format

from hltaf.data.recipe import CHOSEN, GUESSED, PROVED, DateOrder
from hltaf.reading.values import distinct, parse_number, plain_numbers

SHORT_DATE = r"^(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)\b,?(?P<rest>.*)$"
ZONE = r" ?(Z|(UTC|GMT)? ?[-+]\d\d(:?\d\d)?|[A-Z]{1,3}S?T|UTC)( \(.*\))?$"
WITH_ZONE = rf"^\d{{4}}-\d\d-\d\d[ T]\d\d:\d\d:\d\d{ZONE}"
SPREADSHEET_EPOCH = 25569
DAY = 86400
MONTHS = (
    *("jan|ene|gen|янв|sty|oca", "f[eé][bv]|фев|lut|şub", "mar|mär|maa|mrt|мар", "a[pbv]r|апр|kwi|nis"),
    *("ma[iygj]|mei|ма[яй]", "jun|juin|giu|июн|cze|haz", "jul|juil|lug|июл|lip|tem", "aug|ago|agu|ao[uû]|авг|sie|ağu"),
    *("se[pt]|сен|wrz|eyl", "o[cku]t|ott|окт|paź|eki", "nov|ноя|lis|kas", "d[eéi][czs]|дек|gru|ara"),
)
DIGITS = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
MOST_ONE_BY_ONE = 50_000  # dates that share no format are parsed singly, which is slow


class Dates(NamedTuple):
    seconds: np.ndarray  # (rows,) NaN where unknown
    style: str  # empty where the file itself says that they are dates
    doubt: str = ""
    order: DateOrder | None = None


def read_dates(column: pa.ChunkedArray, day_first: bool | None) -> Dates:
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
        return Dates(_timestamp_seconds(column), "")
    plain = plain_numbers(column)
    if plain is not None:
        return _from_numbers(plain)
    if pa.types.is_string(column.type) and pc.all(pc.match_substring_regex(column[:100], WITH_ZONE)).as_py():
        column = pc.utf8_slice_codeunits(column, 0, len("2025-01-31 23:59:59")) if _all_alike(column) else column
    with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
        column[:100].cast(pa.timestamp("us"))
        return Dates(_timestamp_seconds(column.cast(pa.timestamp("us"))), "year-month-day")
    codes, texts = distinct(column)
    dates = _from_texts(texts, day_first)
    return dates._replace(seconds=np.append(dates.seconds, np.nan)[codes])


def _all_alike(column: pa.ChunkedArray) -> bool:
    lengths = pc.binary_length(column)
    return len(set(pc.unique(lengths).to_pylist()) - {0, None}) == 1


def _timestamp_seconds(column: pa.ChunkedArray) -> np.ndarray:
    column = pc.local_timestamp(column) if getattr(column.type, "tz", None) else column
    micro = column.cast(pa.timestamp("us"), safe=False).cast(pa.int64())
    return np.asarray(micro.to_numpy() / 1e6)


def _from_numbers(values: np.ndarray) -> Dates:
    finite = np.isfinite(values)
    if not finite.all():
        values = np.where(finite, values, np.nan)
    some = values[:: 1 + len(values) // 10_000]
    typical = float(np.nanmedian(some)) if np.isfinite(some).any() else 0.0
    if 20_000 < typical < 80_000:
        return Dates((values - SPREADSHEET_EPOCH) * DAY, "spreadsheet day numbers")
    form = DIGITS.get(len(written := f"{typical:.0f}"))
    if form and "19" <= written[:2] <= "20":  # as seconds since 1970 these would lie in the 2030s
        moments, codes = np.unique(values, return_inverse=True)
        seconds = _parse(pd.Series([f"{moment:.0f}" for moment in moments]), form)
        if np.isnan(seconds[codes]).mean() < 0.5:
            return Dates(seconds[codes], "year-month-day")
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
    style = "year-month-day or named months"
    doubt = ""
    order = None
    texts = pc.replace_substring_regex(texts, rf"(:\d\d(\.\d+)?( ?[AaPp][Mm])?){ZONE}", r"\1")
    texts = pc.replace_substring_regex(_in_digits(texts), r"^(\d{4})[./] ?(\d\d?)[./] ?(\d\d?)\.?", r"\1-\2-\3")
    parts = pc.extract_regex(texts, SHORT_DATE)
    if parts.null_count < len(parts):
        a, mark, b, year, rest = parts.flatten()
        order, doubt = _decide_order(a.cast(pa.int32()), b.cast(pa.int32()), mark, day_first)
        day_first = order.day_first
        century = pc.if_else(pc.equal(pc.utf8_length(year), 4), "", pc.if_else(pc.less(year, "69"), "20", "19"))
        month, day = (pc.utf8_lpad(part, 2, "0") for part in ((b, a) if day_first else (a, b)))
        texts = pc.coalesce(pc.binary_join_element_wise(century, year, "-", month, "-", day, rest, ""), texts)
        style = "day first" if day_first else "month first"
    texts = pc.replace_substring_regex(texts, r"^([A-Za-z]{3})-(\d\d?)-(\d\d|\d{4})\b", r"\2-\1-\3")  # Mar-04-25
    series = texts.to_pandas()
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
    return Dates(seconds, style, doubt, order)


def _in_digits(texts: pa.Array) -> pa.Array:
    """Dates with words, such as “14 de enero de 2025 10:15 hs.” or “2025年1月14日 星期二”, as year-month-day."""
    if not pc.any(pc.match_substring_regex(texts, r"[^\x00-\x7f]|\d\.? (de )?[A-Za-z]{3}")).as_py():
        return texts
    texts = pc.replace_substring_regex(texts, r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일号]?", r"\1-\2-\3 ")
    texts = pc.replace_substring_regex(texts, r"(星期|周).|[(（][月火水木金土日][)）]|.曜日|.요일| ?hs?\.?$", "")
    for number, names in enumerate(MONTHS, 1):
        pattern = rf"(?i)^(?:\pL+\.?,? )?(\d\d?)(?:er|º|\.)? (?:de )?(?:{names})\pL*\.? (?:de )?(\d{{4}})(?: ?г\.?)?,?"
        texts = pc.replace_substring_regex(texts, pattern, rf"\2-{number:02}-\1")
    return pc.utf8_trim_whitespace(texts)


def _decide_order(a: pa.Array, b: pa.Array, mark: pa.Array, day_first: bool | None) -> tuple[DateOrder, str]:
    days_first, days_second = (pc.sum(pc.greater(part, 12)).as_py() for part in (a, b))
    if day_first is not None:
        return DateOrder(day_first, CHOSEN), ""
    if days_first and days_second:
        doubt = "Some dates have the day first and some the month; the commoner order was used."
        return DateOrder(days_first >= days_second, PROVED), doubt
    if days_first or days_second or pc.all(pc.equal(mark, ".")).as_py():
        return DateOrder(not days_second, PROVED), ""
    if pc.all(pc.equal(a, b)).as_py():
        return DateOrder(True, GUESSED), ""
    return DateOrder(True, GUESSED), (
        "It cannot be known whether the dates are day first or month first, as no day is above 12. "
        "They were read as day first; set the date order if that is wrong."
    )
