"""“What changed” shows the last update, with suggestions to accept singly or all at once."""

import pandas as pd
import streamlit as st

from hltaf.phrases import counted
from hltaf.tree import edits
from hltaf.tree.categories import LABEL_ITEMS, CategoryTree, Edit
from hltaf.tree.changes import Changes
from hltaf.ui.shared import frame, safe, state

MOST_UNFOLDED = 4  # suggestions; a longer list starts folded
MOST_NEW_ITEMS = 500  # rows of the table; more are slow to send


def _accept(label: str, key: str, tree: CategoryTree, *made: Edit) -> None:
    """Draw a button that makes those of the edits that are not made yet."""

    def apply(latest: CategoryTree) -> CategoryTree:
        return edits.apply(latest, *(edit for edit in made if edit not in latest.edits))

    st.button(label, key=key, on_click=state.guarded(state.update_tree, tree, apply, done="Done. Undo is on Browse."))


def _suggestion(key: str, tree: CategoryTree, edit: Edit, *text: object) -> None:
    """Draw one suggestion beside its Accept button."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        _accept("Accept", key, tree, edit)
        safe.show(*text)


def _suggestions(tree: CategoryTree, changes: Changes) -> None:
    """Draw the moves and the new categories that are still open."""
    data = tree.data
    moves = changes.open_moves(tree)
    groups = changes.open_groups(tree)
    if moves:
        with st.expander(f"{counted(len(moves), 'item')} may belong elsewhere", len(moves) <= MOST_UNFOLDED):
            for (item, target), at in zip(moves.items(), data.item_positions(moves), strict=True):
                way = f" from “{tree.title(tree.assignment[0, at])}” to “{tree.title(target)}”"
                _suggestion(
                    f"move-{at}", tree, edits.move_items(item, target), safe.HTML.bold(data.display_names[at]), way
                )
    if groups:
        with st.expander(
            counted(len(groups), "possible new category", "possible new categories"), len(groups) <= MOST_UNFOLDED
        ):
            for group in groups:
                items = data.item_positions(group)
                names = " · ".join(data.display_names[items[:LABEL_ITEMS]])
                _suggestion(
                    f"group-{items[0]}",
                    tree,
                    edits.new_category(group),
                    safe.HTML.bold(counted(len(items), "item")),
                    f": {names}",
                )


def show(tree: CategoryTree, changes: Changes) -> None:
    """Draw what the last update changed."""
    with st.container(horizontal=True, vertical_alignment="center"):
        safe.show(safe.HTML.heading("What changed: "), changes.summary())
        if made := changes.suggestions(tree):
            _accept("Accept all suggestions", "accept-all", tree, *made)
    for note in changes.notes:
        if note not in tree.data.report.warnings:
            st.info(safe.markdown(note))
    if changes.advice:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(f"{safe.markdown(changes.advice)} Your names and corrections are carried over.")
            frame.next_step("Learn", "Learn afresh")
    if changes.new_items:
        items = tree.data.item_positions(changes.new_items[:MOST_NEW_ITEMS])
        listed = st.expander(
            f"Where the {counted(len(changes.new_items), 'new item')} went", key="new_items", on_change="rerun"
        )
        if listed.open:
            table = {"Item": tree.data.display_names[items], "Category": map(tree.title, tree.assignment[0, items])}
            listed.dataframe(pd.DataFrame(table), hide_index=True)
    _suggestions(tree, changes)
