"""A tree's shape, names and hiding while edits are replayed on it."""

from collections.abc import Callable

import numpy as np

from hltaf.errors import HltafError
from hltaf.learning.stack import Shape
from hltaf.tree.categories import ROOT, CategoryTree, Edit, assignment_of, no_such_category

MOST_NAME_CHARACTERS, MOST_TOP_CATEGORIES = 200, 100
TO_LEVEL_1 = "Items go into a most specific category. Choose one on level 1."


class Editor:
    def __init__(self, tree: CategoryTree) -> None:
        self.data, self.depth, learned = tree.data, tree.depth, tree.learned
        self.item_parent, self.parent = learned.item_parent.copy(), learned.parent.copy()
        self.level, self.unplaced = learned.level, learned.unplaced
        self.names: dict[int, str] = {}
        self.hidden: set[int] = set()
        self._live: np.ndarray | None = None

    @property
    def shape(self) -> Shape:
        return Shape(self.item_parent, self.parent, self.level, self.unplaced)

    def existing(self, category: object, level: int | None = None, rule: str = "") -> int:
        if self._live is None:
            self._live = (
                np.bincount(assignment_of(self.item_parent, self.parent, self.depth).ravel(), minlength=len(self.level))
                > 0
            )
        if not isinstance(category, int) or not 0 <= category < len(self.level) or not self._live[category]:
            raise no_such_category(category)
        if level is not None and self.level[category] != level:
            raise HltafError(rule)
        return category

    def take(self, edit: Edit) -> None:
        if edit.kind not in KINDS:
            raise HltafError(f"There is no edit called {edit.kind!r}. Use the functions of hltaf.edits.")
        KINDS[edit.kind](self, edit)
        if edit.kind not in ("rename", "retitle", "hide"):
            self._live = None

    def _name(self, category: int, name: str) -> None:
        if not isinstance(name, str) or len(name) > MOST_NAME_CHARACTERS:
            raise HltafError(f"A name is text of at most {MOST_NAME_CHARACTERS} characters. Shorten it.")
        self.names.pop(category, None)
        if name.strip():
            self.names[category] = name.strip()

    def _add(self, level: int, parent: int, is_unplaced: bool = False) -> int:
        if parent == ROOT and np.count_nonzero(self.parent == ROOT) >= MOST_TOP_CATEGORIES:
            raise HltafError(f"A tree has at most {MOST_TOP_CATEGORIES} top categories. Choose one to put it in.")
        self.parent, self.level, self.unplaced = (
            np.append(self.parent, parent),
            np.append(self.level, level),
            np.append(self.unplaced, is_unplaced),
        )
        return len(self.level) - 1

    def rename(self, edit: Edit) -> None:
        for category, name in zip(edit.subject, edit.value, strict=True):
            self._name(self.existing(category), name)

    def retitle(self, edit: Edit) -> None:
        if not isinstance(edit.subject, list) or not all(isinstance(word, str) for word in edit.subject):
            raise HltafError("The words to keep out of titles must be a list of texts.")

    def hide(self, edit: Edit) -> None:
        (self.hidden.add if edit.value else self.hidden.discard)(self.existing(edit.subject))

    def move_items(self, edit: Edit) -> None:
        """To one category, or each to its own."""
        targets = [
            self.existing(one, 1, TO_LEVEL_1) for one in (edit.value if isinstance(edit.value, list) else [edit.value])
        ]
        self.item_parent[self.data.item_positions(edit.subject)] = targets

    def move_category(self, edit: Edit) -> None:
        category = self.existing(edit.subject)
        rule = "A category moves into one that is one level broader. Choose such a category, or merge instead."
        self.parent[category] = self.existing(edit.value, self.level[category] + 1, rule)

    def merge(self, edit: Edit) -> None:
        category = self.existing(edit.subject)
        target = self.existing(
            edit.value, self.level[category], "Only categories of one level can merge. Choose another."
        )
        if target == category:
            raise HltafError("A category cannot merge with itself. Choose another.")
        self.item_parent[self.item_parent == category] = target
        self.parent[self.parent == category] = target
        if category in self.names:
            self.names.setdefault(target, self.names.pop(category))

    def split(self, edit: Edit) -> None:
        category = self.existing(edit.subject)
        if self.level[category] == 1:
            moving, members = self.data.item_positions(edit.value), np.flatnonzero(self.item_parent == category)
        else:
            moving = np.array([self.existing(child) for child in edit.value], int)
            members = np.flatnonzero((self.parent == category) & self._live)
        if not set() < set(moving.tolist()) < set(members.tolist()):
            raise HltafError("A split takes some of what is directly inside a category, but not all. Choose again.")
        sibling = self._add(self.level[category], self.parent[category], self.unplaced[category])
        (self.item_parent if self.level[category] == 1 else self.parent)[moving] = sibling
        if category in self.hidden:
            self.hidden.add(sibling)

    def new_category(self, edit: Edit) -> None:
        """Directly inside its parent, with one category on each level below, so that every item has one on all."""
        items, (category, name) = self.data.item_positions(edit.subject), edit.value
        if not len(items):
            raise HltafError("A new category needs at least one item. Choose some.")
        category = int(self.parent[self.item_parent[items[0]]]) if category is None else category
        above = self.depth + 1 if category == ROOT else self.level[self.existing(category)]
        if above == 1:
            raise HltafError("A most specific category holds only items. Choose a broader one.")
        first = len(self.level)
        for level in range(above - 1, 0, -1):
            category = self._add(level, category, edit.kind == "fits_nowhere")
        self.item_parent[items] = category
        self._name(first, name)


KINDS: dict[str, Callable[[Editor, Edit], None]] = {
    "rename": Editor.rename,
    "retitle": Editor.retitle,
    "hide": Editor.hide,
    "move_items": Editor.move_items,
    "move_category": Editor.move_category,
    "merge": Editor.merge,
    "split": Editor.split,
    "new_category": Editor.new_category,
    "place_new_items": Editor.move_items,
    "new_kind": Editor.new_category,
    "fits_nowhere": Editor.new_category,
}
