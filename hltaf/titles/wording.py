"""The small rules of writing a title."""

import re
from functools import lru_cache
from typing import NamedTuple

from hltaf.text.languages import ENGLISH, Language
from hltaf.text.lexicon import PROPER, fold
from hltaf.text.tokens import NO_SIGNS

MENU_CHARACTERS = 32  # what a shop's menu shows on one line
MENU_WORDS = 4  # more no longer read at a glance
MOST_CHARACTERS = 48  # of a title that quotes items or people
ASIDE = re.compile(r"\s*[(\[][^()\[\]]*[)\]]?\s*$")
LAST_ARTICLE = re.compile(r"^(.*), (The|An?|Les?|La|Das|Der|Die|El|Il)$")
BETWEEN_WORDS = re.compile(r"[\s,:;&/()・、…]+")
FIRST_UNSPACED = "\u0e00"  # the scripts from Thai on put no spaces between words


class Title(NamedTuple):
    """A title that hltaf wrote."""

    text: str
    is_vague: bool = False  # it only gives examples or a brand, or says “other”, so the category needs a name


def fits_a_menu(text: str) -> bool:
    """Tell whether a title is short enough for a shop's menu, and has at most two parts."""
    parts = re.split(r"\s*[,&、・]\s*", text)
    return 0 < len(text) <= MENU_CHARACTERS and len(parts) <= 2 and len(" ".join(parts).split()) <= MENU_WORDS


def is_a_rest(title: str, language: Language) -> bool:
    """Tell whether a title is only “Other yogurt” or the like."""
    start, _, end = language.other.partition("{}")
    is_other = bool(start + end) and title.startswith(start) and title.endswith(end)
    return is_other or title in (language.rest, language.leftovers)


def _stems(text: str, language: Language) -> list[str]:
    words = BETWEEN_WORDS.split(text.translate(NO_SIGNS))
    return [language.stem(word.replace("-", "")) for word in words if word and word.lower() not in language.small_words]


@lru_cache(maxsize=50_000)
def gist(title: str, language: Language) -> frozenset[str]:
    """Return what is equal for titles that differ only in word order, capitals, hyphens or plurals."""
    return frozenset(_stems(title, language) or [fold(title)])


def mentions(text: str, phrases: tuple[str, ...], language: Language) -> bool:
    """Tell whether a text has any form of one of the phrases: as whole words, where the script has spaces."""
    if not phrases:
        return False
    wholes = [f" {' '.join(_stems(form, language))} " for form in (text, text.replace("-", " "))]
    for phrase in phrases:
        wanted = " ".join(_stems(phrase, language))
        if wanted and any((wanted if wanted >= FIRST_UNSPACED else f" {wanted} ") in whole for whole in wholes):
            return True
    return False


def inside(title: str, language: Language) -> str:
    """Write a title as it stands within a longer one."""
    first = title.partition(" ")[0]
    keeps_capital = language.capital_nouns or fold(first) in PROPER or not first[1:].strip("-'").islower()
    return title if keeps_capital or title[1:2] == "-" else language.lower(title[:1]) + title[1:]


def listed(texts: list[str], language: Language) -> str:
    """Write “Bells, locks & lights”."""
    comma = ", " if language.space else "、"
    return language.both.format(comma.join(texts[:-1]), texts[-1]) if len(texts) > 1 else texts[0]


def calm(text: str, language: Language = ENGLISH) -> str:
    """Write a text that shouts in ordinary capitals. A short word alone, such as ABBA, is left as it is."""
    if not text.isupper() or len(text) < 5 or re.fullmatch(r"[\w./-]*[\d./][\w./-]*", text):
        return text
    words = language.lower(text).split()
    calmed = [word if n and word in language.small_words else language.capitalize(word) for n, word in enumerate(words)]
    return " ".join(PROPER.get(word, written) for word, written in zip(words, calmed, strict=True))


def short_name(name: str) -> str:
    """Return an item's name as one would say it: without its year, series or subtitle."""
    name = " ".join((name[:200] if name.isascii() else name[:200].translate(NO_SIGNS)).split())
    while name[-1:] in ")]" and (shorter := ASIDE.sub("", name)) != name and any(map(str.isalnum, shorter)):
        name = shorter
    if len(name) > MOST_CHARACTERS // 2 and len(first := name.partition(": ")[0]) > 3:
        name = first
    return calm(LAST_ARTICLE.sub(r"\2 \1", name))


def clipped(text: str, most: int = MOST_CHARACTERS) -> str:
    """Shorten a text to `most` characters, cutting between words where the script has any."""
    if len(text) <= most:
        return text
    whole = text[:most].rpartition(" ")[0]
    return (whole if 2 * len(whole) > most else text[: most - 1]).rstrip(" ,:&-") + "…"
