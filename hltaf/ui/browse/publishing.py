"""Sending the categories to the shop: what will change, the file for its importer, and one that puts all back."""

from typing import Any

import pandas as pd
import streamlit as st

from hltaf.errors import HltafError
from hltaf.exports.publishing import Publication, publish
from hltaf.phrases import counted
from hltaf.reading.formats.files import File, open_file
from hltaf.shops.platform import platforms
from hltaf.tree.categories import CategoryTree
from hltaf.ui.shared import safe, state

MOST_ROWS = 500  # of a table in the preview: more than anyone reads, and still quick to send


def _product_files() -> list[File]:
    """Return the files uploaded here, or else the product export that this project was read with."""
    uploads = st.file_uploader(
        "Your product export, from Shopify or WooCommerce, with all its parts",
        accept_multiple_files=True,
        key=f"products-{state.project_key()}",
    )
    key, earlier = st.session_state.get("product_export", ("", None))
    if not uploads and earlier and key == state.project_key():
        safe.show(
            f"Using {earlier.name}. If products have changed since you exported it, add a fresh export.", kind="quiet"
        )
        return [File(*earlier)]
    return [open_file(upload) for upload in uploads]


def _options() -> dict[str, Any]:
    """Draw the options, and return them as arguments of `publish`."""
    about_prefix = (
        "What Shopify's tags begin with, or the WooCommerce category that holds the new ones. "
        "Publishing again replaces what is under it, so keep it the same each time."
    )
    about_paths = (
        "WooCommerce's export writes a subcategory and a name with “>” in it alike. Tick this if no name has one."
    )
    with st.expander("Options"):
        prefix = st.text_input("Prefix", max_chars=40, placeholder="Automatic", help=about_prefix, width=250)
        return {
            "prefix": prefix.strip() or None,
            "replace_categories": st.checkbox("Replace my own tags or categories"),
            "replace_links": st.checkbox("Replace my own links between products"),
            "trust_paths": st.checkbox("None of my categories has “>” in its name", help=about_paths),
        }


def _folded_list(table: pd.DataFrame, heading: str) -> None:
    if len(table):
        st.expander(heading).dataframe(table, hide_index=True, height=200)


def _downloads(label: str, file_name: str, parts: tuple[bytes, ...], is_primary: bool) -> None:
    """Draw a button for each part of a file."""
    for number, part in enumerate(parts, 1):
        st.download_button(
            label if len(parts) == 1 else f"{label}, part {number} of {len(parts)}",
            part,
            f"{file_name}.csv" if len(parts) == 1 else f"{file_name}-{number}.csv",
            "text/csv",
            type="primary" if is_primary else "secondary",
            on_click="ignore",
        )


def _show_files(publication: Publication) -> None:
    """Draw the cells that change, the buttons for both files, and the steps of the import."""
    table = publication.preview.head(MOST_ROWS).set_axis(["Product", "Column", "Now", "After the import"], axis=1)
    st.dataframe(table, hide_index=True, height=180)
    name = publication.platform.lower()
    with st.container(horizontal=True):
        _downloads(f"Download the file for {publication.platform}", f"{name}-update", publication.parts, True)
        _downloads("Download a file that puts everything back", f"{name}-undo", publication.undo_parts, False)
    st.markdown("\n".join(f"{number}. {step}" for number, step in enumerate(publication.steps, 1)))


def _show(publication: Publication) -> None:
    safe.show(publication.summary)
    if publication.warnings:
        st.warning("  \n".join(map(safe.markdown, publication.warnings)))
    if len(publication.preview):
        _show_files(publication)
    left_alone = publication.left_alone.set_axis(["Product", "Why"], axis=1)
    _folded_list(left_alone, f"{counted(len(left_alone), 'product')} left alone")
    unplaced = pd.DataFrame({"Name": publication.unplaced})
    _folded_list(unplaced, f"{counted(len(unplaced), 'product')} without a category")
    unmatched = pd.DataFrame({"Name": publication.unmatched})
    _folded_list(unmatched, f"{counted(len(unmatched), 'item')} of your orders not found in this export")


def _close() -> None:
    st.session_state["publishing"] = False


@st.dialog("Put the categories in your shop", width="large", on_dismiss=_close)
def dialog(tree: CategoryTree) -> None:
    """Ask for the shop's product export, and then show the preview and the files."""
    files = _product_files()
    if not files:
        st.markdown("\n".join(f"- {platform.where_to_export}" for platform in platforms()))
        st.write("Add that file here. Prices, stock, texts and images are not touched.")
        return
    result = st.container()
    options = _options()
    with result:
        try:
            with st.spinner("Matching the products"):
                publication = publish(tree, files, meaning=state.meaning(), **options)
        except HltafError as error:
            st.error(safe.markdown(str(error)))
        else:
            _show(publication)
