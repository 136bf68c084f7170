"""What surrounds every page: the menu, messages, progress, and a way on when something is missing.

The menu is drawn here and not by `st.navigation`, so that each page also works as a cold server's first.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

import streamlit as st

from hltaf import hosting
from hltaf.display import cards
from hltaf.errors import HltafError
from hltaf.project import workspaces
from hltaf.project.folder import FolderStore
from hltaf.project.model import Project
from hltaf.ui.shared import jobs, retention, safe, screen, state, visitor, warmup
from hltaf.ui.shared.jobs import worker

PAGES = {"Home": "app.py"} | {
    name: f"pages/{name.lower()}.py" for name in ("Data", "Learn", "Teach", "Browse", "Recommend", "Evaluate")
}
STYLE = cards.STYLE + Path(__file__).with_name("style.css").read_text("utf-8")
ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#2f6fb5" d="M0 0h9v16H0z"/>'
    '<path fill="#b8541a" d="M10 0h6v9h-6z"/><path fill="#2e7d4f" d="M10 10h6v6h-6z"/></svg>'
)
LEARNING = "learn"
POLL_SECONDS = 0.5  # A progress bar looks alive, and many visitors cost little.


@contextmanager
def page(title: str) -> Iterator[None]:
    """Surround a page with the menu and the messages, and turn any error in it into a sentence."""
    st.set_page_config(f"{title} · hltaf", ICON, layout="wide")
    warmup.begin()
    retention.begin_run(title)
    try:
        if state.mode() == hosting.PRIVATE:
            visitor.recognize()
        _menu(title)
        with st.container(key="messages"):  # always there, so that a message does not shift and reset what follows
            _messages()
        yield
    except Exception as error:
        st.error(safe.markdown(jobs.explain(error)))
        if title != "Home":
            st.page_link(PAGES["Home"], label="Go to Home", icon=":material/arrow_forward:", query_params={})


def _menu(title: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="menu", gap="xxsmall"):
        st.html(f"<style>{STYLE} .st-key-menu-{title} a {{ background: #2f6fb533; font-weight: 700; }}</style>")
        screen.open_at_top(title)
        if title in ("Home", "Browse"):
            screen.measure()
        for name, path in PAGES.items():
            if state.can_change() or name not in ("Learn", "Teach"):
                st.container(key=f"menu-{name}", width="content").page_link(path, label=name, query_params=state.link())
        with suppress(HltafError):  # the page itself says what is wrong with the project
            safe.show(state.load(state.project_key()).name, kind="project-name")


def _messages() -> None:
    """Show the outcome of the last callback, and warn if the project could not be saved."""
    if problem := st.session_state.pop("problem", ""):
        st.error(safe.markdown(problem))
    if success := st.session_state.pop("success", ""):
        st.toast(safe.markdown(success))
    projects = state.store()
    if isinstance(projects, FolderStore) and (reason := projects.unsaved.get(state.project_key())):
        st.warning(
            f"**The latest changes are not saved**, and last only until the app stops. {safe.markdown(reason)} "
            "Or download the project under Export on the Browse page."
        )
        st.button("Try saving again", on_click=state.guarded(state.update, lambda project: project))


def next_step(name: str, label: str, **query: object) -> None:
    """Draw a link to another page, for the same project."""
    st.container(key=f"step-{name}", width="content").page_link(
        PAGES[name], label=label, icon=":material/arrow_forward:", query_params=state.link(**query)
    )


def dead_end(message: str, **steps: str) -> NoReturn:
    """End the page with a message and links onward. `steps` gives the label for each page that is linked."""
    st.info(message)
    with st.container(horizontal=True):
        for name, label in steps.items():
            next_step(name, label)
    st.stop()


def require_project() -> Project:
    """Return the open project, or end the page with links to where one is opened."""
    key = state.project_key()
    if not key and state.can_change():
        dead_end(
            "No project is open. Try a sample, open a saved project, or upload your own data.",
            Home="Try a sample",
            Data="Upload data",
        )
    if not key:
        dead_end("No project is open.", Home="Choose a project")
    return state.load(key)


def require_tree() -> Project:
    """Return the open project if it has a tree. Otherwise end the page with the progress of learning, or a link."""
    project = require_project()
    if project.tree is None:
        if follow(state.job_key(LEARNING), "Learning the categories"):
            st.stop()
        steps = {"Learn": "Learn the categories"} if state.can_change() else {"Home": "Choose another project"}
        dead_end("This project has data but no categories yet.", **steps)
    return project


def follow(key: jobs.Key, title: str) -> bool:
    """Show a job's progress, or once how it failed. Return whether it is still under way."""
    job = worker.find(key)
    if job is None:
        return False
    if not job.active:
        worker.forget(key)
        if job.state == jobs.FAILED:
            st.error(safe.markdown(job.error))
        elif job.state == jobs.CANCELLED:
            st.info("Cancelled. Nothing was changed.")
        return False

    if st.session_state.get("outvoted") != key:
        worker.wait_for(job, visitor.session(), visitor.presence())

    def cancel() -> None:
        if not worker.cancel(job, visitor.session()):
            st.session_state["outvoted"] = key

    @st.fragment(run_every=POLL_SECONDS)
    def progress() -> None:
        if not job.active:
            st.rerun()
        ahead = worker.ahead_of(job)
        stage = "stopping" if job.stop.is_set() else job.stage
        if ahead:
            stage = f"waiting, number {ahead} in the queue"
        st.progress(job.fraction, safe.markdown(f"{title}: {stage}"))
        st.button("Cancel", key=f"cancel-{key[-1]}", on_click=cancel)
        if st.session_state.get("outvoted") == key:
            st.caption("Someone else is waiting for this too, so it goes on.")

    progress()
    return True


def privacy_note() -> str:
    """Say who can see a visitor's data in this server's mode."""
    return {
        hosting.LOCAL: "Your data stays on this computer, and projects save themselves.",
        hosting.PRIVATE: (
            f"Only this browser sees your uploads. Your last {workspaces.MOST_PROJECTS} projects stay in the server's "
            f"memory for {workspaces.KEPT_HOURS} hours after your last click, or less if it runs short. Download a "
            "project to keep it."
        ),
        hosting.SHARED: "This is a shared workspace: everyone who can open this page sees and can change its projects.",
        hosting.READ_ONLY: "These projects are presented read-only.",
    }[state.mode()]
