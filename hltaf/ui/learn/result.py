"""What the Learn page says of the tree that was learned, and of a second one beside it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.project.model import Project
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import top_colours
from hltaf.tree.comparing import shared_neighbours
from hltaf.ui.learn.settings import METHODS
from hltaf.ui.shared import doubts, safe, state, words

STRONGEST_TRIED = 200  # categories of a level, in the search for its example


def _levels(tree: CategoryTree) -> Iterator[dict[str, Any]]:
    """Yield a row for each level. Its example is the strongest category under a top one that has not served yet."""
    is_unused = np.ones(len(tree.sizes), bool)
    for level in range(tree.depth, 0, -1):
        found = tree.at_level(level)
        strongest = found[np.argsort(-tree.forest.strength[found])[:STRONGEST_TRIED]]
        tops = np.array([tree.path(category)[0] for category in strongest])
        best = int(is_unused[tops].argmax())
        is_unused[tops[best]] = False
        yield {
            "Level": words.level(level, tree.depth),
            "Categories": len(found),
            "Typical size (items)": int(np.median(tree.sizes[found])),
            "For example": tree.title(strongest[best]),
        }


def _shape(tree: CategoryTree) -> None:
    colours = top_colours(tree)
    safe.show(safe.HTML.chips([(tree.title(top), colours[top]) for top in tree.children(ROOT).tolist()]), kind="chips")
    st.write(safe.markdown(tree.what_decided()))
    counts = dict.fromkeys(("Categories", "Typical size (items)"), st.column_config.NumberColumn(format="localized"))
    st.dataframe(pd.DataFrame(_levels(tree)), hide_index=True, column_config=counts)


def _both(project: Project, other: CategoryTree) -> None:
    tree = project.require_tree()
    st.write(
        f"Of the pairs of items that share a most specific category in the tree in use, "
        f"**{shared_neighbours(tree, other):.0%}** share a top category in the other."
    )
    in_use, kept = st.columns(2, border=True)
    with in_use:
        st.subheader(f"In use: {METHODS[tree.settings.method].lower()}", anchor=False)
        _shape(tree)
    with kept:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader(f"Kept: {METHODS[other.settings.method].lower()}", anchor=False)
            st.button("Use this one", on_click=state.guarded(state.update, Project.with_trees_swapped))
            st.button(
                "Delete it",
                type="tertiary",
                on_click=state.guarded(state.update, lambda latest: replace(latest, spare=None)),
            )
        _shape(other)


def show(project: Project) -> None:
    """Show the tree's top level, what it rests on and how sure it is."""
    tree = project.require_tree()
    if tree.forest.unplaced[tree.assignment[0]].all():
        st.warning(
            "No two items share a user, so nothing could be placed. Check the user and item columns on the Data page."
        )
    else:
        doubts.show(project)
    if project.unmatched_names:
        st.warning("These could not be carried over, or should be checked:")
        safe.show(safe.HTML.bullets(project.unmatched_names))
    if project.spare:
        _both(project, project.spare.tree)
    else:
        st.subheader("Your categories", anchor=False)
        _shape(tree)
