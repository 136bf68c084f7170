"""The Export menu."""

import io
from dataclasses import replace
from functools import partial

import streamlit as st

from hltaf.exports.formats import export
from hltaf.project import file
from hltaf.project.model import Project
from hltaf.project.store import new_key
from hltaf.ui.shared import pickers, state

EXPORTS = {
    "html": ("Web page to send to anyone", "text/html"),
    "csv": ("A row per item (CSV)", "text/csv"),
    "categories": ("A row per category (CSV)", "text/csv"),
    "json": ("Nested JSON", "application/json"),
    "graphml": ("GraphML", "application/xml"),
}


def export_menu(project: Project) -> None:
    def project_file() -> bytes:
        buffer = io.BytesIO()
        file.write(project, buffer)
        return buffer.getvalue()

    def rename_project() -> None:
        name = st.session_state["project_name"].strip()
        state.update(lambda latest: replace(latest, name=name or latest.name))

    menu = st.popover("Export", icon=":material/download:", key="export", on_change="rerun")
    if not menu.open:
        return
    tree, stem = project.require_tree(), new_key(project.name).rpartition("-")[0]
    with menu:
        if state.can_change():
            st.text_input("Project name", project.name, 100, "project_name", on_change=state.guarded(rename_project))
        exact = pickers.exact_ids(tree.data)
        for form, (label, mime) in EXPORTS.items():
            st.download_button(
                label,
                partial(export, tree, form, project.name, project.credit, exact_ids=exact),
                f"{stem}-categories.csv" if form == "categories" else f"{stem}.{form}",
                mime,
                on_click="ignore",
                width="stretch",
            )
        if state.can_change():
            st.download_button(
                "The whole project (.hltaf)",
                project_file,
                f"{stem}.hltaf",
                "application/octet-stream",
                on_click="ignore",
                width="stretch",
            )
            st.caption("Only the whole project holds user ids.")
