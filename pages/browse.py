"""What is in my catalogue?"""

import streamlit as st

from hltaf.ui.browse import browsing, category_panel, editing, exporting, own_categories
from hltaf.ui.shared import frame, state

with frame.page("Browse"):
    project = frame.require_tree()
    tree = project.require_tree()
    category = state.category(tree)

    with st.container(horizontal=True, vertical_alignment="center"):
        query = browsing.search_box()
        view = browsing.url_choice("view", browsing.VIEWS, "View")
        size = browsing.url_choice("size", ("Users", "Items"), "Size by", format_func=lambda name: f"By {name.lower()}")
        if state.can_change():
            editing.edit_menu(tree, category)
            editing.undo_button(tree)
        exporting.export_menu(project)
    with st.container():
        if query.strip():
            browsing.search_results(tree, query)
        browsing.breadcrumb(tree, category)

    picture, side = st.columns([2, 1])
    with picture:
        browsing.picture(tree, category, view, size == "Users")
    with side:
        category_panel.summary(tree, category, project.name, project.credit)
        own_categories.suggestion(project, category)
    with st.container():
        category_panel.child_cards(tree, category)
    category_panel.item_table(tree, category)
    own_categories.panel(project)
