"""Adding new orders to the open project, and going back to the version before."""

from dataclasses import replace

import streamlit as st

from hltaf.errors import HltafError
from hltaf.progress import Progress
from hltaf.project.model import Project
from hltaf.project.store import EARLIER
from hltaf.project.updating import update
from hltaf.reading.formats.files import open_file
from hltaf.ui.shared import frame, state, warmup
from hltaf.ui.shared.jobs import worker

JOB = "update"


def _exchange(projects: state.Store, key: str, before: Project, after: Project) -> None:
    """Put `after` in the project's place and keep `before` as its earlier version, so that neither is lost."""

    def adopt(latest: Project) -> Project:
        if (
            latest.data.report.rows != before.data.report.rows
            or latest.require_tree().edits != before.require_tree().edits
        ):
            raise HltafError("The project was changed meanwhile, so it was left as it is. Try again.")
        return replace(after, name=latest.name)

    adopt(projects.get(key))
    projects.put(key + EARLIER, before)
    projects.update(key, adopt)


def _start(turn: int) -> None:
    """Start the update in the background."""
    projects = state.writable_store()
    key = state.project_key()
    files = [open_file(one) for one in st.session_state[f"more_files-{turn}"]]
    names = st.session_state[f"more_names-{turn}"]
    names = names and open_file(names)
    meaning = state.meaning()

    def work(progress: Progress) -> None:
        warmup.wait(progress)
        before = projects.get(key)
        _exchange(projects, key, before, update(before, files, names, meaning=meaning, progress=progress))

    worker.submit(state.job_key(JOB), work)
    st.session_state.pop("draft", None)  # its choices would describe the first file alone
    st.session_state["updates"] = turn + 1  # which empties the upload boxes


def _restore(seen: Project) -> None:
    projects = state.writable_store()
    key = state.project_key()
    _exchange(projects, key, seen, projects.get(key + EARLIER))


def add_orders() -> None:
    """Draw the boxes for a later export, and the button that restores the earlier version."""
    if frame.follow(state.job_key(JOB), "Adding the new orders"):
        st.stop()
    turn = st.session_state.get("updates", 0)
    project = frame.require_project()
    with st.container(border=True):
        left, right = st.columns([3, 2])
        about = "Rows that are in the project already count once, so exports may overlap."
        files = left.file_uploader(
            "**Add new orders** to this project", accept_multiple_files=True, key=f"more_files-{turn}", help=about
        )
        right.file_uploader("Names of new items (optional)", key=f"more_names-{turn}")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Add them", type="primary", disabled=not files, on_click=state.guarded(_start, turn))
            st.caption("Your categories and corrections stay as they are.")
            if (earlier := state.project_key() + EARLIER) in state.store():
                is_older = state.store().entry(earlier).rows <= project.data.report.rows
                st.button(
                    "Restore the earlier version" if is_older else "Return to the updated version",
                    icon=":material/history:",
                    on_click=state.guarded(_restore, project, done="Done. The same button takes you back."),
                )
