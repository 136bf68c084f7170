"""Moving about on the Browse page: search, breadcrumb, and choices kept in the URL."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from hltaf.display.lettering import shorten
from hltaf.display.tiles import branching
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.search import search
from hltaf.ui.shared import safe, state, words

MOST_HITS = 6


def leave(tree: CategoryTree, category: int) -> None:
    above = [step for step in tree.path(category)[:-1] if branching(tree, step) != branching(tree, category)]
    state.go_to(above[-1] if above else ROOT)


def link(label: str, key: str, *target: Any, **options: Any) -> None:
    st.button(safe.markdown(label), key=key, type="tertiary", on_click=state.go_to, args=target, **options)


def url_value(name: str, options: Sequence[str]) -> str:
    return next((option for option in options if option.lower() == st.query_params.get(name)), options[0])


def url_choice(name: str, options: Sequence[str], label: str, **more: Any) -> str:
    """A choice that the URL remembers."""
    chosen = st.session_state[name] = url_value(name, options)

    def remember() -> None:
        st.query_params[name] = st.session_state[name].lower()
        st.query_params.pop("skip", None)

    st.segmented_control(
        label, options, key=name, required=True, on_change=remember, label_visibility="collapsed", **more
    )
    return chosen


def search_box() -> str:
    return st.text_input(
        "Search",
        key="search",
        type="search",
        live=True,
        placeholder="Search items and categories",
        label_visibility="collapsed",
    )


def search_results(tree: CategoryTree, query: str) -> None:
    def jump(category: int, item: str | None) -> None:
        st.session_state["search"] = ""
        state.go_to(category, item)

    hits = search(tree, query, MOST_HITS)
    with st.container(border=True, key="hits", gap=None):
        if not hits:
            st.write("Nothing has that name. Try fewer letters.")
        for n, hit in enumerate(hits):
            path = " › ".join(words.short_title(tree, step, 26) for step in tree.path(hit.category))
            label = f"**{safe.markdown(shorten(hit.text, 80))}** &nbsp; :gray[in {safe.markdown(path)}]"
            st.button(label, key=f"hit-{n}", type="tertiary", on_click=jump, args=(hit.category, hit.item))


def breadcrumb(tree: CategoryTree, category: int) -> None:
    path = [ROOT, *tree.path(category)]
    with st.container(horizontal=True, key="path", gap="xsmall"):
        for n, step in enumerate(path):
            label = words.short_title(tree, step, min(60, 150 // max(len(path) - 1, 1)))
            link(
                label,
                f"path-{n}",
                step,
                disabled=step == category,
                icon=":material/chevron_right:" if n else ":material/home:",
            )
