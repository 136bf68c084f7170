"""What is this?"""

import streamlit as st

from hltaf.ui.home import projects, samples
from hltaf.ui.shared import frame, safe, state

with frame.page("Home"):
    words, picture = st.columns([1 - samples.PICTURE_SHARE, samples.PICTURE_SHARE], vertical_alignment="center")
    with words:
        st.title("The categories hiding in your orders", anchor=False)
        lines = (
            "Give hltaf your shop's orders, or any file of who bought, watched or played what.",
            "In seconds it sorts your catalogue into departments, and shows what each one earns.",
            "Put them on your shop's menu, and get varied recommendations with a reason for each.",
        )
        safe.show(safe.HTML.paragraphs(lines), kind="lead")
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
            st.write("An export from your shop, spreadsheet or database, just as it is.")

    projects.saved_projects()
    if state.can_change():
        projects.open_project_file()
