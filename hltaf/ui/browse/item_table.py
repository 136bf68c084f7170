"""The selected category's items, and the model behind it."""

import numpy as np
import pandas as pd
import streamlit as st

from hltaf.business.figures import figures_of
from hltaf.features.settings import THIN_USERS
from hltaf.phrases import counted, percent
from hltaf.tree.categories import ROOT, CategoryTree

MOST_ROWS = 500


def show(tree: CategoryTree, category: int) -> None:
    data, items = tree.data, tree.items_of(category)
    st.subheader(counted(len(items), "item"), anchor=False)
    found = (
        np.asarray(data.item_ids[items] == st.query_params["item"])
        if "item" in st.query_params
        else np.zeros(len(items), bool)
    )
    order = np.lexsort((-data.item_users[items], ~found))[:MOST_ROWS]
    shown = items[order]
    notes = np.where(tree.thin_items[shown], f"Few users (under {THIN_USERS}): its place is a guess", "")
    table = pd.DataFrame(
        {
            "Item": data.display_names[shown],
            "Users": data.item_users[shown],
            "Note": np.where(found[order], np.char.add("Selected. ", notes), notes),
        }
    )
    if (sales := figures_of(tree)) and sales.has_money:
        table.insert(2, "Revenue", sales.item_values[shown])
    if len(unsold := tree.unsold_in(category)[:MOST_ROWS]):
        rows = pd.DataFrame({"Item": unsold["name"], "Users": 0, "Note": "Nobody has had it yet: placed by its name"})
        table = pd.concat((table, rows), ignore_index=True)
    users = st.column_config.ProgressColumn(
        data.crowd_word.capitalize(), format="localized", max_value=int(table["Users"].max())
    )
    money = st.column_config.NumberColumn(format="%,.2f")
    st.dataframe(table, hide_index=True, column_config={"Users": users, "Revenue": money})
    if len(items) > MOST_ROWS:
        st.caption(f"The {MOST_ROWS} most popular are shown. Go deeper, search or export for the rest.")
    if (
        category != ROOT
        and (deeper := st.expander("The model behind this category", key="model", on_change="rerun")).open
    ):
        deeper.caption(
            f"The category is a hidden switch, on for {percent(tree.forest.prior[category])} of users. Its "
            "five names are the items that say most about the switch (mutual information, in nats); items with few "
            "users name it only for want of others. "
            f"It is {tree.strength_word(category)}, with a strength of {tree.forest.strength[category]:.2f}: how "
            "consistently the same people choose its parts, from 0 to 1."
        )
        model = tree.item_table(category, MOST_ROWS).assign(name=data.display_names[items[:MOST_ROWS]])
        labels = {
            "name": "Item",
            "users": "Users",
            "p_on": "P(item | on)",
            "p_off": "P(item | off)",
            "mutual_information": "Mutual information",
        }
        formats = {label: st.column_config.NumberColumn(format="%.4f") for label in list(labels.values())[2:]}
        deeper.dataframe(model[list(labels)].rename(columns=labels), hide_index=True, column_config=formats)
