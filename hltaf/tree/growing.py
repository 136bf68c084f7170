"""A tree over more data: the same categories and corrections, the new items placed, and the figures refitted."""

from dataclasses import dataclass, field, replace

import numpy as np

from hltaf.data.interactions import Interactions
from hltaf.learning.placing import place
from hltaf.learning.stack import fit_shape, shape_of
from hltaf.phrases import counted, spoken_list
from hltaf.progress import Progress, within
from hltaf.text.meaning.embedding import Embedder, Meaning, ModelUnavailable, embedder_for
from hltaf.text.meaning.kinds import Kinds
from hltaf.tree import edits
from hltaf.tree.build import with_unsold_kinds
from hltaf.tree.carrying import moved_items
from hltaf.tree.categories import ROOT, CategoryTree, Edit
from hltaf.tree.newcomers import kinds_with, settled
from hltaf.tree.titles.keeping import with_titles_kept

MOST_MOVES, MOST_GROUPS = 20, 8
# Past one of these, since the tree was learned, learning afresh is advised.
MANY_NEW_ITEMS, MANY_NEW_PAIRS, MANY_STRAYS = 0.3, 0.6, 0.1


@dataclass(frozen=True)
class Changes:
    """What an update brought, and what it suggests."""

    new_users: int = 0
    new_pairs: int = 0
    new_items: list[str] = field(default_factory=list)  # the most chosen first
    moves: dict[str, int] = field(default_factory=dict)  # old items -> the level-1 categories that now fit them better
    groups: list[list[str]] = field(default_factory=list)  # of new items that could be a category
    advice: str = ""  # why learning afresh would be better, if it would
    notes: list[str] = field(default_factory=list)
    learned_items: int = 0  # when the tree was learned
    learned_pairs: int = 0
    new_guests: int = 0  # among the new users

    def open_moves(self, tree: CategoryTree) -> dict[str, int]:
        moved = moved_items(tree)
        return {
            item: home
            for item, home in self.moves.items()
            if item not in moved and home < len(tree.sizes) and tree.sizes[home] and tree.level_of(home) == 1
        }

    def open_groups(self, tree: CategoryTree) -> list[list[str]]:
        moved = moved_items(tree)
        return [group for group in self.groups if moved.isdisjoint(group)]

    def suggestions(self, tree: CategoryTree) -> list[Edit]:
        """Those that have not been followed yet, for `edits.apply`."""
        moves = self.open_moves(tree)
        return ([edits.move_each(moves)] if moves else []) + [
            edits.new_category(group) for group in self.open_groups(tree)
        ]

    def summary(self) -> str:
        if not self.new_pairs:
            return "No user has an item that they did not have before."
        counts = {"new user": self.new_users - self.new_guests}
        if self.new_guests:
            counts = {"new customer": counts["new user"], "new guest order": self.new_guests}
        counts |= {"new item": len(self.new_items), "new choice": self.new_pairs}
        return spoken_list([counted(count, what) for what, count in counts.items()]) + "."


def _advice(data: Interactions, items: int, pairs: int, drift: float) -> str:
    shares = {
        "of the items are new since the tree was learned": (1 - items / len(data.item_ids), MANY_NEW_ITEMS),
        "of the choices are new since the tree was learned": (1 - pairs / data.matrix.nnz, MANY_NEW_PAIRS),
        "of the well-known items now fit better elsewhere": (drift, MANY_STRAYS),
    }
    reasons = (
        f"Learning afresh would be better: {share:.0%} {what}."
        for what, (share, most) in shares.items()
        if share >= most
    )
    return next(reasons, "")


def _with_new_items(
    tree: CategoryTree, data: Interactions, old: np.ndarray, home: np.ndarray, made: list[Edit], kinds: Kinds | None
) -> CategoryTree:
    """Most new items join the learned tree itself, so that earlier edits can still be undone."""
    learned, is_new = tree.learned, np.ones(len(home), bool)
    is_new[old] = False
    stand_in = np.zeros(len(tree.sizes) + 1, np.int64)  # for a category that an edit made, where its items came from
    stand_in[tree.assignment[0]] = learned.item_parent
    item_parent = np.where((home >= 0) & (home < len(learned.parent)), home, stand_in[home])
    item_parent[old] = learned.item_parent
    forest = fit_shape(data.matrix, shape_of(learned)._replace(item_parent=item_parent), tree.settings)
    late, lost = is_new & (home >= len(learned.parent)), is_new & (home < 0)
    more = [Edit("place_new_items", data.item_ids[late].tolist(), home[late].tolist())] if late.any() else []
    more += [Edit("fits_nowhere", data.item_ids[lost].tolist(), [ROOT, ""])] if lost.any() else []
    grown = replace(tree, data=data, learned=forest, forest=forest, kinds=kinds, sources=None)
    return with_titles_kept(tree, edits.replay(grown, [*tree.edits, *more, *made]))


def _embedder(tree: CategoryTree, meaning: Meaning, progress: Progress) -> tuple[Embedder | None, list[str]]:
    try:
        return embedder_for(meaning, tree.data.product_words.language, progress), []
    except ModelUnavailable as reason:
        return None, [f"New items were placed by the words of their names alone. {reason}"]


def _hidden_note(tree: CategoryTree, new: np.ndarray) -> list[str]:
    hidden = new[tree.hidden_items[new]]
    if not len(hidden):
        return []
    names, title = (
        spoken_list([f"“{name}”" for name in tree.data.item_names[hidden[:3]]]),
        tree.title(tree.assignment[0, hidden[0]]),
    )
    return [
        f"{counted(len(hidden), 'new item')} went into a hidden category such as “{title}”, and will not be shown or "
        f"recommended: {names}{' and more' if len(hidden) > 3 else ''}. Show that category again to move them."
    ]


def grow(
    tree: CategoryTree, data: Interactions, earlier: Changes | None, meaning: Meaning, progress: Progress
) -> tuple[CategoryTree, Changes]:
    """`data` has all of the tree's items."""
    old, home = data.item_ids.get_indexer(tree.data.item_ids), np.full(len(data.item_ids), -1)
    is_placed = ~tree.forest.unplaced[tree.assignment[0]]
    home[old[is_placed]] = tree.assignment[0, is_placed]
    matrix = data.orders if tree.settings.learn_from == "orders" and data.orders is not None else data.matrix
    home, better, groups, drift = place(
        matrix, data.words, tree.name_use.weight, tree.settings.seed, home, within(progress, 0, 0.6)
    )
    better[old[~is_placed]], home[old] = home[old[~is_placed]], tree.assignment[0]
    is_new = ~np.isin(np.arange(len(home)), old)
    new, needs_model = np.flatnonzero(is_new), tree.kinds and (is_new.any() or data.unsold != tree.data.unsold)
    embed, notes = _embedder(tree, meaning, within(progress, 0.6, 0.8)) if needs_model else (None, [])
    kinds = kinds_with(tree, data, is_new, embed)
    home[new], made = settled(tree, data, kinds, new, home[new])
    home[home < 0] = next(iter(tree.assignment[0, ~is_placed]), -1)
    progress(0.8, "fitting the model")
    grown = _with_new_items(tree, data, old, home, made, kinds)
    grown = with_unsold_kinds(grown, embed) if needs_model else grown
    ids, by_users = data.item_ids, np.argsort(-data.item_users, kind="stable")
    if kinds or tree.basis.top_from:  # buying cheese with wine makes it no wine
        is_named = (kinds.is_sure if kinds else False) | bool(tree.basis.top_from)
        better, drift = np.where(is_named, -1, better), 0.0
        groups = [group for group in groups if not np.broadcast_to(is_named, len(ids))[group].any()]
    if tree.settings.uses_names:
        better[np.bincount(data.products.of_item)[data.products.of_item] > 1] = -1
    is_elsewhere = (better >= 0) & (
        (grown.forest.parent[better] != grown.forest.parent[grown.assignment[0]]) | (tree.depth == 1)
    )
    is_stray = (
        is_elsewhere
        & ~grown.hidden_items
        & ~grown.hidden[better]
        & ~ids.isin(moved_items(tree))
        & (data.matrix.nnz > tree.data.matrix.nnz)
    )
    strays = by_users[is_stray[by_users]][:MOST_MOVES]
    groups = [
        group[np.argsort(-data.item_users[group], kind="stable")] for group in groups if not np.isin(group, old).any()
    ]
    groups.sort(key=lambda group: -data.item_users[group].sum())
    items, pairs = (earlier.learned_items, earlier.learned_pairs) if earlier else (len(old), tree.data.matrix.nnz)
    is_new_user = ~data.user_ids.isin(tree.data.user_ids)
    return grown, Changes(
        int(is_new_user.sum()),
        max(data.matrix.nnz - tree.data.matrix.nnz, 0),
        ids[by_users[~np.isin(by_users, old)]].tolist(),
        dict(zip(ids[strays], better[strays].tolist(), strict=True)),
        [ids[group].tolist() for group in groups[:MOST_GROUPS]],
        _advice(data, items, pairs, drift * (data.matrix.nnz > pairs)),
        notes + _hidden_note(grown, new),
        learned_items=items,
        learned_pairs=pairs,
        new_guests=int(is_new_user.sum() - is_new_user[data.customers].sum()),
    )
