"""The word lists of lexicon.toml."""

import tomllib
import unicodedata
from pathlib import Path

_LISTS = tomllib.loads(Path(__file__).with_name("lexicon.toml").read_text("utf-8"))
_NO_ACCENTS = dict.fromkeys(range(0x300, 0x370))


def fold(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    return unicodedata.normalize("NFC", unicodedata.normalize("NFKD", text).translate(_NO_ACCENTS)).casefold()


def _folded(name: str) -> frozenset[str]:
    return frozenset(map(fold, _LISTS[name].split()))


NOUN_FIRST = _folded("noun_first") - {"a"}
PREPOSITIONS = _folded("prepositions") | NOUN_FIRST
FILLERS = _folded("fillers") | PREPOSITIONS
CAPITAL_NOUNS, ENDINGS, QUALIFIERS = _folded("capital_nouns"), _folded("endings"), _folded("qualifiers")
PROSE, VAGUE = _folded("prose"), _folded("vague")
PROPER = {fold(word): word for word in _LISTS["proper"].split()}
