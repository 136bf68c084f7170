"""The Browse page's comparison with the shop's own categories."""

from dataclasses import replace

import streamlit as st

from hltaf.data.catalogue import names_table
from hltaf.data.formats.opening import open_grids
from hltaf.data.options import ReadOptions
from hltaf.display.lettering import shorten
from hltaf.phrases import counted, percent
from hltaf.project.model import Project
from hltaf.tree import edits
from hltaf.tree.categories import CategoryTree
from hltaf.tree.matching import CLEAR_MAJORITY, Comparison, compare, read_own_categories
from hltaf.ui.browse import editing
from hltaf.ui.browse.category_panel import MOST_ROWS
from hltaf.ui.shared import safe, state

LEAST_SHARE = 0.5  # of a category's purchases, for a suggestion to be applied in bulk


def _comparison(tree: CategoryTree, own: list[str]) -> Comparison:
    """Only the latest is remembered."""
    last = tree.data.derived.get("comparison")
    if not last or last[0] is not tree or last[1] is not own:
        last = tree.data.derived["comparison"] = tree, own, compare(tree, own)
    result: Comparison = last[2]
    return result


def suggestion(project: Project, category: int) -> None:
    tree = project.require_tree()
    if project.own_categories and category not in tree.names and state.can_change():
        suggestions = _comparison(tree, project.own_categories).suggestions
        if category in suggestions.index:
            name, share = suggestions.loc[category]
            label = safe.markdown(f"Name it “{shorten(name, 60)}” ({share:.0%} match)")
            st.button(label, on_click=state.guarded(editing.make, tree, edits.rename(category, name), done="Renamed."))


def _upload(project: Project) -> None:
    def take() -> None:
        if upload := st.session_state["own_file"]:
            column = st.session_state.get(f"own-column-{upload.file_id}")
            own, _ = read_own_categories(upload, project.data, column=column)
            state.update(lambda latest: replace(latest, own_categories=own))

    upload = st.file_uploader(
        "A table with each item's id and your category for it", key="own_file", on_change=state.guarded(take)
    )
    if upload:
        key, columns = f"own-column-{upload.file_id}", names_table(open_grids(upload, ReadOptions())[0]).names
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
    if not (project.own_categories or state.can_change()):
        return
    expander, tree = (
        st.expander("Compare with your own categories", key="own", on_change="rerun"),
        project.require_tree(),
    )
    if not expander.open:
        return
    with expander:
        if state.can_change():
            _upload(project)
        if not project.own_categories:
            return
        result, known = _comparison(tree, project.own_categories), [name for name in project.own_categories if name]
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
        clear = result.suggestions[
            (result.suggestions["share"] >= LEAST_SHARE) & ~result.suggestions.index.isin(list(tree.names))
        ]
        if len(clear) and state.can_change():
            label = f"Name {counted(len(clear), 'category', 'categories')} after yours"
            about = (
                "Those where at least half of what people chose is from the suggested category. Names that you "
                "gave stay, and Undo takes it all back."
            )
            st.button(
                label,
                help=about,
                on_click=state.guarded(editing.make, tree, edits.name_all(clear["name"].to_dict()), done="Named."),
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
