"""The small rules of writing a title."""

import re
from typing import NamedTuple

from hltaf.text.languages import ENGLISH, Language
from hltaf.text.lexicon import PROPER, fold
from hltaf.text.tokens import NO_SIGNS

MENU_CHARACTERS, MENU_WORDS = 32, 4
MOST_CHARACTERS = 48  # of a title that quotes works or people
ASIDE = re.compile(r"\s*[(\[][^()\[\]]*[)\]]?\s*$")
LAST_ARTICLE = re.compile(r"^(.*), (The|An?|Les?|La|Das|Der|Die|El|Il)$")


class Title(NamedTuple):
    text: str
    is_vague: bool = False  # it only gives examples


def fits_a_menu(text: str) -> bool:
    parts = re.split(r"\s*[,&、・]\s*", text)
    return 0 < len(text) <= MENU_CHARACTERS and len(parts) <= 2 and len(" ".join(parts).split()) <= MENU_WORDS


def is_a_rest(title: str, language: Language) -> bool:
    """Such as “Other yogurt”."""
    start, _, end = language.other.partition("{}")
    return title in (language.rest, language.leftovers) or bool(
        start + end and title.startswith(start) and title.endswith(end)
    )


def capitalized(text: str) -> str:
    return text if text[1:2].isupper() else text[:1].upper() + text[1:]  # iPhone


def inside(title: str, language: Language) -> str:
    """As it stands within a longer title."""
    first = title.partition(" ")[0]
    keeps_capital = language.capital_nouns or fold(first) in PROPER or not first[1:].strip("-'").islower()
    return title if keeps_capital or title[1:2] == "-" else title[:1].lower() + title[1:]


def calm(text: str) -> str:
    """In ordinary capitals, if it shouts. A short word alone, such as ABBA, is left as it is."""
    if not text.isupper() or len(text) < 5 or re.fullmatch(r"[\w./-]*[\d./][\w./-]*", text):
        return text
    return " ".join(
        PROPER.get(word) or (word if n and word in ENGLISH.small_words else word.capitalize())
        for n, word in enumerate(text.lower().split())
    )


def short_name(name: str) -> str:
    """An item's name as one would say it: without its year, series or subtitle."""
    name = " ".join((name[:200] if name.isascii() else name[:200].translate(NO_SIGNS)).split())
    while name[-1:] in ")]" and (shorter := ASIDE.sub("", name)) != name and any(map(str.isalnum, shorter)):
        name = shorter
    if len(name) > MOST_CHARACTERS // 2 and len(first := name.partition(": ")[0]) > 3:
        name = first
    return calm(LAST_ARTICLE.sub(r"\2 \1", name))


def clipped(text: str, most: int = MOST_CHARACTERS) -> str:
    """Cut between words, where the script has any."""
    if len(text) <= most:
        return text
    whole = text[:most].rpartition(" ")[0]
    return (whole if 2 * len(whole) > most else text[: most - 1]).rstrip(" ,:&-") + "…"


def any_of(words: tuple[str, ...]) -> re.Pattern[str] | None:
    """For folded text. It finds whole words with their plurals, but any piece of a script without spaces."""
    forms = [re.escape(fold(word.translate(NO_SIGNS)).strip()) for word in words]
    forms = [form if form >= "\u0e00" else rf"(?<![a-z]){form}(['’]?s|es)?(?![a-zа-я])" for form in forms if form]
    return re.compile("|".join(forms), re.IGNORECASE) if forms else None
