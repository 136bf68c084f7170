"""Titles stay as they are, since a shop may have published them, until their category is no longer the same."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hltaf.titles.settings import TITLES
from hltaf.titles.wording import gist
from hltaf.tree.categories import CategoryTree, Edit, Titling

NO_PARENT_YET = -2  # for a category that did not exist; it differs from every real parent and from ROOT


def _changed(before: CategoryTree, after: CategoryTree, gains_count: bool) -> np.ndarray:
    """Mark the categories that lost too many of their items or, if `gains_count`, gained too many."""
    count = len(after.sizes)
    old = before.assignment
    new = after.assignment[:, after.data.item_ids.get_indexer(before.data.item_ids)]
    kept = np.bincount(old[old == new], minlength=count)[:count]
    had = np.bincount(old.ravel(), minlength=count)[:count]
    gained = after.sizes - kept
    return np.asarray(kept < TITLES.still_the_same * (had + gained * gains_count)) & ((gained == 0) | gains_count)


def _clashing(before: CategoryTree, after: CategoryTree) -> list[int]:
    """Return the categories that came into a family, or got a sibling, and cannot be told from it."""
    parent = after.forest.parent
    language = after.title_sources.language
    is_new = parent != np.append(before.forest.parent, np.full(len(parent), NO_PARENT_YET))[: len(parent)]
    found = []
    for above in np.unique(parent[is_new & (after.sizes > 0)]).tolist():
        children = sorted(after.children(above, with_hidden=True).tolist(), key=is_new.__getitem__)
        taken = {gist(before.titles[above].text, language)} if above in before.titles and len(children) > 1 else set()
        for child in (child for child in children if child in before.titles):
            own = gist(before.titles[child].text, language)
            if own in taken:
                found.append(child)
            taken.add(own)
    return found


def _only_children(before: CategoryTree, after: CategoryTree) -> list[int]:
    """Return the lines of only children below the categories whose names changed. They repeat their parents."""
    found = []
    for category in {category for category, _ in before.names.items() ^ after.names.items()}:
        while category < len(after.sizes) and len(children := after.children(category, with_hidden=True)) == 1:
            category = int(children[0])
            found.append(category)
    return found


def new_titles(before: CategoryTree, after: CategoryTree, edits: Sequence[Edit]) -> Titling:
    """Write the titles that a change calls for. `after` has these edits made or undone, or has more data."""
    live = np.flatnonzero(after.sizes).tolist()
    if not any(edit.kind == "retitle" for edit in edits):
        # The owner moves an item to a category for its title, and names bring new items to theirs.
        is_merged = any(edit.kind == "merge" for edit in edits)
        is_stale = _changed(before, after, gains_count=is_merged or not (edits or after.basis.names_lead))
        is_stale[_clashing(before, after)] = True
        is_stale[_only_children(before, after)] = True
        live = [category for category in live if is_stale[category] or category not in before.titles]
    return Titling(len(after.edits), after.write_titles(live, before.titles))


def with_titles_kept(before: CategoryTree, after: CategoryTree, edits: Sequence[Edit] = ()) -> CategoryTree:
    """Return `after` with the titles of `before`, and new ones where those no longer hold."""
    return replace(after, titlings=(*before.all_titlings, new_titles(before, after, edits)))
