"""The word lists of lexicon.toml, and the one way in which accents and capitals are folded."""

import tomllib
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

_LISTS = tomllib.loads(Path(__file__).with_name("lexicon.toml").read_text("utf-8"))
_NO_ACCENTS = dict.fromkeys(range(0x300, 0x370)) | {ord("ı"): "i"}


def fold(text: str) -> str:
    """Return the text in lower case and without accents, for comparing it with other text."""
    if text.isascii():
        return text.lower()
    bare = unicodedata.normalize("NFKD", text).translate(_NO_ACCENTS)
    return unicodedata.normalize("NFC", bare).casefold()


def fold_many(texts: Sequence[str]) -> pa.Array:
    """Fold many texts at once, as `fold` does each, but in Arrow and so much faster.

    Korean syllables and voiced kana are left in their parts (NFD), so compare the result only with its like.
    """
    folded = pc.utf8_lower(pc.utf8_normalize(pa.array(texts, pa.string()), "NFKD"))
    folded = pc.replace_substring_regex(folded, r"[\x{300}-\x{36f}]", "")
    for letter in "ßıς":  # lower case alone does not fold these
        folded = pc.replace_substring(folded, letter, fold(letter))
    return folded


def _folded(name: str) -> frozenset[str]:
    return frozenset(map(fold, _LISTS[name].split()))


ENDINGS = _folded("endings")
MEASURES = _folded("measures")
QUALIFIERS = _folded("qualifiers") | MEASURES
VAGUE = _folded("vague")
SIZE = _LISTS["size"].replace("\n", "")
COLOUR = _LISTS["colour"].replace("\n", "")
PROPER = {fold(word): word for word in _LISTS["proper"].split()}


def says_little(word: str) -> bool:
    """Tell whether a folded word is initials, a vague word, or a participle such as “shredded”."""
    is_participle = len(word) > 5 and word.endswith("ed") and not word.endswith("eed")
    is_initials = len(word) < 3 and word < "\u0e00"  # in the scripts from Thai on, one character can be a word
    return is_initials or word in VAGUE or is_participle
