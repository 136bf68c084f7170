"""Can I just press go?"""

from typing import Literal

import streamlit as st

from hltaf.phrases import counted
from hltaf.ui.learn import learning
from hltaf.ui.shared import frame, state

with frame.page("Learn"):
    if not state.can_change():
        frame.dead_end("This server presents its projects read-only.", Browse="Browse the categories")
    project = frame.require_project()
    st.header("Learn the categories", anchor=False)
    items = counted(len(project.data.item_ids), "item")
    st.write(f"{items}, chosen by {project.data.headcount}. You can leave this page while it runs.")
    if frame.follow(state.job_key(frame.LEARNING), "Learning"):
        st.stop()

    project = frame.require_project()  # the job may have finished a moment ago
    question, action = st.container(), st.container(horizontal=True, vertical_alignment="center")
    choices = st.container()
    with choices:
        settings, names_from = learning.settings_form(project), learning.names_source(project)
    with action:
        start = state.guarded(learning.start, project, settings, names_from)
        if project.tree:
            frame.next_step("Browse", "Browse the categories", category=None)
        kind: Literal["primary", "secondary"] = "secondary" if project.tree else "primary"
        if model := learning.large_download(project, settings):
            question.info(
                f"To understand these names, hltaf needs a {model.name} sentence model. It is {model.megabytes} MB, "
                "and is downloaded once, from Hugging Face. Your data is not sent."
            )
            agreed = state.guarded(learning.start, project, settings, names_from, True)
            st.button(f"Download {model.megabytes} MB and learn", type=kind, on_click=agreed)
            st.button("Learn without it", on_click=start)
        else:
            st.button("Learn again" if project.tree else "Learn categories", type=kind, on_click=start)
        if project.tree and project.tree.edits:
            st.caption("Learning again makes a new project, so this one keeps its edits.")
    if project.tree:
        st.subheader("Your categories", anchor=False)
        learning.shape(project.tree, project.unmatched_names)
