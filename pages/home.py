"""The Home page says what the method is, and opens a sample or a saved project."""

import streamlit as st

from hltaf.ui.home import introduction, projects, samples
from hltaf.ui.shared import frame, state

with frame.page("Home"):
    method, picture = st.columns([1 - samples.PICTURE_SHARE, samples.PICTURE_SHARE], vertical_alignment="center")
    with method:
        introduction.show()
    with picture:
        samples.picture()

    if state.can_change():
        *cards, own = st.columns(len(samples.SAMPLES) + 1, border=True)
        for column, name in zip(cards, samples.SAMPLES, strict=True):
            with column:
                samples.card(name)
        with own:
            if st.button("Upload your own data", width="stretch"):
                st.switch_page(frame.PAGES["Data"], query_params={})
            st.write("Any log of who bought, watched or played what, or your shop's order export, just as it is.")

    projects.saved_projects()
    if state.can_change():
        projects.open_project_file()
