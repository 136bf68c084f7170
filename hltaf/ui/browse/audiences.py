"""This menu says whom to tell about the selected category."""

import streamlit as st

from hltaf.business.audiences import PROSPECT_SHARE, audience
from hltaf.output import csv_bytes
from hltaf.phrases import counted
from hltaf.tree.categories import CategoryTree
from hltaf.ui.shared import pickers


def menu(tree: CategoryTree, category: int) -> None:
    """Draw the numbers of the category's fans and prospects, and a download of their ids."""
    panel = st.popover("Who to tell", icon=":material/campaign:", key="audience", on_change="rerun")
    if not panel.open:
        return
    with panel, st.container(width=360):
        people = audience(tree, category)
        fans, others = (int((people["kind"] == kind).sum()) for kind in ("fan", "prospect"))
        st.write(f"**{counted(fans, 'fan')}**, who choose this category more than others do.")
        st.write(
            f"**{counted(others, 'prospect')}**: the likeliest {PROSPECT_SHARE:.0%} of those who have none of it yet."
            if others
            else "**No prospects**, since everyone has some of it. Try a more specific category."
        )
        exact = pickers.exact_ids(tree.data, "exact-audience")
        st.download_button(
            "Download their ids",
            lambda: csv_bytes(people, exact),
            f"audience-{category}.csv",
            "text/csv",
            on_click="ignore",
            type="primary",
            disabled=people.empty,
        )
