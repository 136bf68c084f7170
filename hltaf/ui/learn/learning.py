"""Starting the Learn page's background job, after asking what has to be asked."""

from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from hltaf import hosting
from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.features.chance import Signal, signal_in
from hltaf.features.settings import FEATURES
from hltaf.features.weights import most_name_weight
from hltaf.learning.settings import AUTOMATIC, LearnSettings
from hltaf.phrases import spoken_list
from hltaf.progress import Progress
from hltaf.project.model import Project
from hltaf.remembering import attached
from hltaf.text.meaning.embedding import to_download
from hltaf.text.meaning.models import Model
from hltaf.tree.build import learn
from hltaf.tree.relearning import carry_names
from hltaf.ui.shared import frame, state, warmup
from hltaf.ui.shared.jobs import worker

ASKING = "learn_asking"  # in the session: the key of the project whose tree is about to be replaced


class Request(NamedTuple):
    """What the visitor chose."""

    settings: dict[str, Any]
    decisions_from: str | None  # a project's key
    may_download: bool


@attached
def _signal(data: Interactions) -> Signal:
    return signal_in(data.matrix, seed=0)


def large_download(project: Project, settings: LearnSettings) -> Model | None:
    """Return the model that could help with these names, if it is so large that the visitor has to agree to it."""
    words = project.data.product_words
    model = to_download(words.language) if state.mode() == hosting.LOCAL and settings.uses_names else None
    if not model or model.megabytes <= state.UNASKED_MEGABYTES:
        return None
    may_lead = most_name_weight(words, _signal(project.data)) >= FEATURES.leading_weight
    return model if may_lead or settings.name_weight != AUTOMATIC else None


def download_offer(model: Model) -> bool:
    """Offer a large model, and return whether the visitor wants it."""
    return st.checkbox(
        f"Also download a {model.name} sentence model ({model.megabytes} MB)",
        help="hltaf does without it. It brings the departments a little closer to a shop's own on average, and in some "
        "shops not at all. It is downloaded once, from Hugging Face, and your data is not sent.",
    )


def start(project: Project, request: Request, keep_old: bool = False) -> None:
    """Learn in the background. The result becomes the project's tree, and with `keep_old` the present one its spare."""
    st.session_state.pop(ASKING, None)
    projects = state.writable_store()
    key = state.project_key()
    meaning = state.meaning(request.may_download)
    running = worker.find(state.job_key(frame.LEARNING))
    if running and running.active:
        return
    before = projects.get(key).tree

    def work(progress: Progress) -> None:
        warmup.wait(progress)
        tree = learn(project.data, meaning=meaning, progress=progress, **request.settings)
        unmatched: list[str] = []
        if request.decisions_from:
            progress(1, "carrying your corrections over")
            tree, unmatched = carry_names(projects.get(request.decisions_from).require_tree(), tree, meaning=meaning)

        def adopt(latest: Project) -> Project:
            now = latest.tree
            if now and not (before and (now.fingerprint, now.edits) == (before.fingerprint, before.edits)):
                raise HltafError(
                    "The categories were changed while new ones were being learned, so they were kept. Learn again."
                )
            if not latest.data.has_pairs_of(project.data):
                raise HltafError("The data was changed while its categories were being learned. Learn again.")
            return latest.with_new_tree(replace(tree, data=latest.data), unmatched, keep_old)

        projects.update(key, adopt)

    worker.submit(state.job_key(frame.LEARNING, key), work)


def button(project: Project, request: Request) -> None:
    """Draw the button that learns. Where there is a tree already, it only leads to `confirmation`."""
    if project.tree is None:
        st.button("Learn categories", type="primary", on_click=state.guarded(start, project, request))
    else:
        st.button("Learn again", on_click=st.session_state.update, args=({ASKING: state.project_key()},))


def confirmation(project: Project, request: Request) -> None:
    """Ask what is to become of the present tree, once “Learn again” has been pressed."""
    if project.tree is None or st.session_state.get(ASKING) != state.project_key():
        return
    loses_decisions = project.tree.has_decisions and request.decisions_from != state.project_key()
    with_it = ["its evaluation"] * bool(project.evaluations) + ["your corrections"] * loses_decisions
    losses = f" Replacing it also drops {spoken_list(with_it)}." if with_it else ""
    older = " Keeping both drops the other tree that you kept earlier." if project.spare else ""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Keep the present tree beside the new one?**{losses}{older}", width="stretch")
        st.button("Keep both", type="primary", on_click=state.guarded(start, project, request, True))
        st.button("Replace it", on_click=state.guarded(start, project, request))
        st.button("Cancel", type="tertiary", on_click=st.session_state.pop, args=(ASKING, None))
