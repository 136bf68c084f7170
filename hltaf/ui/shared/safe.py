"""Users' text stays text. Whatever came from a file passes through here on its way to the page."""

import html
import re

import streamlit as st

from hltaf.display.markup import tag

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


def show(*children: object, **attributes: str) -> None:
    st.html(tag("div", *children, **attributes))
