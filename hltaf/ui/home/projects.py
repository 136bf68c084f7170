"""The Home page's parts: saved projects, and opening a project file."""

import streamlit as st

from hltaf.phrases import counted
from hltaf.project import file
from hltaf.project.store import Entry
from hltaf.ui.shared import frame, safe, state
from hltaf.ui.shared.jobs import worker

PAGE_SIZE = 8  # projects, which is about one screen


def visit(key: str, learned: bool = True) -> None:
    """Open a project at its categories, or else at the step that it still needs."""
    unlearned = "Learn" if state.can_change() else "Data"
    st.switch_page(frame.PAGES["Browse" if learned else unlearned], query_params={"project": key})


def _delete(key: str) -> None:
    if job := worker.find(state.job_key(frame.LEARNING, key)):
        worker.cancel(job)
    state.writable_store().delete(key)
    if state.project_key() == key:
        st.query_params.clear()


def _row(entry: Entry) -> None:
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        facts = [entry.headcount, counted(entry.items, "item"), "" if entry.learned else "no categories yet"]
        about = entry.problem or " · ".join(filter(None, facts))
        safe.show(safe.HTML.bold(entry.name), safe.HTML.box([about], "quiet"))
        if not entry.problem and st.button("Open", key=f"open-{entry.key}"):
            visit(entry.key, entry.learned)
        if state.can_change():
            with st.popover("Delete", type="tertiary", key=f"ask-{entry.key}"):
                st.write("This removes its data, categories and edits for good.")
                st.button(
                    "Delete it", key=f"delete-{entry.key}", on_click=state.guarded(_delete, entry.key, done="Deleted.")
                )


def saved_projects() -> None:
    """List the projects that this visitor may open."""
    entries = state.shown_entries()
    st.subheader("Your projects" if state.can_change() else "Projects", anchor=False)
    st.caption(("" if entries else "None yet. ") + frame.privacy_note())
    page = st.pagination(-(-len(entries) // PAGE_SIZE)) if len(entries) > PAGE_SIZE else 1
    for entry in entries[(page - 1) * PAGE_SIZE :][:PAGE_SIZE]:
        _row(entry)


def open_project_file() -> None:
    """Offer to upload a project file, and open it once."""
    with st.expander("Open a .hltaf project file"):
        upload = st.file_uploader("Project file", key="project_file", label_visibility="collapsed")
    if upload and st.session_state.get("opened_file") != upload.file_id:
        project = file.load(upload)
        st.session_state["opened_file"] = upload.file_id
        visit(state.add_project(project), project.tree is not None)
