"""The Teach page's question: an item, a few that are like it, and its likeliest departments."""

import numpy as np
import streamlit as st

from hltaf.display.lettering import shorten
from hltaf.project.model import Draft
from hltaf.titles.wording import MOST_CHARACTERS
from hltaf.tree.colours import PALETTE
from hltaf.tree.lesson import Lesson
from hltaf.ui.shared import safe, state
from hltaf.ui.teach import draft

MOST_BUTTONS = 9  # one for each digit key
LIKE_ITEMS = 4  # as many as fit on a line or two


def _back_button(drafted: Draft) -> None:
    st.button(
        "Back",
        icon=":material/undo:",
        shortcut="B",
        disabled=not drafted.answers,
        on_click=state.guarded(draft.go_back),
    )


def question(lesson: Lesson, drafted: Draft) -> None:
    """Ask about the item that would settle most."""
    data = lesson.tree.data
    asked = lesson.next_items(1, skipped=[item for item, title in drafted.answers.items() if not title])
    if not len(asked):
        st.success("There is nothing more to ask.")
        _back_button(drafted)
        return
    at = int(asked[0])
    item = data.item_ids[at]
    alike = " · ".join(shorten(name, 50) for name in data.display_names[lesson.like(at, LIKE_ITEMS)])
    safe.show(
        safe.HTML.box(["Where does this belong?"], "quiet"),
        safe.HTML.heading(shorten(data.display_names[at], 150)),
        safe.HTML.box([f"Items like it: {alike}" if alike else "No other item is much like it."], "quiet"),
        kind="card question",
        edge=PALETTE[0],
    )

    probabilities = lesson.verdict.probabilities[lesson.space.units.of_item[at]]
    likeliest = np.argsort(-probabilities, kind="stable")[:MOST_BUTTONS].tolist()
    with st.container(key="likeliest"), st.grid(min_column_width=210, gap="xsmall"):
        for number, department in enumerate(likeliest, 1):
            title = lesson.departments[department]
            give = state.guarded(draft.answer, lesson, {item: title})
            label = safe.markdown(shorten(title, MOST_CHARACTERS))
            st.button(label, key=f"answer-{number}", shortcut=str(number), width="stretch", wrap=True, on_click=give)

    key = f"other-{at}-{len(drafted.answers)}"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.selectbox(
            "Another department",
            sorted(lesson.departments, key=str.casefold),
            None,
            key=key,
            placeholder="Another department, or type a new one",
            accept_new_options=True,
            label_visibility="collapsed",
            on_change=state.guarded(lambda: draft.answer(lesson, {item: st.session_state[key] or ""})),
        )
        st.button("Skip", shortcut="S", on_click=state.guarded(draft.skip, item))
        _back_button(drafted)
    safe.show(
        st.session_state.get(draft.EFFECT, "The likeliest department comes first. Click one, or press its number."),
        kind="quiet",
    )
