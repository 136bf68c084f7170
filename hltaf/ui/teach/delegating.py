"""Having someone else answer the Teach page's questions: in a table, or a chat assistant."""

import streamlit as st

from hltaf.errors import HltafError
from hltaf.output import csv_bytes
from hltaf.phrases import counted
from hltaf.tree.answers import assistant_answers, menu_prompt, read_answers
from hltaf.tree.lesson import Lesson
from hltaf.tree.teaching import question_table
from hltaf.ui.shared import safe, state
from hltaf.ui.shared.clipboard import copy_button
from hltaf.ui.teach import draft

QUESTIONS_IN_A_TABLE = 100  # about a quarter of an hour of filling in


def _table(lesson: Lesson) -> None:
    def take() -> None:
        if upload := st.session_state["answers_file"]:
            if not (answers := read_answers(upload, lesson.tree.data)):
                raise HltafError("The table's department column is empty. Fill in some of its rows.")
            draft.answer(lesson, answers)

    def questions() -> bytes:
        return csv_bytes(question_table(lesson, QUESTIONS_IN_A_TABLE).assign(department=""))

    st.write("Fill in the **department** column in a spreadsheet, from the top, as far as you like.")
    st.download_button("Download the questions", questions, "questions.csv", "text/csv", on_click="ignore")
    st.file_uploader("The table with your answers", key="answers_file", on_change=state.guarded(take))


def _assistant(lesson: Lesson, has_own_menu: bool) -> None:
    asks = "where about 150 items belong" if has_own_menu else "for a menu, and where about 150 items belong"
    st.write(
        f"**1.** Copy this into any chat assistant. It asks {asks}. It holds item names, and no customer or money."
    )
    prompt = menu_prompt(lesson, has_own_menu)
    copy_button("Copy the text", prompt)
    st.code(prompt, None, height=70)
    text = st.text_area("**2.** Paste its answer here", key=f"menu-answer-{len(lesson.answers)}", height=90)
    st.button("Preview")  # leaving the box is what sends it
    if not text.strip():
        return
    try:
        table = assistant_answers(lesson.tree, text)
    except HltafError as error:
        st.error(safe.markdown(str(error)))
        return
    departments = table["department"].unique().tolist()
    answers = dict(zip(table["item"], table["department"], strict=True))
    st.button(
        f"Take {counted(len(table), 'answer')} in {counted(len(departments), 'department')}",
        type="primary",
        on_click=state.guarded(draft.answer, lesson, answers, None if has_own_menu else departments),
    )
    shown = table.sort_values("department", kind="stable")[["department", "name"]]
    st.dataframe(shown.rename(columns={"department": "Department", "name": "Item"}), hide_index=True, height=250)


def panel(lesson: Lesson, has_own_menu: bool) -> None:
    """Offer both ways. Without a menu of the owner's, the assistant is asked for one."""
    opened = st.expander("Let someone else answer", key="delegating", on_change="rerun")
    if opened.open:
        with opened:
            way = st.segmented_control(
                "Who",
                ("A chat assistant", "A table"),
                default="A chat assistant",
                required=True,
                label_visibility="collapsed",
            )
            if way == "A table":
                _table(lesson)
            else:
                _assistant(lesson, has_own_menu)
