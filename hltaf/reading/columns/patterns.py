"""The patterns of values.toml, tried once on each distinct text of a column."""

import tomllib
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.text.lexicon import fold

_FILE = tomllib.loads(Path(__file__).with_name("values.toml").read_text("utf-8"))
PATTERNS: dict[str, str] = {name: pattern.replace("\n", "") for name, pattern in _FILE.items()}
LONGEST = 60  # characters; no longer text can match


def written_as(texts: pa.Array, pattern: str) -> np.ndarray:
    """Mark the texts that match a pattern just as they are written."""
    return np.asarray(pc.match_substring_regex(texts, f"^(?:{pattern})$").fill_null(False), bool)


def means(texts: pa.Array, pattern: str) -> np.ndarray:
    """Mark the texts that match a pattern, whatever their capitals, accents and punctuation."""
    found = np.asarray(pc.less_equal(pc.utf8_length(texts), LONGEST)) & ~np.asarray(pc.utf8_is_digit(texts))
    plain = pc.ascii_lower(texts.filter(found))
    is_foreign = pc.invert(pc.string_is_ascii(plain))
    folded = pa.array(map(fold, plain.filter(is_foreign).to_pylist()), plain.type)
    plain = pc.replace_with_mask(plain, is_foreign, folded)
    marks = r"[^\pL\pN\pM]+" if len(folded) else "[^a-z0-9]+"  # Unicode's classes are slow to compile
    found[found] = written_as(pc.utf8_trim_whitespace(pc.replace_substring_regex(plain, marks, " ")), pattern)
    return np.asarray(found)


def undoes(texts: pa.Array) -> np.ndarray:
    """Mark the statuses that undo an order: those with a word such as “cancelled”, unless it is only partly so."""
    return np.asarray(
        means(texts, rf"(\S+ ){{0,3}}({PATTERNS['undone']})( \S+){{0,5}}") & ~means(texts, PATTERNS["qualified"])
    )
