"""Corrections to a tree. They are kept as a list and replayed on the learned tree, so undo is exact.

Each function but `apply`, `undo` and `propose_split` only makes an edit. Nothing changes until it is applied.
"""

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
from hltaf.tree.titling import new_titles, with_titles_kept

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
    """Give a category a name.

    Args:
        category: Its number.
        name: The name. An empty one brings back the title that hltaf gave.

    Returns:
        The edit.

    Example:
        >>> named = hltaf.edits.apply(tree, hltaf.edits.rename(0, "Favourites"))
    """
    return name_all({category: name})


def name_all(names: dict[int, str]) -> Edit:
    """Name several categories in one step.

    Args:
        names: A name for each category's number.

    Returns:
        The edit.

    Example:
        >>> named = hltaf.edits.apply(tree, hltaf.edits.name_all({0: "Favourites", 1: "Classics"}))
    """
    return Edit("rename", [int(category) for category in names], list(names.values()))


def retitle(not_in_titles: Any = ()) -> Edit:
    """Have all of hltaf's own titles written afresh. Names that were given stay.

    Args:
        not_in_titles: A word, or several, to keep out of them.

    Returns:
        The edit.

    Example:
        >>> retitled = hltaf.edits.apply(tree, hltaf.edits.retitle(["Acme"]))
    """
    return Edit("retitle", list(LearnSettings().without_in_titles(not_in_titles).not_in_titles))


def move_items(items: Iterable[str], to: int) -> Edit:
    """Move items, and no others, to a category.

    Args:
        items: Their ids.
        to: A category on level 1.

    Returns:
        The edit.

    Example:
        >>> moved = hltaf.edits.apply(tree, hltaf.edits.move_items(["1", "260"], 0))
    """
    return Edit("move_items", [str(item) for item in several(items)], int(to))


def move_each(assignment: dict[str, int]) -> Edit:
    """Move each of these items to its own level-1 category."""
    return Edit("move_items", list(assignment), [int(category) for category in assignment.values()])


def move_category(category: int, to: int) -> Edit:
    """Move a category with all that it holds.

    Args:
        category: Its number.
        to: Its new parent, which is one level broader.

    Returns:
        The edit.

    Example:
        >>> moved = hltaf.edits.apply(tree, hltaf.edits.move_category(0, tree.path(1)[-2]))
    """
    return Edit("move_category", int(category), int(to))


def merge(category: int, into: int) -> Edit:
    """Make one category of two that are on the same level.

    Args:
        category: The one that goes.
        into: The one that stays, and takes what the other held.

    Returns:
        The edit.

    Example:
        >>> merged = hltaf.edits.apply(tree, hltaf.edits.merge(0, 1))
    """
    return Edit("merge", int(category), int(into))


def split(category: int, moving: Any) -> Edit:
    """Make a new category beside one, of some of its parts.

    Args:
        category: Its number.
        moving: Some of its children or, on level 1, some of its items' ids.

    Returns:
        The edit.

    Example:
        >>> parted = hltaf.edits.apply(tree, hltaf.edits.split(0, hltaf.edits.propose_split(tree, 0)))
    """
    parts = [part.item() if isinstance(part, np.generic) else part for part in several(moving)]
    return Edit("split", int(category), parts)


def new_category(items: Any, parent: int | None = None, name: str = "") -> Edit:
    """Make a category of these items, and no others.

    Args:
        items: Their ids.
        parent: The category to make it in, where -1 is the top. By default it stands beside the first item's.
        name: Its name, or "" for a title of hltaf's.

    Returns:
        The edit.

    Example:
        >>> made = hltaf.edits.apply(tree, hltaf.edits.new_category(["1", "260"], -1, "Staff picks"))
    """
    return Edit("new_category", [str(item) for item in several(items)], [None if parent is None else int(parent), name])


def hide(category: int, hidden: bool = True) -> Edit:
    """Keep a category out of view and out of recommendations.

    Args:
        category: Its number.
        hidden: False shows it again.

    Returns:
        The edit.

    Example:
        >>> tidied = hltaf.edits.apply(tree, hltaf.edits.hide(0))
    """
    return Edit("hide", int(category), bool(hidden))


def apply(tree: CategoryTree, *edits: Edit) -> CategoryTree:
    """Make edits, one after another.

    Args:
        tree: The tree, which stays as it is.
        *edits: What the other functions here gave.

    Returns:
        A new tree, fitted again if its shape changed.

    Example:
        >>> edited = hltaf.edits.apply(tree, hltaf.edits.merge(0, 1), hltaf.edits.rename(1, "Both"))
    """
    return with_titles_kept(tree, replay(tree, (*tree.edits, *edits)), edits) if edits else tree


def undo(tree: CategoryTree) -> CategoryTree:
    """Take back the last edit.

    Args:
        tree: An edited tree, which stays as it is.

    Returns:
        The tree as it was before, with its titles.

    Example:
        >>> same = hltaf.edits.undo(hltaf.edits.apply(tree, hltaf.edits.hide(0)))
    """
    if not tree.edits:
        raise HltafError("There is nothing to undo: this is the tree as it was learned.")
    if tree.edits[-1].kind in OF_AN_UPDATE:
        raise HltafError("The last change was adding new orders. To take that back, restore the earlier version.")
    titlings = tuple(titling for titling in tree.titlings if titling.edits < len(tree.edits))
    if not titlings:  # the edits are older than the stored titles
        earlier = replay(tree, tree.edits[:-1])
        written = new_titles(tree, earlier, tree.edits[-1:])
        return replace(earlier, titlings=(written._replace(titles=tree.titles | written.titles),))
    done = titlings[-1].edits  # edits that were applied together were titled together
    return apply(replace(replay(tree, tree.edits[:done]), titlings=titlings), *tree.edits[done:-1])


def replay(tree: CategoryTree, edits: Sequence[Edit]) -> CategoryTree:
    """Return the learned tree after exactly these edits. Its titles are not brought up to date."""
    editor = Editor(tree)
    for edit in edits:
        editor.take(edit)
    fitted = (
        forest for forest in (tree.learned, tree.forest) if all(map(np.array_equal, shape_of(forest), editor.shape))
    )
    edited = replace(
        tree,
        forest=next(fitted, None) or fit_shape(tree.data.matrix, editor.shape, tree.settings),
        edits=tuple(edits),
        names=editor.names,
        hidden_roots=frozenset(editor.hidden),
        sources=tree.title_sources,
    )
    if edited.hidden_items.all():
        raise HltafError("That would hide every item. Leave at least one category in view.")
    return edited


def describe(edit: Edit) -> str:
    """Say what an edit did, to follow the word “Undo”."""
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
