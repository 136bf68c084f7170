"""A tree's shape, names and hiding while edits are replayed on it."""

from collections.abc import Callable

import numpy as np

from hltaf.errors import HltafError
from hltaf.learning.model import assignment_of
from hltaf.learning.stack import Shape
from hltaf.tree.categories import ROOT, CategoryTree, Edit, no_such_category

MOST_NAME_CHARACTERS = 200  # more than any page can show of a title
MOST_TOP_CATEGORIES = 1000  # the spanning tree of the top level takes a time that grows with the square
TO_LEVEL_1 = "Items go into a most specific category. Choose one on level 1."


class Editor:
    """Starts from a tree as it was learned, and takes edits one by one. Each is checked before it changes anything."""

    def __init__(self, tree: CategoryTree) -> None:
        self.data = tree.data
        self.depth = tree.depth
        self.item_parent = tree.learned.item_parent.copy()
        self.parent = tree.learned.parent.copy()
        self.level = tree.learned.level
        self.unplaced = tree.learned.unplaced
        self.names: dict[int, str] = {}
        self.hidden: set[int] = set()
        self.shaped: set[int] = set()  # the categories that the owner made, merged, split or moved
        self._live: np.ndarray | None = None

    @property
    def shape(self) -> Shape:
        """The tree as it is now."""
        return Shape(self.item_parent, self.parent, self.level, self.unplaced)

    @property
    def live(self) -> np.ndarray:
        """(categories,) Whether each has items."""
        if self._live is None:
            assignment = assignment_of(self.item_parent, self.parent, self.depth)
            self._live = np.bincount(assignment.ravel(), minlength=len(self.level)) > 0
        return self._live

    def take(self, edit: Edit) -> None:
        """Make one edit."""
        if edit.kind not in KINDS:
            raise HltafError(f"There is no edit called {edit.kind!r}. Use the functions of hltaf.edits.")
        KINDS[edit.kind](self, edit)
        if edit.kind not in ("rename", "retitle", "hide"):
            self._live = None

    def _existing(self, category: object, level: int | None = None, rule: str = "") -> int:
        if not isinstance(category, int) or not 0 <= category < len(self.level) or not self.live[category]:
            raise no_such_category(category)
        if level is not None and self.level[category] != level:
            raise HltafError(rule)
        return category

    def _name(self, category: int, name: str) -> None:
        if not isinstance(name, str) or len(name) > MOST_NAME_CHARACTERS:
            raise HltafError(f"A name is text of at most {MOST_NAME_CHARACTERS} characters. Shorten it.")
        self.names.pop(category, None)
        if name.strip():
            self.names[category] = name.strip()

    def _add(self, level: int, parent: int, is_unplaced: bool = False) -> int:
        if parent == ROOT and np.count_nonzero(self.parent == ROOT) >= MOST_TOP_CATEGORIES:
            raise HltafError(f"A tree has at most {MOST_TOP_CATEGORIES:,} top categories. Choose one to put it in.")
        self.parent = np.append(self.parent, parent)
        self.level = np.append(self.level, level)
        self.unplaced = np.append(self.unplaced, is_unplaced)
        return len(self.level) - 1

    def _rename(self, edit: Edit) -> None:
        for category, name in zip(edit.subject, edit.value, strict=True):
            self._name(self._existing(category), name)

    def _retitle(self, edit: Edit) -> None:
        if not isinstance(edit.subject, list) or not all(isinstance(word, str) for word in edit.subject):
            raise HltafError("The words to keep out of titles must be a list of texts.")

    def _hide(self, edit: Edit) -> None:
        (self.hidden.add if edit.value else self.hidden.discard)(self._existing(edit.subject))

    def _move_items(self, edit: Edit) -> None:
        """Move items to one category, or each to its own."""
        targets = edit.value if isinstance(edit.value, list) else [edit.value]
        targets = [self._existing(target, 1, TO_LEVEL_1) for target in targets]
        self.item_parent[self.data.item_positions(edit.subject)] = targets

    def _move_category(self, edit: Edit) -> None:
        category = self._existing(edit.subject)
        rule = "A category moves into one that is one level broader. Choose such a category, or merge instead."
        self.parent[category] = self._existing(edit.value, self.level[category] + 1, rule)
        self.shaped.add(category)

    def _merge(self, edit: Edit) -> None:
        category = self._existing(edit.subject)
        rule = "Only categories of one level can merge. Choose another."
        target = self._existing(edit.value, self.level[category], rule)
        if target == category:
            raise HltafError("A category cannot merge with itself. Choose another.")
        self.item_parent[self.item_parent == category] = target
        self.parent[self.parent == category] = target
        if category in self.names:
            self.names.setdefault(target, self.names.pop(category))
        self.shaped.add(target)

    def _split(self, edit: Edit) -> None:
        category = self._existing(edit.subject)
        if self.level[category] == 1:
            moving = self.data.item_positions(edit.value)
            members = np.flatnonzero(self.item_parent == category)
        else:
            moving = np.array([self._existing(child) for child in edit.value], int)
            members = np.flatnonzero((self.parent == category) & self.live)
        if not set() < set(moving.tolist()) < set(members.tolist()):
            raise HltafError("A split takes some of what is directly inside a category, but not all. Choose again.")
        sibling = self._add(self.level[category], self.parent[category], self.unplaced[category])
        (self.item_parent if self.level[category] == 1 else self.parent)[moving] = sibling
        if category in self.hidden:
            self.hidden.add(sibling)
        self.shaped |= {category, sibling}

    def _new_category(self, edit: Edit) -> None:
        """Make a category inside its parent, with one on each level below, so that every item has one on all."""
        items = self.data.item_positions(edit.subject)
        category, name = edit.value
        if not len(items):
            raise HltafError("A new category needs at least one item. Choose some.")
        category = int(self.parent[self.item_parent[items[0]]]) if category is None else category
        above = self.depth + 1 if category == ROOT else self.level[self._existing(category)]
        if above == 1:
            raise HltafError("A most specific category holds only items. Choose a broader one.")
        first = len(self.level)
        for level in range(above - 1, 0, -1):
            category = self._add(level, category, edit.kind == "fits_nowhere")
        self.item_parent[items] = category
        self._name(first, name)
        if edit.kind == "new_category":
            self.shaped.add(first)


KINDS: dict[str, Callable[[Editor, Edit], None]] = {
    "rename": Editor._rename,
    "retitle": Editor._retitle,
    "hide": Editor._hide,
    "move_items": Editor._move_items,
    "move_category": Editor._move_category,
    "merge": Editor._merge,
    "split": Editor._split,
    "new_category": Editor._new_category,
    "place_new_items": Editor._move_items,
    "new_kind": Editor._new_category,
    "fits_nowhere": Editor._new_category,
}


def shaped_categories(tree: CategoryTree) -> list[int]:
    """Return the categories that the owner made, merged, split or moved, and that still have items."""
    editor = Editor(tree)
    for edit in tree.edits:
        editor.take(edit)
    return sorted(one for one in editor.shaped if tree.sizes[one] and not tree.forest.unplaced[one])
