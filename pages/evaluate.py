"""What does the variety cost?"""

import streamlit as st

from hltaf.ui.evaluate import results, running
from hltaf.ui.shared import frame, state

with frame.page("Evaluate"):
    project = frame.require_tree()
    if state.can_change():
        running.start_unasked(project)
    if not project.evaluations:
        st.header("What does the variety cost?", anchor=False)
        st.write(
            "The evaluation hides some of the rows and learns from the rest. It then checks how many of the "
            "hidden items the lists find, and how varied they are, with and without categories."
        )
    with st.container():
        frame.follow(state.job_key(running.JOB), "Evaluating")

    project = frame.require_tree()  # the job may have finished a moment ago
    if project.evaluations:
        results.results(project)
    elif not state.can_change():
        frame.dead_end("This project has not been evaluated.", Browse="Browse the categories")
    if state.can_change():
        running.controls(project)
