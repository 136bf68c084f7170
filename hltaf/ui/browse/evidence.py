"""Why a category exists: how likely each of its items is for its fans, and for everyone else."""

import streamlit as st

from hltaf.display.lettering import shorten
from hltaf.phrases import percent
from hltaf.tree.categories import LABEL_ITEMS, CategoryTree
from hltaf.tree.colours import GREY, top_colours
from hltaf.tree.strength import strength_word
from hltaf.ui.shared import safe

MOST_ROWS = 500  # more are slow to send, and nobody reads them
COLUMNS = {
    "name": "Item",
    "users": "Users",
    "p_on": "P(item | fan)",
    "p_off": "P(item | other)",
    "mutual_information": "Mutual information (nats)",
}


def _reason(tree: CategoryTree, category: int) -> str:
    fans = f"HLTA-Forest counts {percent(tree.forest.prior[category])} of {tree.data.crowd_word} as its fans"
    if tree.basis.name_weight == 1:
        return f"These items are together because their names are alike. {fans}, but that may be chance."
    if tree.basis.names_lead:
        return f"These items are together because their names are alike, and then by who chooses them. {fans}."
    variable = "The category is a hidden (latent) variable that is on for them."
    return f"These items are together because the same people choose them. {fans}. {variable}"


def button(tree: CategoryTree, category: int) -> None:
    """Draw the button that opens the explanation."""
    if st.button("Why this category?", icon=":material/help:"):
        st.dialog(safe.markdown(f"Why “{shorten(tree.title(category), 60)}”?"), width="medium")(_explain)(
            tree, category
        )


def _explain(tree: CategoryTree, category: int) -> None:
    table = tree.item_table(category, MOST_ROWS)
    table["name"] = tree.data.display_names[tree.items_of(category)[:MOST_ROWS]]
    best = table.head(LABEL_ITEMS)
    longest = max(best["p_on"].max(), best["p_off"].max())
    rows = [
        (name, (percent(on), on / longest), (percent(off), off / longest))
        for name, on, off in zip(best["name"], best["p_on"], best["p_off"], strict=True)
    ]
    colour = top_colours(tree)[tree.path(category)[0]]
    with st.container(gap="xsmall"):
        safe.show(_reason(tree, category))
        safe.show(
            safe.HTML.bold("The chance of having each item"),
            safe.HTML.legend([("its fans", colour), ("everyone else", GREY)]),
        )
        safe.show(safe.HTML.chances(rows, colour))
        with st.expander("All its items, in figures"):
            st.caption(
                f"The category is {strength_word(tree, category)}, with a strength of "
                f"{tree.forest.strength[category]:.2f}: how consistently the same people choose its parts, from 0 to "
                "1. Items with few users label it only for want of others."
            )
            formats = {label: st.column_config.NumberColumn(format="%.4f") for label in list(COLUMNS.values())[2:]}
            st.dataframe(
                table[list(COLUMNS)].rename(columns=COLUMNS), hide_index=True, column_config=formats, height=250
            )
