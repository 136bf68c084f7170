"""Taking names, moved items and hiding over to a tree that was learned afresh."""

from typing import NamedTuple

import numpy as np

from hltaf.tree import edits
from hltaf.tree.categories import CategoryTree, Edit

LEAST_OVERLAP = 0.25
HIDDEN_EARLIER = "Hidden earlier"


class Carried(NamedTuple):
    tree: CategoryTree
    unmatched: list[str]


def carry_names(old: CategoryTree, new: CategoryTree, *, corrections: bool = True) -> Carried:
    """With `corrections`, moved items and hiding are carried over too."""
    if corrections and (moves := _moves(old, new)):
        new = edits.apply(new, *moves)
    new, unmatched = _names(old, new)
    return Carried(edits.apply(new, *hiding) if corrections and (hiding := _hiding(old, new)) else new, unmatched)


def _moves(old: CategoryTree, new: CategoryTree) -> list[Edit]:
    """A moved item goes where most of the items went that it was put with. With none, they stay together."""
    place = new.data.item_ids.get_indexer(old.data.item_ids)
    is_moved = old.data.item_ids.isin(moved_items(old)) & ~old.hidden_items
    homes, made = dict[str, int](), list[Edit]()
    for category in np.unique(old.assignment[0, is_moved & (place >= 0)]).tolist():
        inside = (old.assignment[0] == category) & (place >= 0)
        moved, hosts = place[inside & is_moved], place[inside & ~is_moved]
        if len(hosts):
            home = int(np.bincount(new.assignment[0, hosts], new.data.item_users[hosts]).argmax())
            homes |= dict.fromkeys(new.data.item_ids[moved[new.assignment[0, moved] != home]], home)
        else:
            made.append(edits.new_category(new.data.item_ids[moved]))
    return [edits.move_each(homes), *made] if homes else made


def moved_items(tree: CategoryTree) -> set[str]:
    return {item for edit in tree.edits if edit.kind in ("move_items", "new_category") for item in edit.subject}


def _hiding(old: CategoryTree, new: CategoryTree) -> list[Edit]:
    """What was hidden stays so, and nothing else that was in view is. Strays are gathered in a hidden category."""
    was_hidden = new.data.item_ids.isin(old.data.item_ids[old.hidden_items])
    was_shown = new.data.item_ids.isin(old.data.item_ids[~old.hidden_items])
    if not was_hidden.any() or not was_shown.any():
        return []
    hidden, shown = (
        np.bincount(new.assignment[:, items].ravel(), minlength=len(new.sizes)) for items in (was_hidden, was_shown)
    )
    is_whole = (shown == 0) & (2 * hidden > new.sizes)
    found = [
        edits.hide(one) for one in np.flatnonzero(is_whole & ~np.append(is_whole, False)[new.forest.parent]).tolist()
    ]
    if (strays := was_hidden & ~is_whole[new.assignment].any(axis=0)).any():
        found += [edits.new_category(new.data.item_ids[strays], None, HIDDEN_EARLIER), edits.hide(len(new.sizes))]
    return found


def _names(old: CategoryTree, new: CategoryTree) -> Carried:
    """Give each name to the new category, of any level, that overlaps its old one most.

    Overlap is Jaccard's over the items that both trees have, weighted by users: best sellers are what
    a category was named for, and the long tail moves about from one month to the next.
    """
    place = new.data.item_ids.get_indexer(old.data.item_ids)
    weight = np.zeros(len(new.data.item_ids))
    weight[place[place >= 0]] = old.data.item_users[place >= 0]

    def spread(items: np.ndarray) -> np.ndarray:
        return np.bincount(new.assignment[:, items].ravel(), np.tile(weight[items], new.depth), len(new.sizes))

    totals, offers = spread(np.arange(len(weight))), []
    named = [category for category in old.names if old.sizes[category]]
    for category in named:
        items = place[old.items_of(category, with_hidden=True)]
        shared = spread(items[items >= 0])
        overlap = shared / np.maximum(totals + weight[items[items >= 0]].sum() - shared, 1)
        offers += [(-overlap[match], category, int(match)) for match in np.flatnonzero(overlap >= LEAST_OVERLAP)]
    names: dict[int, str] = {}
    placed = set()
    for _, category, match in sorted(offers):
        if category not in placed and match not in names:
            placed.add(category)
            names[match] = old.names[category]
    tree = edits.apply(new, edits.name_all(names)) if names else new
    return Carried(tree, [old.names[category] for category in named if category not in placed])
