"""Can I just press go?"""

import streamlit as st

from hltaf.learning.settings import LearnSettings
from hltaf.phrases import counted
from hltaf.ui.learn import learning, result, settings
from hltaf.ui.shared import frame, state

with frame.page("Learn"):
    if not state.can_change():
        frame.dead_end("This server presents its projects read-only.", Browse="Browse the categories")
    project = frame.require_project()
    st.header("Learn the categories with HLTA-Forest", anchor=False)
    items = counted(len(project.data.item_ids), "item")
    st.write(f"{items}, chosen by {project.data.headcount}. You can leave this page while it runs.")
    if frame.follow(state.job_key(frame.LEARNING), "Learning"):
        st.stop()

    project = frame.require_project()  # the job may have finished a moment ago
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        chosen = settings.main_choices(project)
        with st.popover("Settings"), st.container(horizontal=True, width=620):
            chosen = settings.further_choices(project, chosen)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        decisions_from = settings.decisions_source(project)
        model = learning.large_download(project, LearnSettings(**chosen))
        request = learning.Request(chosen, decisions_from, bool(model and learning.download_offer(model)))
    with row:
        learning.button(project, request)
        if project.tree:
            frame.next_step("Browse", "Browse the categories", category=None)
    learning.confirmation(project, request)
    if project.tree:
        result.show(project)
