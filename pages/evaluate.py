"""The Evaluate page shows what the categories do to the accuracy and the diversity of the lists."""

import streamlit as st

from hltaf.ui.evaluate import results, running
from hltaf.ui.shared import frame, state

with frame.page("Evaluate"):
    project = frame.require_tree()
    if not project.evaluations and not state.can_change():
        frame.dead_end("This project has not been evaluated.", Browse="Browse the categories")

    verdict = st.container()
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        base = running.chosen_base(project)
    if state.can_change():
        running.start_unasked(project, base)
    with verdict:
        frame.follow(running.job_key(base), "Evaluating")

    project = frame.require_tree()  # the job may have finished a moment ago
    result = project.evaluations.get(base)
    with controls:
        measures = results.chosen_measures()
        if state.can_change():
            running.settings(project, base)
    if result is None:
        st.write(
            "The evaluation hides some of the rows and learns from the rest. It then checks how many of the "
            "hidden items the lists find, and how varied they are, at each level of the categories."
        )
        st.stop()
    with verdict:
        results.verdict(result)
    results.by_level(project, result, measures)
    if result.curves:
        results.default_list(project, result)
    results.all_figures(project, result)
