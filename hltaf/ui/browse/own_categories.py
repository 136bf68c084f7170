"""This panel of the Browse page compares the tree with the shop's own categories."""

from dataclasses import replace

import streamlit as st

from hltaf.phrases import counted, percent
from hltaf.project.model import Project
from hltaf.reading.catalogue import names_table
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.options import ReadOptions
from hltaf.tree import edits
from hltaf.tree.matching import CLEAR_MAJORITY, comparison_of, read_own_categories
from hltaf.ui.browse import moving
from hltaf.ui.browse.item_table import MOST_ROWS
from hltaf.ui.shared import safe, state

LEAST_NAMING_SHARE = 0.5  # of a category's purchases, for a suggestion to be applied in bulk


def _upload(project: Project) -> None:
    """Draw the upload of the shop's categories, and a choice of column where the table has several."""

    def take() -> None:
        if upload := st.session_state["own_file"]:
            column = st.session_state.get(f"own-column-{upload.file_id}")
            own, _ = read_own_categories(upload, project.data, column=column)
            state.update(lambda latest: replace(latest, own_categories=own))

    upload = st.file_uploader(
        "A table with each item's id and your category for it", key="own_file", on_change=state.guarded(take)
    )
    if upload:
        key = f"own-column-{upload.file_id}"
        if st.session_state.get("own_columns", ("",))[0] != key:
            st.session_state["own_columns"] = key, names_table(open_grids(upload, ReadOptions())[0]).names
        columns = st.session_state["own_columns"][1]
        if len(columns) > 2:
            st.selectbox(
                "The category is in",
                columns,
                None,
                key=key,
                placeholder="The likeliest column",
                on_change=state.guarded(take),
                width=300,
            )


def panel(project: Project) -> None:
    """Draw how far the two agree, a button that names categories after the shop's, and the items that differ."""
    if not (project.own_categories or state.can_change()):
        return
    expander = st.expander("Compare with your own categories", key="own", on_change="rerun")
    tree = project.require_tree()
    if not expander.open:
        return
    with expander:
        if state.can_change():
            _upload(project)
        if not project.own_categories:
            return
        result = comparison_of(tree, project.own_categories)
        known = [name for name in project.own_categories if name]
        safe.show(
            (
                f"{len(known):,} of {len(project.own_categories):,} items are in {len(set(known)):,} categories of "
                f"yours, such as “{known[0]}”."
            ),
            kind="quiet",
        )
        st.write(
            f"Two items in one most specific category share your category **{result.agreement:.0%}** of the "
            f"time. By chance it would be {percent(result.chance)}."
        )
        if not result.is_independent:
            st.info("The tree was started from your own categories, so this comparison is not independent.")
        is_unnamed = ~result.suggestions.index.isin(list(tree.names))
        clear = result.suggestions[is_unnamed & (result.suggestions["share"] >= LEAST_NAMING_SHARE)]
        if len(clear) and state.can_change():
            label = f"Name {counted(len(clear), 'category', 'categories')} after yours"
            about = (
                "Those where at least half of what people chose is from the suggested category. Names that you "
                "gave stay, and Undo takes it all back."
            )
            st.button(
                label,
                help=about,
                on_click=state.guarded(moving.make, tree, edits.name_all(clear["name"].to_dict()), done="Named."),
            )
        st.markdown(f"**{counted(len(result.misfits), 'item')} that customers treat as belonging elsewhere**")
        st.caption(
            f"At least {CLEAR_MAJORITY:.0%} of the other items in their learned category are in one other "
            "category of yours."
        )
        if len(result.misfits):
            labels = {
                "name": "Item",
                "users": "Users",
                "filed_under": "You file it under",
                "bought_with": "It goes with",
            }
            st.dataframe(result.misfits[list(labels)].head(MOST_ROWS).rename(columns=labels), hide_index=True)
