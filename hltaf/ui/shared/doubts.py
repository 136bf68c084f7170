"""Saying that a top level is doubtful, or that answers are waiting, with the way to the Teach page."""

import streamlit as st

from hltaf.phrases import counted
from hltaf.project.model import Project
from hltaf.tree.doubt import chance_warning, doubt_about
from hltaf.ui.shared import frame, safe, state


def show(project: Project) -> None:
    """Draw the notice, if there is anything to say."""
    tree = project.require_tree()
    waiting = sum(map(bool, project.draft.answers.values())) if project.draft else 0
    if waiting and state.can_change():
        text = f"The tree does not have your last {counted(waiting, 'answer')} yet."
        step = "Finish teaching"
    else:
        text = doubt_about(tree)
        step = "Teach it your departments"
    if text:
        with st.container(horizontal=True, vertical_alignment="center", key="doubt", gap="xsmall"):
            safe.show(text)
            if state.can_change():
                frame.next_step("Teach", step)
    if chance_warning(tree) not in ("", text):
        st.warning(chance_warning(tree))
