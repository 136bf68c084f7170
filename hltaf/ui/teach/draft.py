"""What has been typed and answered on the Teach page. It is saved with the project at once, and taught at the end."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import streamlit as st

from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.project.model import Draft, Project
from hltaf.remembering import attached
from hltaf.tree.categories import CategoryTree
from hltaf.tree.lesson import Lesson, lesson_of
from hltaf.ui.shared import state

EFFECT = "teach_effect"  # in the session: what the last answer did


@attached
def _last_lesson(tree: CategoryTree) -> list[tuple[Draft, Lesson]]:
    return []


def lesson_for(tree: CategoryTree, draft: Draft) -> Lesson:
    """Return a tree's lesson with a draft added. The last one is kept, since every run of the page needs it."""
    for known, lesson in _last_lesson(tree):
        if known == draft:
            return lesson
    lesson = lesson_of(tree, state.meaning())
    lesson = lesson.with_departments(draft.departments) if draft.departments else lesson
    lesson = lesson.with_answers(draft.answers)
    _last_lesson(tree)[:] = [(draft, lesson)]
    return lesson


def change(make: Callable[[Draft], Draft]) -> None:
    """Change the project's draft. One that cannot be taught is refused, and nothing is saved."""

    def changed(project: Project) -> Project:
        draft = make(project.draft or Draft())
        lesson_for(project.require_tree(), draft)
        return replace(project, draft=draft)

    st.session_state.pop(EFFECT, None)
    state.update(changed)


def set_departments(titles: list[str]) -> None:
    """Replace the top level. Answers that name a department that is gone go too."""
    if not titles:
        raise HltafError("There are no departments. Type one on each line.")
    change(
        lambda draft: replace(
            draft, departments=titles, answers={k: v for k, v in draft.answers.items() if v in [*titles, ""]}
        )
    )


def answer(before: Lesson, answers: Mapping[str, str], departments: list[str] | None = None) -> None:
    """Add answers, perhaps with a new top level, and note how many other items they moved."""
    was_in = np.array([*before.departments, ""], object)[before.of_item]
    if departments:
        set_departments(departments)
    data = before.tree.data
    known = {item: title for item, title in answers.items() if item in data.item_ids or item in data.unsold}
    change(lambda draft: replace(draft, answers={k: v for k, v in draft.answers.items() if k not in known} | known))
    project = state.load(state.project_key())
    after = lesson_for(project.require_tree(), project.draft or Draft())
    is_moved = was_in != np.array([*after.departments, ""], object)[after.of_item]
    moved = counted(int(np.count_nonzero(is_moved & ~data.item_ids.isin(list(known)))), "other item")
    which = "Your last answer" if len(known) == 1 else counted(len(known), "answer")
    unknown = before.with_answers(answers).notes[len(before.notes) :]
    st.session_state[EFFECT] = " ".join([f"{which} moved {moved}.", *unknown])


def skip(item: str) -> None:
    """Pass over an item. It is not asked about again in this draft."""
    change(lambda draft: replace(draft, answers=draft.answers | {item: ""}))


def go_back() -> None:
    """Take back the last answer or skip, so that its item is asked about again."""
    change(lambda draft: replace(draft, answers=dict(list(draft.answers.items())[:-1])))


def finish(lesson: Lesson) -> None:
    """Learn the tree below the departments, and make it the project's."""
    taught = lesson.taught()

    def adopt(project: Project) -> Project:
        latest = project.require_tree()
        if (latest.fingerprint, latest.edits) != (lesson.tree.fingerprint, lesson.tree.edits):
            raise HltafError("The categories were changed in another tab. Your answers are kept: finish again.")
        if not project.data.has_pairs_of(taught.data):
            raise HltafError("The data was changed in another tab. Your answers are kept: finish again.")
        return replace(project.with_new_tree(replace(taught, data=project.data), taught.menu.notes), draft=None)

    state.update(adopt)
    st.session_state.pop(EFFECT, None)


def discard() -> None:
    """Drop the draft. The tree stays as it is."""
    state.update(lambda project: replace(project, draft=None))
    st.session_state.pop(EFFECT, None)
