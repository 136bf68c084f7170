"""What does the variety cost?"""

import streamlit as st

from hltaf.ui.evaluate import evaluating
from hltaf.ui.shared import frame, state

with frame.page("Evaluate"):
    project = frame.require_tree()
    if state.can_change():
        evaluating.controls(project)
    with st.container():
        is_running = frame.follow(state.job_key(evaluating.JOB), "Evaluating")

    project = frame.require_tree()  # the job may have finished a moment ago
    if project.evaluations:
        evaluating.results(project)
    elif not state.can_change():
        frame.dead_end("This project has not been evaluated.", Browse="Browse the categories")
    elif not is_running:
        st.header("What does the variety cost?", anchor=False)
        st.write(
            "The evaluation hides some of your rows and learns from the rest. It then checks how many of the "
            "hidden items the lists find, and how varied they are, with and without categories. "
            "Press **Run the evaluation**."
        )
