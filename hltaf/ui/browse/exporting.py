"""The Export menu offers each format, publishing and the whole project."""

import io
from dataclasses import replace
from functools import partial
from mimetypes import guess_type

import streamlit as st

from hltaf.exports.formats import FORMATS, export
from hltaf.project import file
from hltaf.project.model import Project
from hltaf.project.store import new_key
from hltaf.ui.browse import publishing
from hltaf.ui.shared import pickers, state


def export_menu(project: Project) -> None:
    """Draw the menu. A file is made only when its button is pressed."""

    def project_file() -> bytes:
        buffer = io.BytesIO()
        file.write(project, buffer)
        return buffer.getvalue()

    def rename_project() -> None:
        name = st.session_state["project_name"].strip()
        state.update(lambda latest: replace(latest, name=name or latest.name))

    menu = st.popover("Export", icon=":material/download:", key="export", on_change="rerun")
    if st.session_state.get("publishing"):
        publishing.dialog(project.require_tree())
    if not menu.open:
        return
    tree = project.require_tree()
    stem = new_key(project.name).rpartition("-")[0]
    with menu, st.container(gap="xsmall", width=320):
        if state.can_change():
            start = partial(st.session_state.update, publishing=True, export=False)
            st.button("To my shop: Shopify or WooCommerce", type="primary", on_click=start, width="stretch")
            st.text_input("Project name", project.name, 100, "project_name", on_change=state.guarded(rename_project))
        exact = pickers.exact_ids(tree.data)
        for name, form in FORMATS.items():
            st.download_button(
                form.about,
                partial(export, project, name, exact_ids=exact),
                stem + form.ending,
                guess_type(stem + form.ending)[0] or "application/octet-stream",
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
