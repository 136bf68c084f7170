"""What is in my catalogue?"""

import streamlit as st

from hltaf.tree.categories import ROOT
from hltaf.ui.browse import (
    audiences,
    browsing,
    category_panel,
    editing,
    exporting,
    item_table,
    moving,
    own_categories,
    picture,
    searching,
)
from hltaf.ui.shared import frame, state

with frame.page("Browse"):
    project = frame.require_tree()
    tree = project.require_tree()
    category = state.category(tree)

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        query = searching.box()
        view = browsing.url_choice("view", picture.VIEWS, "View")
        if state.can_change():
            if category != ROOT:
                audiences.menu(tree, category)
            editing.edit_menu(project, category)
            editing.undo_button(tree)
        exporting.export_menu(project)
    with st.container():
        if query.strip():
            searching.results(tree, query)
        moving.offer_followers(tree)
        browsing.breadcrumb(tree, category)

    left, side = st.columns([picture.SHARE, 1 - picture.SHARE])
    with left, st.container(gap="xsmall"):
        picture.show(tree, category, view)
    with side, st.container(gap="xsmall"):
        if category == ROOT:
            category_panel.overview(project)
        else:
            category_panel.summary(project, category)
    with st.container():
        category_panel.child_cards(tree, category, picture.style_of(tree))
    item_table.show(project, category)
    own_categories.panel(project)
