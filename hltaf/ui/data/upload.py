"""The Data page's upload boxes."""

import streamlit as st

from hltaf.reading.formats.files import open_file
from hltaf.ui.data.draft import Draft, choose, current_draft
from hltaf.ui.shared import state


def _take_uploads() -> None:
    names = st.session_state.get("names_file")
    if files := [open_file(upload) for upload in st.session_state["log_files"]]:
        st.session_state["draft"] = Draft(files, open_file(names) if names else None, state.project_key())
    else:
        st.session_state.pop("draft", None)


def _take_names() -> None:
    if draft := current_draft():
        if draft.is_swapped:  # the draft has each file in the other's place
            return _take_uploads()
        upload = st.session_state["names_file"]
        draft.names = open_file(upload) if upload else None
        draft.name_columns = []
        choose(draft, names_id=None, names_name=None, describe=None)


def uploaders() -> None:
    """Draw the boxes for the log and for the item names."""
    left, right = st.columns([3, 2])
    about = (
        "CSV or other text, Excel, ODS, Parquet, JSON or SQLite, also zipped. Several files are joined, whether they "
        "continue one table or hold orders, their lines and products."
    )
    left.file_uploader(
        "Orders, plays or ratings: who had what",
        accept_multiple_files=True,
        key="log_files",
        on_change=state.guarded(_take_uploads),
        help=about,
    )
    about = "Your shop's product export, or any table with each item's id and name."
    right.file_uploader(
        "Item names or product export (optional)", key="names_file", on_change=state.guarded(_take_names), help=about
    )
