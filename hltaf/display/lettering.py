"""Fitting text into a given room."""

import re
import unicodedata

EMS = dict.fromkeys(" ijlI.,:;!'’|·", 0.26) | dict.fromkeys("ftr()-/", 0.36) | dict.fromkeys("mwMW%@—…", 0.85)
LONGEST_WORD, MOST_LETTERS = 14, 200


def width(text: str) -> int:
    """In Latin letters, of which an East Asian character takes two."""
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def shorten(text: str, most: int) -> str:
    """Between words, where that keeps at least half."""
    if width(text) <= most:
        return text
    end = next(end for end in range(most - 1, -1, -1) if width(text[:end]) < most)
    whole = text[: end + 1].rpartition(" ")[0]
    return (whole if 2 * len(whole) >= end else text[:end]).rstrip(" ,&:") + "…"


def ems(text: str) -> float:
    """A little over its width in the app's font, in font sizes."""
    return sum(EMS.get(letter) or (1.0 if width(letter) > 1 else 0.64 if letter.isupper() else 0.54) for letter in text)


def _words(text: str) -> list[str]:
    """Each with the space or dash that follows it. Only what has no spaces at all is taken letter by letter."""
    words = re.findall(r"\w*[^\w\s]*\w*(?:['’.,]\w+)*[^\w\s]* ?", " ".join(text[:MOST_LETTERS].split()))
    return [
        part for word in words for part in (word if ems(word) > LONGEST_WORD or width(word) > len(word) else [word])
    ]


def wrapped(text: str, across: float) -> list[str] | None:
    """Lines of at most `across` font sizes, or None if a word is wider."""
    lines = [""]
    for word in _words(text):
        if ems(word.rstrip()) > across:
            return None
        if ems((lines[-1] + word).rstrip()) > across:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def first_lines(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most else [*lines[: most - 1], lines[most - 1].rstrip(" ,&:") + "…"]
