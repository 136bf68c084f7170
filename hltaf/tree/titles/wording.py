"""The small rules of writing a title."""

import re

from hltaf.text.lexicon import FILLERS, PROPER, fold

MOST_CHARACTERS = 48
FITS_NOWHERE = "Fits nowhere"
ASIDE = re.compile(r"\s*[(\[][^()\[\]]*[)\]]?\s*$")
NO_MARKS = dict.fromkeys(map(ord, ",:-'’"))
LAST_ARTICLE = re.compile(r"^(.*), (The|An?|Les?|La|Das|Der|Die|El|Il)$")


def capitalized(text: str) -> str:
    return text if text[1:2].isupper() else text[:1].upper() + text[1:]  # iPhone


def listed(parts: list[str], more: bool = False) -> str:
    parts = [*parts, "more"] if more else parts
    last = ", " if not more and any("&" in part for part in parts) else " & "
    return last.join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def calm(text: str) -> str:
    """In ordinary capitals, if it shouts. A short word alone, such as ABBA, is left as it is."""
    if not text.isupper() or len(text) < 5 or re.fullmatch(r"[\w./-]*[\d./][\w./-]*", text):
        return text
    words = text.lower().split()
    return " ".join(
        PROPER.get(word) or (word if n and word in FILLERS else word.capitalize()) for n, word in enumerate(words)
    )


def short_name(name: str) -> str:
    """An item's name as one would say it: without its year, series or subtitle."""
    name = " ".join(name[:200].split())
    while (shorter := ASIDE.sub("", name)) != name and any(map(str.isalnum, shorter)):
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


def gist(title: str) -> frozenset[str]:
    """Equal for titles that differ only in the order of their words, in hyphens and plurals, or in “& more”."""
    return frozenset(word.rstrip("s") for word in fold(title).translate(NO_MARKS).split()) - {"&", "more", "and"}
