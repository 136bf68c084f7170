"""Choosing the departments on the Teach page, and watching them fill."""

import re

import numpy as np
import streamlit as st

from hltaf.phrases import counted
from hltaf.project.model import Project
from hltaf.tree.categories import ROOT
from hltaf.tree.colours import GREY, PALETTE, top_colours
from hltaf.tree.lesson import Lesson
from hltaf.ui.shared import safe, state
from hltaf.ui.teach import draft

BULLET = re.compile(r"^\s*(?:[-*•]|\d+[.)])\s+")


def titles_in(text: str) -> list[str]:
    """Read a menu that was typed or pasted: a title on each line, or all on one line with tabs or commas between."""
    lines = [line for line in text.splitlines() if line.strip()]
    if len(lines) == 1:
        separator = next((mark for mark in "\t;|," if mark in lines[0]), "\n")
        lines = lines[0].split(separator)
    return list(dict.fromkeys(filter(None, (BULLET.sub("", line).strip() for line in lines))))


def _typing(titles: list[str], label: str, height: int) -> None:
    key = f"departments-{state.project_key()}-{hash(tuple(titles))}"
    with st.form(f"form-{key}", border=False):
        st.text_area(
            "Your departments, one on each line",
            "\n".join(titles),
            height,
            key=key,
            placeholder="Brakes\nWheels\nLocks",
        )
        take = state.guarded(lambda: draft.set_departments(titles_in(st.session_state[key])))
        st.form_submit_button(label, type="primary", on_click=take)


def first_choice(project: Project) -> None:
    """Ask whether to keep the learned departments, or to start from the owner's."""
    tree = project.require_tree()
    own, learned = st.columns(2, border=True)
    with own:
        st.subheader("Type or paste your own", anchor=False)
        _typing([], "Use my departments", 270)
    with learned:
        st.subheader("Or keep these, and correct them", anchor=False)
        colours = top_colours(tree)
        safe.show(
            safe.HTML.chips([(tree.title(top), colours[top]) for top in tree.children(ROOT).tolist()]), kind="chips"
        )
        st.button(
            "Keep these departments",
            disabled=not len(tree.departments),
            on_click=state.guarded(draft.change, lambda same: same),
        )


def _colours(lesson: Lesson) -> list[str]:
    """Give a department its hue in the tree, if it is there."""
    tree = lesson.tree
    known = {tree.title(top): colour for top, colour in top_colours(tree).items() if tree.sizes[top]}
    return [known.get(title) or PALETTE[at % len(PALETTE)] for at, title in enumerate(lesson.departments)]


def standing(project: Project, lesson: Lesson) -> None:
    """Show the estimate, the way to stop, and the number of items in each department."""
    answers = counted(len(lesson.answers), "answer")
    if lesson.estimate is None:
        safe.show(
            safe.HTML.heading(answers), "After ten, hltaf can estimate how much is right.", kind="card", edge=GREY
        )
    else:
        about = f"of the items should be in the right department, after {answers}. This is an estimate."
        safe.show(safe.HTML.heading(f"About {lesson.estimate:.0%}"), about, kind="card", edge=GREY)
    with st.container(horizontal=True, gap="xsmall"):
        finish = state.guarded(draft.finish, lesson, done="Taught. The categories below were learned again.")
        st.button(
            "Finish", type="primary", disabled=project.draft is None, on_click=finish, help="Use these departments"
        )
        with st.popover("Change departments"):
            _typing(lesson.departments, "Use these", 200)
        if project.draft is not None:
            st.button(
                "Discard",
                type="tertiary",
                on_click=state.guarded(draft.discard),
                help="Drop what is not in the tree yet",
            )
    if project.draft is not None and project.evaluations:
        st.caption("Finishing makes a new tree, so its evaluation will have to be run again.")
    nowhere, *sizes = np.bincount(lesson.of_item + 1, minlength=len(lesson.departments) + 1).tolist()
    rows = list(zip(lesson.departments, sizes, _colours(lesson), strict=True))
    rows += [(lesson.tree.title_sources.language.nowhere, nowhere, GREY)] * bool(nowhere)
    largest = max(nowhere, *sizes)
    safe.show(safe.HTML.counts([(title, f"{size:,}", size / largest, colour) for title, size, colour in rows]))
