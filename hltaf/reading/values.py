"""Whole columns as ids or numbers. The work is done once per distinct value."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.reading import limits
from hltaf.reading.grid import cell_text, without_exponent

WRITTEN_NUMBER = re.compile(
    r"(?P<sign>[-+(]?) ?(?:[A-Z]{0,3} ?[$€£¥₹₩₽₺₪฿₫₴₦₱]|[A-Z]{3}|(?i:Rs|Rp|RM|Ksh|Bs|S/)\.?|kr\.?|Fr\.)? *(?P<minus>-?)"
    r"(?P<digits>\d[\d.,'’ ]*|[.,]\d+)(?P<power>[eE][-+]?\d{1,3})? ?(?P<last>-?)[^\d]{0,12}"
)
THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
CURRENCY_SIGN = r"^(\pL{0,3}\p{Sc}\pL{0,3}|\pL{1,3}|S/|Euros?)$"
PADDING = "\0\ufeff\u200b\x1a"


class Coded(NamedTuple):
    """A column of text as a code for each row."""

    codes: np.ndarray  # (rows,) int32 into `texts`; -1 for an empty cell
    texts: pa.Array  # distinct and sorted

    def text(self, row: int) -> str:
        return str(self.texts[self.codes[row]].as_py()) if self.codes[row] >= 0 else ""

    def where(self, marked: pa.Array | np.ndarray) -> np.ndarray:
        """Mark the rows whose text is one of those marked."""
        return np.append(np.asarray(marked, bool), False)[self.codes]

    def renamed(self, texts: pa.Array, ids: bool = False) -> "Coded":
        """Return the column with each distinct text replaced by its entry of `texts`. Equal ones become one."""
        new = encode(pa.chunked_array([texts]), "", ids)
        return Coded(np.append(new.codes, np.int32(-1))[self.codes], new.texts)

    def column(self) -> pa.Array:
        return self.texts.take(pa.array(self.codes, mask=self.codes < 0))


def clean(text: str) -> str:
    """Normalize and trim a text, so that spellings that look the same become the same."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip().strip(PADDING).strip()


def as_text(values: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """Convert a column of any type to text."""
    if pa.types.is_string(values.type) or pa.types.is_large_string(values.type) or pa.types.is_integer(values.type):
        return values.cast(pa.string())
    return pa.array([cell_text(value) for value in values.to_pylist()], pa.string())


def distinct(column: pa.ChunkedArray) -> tuple[np.ndarray, pa.Array]:
    """Return each row's place among the distinct values, or -1 for null, and those values as trimmed text."""
    if (
        pa.types.is_null(column.type)
        or pa.types.is_float16(column.type)
        or isinstance(column.type, pa.BaseExtensionType)
    ):
        column = pa.chunked_array([as_text(column)])
    encoded = column.unify_dictionaries() if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    if not encoded.num_chunks:
        return np.zeros(0, np.int32), pa.array([], pa.string())
    codes = np.concatenate([pc.fill_null(chunk.indices.cast(pa.int32()), -1).to_numpy() for chunk in encoded.chunks])
    texts = pc.fill_null(as_text(encoded.chunks[-1].dictionary), "")
    return codes, pc.utf8_trim(pc.utf8_trim_whitespace(texts), PADDING + " ")


def encode(column: pa.ChunkedArray, file: str, ids: bool = True) -> Coded:
    """Code a column as text. In `ids`, whole numbers that a tool wrote as 501.0, 5.01e+02 or ="007" are put right."""
    codes, texts = distinct(column)
    if (pc.max(pc.utf8_length(texts)).as_py() or 0) > limits.MOST_CELL_CHARACTERS:
        raise limits.cell_too_long(file)
    foreign = pc.invert(pc.string_is_ascii(texts))
    texts = pc.replace_with_mask(texts, foreign, pa.array(map(clean, texts.filter(foreign).to_pylist()), pa.string()))
    if (
        ids
        and pc.any(pc.match_substring(texts, "+")).as_py()
        and pc.all(pc.match_substring_regex(texts, r"^[\d.eE+-]*$")).as_py()
    ):
        texts = pa.array(map(without_exponent, texts.to_pylist()), pa.string())
    if ids and pc.any(pc.starts_with(texts, '="')).as_py():
        texts = pc.replace_substring_regex(texts, r'^="(\d+)"$', r"\1")
    if (
        ids
        and pc.any(pc.ends_with(texts, "0")).as_py()
        and pc.all(pc.match_substring_regex(texts, r"^(-?(0|[1-9]\d*)(\.0+|,00?)?)?$")).as_py()
    ):
        texts = pc.replace_substring_regex(texts, r"[.,]0+$", "")
    kept = pc.unique(texts.filter(pc.not_equal(texts, "")))
    kept = kept.take(pc.sort_indices(kept))
    places = pc.fill_null(pc.index_in(texts, kept), -1).to_numpy()
    return Coded(np.append(places, np.int32(-1))[codes], kept)


def parse_number(text: str, point: str | None = None) -> float:
    """Read 3,5 and 1.234,5 and (2) and "EUR 2" as people mean them. Returns NaN if the text is no number.

    `point` is the column's decimal mark, if that is known.
    """
    found = WRITTEN_NUMBER.fullmatch(unicodedata.normalize("NFKC", text[:60]).replace("−", "-").strip("'\""))
    if not found:
        return np.nan
    digits = re.sub("['’ ]", "", found["digits"]).rstrip(".,")
    if point is None or not THOUSANDS.fullmatch(digits):
        point = max(".,", key=digits.rfind)
    whole, _, fraction = digits.rpartition(point) if digits.count(point) == 1 else (digits, "", "")
    value = float(f"{re.sub('[.,]', '', whole) or 0}.{fraction or 0}{found['power'] or ''}")
    return -value if found["sign"] in ("-", "(") or found["minus"] or found["last"] else value


def _decimal_mark(texts: list[str]) -> str:
    """Decide from a column's other numbers what the mark in 1,250 is. Alone, it is one of thousands."""
    digits = [found["digits"].strip() for text in texts[:5000] if (found := WRITTEN_NUMBER.fullmatch(text))]
    marks = Counter(max(".,", key=one.rfind) for one in digits if re.search(r"[.,](\d\d?|\d{4,})$|^0[.,]", one))
    if marks:
        return marks.most_common(1)[0][0]
    return (
        ","
        if any(THOUSANDS.fullmatch(one) and "." in one for one in digits)
        and not any(text[-1:].isalpha() for text in texts[:50])
        else "."
    )


def currency_signs(column: pa.ChunkedArray) -> Coded | None:
    """Return the sign or code that each amount is written with, or None if none has one."""
    if plain_numbers(column[:1000]) is not None and plain_numbers(column) is not None:
        return None
    codes, texts = distinct(column)
    is_number = ~np.isnan([parse_number(text) for text in texts.to_pylist()])
    without_exponents = pc.replace_substring_regex(texts, r"\d[eE][-+]?\d+", "")
    signs = pc.replace_substring_regex(without_exponents, r"[-+−()\d.,'’\s\x{a0}\x{202f}]", "")
    is_sign = is_number & np.asarray(pc.match_substring_regex(signs, CURRENCY_SIGN))
    coded = encode(pa.chunked_array([pc.if_else(is_sign, signs, "")]), "")
    return Coded(np.append(coded.codes, -1)[codes], coded.texts) if len(coded.texts) else None


def plain_numbers(column: pa.ChunkedArray) -> np.ndarray | None:
    """Return the column as floats if Arrow can read all of it so, which is the usual and fast case."""
    try:
        if pa.types.is_string(column.type):
            column[:100].cast(pa.float64())  # a failing cast is slow, so fail on a few
        return np.asarray(column.cast(pa.float64(), safe=False).to_numpy())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None


def numbers(column: pa.ChunkedArray, point: str | None = None) -> np.ndarray:
    """Return a float for each row, or NaN where there is no number.

    Where the decimal mark `point` is said to be a comma, 12.5 is a 12.500 that lost its zeros in a spreadsheet.
    """
    if point != "," and (plain := plain_numbers(column)) is not None:
        return plain
    codes, texts = distinct(column)
    if point == ",":
        texts = pc.replace_substring_regex(texts, r"^(-?[1-9]\d{0,2}\.\d)$", r"\10")
        texts = pc.replace_substring_regex(texts, r"^(-?[1-9]\d{0,2}\.\d\d)$", r"\10")
    cells = texts.to_pylist()
    point = point or _decimal_mark(cells)
    return np.array([*(parse_number(cell, point) for cell in cells), np.nan])[codes]


def has_dots_for_thousands(cells: list[str]) -> bool:
    """Tell whether sums of money are written as 950, 12.500 and 1.250.000, which a computer takes for decimals."""
    is_dotted = any("." in cell for cell in cells)
    return is_dotted and all(re.fullmatch(r"-?(0|[1-9]\d{0,2}(\.\d{3})*)", cell) for cell in cells)


def commonest_names(items: np.ndarray, names: Coded, count: int) -> pd.Series:
    """Return for each of `count` items the name that most of its rows give, or NaN."""
    both = (items >= 0) & (names.codes >= 0)
    pairs, votes = np.unique(items[both].astype(np.int64) * len(names.texts) + names.codes[both], return_counts=True)
    item, name = np.divmod(pairs[np.argsort(-votes, kind="stable")], max(len(names.texts), 1))
    named, first = np.unique(item, return_index=True)
    return pd.Series(pd.array(names.texts.take(name[first]), "str"), index=named).reindex(range(count))
