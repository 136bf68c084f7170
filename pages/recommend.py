"""What would this customer see, and why?"""

import streamlit as st

from hltaf.errors import HltafError
from hltaf.ui.recommend import offers, recommending
from hltaf.ui.shared import frame, pickers, safe, state

KNOWN, VISITOR, OUTSIDE = "A known user", "A new visitor", "Your own lists"

with frame.page("Recommend"):
    project = frame.require_tree()
    tree = project.require_tree()

    with st.container(horizontal=True, vertical_alignment="bottom"):
        kinds = [KNOWN, VISITOR, OUTSIDE] if state.can_change() else [KNOWN, VISITOR]
        kind = st.segmented_control("Recommend for", kinds, default=KNOWN, required=True)
        user = pickers.user(tree.data) if kind == KNOWN else None
        basket = recommending.visitor_basket(tree) if kind == VISITOR else []
    base, settings = recommending.controls(project, known_user=kind == KNOWN, with_base=kind != OUTSIDE)

    if kind == OUTSIDE:
        recommending.outside_lists(tree, settings)
        st.stop()
    car = recommending.fitted_car(tree, base)
    if kind == VISITOR and not basket:
        st.info("Choose a few items above, and their list appears at once.")
        st.stop()
    try:
        offers.show(tree, car.offer(user, basket, **settings))
    except HltafError as error:
        st.warning(safe.markdown(str(error)))
    if kind == KNOWN and state.can_change():
        recommending.all_users_download(car, base, settings)
