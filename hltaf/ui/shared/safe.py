"""Users' text stays text. Whatever came from a file passes through here on its way to the page."""

import re

import streamlit as st
from markupsafe import escape

from hltaf.display.markup import macros

PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit acts on these after backslashes are resolved: emoji and icon codes, arrows, dashes and links.
LIVE = re.compile(r":(?=[\w+/-])|[<>~-](?=[-=>])|(?<=www)\.|@", re.IGNORECASE)
WORD_JOINER = "\u2060"
HTML = macros("app.html")


def markdown(text: str) -> str:
    """Escape a text for a label or message, which Streamlit reads as Markdown."""
    parted = LIVE.sub(lambda found: WORD_JOINER + found[0] + WORD_JOINER, " ".join(text.split()))
    return PUNCTUATION.sub(r"\\\g<0>", parted)


def plot(text: str) -> str:
    """Escape a text for Plotly, which reads tags and fills in %{…}."""
    return plot_markup(escape(" ".join(text.split())))


def plot_markup(markup: str) -> str:
    """Fit escaped HTML for Plotly, which would show the entities of quotes as they are written."""
    return str(markup).replace("&#34;", '"').replace("&#39;", "'").replace("%{", f"%{WORD_JOINER}{{")


def show(*parts: object, kind: str = "", edge: str = "") -> None:
    """Draw a box of `parts`, which are texts or what the macros of `HTML` give."""
    st.html(str(HTML.box(parts, kind, edge)))
