"""The patterns of values.toml, tried once on each distinct text of a column."""

import tomllib
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_FILE = tomllib.loads(Path(__file__).with_name("values.toml").read_text("utf-8"))
PATTERNS: dict[str, str] = {name: pattern.replace("\n", "") for name, pattern in _FILE.items()}
LONGEST = 60  # characters; no longer text can match


def written_as(texts: pa.Array, pattern: str) -> np.ndarray:
    return np.asarray(pc.match_substring_regex(texts, f"^(?:{pattern})$").fill_null(False), bool)


def means(texts: pa.Array, pattern: str) -> np.ndarray:
    """Whatever the capitals, accents and punctuation."""
    found = np.asarray(pc.less_equal(pc.utf8_length(texts), LONGEST)) & ~np.asarray(pc.utf8_is_digit(texts))
    plain = pc.replace_substring_regex(
        pc.utf8_normalize(pc.utf8_lower(texts.filter(found)), "NFKD"), r"[\x{300}-\x{36f}]", ""
    )
    is_ascii = pc.all(pc.string_is_ascii(plain), min_count=0).as_py()  # Unicode's classes are slow to compile
    plain = pc.replace_substring_regex(
        pc.utf8_normalize(plain, "NFC"), "[^a-zA-Z0-9]+" if is_ascii else r"[^\pL\pN\pM]+", " "
    )
    found[found] = written_as(pc.utf8_trim_whitespace(plain), pattern)
    return np.asarray(found)


def undoes(texts: pa.Array) -> np.ndarray:
    """Mark the statuses that undo an order: those with a word such as “cancelled”, unless it is only partly so."""
    return np.asarray(
        means(texts, rf"(\S+ ){{0,3}}({PATTERNS['undone']})( \S+){{0,5}}") & ~means(texts, PATTERNS["qualified"])
    )
