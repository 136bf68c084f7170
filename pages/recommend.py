"""The Recommend page shows what one person would be offered, and why."""

import streamlit as st

from hltaf.errors import HltafError
from hltaf.ui.recommend import batches, controls, fitting, offers
from hltaf.ui.shared import frame, pickers, safe, state

KNOWN = "A known user"
VISITOR = "A new visitor"
ITEM = "One item"
OUTSIDE = "Your own lists"

with frame.page("Recommend"):
    project = frame.require_tree()
    tree = project.require_tree()

    who = st.container(horizontal=True, vertical_alignment="bottom")
    kinds = [KNOWN, VISITOR, ITEM] + ([OUTSIDE] if state.can_change() else [])
    kind = who.segmented_control("Recommend for", kinds, default=KNOWN, required=True)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if kind != ITEM:
            base, settings = controls.list_controls(project, known_user=kind == KNOWN, with_base=kind != OUTSIDE)
        available, note = controls.availability(tree.data)
        safe.show(note, kind="note")

    if kind == ITEM:
        with who:
            item = controls.one_item(tree)
        offers.companions(tree, item, available)
        st.stop()
    settings |= available
    if kind == OUTSIDE:
        batches.outside_lists(tree, settings)
        st.stop()

    with who:
        basket = controls.visitor_basket(tree) if kind == VISITOR else []
    car = fitting.fitted_car(tree, base)
    with who:
        user = pickers.user(car) if kind == KNOWN else None
    if kind == VISITOR and not basket:
        st.info("Choose a few items above, and their list appears at once.")
        st.stop()
    try:
        offers.show(tree, car.offer(user, basket, **settings), settings["k"])
    except HltafError as error:
        st.warning(safe.markdown(str(error)))
    if kind == KNOWN and state.can_change():
        batches.all_users_download(car, base, settings)
