"""What is this?"""

import streamlit as st

from hltaf.display.markup import tag
from hltaf.ui.home import projects
from hltaf.ui.shared import frame, safe, state

with frame.page("Home"):
    words, picture = st.columns([3, 2], gap="large", vertical_alignment="center")
    with words:
        st.title("The categories hiding in your orders", anchor=False)
        lines = (
            "Give hltaf a file of who bought, watched or played what.",
            "In seconds it sorts your catalogue into a tree of categories that you can explore and correct.",
            "It then uses them to make recommendations more varied, with a reason for each.",
        )
        safe.show(*(tag("p", line) for line in lines), kind="lead")
    with picture:
        projects.picture()

    if state.can_change():
        *samples, own = st.columns(len(projects.SAMPLES) + 1, border=True)
        for column, name in zip(samples, projects.SAMPLES, strict=True):
            with column:
                projects.sample_card(name)
        with own:
            if st.button("Upload your own data", width="stretch"):
                st.switch_page(frame.PAGES["Data"], query_params={})
            st.write("An export from your shop, spreadsheet or database, just as it is.")

    projects.saved_projects()
    if state.can_change():
        projects.open_project_file()
