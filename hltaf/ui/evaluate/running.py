"""Choosing the base recommender and evaluating it, which the page does by itself the first time."""

from typing import Any

import streamlit as st

from hltaf.data.splits import SPLITS
from hltaf.errors import HltafError
from hltaf.evaluate.sweep import evaluate_bases
from hltaf.progress import Progress
from hltaf.project.model import Project
from hltaf.recommend.bases import AUTO
from hltaf.recommend.variety import DEFAULT_LENGTH
from hltaf.ui.recommend.controls import LONGEST_LIST
from hltaf.ui.shared import address, state, warmup, words
from hltaf.ui.shared.jobs import Key, worker

BASE_HELP = "The recommender that scores the items. The categories then choose among its best."
SPLIT_HELP = (
    "Some rows are hidden, and the lists are scored on finding them. Automatic goes by date if enough users have "
    "rows on both sides of the cut."
)
LEAST_ITEMS_HELP = (
    "In CAR, a category earns places only if the user has at least this many of its items. Automatic tries 2, 5 and 10."
)


def job_key(base: str) -> Key:
    """Return the key of the job that evaluates a base for the open project."""
    return state.job_key(f"evaluate-{base}")


def chosen_base(project: Project) -> str:
    """Draw the choice of base, and return it. A read-only page offers only those that have results."""
    evaluated = {base: words.BASES.get(base, base) for base in project.evaluations}
    options = words.BASES | evaluated if state.can_change() else evaluated
    default = next(iter(evaluated), AUTO)
    if project.adopted and project.adopted.base in evaluated:
        default = project.adopted.base
    return address.choice(st.selectbox, "Recommender", "base", options, default, help=BASE_HELP, width=250)


def _start(project: Project, base: str, **options: Any) -> None:
    tree = project.require_tree()
    projects = state.writable_store()
    key = state.project_key()

    def work(progress: Progress) -> None:
        warmup.wait(progress)
        results = evaluate_bases(tree, base, progress=progress, **options)

        def keep(latest: Project) -> Project:
            if latest.require_tree().settings != tree.settings:
                raise HltafError(
                    "The categories were learned again meanwhile, so these results no longer apply. Evaluate again."
                )
            return latest.with_evaluations(results)

        projects.update(key, keep)

    worker.submit(job_key(base), work)


def _like_the_others(project: Project) -> dict[str, Any]:
    """Return the list length and split of the results so far, with which a new one can be compared."""
    other = next(iter(project.evaluations.values()), None)
    return {"k": other.k, "split": other.split} if other else {"k": DEFAULT_LENGTH, "split": None}


def start_unasked(project: Project, base: str) -> None:
    """Evaluate a base that has no results. This happens once a session, so a failure or a cancel stands."""
    options = _like_the_others(project)
    tried = st.session_state.setdefault("evaluated", set())
    attempt = (state.project_key(), project.require_tree().fingerprint, base, *options.values())
    if base not in project.evaluations and attempt not in tried:
        tried.add(attempt)
        _start(project, base, **options)


def settings(project: Project, base: str) -> None:
    """Draw the settings of an evaluation, with a button that runs it again."""
    splits: dict[str, str | None] = {"Automatic": None}
    for name, text in SPLITS.items():
        if name == "random" or project.data.times is not None:
            splits[text.capitalize()] = name
    job = worker.find(job_key(base))
    with st.popover("Settings", icon=":material/tune:"), st.container(width=300):
        split = splits[st.selectbox("Hide rows", list(splits), help=SPLIT_HELP)]
        k = st.number_input("List length", 1, LONGEST_LIST, min(_like_the_others(project)["k"], LONGEST_LIST))
        label = "Least items to earn a place"
        alpha = st.number_input(label, 1, None, None, placeholder="Automatic", help=LEAST_ITEMS_HELP)
        start = state.guarded(lambda: _start(project, base, split=split, k=k, alpha=alpha))
        cannot_run = base not in words.BASES or bool(job and job.active)
        st.button("Run the evaluation", type="primary", disabled=cannot_run, on_click=start)
