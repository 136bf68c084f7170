"""The Data page, where a file is uploaded and its reading is checked."""

import streamlit as st

from hltaf.ui.data import changes, choices, confirming, questions, report, updating, upload
from hltaf.ui.data import draft as drafts
from hltaf.ui.shared import frame, safe, state

with frame.page("Data"):
    draft = None
    if state.can_change():
        draft = drafts.current_draft()
        has_tree = (key := state.project_key()) in state.store() and state.store().entry(key).learned
        with st.container():
            if has_tree:
                updating.add_orders()
                if (kept := frame.require_project()).changes:
                    changes.show(kept.require_tree(), kept.changes)
        with st.expander("Start a new project from another file") if has_tree else st.container():
            upload.uploaders()
        if draft:
            drafts.read(draft)
            confirming.notices(draft)
            questions.problem(draft)

    is_ready = not (draft and draft.error)
    project = frame.require_project() if state.project_key() or not state.can_change() else None
    is_confirming = bool(draft and (draft.error or not draft.is_confirmed))
    if draft and is_confirming:
        confirming.screen(draft)
    if project and is_ready:
        if not is_confirming:
            report.headline(project, is_draft=bool(draft))
        if draft and not is_confirming:
            confirming.folded(draft)
        report.warnings(project.data, is_draft=bool(draft))
        report.money(project)
    if draft:
        choices.offers(draft)
        choices.own_departments(draft)
        choices.filters(draft)
    if project and is_ready:
        report.details(project)
        if not draft and state.can_change():
            st.caption("To change the columns or filters, upload the file again as a new project. This one is kept.")
    elif not project and not draft:
        st.write(
            "All it takes is a column for **who** and a column for **what**. Other columns are recognised or ignored."
        )
        st.table(
            {"Customer": ["1041", "1041", "1187"], "Product": ["Green tea", "Honey", "Green tea"]}, width="content"
        )
        safe.show(frame.privacy_note(), kind="quiet")
        frame.next_step("Home", "No file at hand? Try a sample")
