"""Sending the categories to the shop: what will change, the file for its importer, and one that puts all back."""

import streamlit as st

from hltaf.errors import HltafError
from hltaf.exports.publishing import Publication, publish
from hltaf.phrases import counted
from hltaf.reading.formats.files import File, open_file
from hltaf.shops.platform import DEFAULT_PREFIX
from hltaf.tree.categories import CategoryTree
from hltaf.ui.shared import safe, state

MOST_ROWS = 500


def product_file() -> File | None:
    """The one uploaded here, or else the product export that this project was read with."""
    upload = st.file_uploader("Your product export, from Shopify or WooCommerce", key=f"products-{state.project_key()}")
    key, earlier = st.session_state.get("product_export", ("", None))
    if not upload and earlier and key == state.project_key():
        safe.show(
            f"Using {earlier.name}. If products have changed since you exported it, add a fresh export.", kind="quiet"
        )
        return File(*earlier)
    return open_file(upload) if upload else None


def _listed(names: list[str], heading: str) -> None:
    if names:
        st.expander(heading).dataframe({"Name": names[:MOST_ROWS]}, hide_index=True, height=200)


def _show(found: Publication) -> None:
    safe.show(found.summary)
    table = found.changes.head(MOST_ROWS).set_axis(["Product", "Column", "Now", "After the import"], axis=1)
    st.dataframe(table, hide_index=True, height=180)
    _listed(found.unplaced, f"{counted(len(found.unplaced), 'product')} without a category")
    _listed(found.unmatched, f"{counted(len(found.unmatched), 'item')} of your orders not found in this export")
    with st.container(horizontal=True):
        name = found.platform.lower()
        st.download_button(
            f"Download the file for {found.platform}",
            found.file,
            f"{name}-update.csv",
            "text/csv",
            type="primary",
            on_click="ignore",
        )
        st.download_button(
            "Download a file that puts everything back",
            found.undo_file,
            f"{name}-undo.csv",
            "text/csv",
            on_click="ignore",
        )
    st.markdown("\n".join(f"{n}. {step}" for n, step in enumerate(found.steps, 1)))


def _close() -> None:
    st.session_state["publishing"] = False


@st.dialog("Put the categories in your shop", width="large", on_dismiss=_close)
def dialog(tree: CategoryTree) -> None:
    file = product_file()
    if file is None:
        st.write(
            "Export all products there as CSV, and add that file here. Prices, stock, texts and images are not touched."
        )
        return
    result = st.container()
    with st.expander("Options"):
        about = (
            "It marks hltaf's tags or categories, so that publishing again replaces them. Keep it the same each time."
        )
        prefix = st.text_input("Prefix", DEFAULT_PREFIX, 40, help=about, width=250)
        categories, links = (
            st.checkbox("Replace my own tags or categories"),
            st.checkbox("Replace my own links between products"),
        )
    with result:
        try:
            with st.spinner("Matching the products"):
                found = publish(
                    tree,
                    file,
                    prefix=prefix,
                    replace_categories=categories,
                    replace_links=links,
                    meaning=state.meaning(),
                )
        except HltafError as error:
            st.error(safe.markdown(str(error)))
        else:
            _show(found)
