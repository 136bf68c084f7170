"""Corrections to a tree. They are kept as a list and replayed on the learned tree, so undo is exact."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hltaf.arguments import several
from hltaf.errors import HltafError
from hltaf.learning.stack import fit_shape
from hltaf.phrases import counted
from hltaf.tree.categories import CategoryTree, Edit, assignment_of, no_such_category

MOST_NAME_CHARACTERS = 200


def rename(category: int, name: str) -> Edit:
    """An empty name brings back the representatives."""
    return name_all({category: name})


def name_all(names: dict[int, str]) -> Edit:
    return Edit("rename", [int(category) for category in names], list(names.values()))


def move_items(items: Iterable[str], to: int) -> Edit:
    """`to` is a level-1 category."""
    return Edit("move_items", [str(item) for item in several(items)], int(to))


def move_category(category: int, to: int) -> Edit:
    """`to` is one level broader."""
    return Edit("move_category", int(category), int(to))


def merge(category: int, into: int) -> Edit:
    """Both are on one level."""
    return Edit("merge", int(category), int(into))


def hide(category: int, hidden: bool = True) -> Edit:
    return Edit("hide", int(category), bool(hidden))


def apply(tree: CategoryTree, *edits: Edit) -> CategoryTree:
    """The tree after more edits, refitted if they changed its shape."""
    return replay(tree, (*tree.edits, *edits))


def undo(tree: CategoryTree) -> CategoryTree:
    if not tree.edits:
        raise HltafError("There is nothing to undo: this is the tree as it was learned.")
    return replay(tree, tree.edits[:-1])


def replay(tree: CategoryTree, edits: Sequence[Edit]) -> CategoryTree:
    draft = _Draft(tree)
    for edit in edits:
        draft.take(edit)
    for forest in (tree.learned, tree.forest):
        if np.array_equal(forest.item_parent, draft.item_parent) and np.array_equal(forest.parent, draft.parent):
            break
    else:
        forest = fit_shape(tree.data.matrix, draft.item_parent, draft.parent, tree.learned, tree.settings)
    edited = replace(tree, forest=forest, edits=tuple(edits), names=draft.names, hidden_roots=frozenset(draft.hidden))
    if edited.hidden_items.all():
        raise HltafError("That would hide every item. Leave at least one category in view.")
    return edited


def describe(edit: Edit) -> str:
    count = len(edit.subject) if isinstance(edit.subject, list) else 1
    return {
        "rename": "renaming" if count == 1 else f"naming {count:,} categories",
        "move_items": f"moving {counted(count, 'item')}",
        "move_category": "moving a category",
        "merge": "merging",
        "hide": "hiding" if edit.value else "showing again",
    }[edit.kind]


class _Draft:
    def __init__(self, tree: CategoryTree) -> None:
        self.data, self.level, self.depth = tree.data, tree.learned.level, tree.depth
        self.item_parent, self.parent = tree.learned.item_parent.copy(), tree.learned.parent.copy()
        self.names: dict[int, str] = {}
        self.hidden: set[int] = set()
        self._live: np.ndarray | None = None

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
        if edit.kind == "rename":
            for category, name in zip(edit.subject, edit.value, strict=True):
                self.rename(self.existing(category), name)
        elif edit.kind == "hide":
            (self.hidden.add if edit.value else self.hidden.discard)(self.existing(edit.subject))
        else:
            self.reshape(edit)
            self._live = None

    def rename(self, category: int, name: str) -> None:
        if not isinstance(name, str) or len(name) > MOST_NAME_CHARACTERS:
            raise HltafError(f"A name is text of at most {MOST_NAME_CHARACTERS} characters. Shorten it.")
        self.names.pop(category, None)
        if name.strip():
            self.names[category] = name.strip()

    def reshape(self, edit: Edit) -> None:
        if edit.kind == "move_items":
            target = self.existing(edit.value, 1, "Items go into a most specific category. Choose one on level 1.")
            self.item_parent[self.data.item_positions(edit.subject)] = target
            return
        category = self.existing(edit.subject)
        if edit.kind == "move_category":
            rule = "A category moves into one that is one level broader. Choose such a category, or merge instead."
            self.parent[category] = self.existing(edit.value, self.level[category] + 1, rule)
        elif edit.kind == "merge":
            target = self.existing(
                edit.value, self.level[category], "Only categories of one level can merge. Choose another."
            )
            if target == category:
                raise HltafError("A category cannot merge with itself. Choose another.")
            self.item_parent[self.item_parent == category] = target
            self.parent[self.parent == category] = target
            if category in self.names:
                self.names.setdefault(target, self.names.pop(category))
        else:
            raise HltafError(f"There is no edit called {edit.kind!r}. Use the functions of hltaf.edits.")
