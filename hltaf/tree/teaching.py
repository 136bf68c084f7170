"""Teaching a tree the owner's departments: `questions` asks what will settle most, and `teach` spreads the answers."""

import warnings
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from hltaf.arguments import several
from hltaf.errors import HltafError
from hltaf.learning.settings import AUTOMATIC
from hltaf.text.meaning.embedding import Meaning, chosen
from hltaf.tree.answers import menu_prompt
from hltaf.tree.assistant import titles_prompt
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.lesson import Lesson, lesson_of


def _lesson(tree: CategoryTree, departments: Iterable[str] | None, meaning: Meaning) -> Lesson:
    if not isinstance(tree, CategoryTree):
        raise HltafError(
            f"Teaching needs a tree, not a {type(tree).__name__}. Give the result of hltaf.learn, or a project's tree."
        )
    chosen(meaning)
    lesson = lesson_of(tree, meaning)
    return lesson if departments is None else lesson.with_departments(several(departments))


def _require_departments(lesson: Lesson) -> Lesson:
    if not lesson.departments:
        raise HltafError("This tree has no top category but “Fits nowhere”. Give your departments.")
    return lesson


def teach(
    tree: CategoryTree,
    answers: Mapping[Any, str],
    departments: Iterable[str] | None = None,
    *,
    meaning: Meaning = AUTOMATIC,
) -> CategoryTree:
    """Put items into the owner's departments. The items that are like them follow.

    Args:
        tree: The tree, which stays as it is.
        answers: The title of a top category for each item id. They add up over calls, and a new title makes a new
            top category. An unknown item is passed over with a warning.
        departments: Titles that replace the top level. Without them, the top level that is there is corrected.
        meaning: The sentence model, as in `learn`. By default it is the one that the tree was learned with.

    Returns:
        A tree that HLTA-Forest learned below those departments, with the old one's other corrections.

    Example:
        >>> taught = hltaf.teach(tree, {"1": "For children"}, departments=["For children", "For adults"])
    """
    if not isinstance(answers, Mapping | pd.Series):
        raise HltafError(
            f"The answers must map item ids to titles, as a dict does. They are a {type(answers).__name__}."
        )
    taught = _require_departments(_lesson(tree, departments, meaning).with_answers(answers)).taught()
    for note in taught.menu.notes:
        warnings.warn(note, stacklevel=2)
    return taught


def questions(
    tree: CategoryTree, n: int = 5, *, departments: Iterable[str] | None = None, meaning: Meaning = AUTOMATIC
) -> pd.DataFrame:
    """Choose the items whose departments would settle most. None of them has been answered.

    Args:
        tree: The tree, taught or not.
        n: How many are wanted. There are fewer when there are no more.
        departments: As in `teach`, to ask about a top level that the tree does not have yet.
        meaning: As in `teach`.

    Returns:
        `item, name, suggestion, confidence`: the likeliest department of each, and its probability.

    Example:
        >>> asked = hltaf.questions(tree, n=5)
    """
    if not isinstance(n, Integral) or n < 0:
        raise HltafError(f"The number of questions must be a whole number of 0 or more, not {n!r}.")
    return question_table(_require_departments(_lesson(tree, departments, meaning)), int(n))


def question_table(lesson: Lesson, count: int) -> pd.DataFrame:
    """Return a lesson's next questions, as `questions` does."""
    items = lesson.next_items(count)
    units = lesson.space.units.of_item[items]
    data = lesson.tree.data
    suggestions = pd.Index(lesson.departments, dtype="str")[lesson.verdict.department[units]]
    confidence = np.round(lesson.verdict.confidence[units], 2)
    return pd.DataFrame(
        {
            "item": data.item_ids[items],
            "name": data.item_names[items],
            "suggestion": suggestions,
            "confidence": confidence,
        }
    )


def assistant_prompt(tree: CategoryTree, category: int = ROOT, *, menu: bool = False) -> str:
    """Write a text to paste into any chat assistant. It holds titles and item names, and no customer or figure.

    Args:
        tree: The tree.
        category: Ask for the titles of the categories inside this one. `assistant_titles` reads the answer.
        menu: Ask instead for a menu, unless the tree was taught one, and for the places of about 150 well-chosen
            items. `assistant_answers` reads the answer.

    Returns:
        The text.

    Example:
        >>> text = hltaf.assistant_prompt(tree)
    """
    if not menu:
        return titles_prompt(tree, category)
    return menu_prompt(_require_departments(lesson_of(tree)), has_own_menu=tree.menu.is_whole)
