"""Moving about on the Browse page: the breadcrumb, and choices kept in the URL."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from hltaf.display.tiles import branching
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.ui.shared import safe, state, words


def leave(tree: CategoryTree, category: int) -> None:
    """Go up to the nearest category that shows something else."""
    above = [step for step in tree.path(category)[:-1] if branching(tree, step) != branching(tree, category)]
    state.go_to(above[-1] if above else ROOT)


def link(label: str, key: str, *target: Any, **options: Any) -> None:
    """Draw a link to a category, and perhaps to an item in it."""
    st.button(safe.markdown(label), key=key, type="tertiary", on_click=state.go_to, args=target, **options)


def url_value(name: str, options: Sequence[str]) -> str:
    """Return the option that the URL names, or else the first."""
    return next((option for option in options if option.lower() == st.query_params.get(name)), options[0])


def url_choice(name: str, options: Sequence[str], label: str, **more: Any) -> str:
    """Draw a choice that the URL remembers, and return it."""
    chosen = st.session_state[name] = url_value(name, options)

    def remember() -> None:
        st.query_params[name] = st.session_state[name].lower()
        st.query_params.pop("skip", None)

    st.segmented_control(
        label, options, key=name, required=True, on_change=remember, label_visibility="collapsed", **more
    )
    return chosen


def breadcrumb(tree: CategoryTree, category: int) -> None:
    """Draw the way from the root to a category. An only child that repeats its parent is no step of its own."""
    path = [ROOT, *tree.path(category)]
    titles = [tree.title(step) for step in path]
    path = [step for step, title, below in zip(path, titles, [*titles[1:], None], strict=True) if title != below]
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
