"""The method in a sentence and a small picture."""

import streamlit as st

from hltaf.display.markup import render
from hltaf.ui.shared import safe


def show() -> None:
    """Draw the title, the sentence and the picture."""
    st.title("The categories hiding in your data", anchor=False)
    safe.show(
        "From a log of who bought, watched or played what, ",
        safe.HTML.bold("HLTA-Forest"),
        " learns a tree of categories, and ",
        safe.HTML.bold("category-aware recommendation (CAR)"),
        " uses it to give each person a varied list, with a reason for every item.",
        kind="lead",
    )
    st.html(render("method.html"))
    st.caption("With a shop's orders, you also see what each category earns, and can put the tree on your menu.")
