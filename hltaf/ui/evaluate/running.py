"""Starting an evaluation, which the Evaluate page does by itself the first time."""

from typing import Any

import streamlit as st

from hltaf.data.splits import SPLITS
from hltaf.errors import HltafError
from hltaf.evaluate.sweep import evaluate_bases
from hltaf.progress import Progress
from hltaf.project.model import Project
from hltaf.recommend.bases import AUTO
from hltaf.recommend.variety import DEFAULT_LENGTH
from hltaf.ui.shared import state, warmup, words
from hltaf.ui.shared.jobs import worker

JOB = "evaluate"
SPLIT_HELP = (
    "Some rows are hidden, and the lists are scored on finding them. Automatic goes by date if enough users have "
    "rows on both sides of the cut."
)


def _start(project: Project, bases: list[str], **settings: Any) -> None:
    tree, projects, key = project.require_tree(), state.writable_store(), state.project_key()

    def work(progress: Progress) -> None:
        warmup.wait(progress)
        results = evaluate_bases(tree, bases, progress=progress, **settings)

        def keep(latest: Project) -> Project:
            if latest.require_tree().settings != tree.settings:
                raise HltafError(
                    "The categories were learned again meanwhile, so these results no longer apply. Evaluate again."
                )
            return latest.with_evaluations(results)

        projects.update(key, keep)

    worker.submit(state.job_key(JOB), work)


def start_unasked(project: Project) -> None:
    """Once a session, so that a failure or a cancel is not followed by another try."""
    tried, key = (
        st.session_state.setdefault("evaluated", set()),
        (state.project_key(), project.require_tree().fingerprint),
    )
    if not project.evaluations and key not in tried:
        tried.add(key)
        _start(project, [AUTO], k=DEFAULT_LENGTH)


def controls(project: Project) -> None:
    job = worker.find(state.job_key(JOB))
    splits = {"Automatic": None} | {
        text.capitalize(): name for name, text in SPLITS.items() if name == "random" or project.data.times is not None
    }
    is_idle = not project.evaluations and not (job and job.active)
    with (
        st.expander("Try other recommenders or list lengths", is_idle),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        bases = st.multiselect("Recommenders", list(words.BASES), [AUTO], words.BASES.__getitem__, width=400, wrap=True)
        split = splits[st.selectbox("Hide rows", list(splits), help=SPLIT_HELP, width=220)]
        k = st.number_input("List length", 1, 200, DEFAULT_LENGTH, width=120)
        alpha = st.number_input(
            "Least items in a taste",
            1,
            None,
            None,
            placeholder="Automatic",
            help="α of the paper's quotas. Automatic tries 2, 5 and 10.",
            width=180,
        )
        start = state.guarded(lambda: _start(project, bases, split=split, k=k, alpha=alpha))
        st.button("Run the evaluation", type="primary", disabled=not bases or bool(job and job.active), on_click=start)
