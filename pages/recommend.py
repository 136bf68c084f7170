"""What would this customer see, and why?"""

from contextlib import nullcontext

import streamlit as st

from hltaf.errors import HltafError
from hltaf.ui.recommend import batches, controls, fitting, offers
from hltaf.ui.shared import frame, pickers, safe, state

KNOWN, VISITOR, ITEM, OUTSIDE = "A known user", "A new visitor", "One item", "Your own lists"

with frame.page("Recommend"):
    project = frame.require_tree()
    tree = project.require_tree()

    with st.container(horizontal=True, vertical_alignment="bottom"):
        kinds = [KNOWN, VISITOR, ITEM] + ([OUTSIDE] if state.can_change() else [])
        kind = st.segmented_control("Recommend for", kinds, default=KNOWN, required=True)
        picker = st.container(horizontal=True, vertical_alignment="bottom", width="content") if kind == KNOWN else None
        if kind != ITEM:
            base, settings = controls.list_controls(project, known_user=kind == KNOWN, with_base=kind != OUTSIDE)
    with st.container(horizontal=True, vertical_alignment="center"):
        available, note = controls.availability(tree.data)
        safe.show(note, kind="quiet")
    if kind == ITEM:
        offers.companions(tree, controls.one_item(tree), available)
        st.stop()
    settings |= available
    if kind == OUTSIDE:
        batches.outside_lists(tree, settings)
        st.stop()
    basket = controls.visitor_basket(tree) if kind == VISITOR else []
    car = fitting.fitted_car(tree, base)
    with picker or nullcontext():
        user = pickers.user(car) if picker else None
    if kind == VISITOR and not basket:
        st.info("Choose a few items above, and their list appears at once.")
        st.stop()
    try:
        offers.show(tree, car.offer(user, basket, **settings))
    except HltafError as error:
        st.warning(safe.markdown(str(error)))
    if kind == KNOWN and state.can_change():
        batches.all_users_download(car, base, settings)
