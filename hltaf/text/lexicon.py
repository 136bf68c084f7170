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


ENDINGS, MEASURES = _folded("endings"), _folded("measures")
QUALIFIERS = _folded("qualifiers") | MEASURES
PLACES, PROSE, VAGUE = _folded("places"), _folded("prose"), _folded("vague")
SIZE, COLOUR = (_LISTS[name].replace("\n", "") for name in ("size", "colour"))
PROPER = {fold(word): word for word in _LISTS["proper"].split()}


def says_little(term: str) -> bool:
    """Initials, vague words and participles such as “shredded”. One Chinese character can be a word."""
    is_participle = len(term) > 5 and term.endswith("ed") and not term.endswith("eed")
    return (len(term) < 3 and term < "\u0e00") or term in VAGUE or is_participle
