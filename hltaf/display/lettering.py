"""Fitting text into a given room."""

import re
import unicodedata
from itertools import takewhile

# Letters' widths in the app's font, in font sizes.
EMS = dict.fromkeys(" ijlI.,:;!'’|·", 0.26) | dict.fromkeys("ftr()-/", 0.36) | dict.fromkeys("mwMW%@—…", 0.85)
EAST_ASIAN_EMS = 1.0
CAPITAL_EMS = 0.64
USUAL_EMS = 0.54
LONGEST_WORD = 14  # font sizes; a longer one is an id or a URL, which may be broken anywhere
MOST_LETTERS = 200  # more than any tile can show


def width(text: str) -> int:
    """Return a text's width in Latin letters, of which an East Asian character takes two."""
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def shorten(text: str, most: int) -> str:
    """Cut a text to a width and end it with "…". The cut is between words, where that keeps at least half."""
    if width(text) <= most:
        return text
    end = next(end for end in range(most - 1, -1, -1) if width(text[:end]) < most)
    whole = text[: end + 1].rpartition(" ")[0]
    return (whole if 2 * len(whole) >= end else text[:end]).rstrip(" ,&:") + "…"


def _letter_ems(letter: str) -> float:
    if letter in EMS:
        return EMS[letter]
    if width(letter) > 1:
        return EAST_ASIAN_EMS
    return CAPITAL_EMS if letter.isupper() else USUAL_EMS


def ems(text: str) -> float:
    """Estimate a text's width in font sizes, erring on the wide side."""
    return sum(map(_letter_ems, text))


def _words(text: str) -> list[str]:
    """Cut a text where a line may break: after a space or dash, or anywhere in a very long or East Asian word."""
    words = re.findall(r"\w*[^\w\s]*\w*(?:['’.,]\w+)*[^\w\s]* ?", " ".join(text[:MOST_LETTERS].split()))
    parts: list[str] = []
    for word in words:
        may_break_anywhere = ems(word) > LONGEST_WORD or width(word) > len(word)
        parts += list(word) if may_break_anywhere else [word]
    return parts


def wrapped(text: str, across: float) -> list[str] | None:
    """Break a text into lines of at most `across` font sizes, or return None if a word is wider."""
    lines = [""]
    for word in _words(text):
        if ems(word.rstrip()) > across:
            return None
        if ems((lines[-1] + word).rstrip()) > across:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def first_lines(lines: list[str], most: int) -> list[str]:
    """Keep at most this many lines, and end the last with "…" if any were dropped."""
    return lines if len(lines) <= most else [*lines[: most - 1], lines[most - 1].rstrip(" ,&:") + "…"]


def one_line(text: str, across: float) -> str:
    """Fit a text into one line of at most `across` font sizes, and end it with "…" if it had to be cut."""
    text = " ".join(text[:MOST_LETTERS].split())
    if ems(text) <= across:
        return text
    end = next((end for end in range(len(text), 0, -1) if ems(text[:end] + "…") <= across), 0)
    return text[:end].rstrip(" ,&:") + "…"


def line_below(text: str, above: str, across: float) -> str:
    """Fit a text into one line. If it would be cut like the text above, the words that both begin with give way."""
    line = one_line(text, across)
    if not line.endswith("…") or line != one_line(above, across):
        return line
    words = text.split()
    is_same = (own == other for own, other in zip(words[:-1], above.split(), strict=False))
    shared = sum(takewhile(bool, is_same))
    return one_line("…" + " ".join(words[shared:]), across) if shared else line
