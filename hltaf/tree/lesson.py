"""Teaching in progress: the owner's departments and answers, and what the classifier makes of them.

A department is a top category, and is numbered by its place in the lesson's titles. The classifier works on *units*: an
item, or a product with all its sizes (space.py).
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hltaf.compute import single_threaded_blas
from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.features.settings import FEATURES
from hltaf.learning.settings import AUTOMATIC
from hltaf.phrases import counted, spoken_list
from hltaf.placement.classifier import Examples, Verdict, classify
from hltaf.placement.nearest import NOWHERE
from hltaf.placement.priors import with_members
from hltaf.placement.settings import PLACEMENT
from hltaf.progress import silent
from hltaf.remembering import attached
from hltaf.text.lexicon import fold
from hltaf.text.meaning.embedding import Meaning
from hltaf.tree.build import tree_in
from hltaf.tree.carrying import Carrier
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.editor import MOST_NAME_CHARACTERS, MOST_TOP_CATEGORIES
from hltaf.tree.menu import Menu
from hltaf.tree.space import ItemSpace, item_space, model_for
from hltaf.tree.unsold import with_unsold_placed

FITS_NOWHERE = -2  # as an item's start: it stays out of all departments until the classifier is sure of one
FEWEST_FOR_AN_ESTIMATE = 10  # answers
MOST_NAMED = 5  # unknown items that a note spells out


@attached
def _last_space(data: Interactions) -> dict[tuple[Any, ...], ItemSpace]:
    return {}


def _joins_conflicting_sizes(space: ItemSpace, stated: np.ndarray) -> bool:
    """Tell whether some unit holds items for which different departments are stated."""
    as_joined = space.of_units(stated)[space.units.of_item]
    return bool((as_joined != stated)[stated >= 0].any())


def space_for(tree: CategoryTree, meaning: Meaning, stated: np.ndarray) -> ItemSpace:
    """Return the embedding to teach a tree in. It is kept with the data, so that the next question is quick.

    Args:
        tree: The tree.
        meaning: The caller's choice of sentence model.
        stated: A department for each item, or -1. Sizes of a product that have two are not joined.
    """
    settings = replace(tree.settings, method="refined", not_in_titles=())
    model = model_for(tree, meaning)
    key = (settings, model(silent))
    space = _last_space(tree.data).get(key)
    if not space or _joins_conflicting_sizes(space, stated):
        random = np.random.default_rng(settings.seed)
        with single_threaded_blas():
            space = item_space(tree.data, settings, model, stated, random, silent, FEATURES.helping_weight)
        _last_space(tree.data).clear()
        _last_space(tree.data)[key] = space
    return space


def tree_under(like: CategoryTree, space: ItemSpace, department_of_unit: np.ndarray, menu: Menu) -> CategoryTree:
    """Learn a tree below each unit's department. The first departments are those of the menu."""
    settings = replace(like.settings, method="refined", not_in_titles=like.not_in_titles)
    with single_threaded_blas():
        tree = tree_in(space, like.data, settings, department_of_unit, np.random.default_rng(settings.seed), silent)
    top_of_unit = tree.assignment[-1, space.units.first_items]
    top_of = dict(zip(department_of_unit.tolist(), top_of_unit.tolist(), strict=True))
    menu = replace(menu, categories=[top_of.get(at, ROOT) for at in range(len(menu.departments))])
    old = like.basis
    basis = replace(tree.basis, names_describe=old.names_describe, confidence=old.confidence, lacking=old.lacking)
    return replace(tree, menu=menu, basis=basis, sources=like.title_sources)


def _clean_title(title: Any) -> str:
    if not isinstance(title, str) or len(title) > MOST_NAME_CHARACTERS:
        raise HltafError(
            f"A department's title is text of at most {MOST_NAME_CHARACTERS} characters, not {title!r:.60}."
        )
    return title.strip()


def _loosely(title: str) -> str:
    return " ".join(fold(title).split())


@dataclass(frozen=True, eq=False)
class Lesson:
    """A tree with the departments and answers that it is to be taught. It never changes: an answer gives a new one."""

    tree: CategoryTree
    departments: list[str]
    start: np.ndarray  # (items,) the department that each was in before any answer, NOWHERE or FITS_NOWHERE
    answers: dict[str, str]  # item id -> title, in the order given
    unnamed: list[str]  # the titles that only give examples
    notes: list[str] = field(default_factory=list)
    meaning: Meaning = AUTOMATIC

    def with_departments(self, titles: Iterable[str]) -> "Lesson":
        """Replace the top level. A department that keeps its title keeps its items and its answers."""
        departments = list(dict.fromkeys(filter(None, map(_clean_title, titles))))
        if not departments:
            raise HltafError("There are no departments. Give at least one title, or keep those that the tree has.")
        new_number = pd.Index(departments).get_indexer(self.departments)  # NOWHERE for one that is gone
        answers = {item: title for item, title in self.answers.items() if title in departments}
        dropped = len(self.answers) - len(answers)
        notes = [f"{counted(dropped, 'earlier answer')} named a department that is gone."] if dropped else []
        had_one = self.start >= 0
        start = np.full(len(self.start), NOWHERE)
        start[had_one] = new_number[self.start[had_one]]
        return replace(self, departments=departments, start=start, answers=answers, notes=self.notes + notes)._checked()

    def with_answers(self, answers: Mapping[Any, Any]) -> "Lesson":
        """Add answers. A new title makes a department, a blank one is passed over, and an unknown item is noted."""
        data = self.tree.data
        given = {
            str(item): _clean_title(title) for item, title in answers.items() if not (title is None or title != title)
        }
        is_known = data.item_ids.get_indexer(list(given)) >= 0
        departments = list(self.departments)
        spelled = {_loosely(title): title for title in departments}
        taken = {}
        unknown = []
        for (item, title), is_sold in zip(given.items(), is_known, strict=True):
            if title and (is_sold or item in data.unsold):
                if title not in departments and spelled.setdefault(_loosely(title), title) == title:
                    departments.append(title)
                taken[item] = title if title in departments else spelled[_loosely(title)]
            elif title:
                unknown.append(f"“{item}”")
        listed = spoken_list(unknown[:MOST_NAMED] + ["more"] * (len(unknown) > MOST_NAMED)) if unknown else ""
        notes = (
            [f"{counted(len(unknown), 'answer')} named an item that is not in this data: {listed}."] if unknown else []
        )
        earlier = {item: title for item, title in self.answers.items() if item not in taken}
        return replace(self, departments=departments, answers=earlier | taken, notes=self.notes + notes)._checked()

    def _checked(self) -> "Lesson":
        if len(self.departments) >= MOST_TOP_CATEGORIES:
            raise HltafError(
                f"A tree has fewer than {MOST_TOP_CATEGORIES:,} departments. Give only the top level of your menu."
            )
        return self

    @cached_property
    def answered(self) -> np.ndarray:
        """(items,) The department that the owner gave each, or -1."""
        positions = self.tree.data.item_ids.get_indexer(list(self.answers))
        departments = pd.Index(self.departments).get_indexer(list(self.answers.values()))
        is_sold = positions >= 0
        answered = np.full(len(self.start), NOWHERE)
        answered[positions[is_sold]] = departments[is_sold]
        return answered

    @cached_property
    def space(self) -> ItemSpace:
        """The embedding."""
        stated = self.answered
        if self.tree.basis.top_from:  # the owner's column states a department for the other items too
            stated = np.where(stated >= 0, stated, self.start)
        return space_for(self.tree, self.meaning, stated)

    @cached_property
    def examples(self) -> Examples:
        """The answers, by unit."""
        answered = self.space.of_units(self.answered)
        return Examples(np.flatnonzero(answered >= 0), answered[answered >= 0])

    @cached_property
    def verdict(self) -> Verdict:
        """The classifier's probabilities, by unit."""
        space = self.space
        with single_threaded_blas():
            prior = with_members(space.prior(self.departments), space.vectors, space.of_units(self.start))
            return classify(space.vectors, prior, self.examples)

    @cached_property
    def of_unit(self) -> np.ndarray:
        """(units,) The department that each would get now, or -1 for “Fits nowhere”."""
        department = self.verdict.department
        was_nowhere = self.start[self.space.units.first_items] == FITS_NOWHERE
        department[was_nowhere & (self.verdict.confidence < PLACEMENT.sure_enough)] = NOWHERE
        return self._with_empty_departments_seeded(department)

    def _with_empty_departments_seeded(self, department: np.ndarray) -> np.ndarray:
        """Give each typed department that has no unit the likeliest one, so that it is on the menu at once."""
        used = np.append(department, self.start)
        for empty in np.setdiff1d(np.arange(len(self.departments)), used):
            sizes = np.bincount(department + 1)  # counted from NOWHERE
            can_leave = sizes[department + 1] > 1
            can_leave[self.examples.rows] = False
            if can_leave.any():
                department[np.where(can_leave, self.verdict.probabilities[:, empty], -1).argmax()] = empty
        return department

    @property
    def of_item(self) -> np.ndarray:
        """(items,) The same for each item."""
        return np.asarray(self.of_unit[self.space.units.of_item])

    @property
    def estimate(self) -> float | None:
        """The share of the items that are thought to be in the right department, once there are answers to judge by."""
        if len(self.examples.rows) < min(FEWEST_FOR_AN_ESTIMATE, len(self.space.sizes)):
            return None
        return round(float(np.average(self.verdict.confidence, weights=self.space.sizes)), 2)

    def next_items(self, count: int, skipped: Iterable[str] = (), evenly: bool = False) -> np.ndarray:
        """Return the positions of the items whose answers would settle most. Other sizes of a product come last.

        With `evenly`, the items stand for the whole catalogue, whatever is in doubt about these departments.
        """
        data = self.tree.data
        space = self.space
        is_passed = self.tree.hidden_items | data.item_ids.isin(list(skipped))
        is_open = (self.answered < 0) & ~is_passed
        is_open_unit = np.bincount(space.units.of_item, ~is_open) == 0
        doubt = space.sizes * (1 if evenly else 1 - self.verdict.confidence)
        with single_threaded_blas():
            units = space.pool.best(count, self.examples.rows, doubt, is_open_unit)
        by_users = np.argsort(-data.item_users, kind="stable")
        _, first_of_unit = np.unique(space.units.of_item[by_users], return_index=True)
        asked = by_users[first_of_unit][units]  # each unit is asked about by its best seller
        is_open[asked] = False
        return np.append(asked, by_users[is_open[by_users]])[:count]

    def like(self, item: int, count: int) -> np.ndarray:
        """Return the positions of a few other products that are most like an item."""
        unit = self.space.units.of_item[item]
        cosines = self.space.likeness @ self.space.likeness[unit]
        cosines[unit] = 0
        nearest = np.argsort(-cosines, kind="stable")[:count]
        return np.asarray(self.space.units.first_items[nearest[cosines[nearest] >= PLACEMENT.least_likeness]])

    def taught(self) -> CategoryTree:
        """Learn the tree below these departments, with the old tree's other corrections."""
        old = self.tree
        starts_from_titles = (self.start < 0).all()
        unnamed = [title for title in self.unnamed if title in self.departments]
        start = [] if starts_from_titles else self.start.tolist()
        menu = Menu(self.departments, [], unnamed, self.answers, start, is_whole=True, estimate=self.estimate)
        tree = tree_under(old, self.space, self.of_unit, menu)
        if starts_from_titles:  # titles alone place items poorly, so the tree is doubtful until it has an estimate
            tree = replace(tree, basis=replace(tree.basis, confidence=0))
        carrier = Carrier(old, tree, settled=set(old.departments.tolist()), is_fixed=np.ones(len(self.start), bool))
        tree, unmatched = carrier.everything()
        notes = list(self.notes)
        if unmatched:
            notes.append(f"These names fit no category any more: {'; '.join(unmatched)}.")
        if old.settings.method != tree.settings.method:
            notes.append("The published method cannot keep a top level of yours, so the tree is now a refined one.")
        return with_unsold_placed(replace(tree, menu=replace(tree.menu, notes=notes)))


def _start_before_answers(tree: CategoryTree, present: np.ndarray) -> np.ndarray:
    """Return each item's department before any answer, so that answers given in several calls equal those given in one.

    An item whose whole category was moved since then starts from its `present` department.
    """
    stored = tree.menu.start or NOWHERE  # it is empty if the departments were typed
    keeps_its_start = (tree.learned_tops == tree.assignment[-1]) | tree.is_decided
    return np.where(keeps_its_start, stored, present)


def lesson_of(tree: CategoryTree, meaning: Meaning = AUTOMATIC) -> Lesson:
    """Return the lesson that a tree has had. Its edits count: a moved item is an answer, and a name a title."""
    menu = tree.menu
    tops = [top for top in tree.children(ROOT, with_hidden=True).tolist() if not tree.forest.unplaced[top]]
    own_titles = {top: title for top, title in menu.titles.items() if top not in tree.names}
    title_of = {top: own_titles.get(top) or tree.title(top) for top in tops}
    # A department keeps its place through a new name, and loses it by being merged or emptied.
    renamed = {
        title: title if top == ROOT else title_of.get(top)
        for title, top in zip(menu.departments, menu.categories, strict=True)
    }
    departments = list(dict.fromkeys(filter(None, [*renamed.values(), *title_of.values()])))
    number = np.full(len(tree.sizes), FITS_NOWHERE)
    number[tops] = [departments.index(title_of[top]) for top in tops]
    present = number[tree.assignment[-1]]

    answers = {item: title for item, old in menu.answers.items() if (title := renamed.get(old))}
    for at in np.flatnonzero(tree.is_decided & (present >= 0) & ~tree.hidden_items).tolist():
        answers[tree.data.item_ids[at]] = departments[present[at]]

    # The stored start refers to departments by number, so it holds only while none of them is gone or merged.
    numbers_hold = departments[: len(renamed)] == list(renamed.values())
    start = _start_before_answers(tree, present) if menu.start is not None and numbers_hold else present
    unnamed = [
        title
        for top, title in title_of.items()
        if (title in menu.unnamed if top in own_titles else tree.needs_name(top))
    ]
    return Lesson(tree, departments, start, answers, unnamed, meaning=meaning)
