"""Users' text stays text. Whatever came from a file passes through here on its way to the page."""

import html
import re
import unicodedata

import streamlit as st

PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit acts on these after backslashes are resolved: emoji and icon codes, arrows, dashes and links.
LIVE = re.compile(r":(?=[\w+/-])|[<>~-](?=[-=>])|(?<=www)\.|@", re.IGNORECASE)
WORD_JOINER = "\u2060"


def markdown(text: str) -> str:
    """For labels and messages, which Streamlit reads as Markdown."""
    parted = LIVE.sub(lambda found: WORD_JOINER + found[0] + WORD_JOINER, " ".join(text.split()))
    return PUNCTUATION.sub(r"\\\g<0>", parted)


def plot(text: str) -> str:
    """For Plotly, which reads tags and fills in %{…}."""
    return html.escape(" ".join(text.split()), quote=False).replace("%{", f"%{WORD_JOINER}{{")


class Html(str):
    """Markup that is safe as it stands."""


def tag(name: str, *children: object, **attributes: str) -> Html:
    """An element whose children are escaped unless they are elements. `kind` sets the class."""
    spelled = "".join(
        f' {"class" if key == "kind" else key}="{html.escape(value)}"' for key, value in attributes.items()
    )
    inside = "".join(child if isinstance(child, Html) else html.escape(str(child)) for child in children)
    return Html(f"<{name}{spelled}>{inside}</{name}>")


def show(*children: object, **attributes: str) -> None:
    st.html(tag("div", *children, **attributes))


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
