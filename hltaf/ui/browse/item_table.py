"""The selected category's items. Its rows can be ticked and moved."""

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.business.figures import figures_of
from hltaf.features.settings import THIN_USERS
from hltaf.phrases import counted
from hltaf.project.model import Project
from hltaf.tree.categories import CategoryTree
from hltaf.tree.unsold import unsold_in
from hltaf.ui.browse import moving
from hltaf.ui.shared import state

MOST_ROWS = 500  # more are slow to send, and nobody reads them


def _notes(tree: CategoryTree, items: np.ndarray, is_selected: np.ndarray) -> np.ndarray:
    is_guess = tree.thin_items[items] & (not tree.basis.names_lead)
    notes = np.where(is_guess, f"Few users (under {THIN_USERS}): its place is a guess", "")
    notes = np.where(tree.is_decided[items], "You put it here", notes)
    return np.where(is_selected, np.char.add("Selected. ", notes), notes)


def _table(project: Project, category: int, items: np.ndarray, is_selected: np.ndarray) -> pd.DataFrame:
    tree = project.require_tree()
    table = pd.DataFrame({"Item": tree.data.display_names[items], "Users": tree.data.item_users[items]})
    if (sales := figures_of(tree)) and sales.has_money:
        table["Revenue"] = sales.item_values[items]
    if project.own_categories:
        table["You file it under"] = [project.own_categories[item] for item in items.tolist()]
    table["Note"] = _notes(tree, items, is_selected)
    unsold = unsold_in(tree, category)[:MOST_ROWS]
    rows = pd.DataFrame({"Item": unsold["name"], "Users": 0, "Note": "Nobody has had it yet: placed by its name"})
    return pd.concat((table, rows), ignore_index=True) if len(unsold) else table


def show(project: Project, category: int) -> None:
    """Draw the table, with the item in the URL first and then the most popular."""
    tree = project.require_tree()
    data = tree.data
    items = tree.items_of(category)
    is_selected = np.asarray(data.item_ids[items] == st.query_params.get("item"))
    order = np.lexsort((-data.item_users[items], ~is_selected))[:MOST_ROWS]
    shown = items[order]
    key = f"items-{tree.fingerprint}-{category}-{len(tree.edits)}-{st.query_params.get('item')}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(counted(len(items), "item"), anchor=False, width="content")
        if state.can_change():
            moving.target_box(tree, shown[moving.ticked_rows(key, len(shown))], "row-target")

    table = _table(project, category, shown, is_selected[order])
    users = st.column_config.ProgressColumn(
        data.crowd_word.capitalize(), format="localized", max_value=int(table["Users"].max())
    )
    formats = {"Users": users, "Revenue": st.column_config.NumberColumn(format="%,.2f")}
    if state.can_change():
        st.dataframe(table, key=key, hide_index=True, column_config=formats, on_select="rerun")
    else:
        st.dataframe(table, hide_index=True, column_config=formats)
    if len(items) > MOST_ROWS:
        st.caption(f"The {MOST_ROWS} most popular are shown. Go deeper, search or export for the rest.")
