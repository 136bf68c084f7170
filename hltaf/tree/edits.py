"""Corrections to a tree. They are kept as a list and replayed on the learned tree, so undo is exact."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hltaf.arguments import several
from hltaf.errors import HltafError
from hltaf.learning.settings import LearnSettings
from hltaf.learning.stack import fit_shape, shape_of
from hltaf.phrases import counted
from hltaf.tree.categories import CategoryTree, Edit
from hltaf.tree.editor import Editor
from hltaf.tree.splitting import propose_split
from hltaf.tree.titles.keeping import with_titles_kept

__all__ = [
    "apply",
    "hide",
    "merge",
    "move_category",
    "move_items",
    "name_all",
    "new_category",
    "propose_split",
    "rename",
    "retitle",
    "split",
    "undo",
]
OF_AN_UPDATE = ("place_new_items", "new_kind", "fits_nowhere")


def rename(category: int, name: str) -> Edit:
    """An empty name brings back the title that hltaf gave."""
    return name_all({category: name})


def name_all(names: dict[int, str]) -> Edit:
    return Edit("rename", [int(category) for category in names], list(names.values()))


def retitle(not_in_titles: Any = ()) -> Edit:
    """Has all titles written afresh, without these words. Names that were given stay."""
    return Edit("retitle", list(LearnSettings().without_in_titles(not_in_titles).not_in_titles))


def move_items(items: Iterable[str], to: int) -> Edit:
    """`to` is a level-1 category."""
    return Edit("move_items", [str(item) for item in several(items)], int(to))


def move_category(category: int, to: int) -> Edit:
    """`to` is one level broader."""
    return Edit("move_category", int(category), int(to))


def merge(category: int, into: int) -> Edit:
    """Both are on one level."""
    return Edit("merge", int(category), int(into))


def move_each(homes: dict[str, int]) -> Edit:
    return Edit("move_items", list(homes), [int(home) for home in homes.values()])


def split(category: int, moving: Any) -> Edit:
    """`moving`, some of its children or on level 1 of its item ids, become a new category beside it."""
    return Edit(
        "split", int(category), [part.item() if isinstance(part, np.generic) else part for part in several(moving)]
    )


def new_category(items: Any, parent: int | None = None, name: str = "") -> Edit:
    """Inside `parent`, where -1 is the top; by default beside the first item's category."""
    return Edit("new_category", [str(item) for item in several(items)], [None if parent is None else int(parent), name])


def hide(category: int, hidden: bool = True) -> Edit:
    return Edit("hide", int(category), bool(hidden))


def apply(tree: CategoryTree, *edits: Edit) -> CategoryTree:
    """The tree after more edits, refitted if they changed its shape."""
    edited = replay(tree, (*tree.edits, *edits))
    return with_titles_kept(tree, edited, any(edit.kind == "retitle" for edit in edits)) if edits else tree


def undo(tree: CategoryTree) -> CategoryTree:
    if not tree.edits:
        raise HltafError("There is nothing to undo: this is the tree as it was learned.")
    if tree.edits[-1].kind in OF_AN_UPDATE:
        raise HltafError("The last change was adding new orders. To take that back, restore the earlier version.")
    # Edits that were applied together were titled together.
    titlings = tuple(titling for titling in tree.titlings if titling.edits < len(tree.edits))
    if not titlings:  # the edits are older than the stored titles
        return with_titles_kept(tree, replay(tree, tree.edits[:-1]), earlier=())
    done = titlings[-1].edits
    return apply(replace(replay(tree, tree.edits[:done]), titlings=titlings), *tree.edits[done:-1])


def replay(tree: CategoryTree, edits: Sequence[Edit]) -> CategoryTree:
    editor = Editor(tree)
    for edit in edits:
        editor.take(edit)
    for forest in (tree.learned, tree.forest):
        if all(map(np.array_equal, shape_of(forest), editor.shape)):
            break
    else:
        forest = fit_shape(tree.data.matrix, editor.shape, tree.settings)
    edited = replace(
        tree,
        forest=forest,
        edits=tuple(edits),
        names=editor.names,
        hidden_roots=frozenset(editor.hidden),
        sources=tree.title_sources,
    )
    if edited.hidden_items.all():
        raise HltafError("That would hide every item. Leave at least one category in view.")
    return edited


def describe(edit: Edit) -> str:
    count = len(edit.subject) if isinstance(edit.subject, list) else 1
    return {
        "rename": "renaming" if count == 1 else f"naming {count:,} categories",
        "retitle": "writing the titles afresh",
        "move_items": f"moving {counted(count, 'item')}",
        "move_category": "moving a category",
        "merge": "merging",
        "split": "splitting",
        "new_category": "making a category",
        "hide": "hiding" if edit.value else "showing again",
    }.get(edit.kind, "adding new orders")
