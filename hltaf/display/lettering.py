"""Fitting text into a given room."""

import unicodedata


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
