"""Search on the Browse page: the best hits to jump to, and all the items that match, to tick and move."""

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.display.lettering import shorten
from hltaf.phrases import counted
from hltaf.tree.categories import CategoryTree
from hltaf.tree.search import find_items, search
from hltaf.ui.browse import moving
from hltaf.ui.shared import safe, state, words

BEST_HITS = 6  # so few fit under the search box
MOST_ROWS = 5000  # “Select all” takes the others too
TABLE_HEIGHT = 215  # pixels, which show five rows


def box() -> str:
    """Draw the search box, and return what is in it."""
    return st.text_input(
        "Search",
        key="search",
        type="search",
        live=True,
        placeholder="Search items and categories",
        label_visibility="collapsed",
    )


def _best(tree: CategoryTree, query: str) -> None:
    def jump(category: int, item: str | None) -> None:
        st.session_state["search"] = ""
        state.go_to(category, item)

    hits = search(tree, query, BEST_HITS)
    if not hits:
        st.write("Nothing has that name. Try fewer letters.")
    for n, hit in enumerate(hits):
        path = " › ".join(dict.fromkeys(words.short_title(tree, step, 26) for step in tree.path(hit.category)))
        label = f"**{safe.markdown(shorten(hit.text, 80))}** &nbsp; :gray[in {safe.markdown(path)}]"
        st.button(label, key=f"hit-{n}", type="tertiary", on_click=jump, args=(hit.category, hit.item))


def _all(tree: CategoryTree, query: str, items: np.ndarray) -> None:
    key = f"matches-{query}-{len(tree.edits)}"
    shown = items[:MOST_ROWS]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"**{counted(len(items), 'item')} found**", width="content")
        takes_all = state.can_change() and st.checkbox("Select all", key=f"all-{key}")
        if state.can_change():
            moving.target_box(tree, items if takes_all else shown[moving.ticked_rows(key, len(shown))], "found-target")
    titles = {top: tree.title(top) for top in tree.at_level(tree.depth).tolist()}
    table = pd.DataFrame({"Item": tree.data.display_names[shown], "In": map(titles.get, tree.assignment[-1, shown])})
    height = min(38 + 35 * len(shown), TABLE_HEIGHT)
    if state.can_change() and not takes_all:
        st.dataframe(table, key=key, hide_index=True, height=height, on_select="rerun")
    else:
        st.dataframe(table, hide_index=True, height=height)


def results(tree: CategoryTree, query: str) -> None:
    """Show what a search finds."""
    items = find_items(tree.data, query)
    items = items[~tree.hidden_items[items]]
    with st.container(border=True):
        best, everything = st.columns([2, 3])
        with best, st.container(key="hits", gap=None):
            _best(tree, query)
        if len(items):
            with everything, st.container(gap="xsmall"):
                _all(tree, query, items)
