"""How do I get my own menu?"""

import streamlit as st

from hltaf.project.model import Draft
from hltaf.ui.shared import frame, safe, state
from hltaf.ui.teach import asking, delegating, departments, draft

with frame.page("Teach"):
    if not state.can_change():
        frame.dead_end("This server presents its projects read-only.", Browse="Browse the categories")
    project = frame.require_tree()
    tree = project.require_tree()
    drafted = project.draft or Draft()
    lesson = draft.lesson_for(tree, drafted)
    st.header("Teach it your departments", anchor=False)

    if project.draft is None and not tree.menu.is_whole:
        st.write("Say where a few dozen items belong, and the items like them follow. It takes about five minutes.")
        departments.first_choice(project)
    else:
        if project.draft is not None:
            st.write("Your answers are saved as you go. Press **Finish** whenever the departments are good enough.")
        else:
            with st.container(horizontal=True, vertical_alignment="center"):
                safe.show("These departments are in the tree. You can go on answering at any time.")
                frame.next_step("Browse", "Browse the categories", category=None)
            for note in project.unmatched_names:
                st.warning(safe.markdown(note))
        left, right = st.columns([3, 2], gap="medium")
        with left, st.spinner("Comparing the items"):
            asking.question(lesson, drafted)
        with right:
            departments.standing(project, lesson)
    if lesson.departments:
        delegating.panel(lesson, has_own_menu=bool(drafted.departments) or tree.menu.is_whole)
