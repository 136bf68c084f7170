"""Titles stay as they are, since a shop may have published them, until their category is no longer the same."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hltaf.text.phrases import gist
from hltaf.tree.titles.wording import Title
from hltaf.tree.titles.writer import write_titles

if TYPE_CHECKING:
    from hltaf.tree.categories import CategoryTree

STILL_THE_SAME = 0.8  # of the items that a category has before or after a change, those that it has both times


class Titling(NamedTuple):
    """The titles that were written when the tree had this many edits."""

    edits: int
    titles: dict[int, Title]


def _changed(before: "CategoryTree", after: "CategoryTree") -> np.ndarray:
    """(categories,) More items of the kind that it holds, brought by an update, do not change a category."""
    count, place = len(after.sizes), after.data.item_ids.get_indexer(before.data.item_ids)
    old, new = before.assignment, after.assignment[:, place]
    kept, had, has = (
        np.bincount(rows, minlength=count)[:count] for rows in (old[old == new], old.ravel(), new.ravel())
    )
    has = has if after.basis.is_by_kind and before.data is not after.data else after.sizes
    return np.asarray(kept < STILL_THE_SAME * (had + has - kept))


def _clashing(tree: "CategoryTree", before: "CategoryTree") -> list[int]:
    """Those that came into a family, or got a sibling, and cannot be told from it."""
    parent, titles, found = tree.forest.parent, before.titles, []
    is_new = parent != np.append(before.forest.parent, np.full(len(parent), -2))[: len(parent)]
    for above in np.unique(parent[is_new & (tree.sizes > 0)]).tolist():
        children = sorted(tree.children(above, with_hidden=True).tolist(), key=is_new.__getitem__)
        taken = {gist(titles[above].text)} if above in titles and len(children) > 1 else set()
        for child in (child for child in children if child in titles):
            found += [child] if gist(titles[child].text) in taken else []
            taken.add(gist(titles[child].text))
    return found


def with_titles_kept(
    before: "CategoryTree", after: "CategoryTree", afresh: bool = False, earlier: tuple[Titling, ...] | None = None
) -> "CategoryTree":
    """`after` is `before` with other edits or more data. `earlier` are the titlings that it keeps, if not all."""
    live = np.flatnonzero(after.sizes).tolist()
    if not afresh:
        is_stale = _changed(before, after)
        is_stale[_clashing(after, before)] = True
        live = [category for category in live if is_stale[category] or category not in before.titles]
    titles = write_titles(after, live, before.titles)
    if earlier is not None:
        return replace(after, titlings=(*earlier, Titling(len(after.edits), before.titles | titles)))
    return replace(after, titlings=(*before.all_titlings, Titling(len(after.edits), titles)))
