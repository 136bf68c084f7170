"""Taking the owner's corrections below the top level over to a tree that was learned afresh."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hltaf.tree import edits
from hltaf.tree.categories import ROOT, CategoryTree, Edit
from hltaf.tree.editor import shaped_categories
from hltaf.tree.identity import places_in

LEAST_OVERLAP = 0.25  # Jaccard's, for a name to pass to a new category
HIDDEN_EARLIER = "Hidden earlier"


class Carried(NamedTuple):
    """A new tree with an old one's corrections, and those of them that could not be carried."""

    tree: CategoryTree
    unmatched: list[str]


class Carrier:
    """Makes an old tree's corrections again on a new one, kind by kind.

    Args:
        old: The tree that has them.
        new: The tree that is to get them.
        settled: The old tree's top categories that are dealt with already.
        is_fixed: For each of the new tree's items, whether it must stay in its top category.
    """

    def __init__(self, old: CategoryTree, new: CategoryTree, settled: set[int], is_fixed: np.ndarray) -> None:
        self.old = old
        self.tree = new
        self.is_fixed = is_fixed
        self.place = places_in(old.data, new.data)
        self.done = set(settled)  # old categories whose names need no carrying
        self.unmatched: list[str] = []

    def _apply(self, *more: Edit) -> None:
        if more:  # titles are written once, at the end
            self.tree = edits.replay(replace(self.tree, titlings=()), (*self.tree.edits, *more))

    def _now(self, old_items: np.ndarray) -> np.ndarray:
        """Return the positions in the new tree of those of the old items that it has."""
        found = np.unique(self.place[old_items])
        return np.asarray(found[found >= 0])

    def _commonest(self, level: int, items: np.ndarray) -> int:
        return int(np.bincount(self.tree.assignment[level - 1, items], self.tree.data.item_users[items]).argmax())

    def _may_go(self, items: np.ndarray, category: int) -> np.ndarray:
        """Return those of the items that may be put inside a category."""
        top = ROOT if category == ROOT else self.tree.path(category)[0]
        return np.asarray(items[~self.is_fixed[items] | (self.tree.assignment[-1, items] == top)])

    def _near(self, items: np.ndarray, hosts: np.ndarray) -> np.ndarray:
        """Return the hosts that items may join. Items that must stay in a top category join only the hosts there."""
        if self.is_fixed[items].any():
            hosts = hosts[self.tree.assignment[-1, hosts] == self._commonest(self.tree.depth, items)]
        return hosts

    def categories(self) -> None:
        """Make again, from the broadest down, each category that the owner made, merged, split or moved."""
        old = self.old
        for category in sorted(set(shaped_categories(old)) - self.done, key=old.level_of, reverse=True):
            items = self._now(old.items_of(category, with_hidden=True))
            if not len(items) or old.hidden[category]:
                continue
            parent = self._parent_for(category, items)
            items = self._may_go(items, parent)
            if not len(items):
                continue
            families = self.tree.assignment[0, items]
            self._apply(edits.new_category(self.tree.data.item_ids[items], parent, old.names.get(category, "")))
            self.done.add(category)
            if old.sizes[old.assignment[0, old.items_of(category, with_hidden=True)[0]]] < old.sizes[category]:
                self._part(items, families)

    def _parent_for(self, category: int, items: np.ndarray) -> int:
        """Return the new category that holds most of what an old one stood beside."""
        old_parent = int(self.old.forest.parent[category])
        if old_parent == ROOT or self.tree.depth == 1:
            return ROOT
        hosts = self._near(items, np.setdiff1d(self._now(self.old.items_of(old_parent, with_hidden=True)), items))
        below_top = self.old.depth - self.old.level_of(old_parent)
        return self._commonest(max(self.tree.depth - below_top, 2), hosts if len(hosts) else items)

    def _part(self, items: np.ndarray, families: np.ndarray) -> None:
        """Give a category that was just made the level-1 categories that were learned for its items."""
        made = int(self.tree.assignment[0, items[0]])
        if self.tree.depth > 1 and self.tree.sizes[self.tree.forest.parent[made]] == len(items):
            ids = self.tree.data.item_ids
            self._apply(*(edits.split(made, ids[items[families == one]].tolist()) for one in np.unique(families)[1:]))

    def moves(self) -> None:
        """Put each moved item where most of the items went that it was put with."""
        old = self.old
        is_moved = old.data.item_ids.isin(old.moved_items) & ~old.hidden_items
        is_open = is_moved & (self.place >= 0) & ~self.tree.data.item_ids.isin(self.tree.moved_items)[self.place]
        assignment: dict[str, int] = {}
        for category in np.unique(old.assignment[0, is_open]).tolist():
            is_inside = old.assignment[0] == category
            moved = self._now(np.flatnonzero(is_inside & is_open))
            hosts = self._near(moved, self._now(np.flatnonzero(is_inside & ~is_moved)))
            # An item that has nothing to follow is moved to where it is, so that it still counts as decided.
            assignment |= dict(zip(self.tree.data.item_ids[moved], self.tree.assignment[0, moved], strict=True))
            if len(hosts):
                target = self._commonest(1, hosts)
                assignment |= dict.fromkeys(self.tree.data.item_ids[self._may_go(moved, target)], target)
        if assignment:
            self._apply(edits.move_each(assignment))

    def names(self) -> None:
        """Give each name to the new category, of any level, that overlaps its old one most.

        The overlap is weighted by users: best sellers are what a category was named for, and the long tail moves about
        from one month to the next.
        """
        old = self.old
        new = self.tree
        weight = np.zeros(len(new.data.item_ids))
        weight[self.place[self.place >= 0]] = old.data.item_users[self.place >= 0]

        def weights_in(items: np.ndarray) -> np.ndarray:
            return np.bincount(new.assignment[:, items].ravel(), np.tile(weight[items], new.depth), len(new.sizes))

        totals = weights_in(np.arange(len(weight)))
        named = [category for category in old.names if old.sizes[category] and category not in self.done]
        offers = []
        for category in named:
            items = self._now(old.items_of(category, with_hidden=True))
            shared = weights_in(items)
            overlap = shared / np.maximum(totals + weight[items].sum() - shared, 1)
            offers += [(-overlap[match], category, int(match)) for match in np.flatnonzero(overlap >= LEAST_OVERLAP)]
        names: dict[int, str] = {}
        for _, category, match in sorted(offers):
            if category not in self.done and match not in names and match not in new.menu.titles:
                self.done.add(category)
                names[match] = old.names[category]
        if names:
            self._apply(edits.name_all(names))
        self.unmatched += [old.names[one] for one in named if one not in self.done and old.names[one] != HIDDEN_EARLIER]

    def hiding(self) -> None:
        """Hide what was hidden, and nothing else that was in view. Strays are gathered in a hidden category."""
        new = self.tree
        everything = np.arange(len(new.data.item_ids))
        was_shown = np.isin(everything, self.place[~self.old.hidden_items])
        was_hidden = np.isin(everything, self.place[self.old.hidden_items]) & ~was_shown
        if not was_hidden.any() or not was_shown.any():
            return
        hidden = np.bincount(new.assignment[:, was_hidden].ravel(), minlength=len(new.sizes))
        shown = np.bincount(new.assignment[:, was_shown].ravel(), minlength=len(new.sizes))
        is_whole = (shown == 0) & (2 * hidden > new.sizes)
        is_broadest = is_whole & ~np.append(is_whole, False)[new.forest.parent]
        self._apply(*map(edits.hide, np.flatnonzero(is_broadest).tolist()))
        is_stray = was_hidden & ~is_whole[new.assignment].any(axis=0)
        for top in np.unique(new.assignment[-1, is_stray]).tolist():
            strays = new.data.item_ids[is_stray & (new.assignment[-1] == top)]
            self._apply(edits.new_category(strays, None, HIDDEN_EARLIER), edits.hide(len(self.tree.sizes)))

    def everything(self) -> Carried:
        """Carry all kinds of correction, and the words that are kept out of titles."""
        if self.old.not_in_titles and not self.tree.not_in_titles:
            settings = self.tree.settings.without_in_titles(self.old.not_in_titles)
            self.tree = replace(self.tree, settings=settings, titlings=())
        self.categories()
        self.moves()
        self.names()
        self.hiding()
        return Carried(self.tree, self.unmatched)
