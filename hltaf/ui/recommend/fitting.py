"""Training a recommender in the background, once for all who look at a project."""

from collections.abc import Callable

import streamlit as st

from hltaf.progress import Progress
from hltaf.recommend.car import CAR
from hltaf.recommend.fitted import fitted_to
from hltaf.tree.categories import CategoryTree
from hltaf.ui.shared import frame, state, visitor, warmup
from hltaf.ui.shared.jobs import DONE, worker

MOMENT = 0.3  # seconds; for less, a progress bar would only flicker


def await_job(kind: str, title: str, work: Callable[[Progress], object], own: bool) -> None:
    """Start the work unless it just failed or was cancelled; return only if it finishes in a moment."""
    key = state.job_key(kind, own=own)
    job = worker.find(key)
    if job is None or job.state == DONE:
        job = worker.submit(key, work)
    if job.finished.wait(MOMENT) and job.state == DONE:
        return
    if not frame.follow(key, title):
        if job.state == DONE:
            return
        st.button("Try again")
    st.stop()


def fitted_car(tree: CategoryTree, base: str) -> CAR:
    """Return CAR over a base. Until that is trained, show the progress and stop the page."""
    fitted = fitted_to(tree.data)
    kind = f"fit-{base}-{id(tree.data)}"
    # Training can take minutes, and the recommender that was chosen instead would have to wait for it.
    awaited = st.session_state.get("fitting", ())
    st.session_state["fitting"] = state.job_key(kind)
    if awaited != state.job_key(kind) and (job := worker.find(awaited)) and job.active:
        worker.cancel(job, visitor.session())

    projects = state.store() if state.can_change() else None
    key = state.project_key()

    def work(progress: Progress) -> None:
        warmup.wait(progress)
        had_choice = fitted.choice
        fitted.bases[base] = CAR(tree, base, progress=progress).base
        if projects and not had_choice and fitted.choice:
            projects.update(key, lambda project: project)  # which saves the choice

    if base not in fitted.bases:
        await_job(kind, "Preparing the recommender", work, own=False)
    return CAR(tree, fitted.bases[base], fitted=True)
