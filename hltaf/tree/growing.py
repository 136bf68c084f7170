"""A tree over more data: the same categories and corrections, the new items placed, and the figures refitted."""

from dataclasses import replace

import numpy as np

from hltaf.compute import single_threaded_blas
from hltaf.data.catalogue import DEPARTMENT
from hltaf.data.interactions import Interactions
from hltaf.features.settings import THIN_USERS
from hltaf.learning.stack import fit_shape, shape_of
from hltaf.phrases import counted, spoken_list
from hltaf.placement.by_name import other_sizes
from hltaf.placement.classifier import Examples
from hltaf.placement.drift import better_fits, new_groups
from hltaf.placement.nearest import NOWHERE, Categories, place
from hltaf.placement.settings import PLACEMENT
from hltaf.progress import Progress, steps
from hltaf.text.meaning.embedding import Meaning
from hltaf.tree import edits
from hltaf.tree.categories import ROOT, CategoryTree, Edit
from hltaf.tree.changes import Changes
from hltaf.tree.editor import MOST_TOP_CATEGORIES
from hltaf.tree.placing import examples_of, for_placing
from hltaf.tree.space import ItemSpace, item_space, model_for
from hltaf.tree.titling import with_titles_kept
from hltaf.tree.unsold import with_unsold_placed

# An update suggests no more than a person will read through.
MOST_MOVES = 20
MOST_GROUPS = 8
MOST_JUDGED = 3000  # of the most popular items, for suggestions; the work grows with their number times the categories
# Past one of these shares, since the tree was learned, learning afresh is advised.
MANY_NEW_ITEMS = 0.3
MANY_NEW_PAIRS = 0.6
MANY_STRAYS = 0.1


class _Growth:
    """Places the items that `data` has and the tree lacks. All arrays are by the items of `data`."""

    def __init__(self, tree: CategoryTree, data: Interactions, space: ItemSpace) -> None:
        self.tree = tree
        self.data = data
        self.space = space
        self.old = data.item_ids.get_indexer(tree.data.item_ids)
        self.new = np.setdiff1d(np.arange(len(data.item_ids)), self.old)
        self.vectors = space.likeness[space.units.of_item]
        self.categories = Categories(np.full(len(data.item_ids), NOWHERE), for_placing(tree).department)
        self.categories.category[self.old] = for_placing(tree).category
        self.likeness = np.zeros(len(data.item_ids))  # of a new item to its category
        self.new_departments: dict[str, list[str]] = {}  # titles that the tree lacks, with the ids stated for them

    def _examples(self) -> Examples:
        """Return the owner's decisions. A department that the column of `--top-from` states for a new item is one."""
        tree = self.tree
        examples = examples_of(tree, self.data.item_ids[self.new])
        department = np.full(len(self.data.item_ids), NOWHERE)
        department[np.append(self.old, self.new)[examples.rows]] = examples.departments
        given = self.data.detail(DEPARTMENT)
        if given and tree.basis.top_from and not tree.menu.is_whole:
            values = given.values.to_numpy(object)
            of_old = for_placing(tree).department[tree.assignment[0]]
            for title in sorted(set(values[self.new]) - {""}):
                stated = self.new[(values[self.new] == title) & (department[self.new] < 0)]
                kin = of_old[(values[self.old] == title) & (of_old >= 0)]
                if len(kin):
                    department[stated] = np.bincount(kin).argmax()
                elif len(stated) and len(tree.departments) + len(self.new_departments) + 1 < MOST_TOP_CATEGORIES:
                    self.new_departments[title] = self.data.item_ids[stated].tolist()
        return Examples(np.flatnonzero(department >= 0), department[department >= 0])

    def assignment(self) -> np.ndarray:
        """Return each item's level-1 category, or NOWHERE for a new one that nothing ties to any."""
        examples = self._examples()
        placed = place(self.vectors, self.categories, self.new, examples)
        self.likeness[self.new] = placed.likeness
        embedding = self.space.embedding
        is_tied = self.space.by_unit(embedding.is_placeable)[self.space.units.of_item[self.new]]
        if embedding.names_lead:
            is_tied &= placed.likeness >= PLACEMENT.least_likeness
        is_stated = np.isin(self.new, examples.rows)
        assignment = np.full(len(self.vectors), NOWHERE)
        assignment[self.old] = self.tree.assignment[0]
        assignment[self.new] = np.where(is_tied | is_stated, placed.category, NOWHERE)
        if self.tree.settings.uses_names and len(self.new):
            twin = self._twins()
            follows = (twin >= 0) & ~is_stated
            assignment[self.new[follows]] = self.tree.assignment[0, twin[follows]]
        return assignment

    def _twins(self) -> np.ndarray:
        """Return, for each new item, an item of the tree of which it is another size, or -1."""
        product = self.data.products.of_item
        first_old = np.full(product.max() + 1, -1)
        first_old[product[self.old[::-1]]] = np.arange(len(self.old))[::-1]
        by_parent = first_old[product[self.new]]
        return np.where(
            by_parent >= 0, by_parent, other_sizes(self.tree.data.item_names, self.data.item_names[self.new])
        )

    def grown(self) -> CategoryTree:
        """Return the tree with the new items. Most join the learned tree itself, so that edits can still be undone."""
        tree = self.tree
        learned = tree.learned
        assignment = self.assignment()
        unplaced = tree.assignment[0, tree.forest.unplaced[tree.assignment[0]]]
        assignment[assignment < 0] = unplaced[0] if len(unplaced) else NOWHERE
        stand_in = np.zeros(
            len(tree.sizes) + 1, np.int64
        )  # for a category that an edit made, where its items came from
        stand_in[tree.assignment[0]] = learned.item_parent
        is_late = assignment >= len(learned.parent)
        item_parent = np.where((assignment >= 0) & ~is_late, assignment, stand_in[assignment])
        item_parent[self.old] = learned.item_parent
        forest = fit_shape(self.data.matrix, shape_of(learned)._replace(item_parent=item_parent), tree.settings)

        ids = self.data.item_ids
        late = self.new[is_late[self.new]]
        lost = self.new[(assignment[self.new] < 0) & ~ids[self.new].isin(sum(self.new_departments.values(), []))]
        more = [Edit("place_new_items", ids[late].tolist(), assignment[late].tolist())] if len(late) else []
        more += [Edit("fits_nowhere", ids[lost].tolist(), [ROOT, ""])] if len(lost) else []
        more += [Edit("new_kind", items, [ROOT, title]) for title, items in self.new_departments.items()]
        menu = replace(tree.menu, start=None) if len(self.new) else tree.menu
        embedder = tree.embedder or self.space.model.embedder
        grown = replace(tree, data=self.data, learned=forest, forest=forest, menu=menu, sources=None, embedder=embedder)
        return with_titles_kept(tree, edits.replay(grown, [*tree.edits, *more]))

    def _most_popular(self, items: np.ndarray) -> np.ndarray:
        return np.asarray(items[np.argsort(-self.data.item_users[items], kind="stable")][:MOST_JUDGED])

    def strays(self, grown: CategoryTree) -> tuple[dict[str, int], float]:
        """Return better categories for old items, and the share of the well-known ones that lean elsewhere."""
        tree = self.tree
        data = self.data
        judged = self._most_popular(self.old[data.item_users[self.old] >= THIN_USERS])
        judged = judged[self.categories.category[judged] >= 0]
        # Where names or the owner settle the departments, buying cheese with wine makes it no wine.
        if tree.basis.names_lead or tree.basis.top_from or tree.menu.is_whole or not len(judged):
            return {}, 0
        better, lead = better_fits(self.vectors, self.categories, judged)
        has_sizes = (np.bincount(data.products.of_item)[data.products.of_item] > 1) & tree.settings.uses_names
        is_free = ~(has_sizes | grown.hidden_items | grown.is_decided)[judged] & ~grown.hidden[better]
        is_far = (grown.forest.parent[better] != grown.forest.parent[grown.assignment[0, judged]]) | (tree.depth == 1)
        chosen = np.flatnonzero((lead > PLACEMENT.stray_margin) & is_free & is_far)[:MOST_MOVES]
        moves = dict(zip(data.item_ids[judged[chosen]], better[chosen].tolist(), strict=True))
        return moves, float(np.mean(lead > PLACEMENT.drift_margin))

    def groups(self) -> list[list[str]]:
        """Return the groups of new products that could be a category, the most popular first."""
        data = self.data
        is_known = (data.item_users[self.new] >= THIN_USERS) | self.space.embedding.names_lead
        is_stated = data.item_ids[self.new].isin(sum(self.new_departments.values(), []))
        is_new_product = ~np.isin(self.space.units.of_item[self.new], self.space.units.of_item[self.old])
        items = self._most_popular(self.new[is_known & is_new_product & ~is_stated])
        unit = self.space.units.of_item[items]
        leaders = items[np.sort(np.unique(unit, return_index=True)[1])]
        found = new_groups(self.vectors[leaders], self.likeness[leaders])
        groups = [items[np.isin(unit, self.space.units.of_item[leaders[group]])] for group in found]
        groups.sort(key=lambda group: -data.item_users[group].sum())
        return [data.item_ids[group].tolist() for group in groups[:MOST_GROUPS]]


def _advice(data: Interactions, items: int, pairs: int, drift: float) -> str:
    shares = {
        "of the items are new since the tree was learned": (1 - items / len(data.item_ids), MANY_NEW_ITEMS),
        "of the choices are new since the tree was learned": (1 - pairs / data.matrix.nnz, MANY_NEW_PAIRS),
        "of the well-known items now fit better elsewhere": (drift, MANY_STRAYS),
    }
    reasons = [f"{share:.0%} {what}" for what, (share, most) in shares.items() if share >= most]
    return f"Learning afresh would be better: {reasons[0]}." if reasons else ""


def _hidden_note(tree: CategoryTree, new: np.ndarray) -> list[str]:
    hidden = new[tree.hidden_items[new]]
    if not len(hidden):
        return []
    names = spoken_list([f"“{name}”" for name in tree.data.item_names[hidden[:3]]])
    title = tree.title(tree.assignment[0, hidden[0]])
    return [
        f"{counted(len(hidden), 'new item')} went into a hidden category such as “{title}”, and will not be shown or "
        f"recommended: {names}{' and more' if len(hidden) > 3 else ''}. Show that category again to move them."
    ]


def grow(
    tree: CategoryTree, data: Interactions, earlier: Changes | None, meaning: Meaning, progress: Progress
) -> tuple[CategoryTree, Changes]:
    """Extend a tree to `data`, which has all of its items.

    Args:
        tree: The tree.
        data: Its data with more rows.
        earlier: What the last update brought, if there was one since the tree was learned.
        meaning: The sentence model, as in `teach`.
        progress: Hears how far the work is.
    """
    embedding, fitting = steps(progress, 4, 1)
    has_new_names = len(data.item_ids) > len(tree.data.item_ids) or data.unsold != tree.data.unsold
    model = model_for(tree, meaning if has_new_names else "off")
    settings = (
        replace(tree.settings, method="refined") if tree.settings.uses_names else replace(tree.settings, name_weight=0)
    )
    with single_threaded_blas():
        space = item_space(data, settings, model, None, np.random.default_rng(settings.seed), embedding)
        fitting(0, "fitting the model")
        growth = _Growth(tree, data, space)
        grown = growth.grown()
        moves, drift = growth.strays(grown) if data.matrix.nnz > tree.data.matrix.nnz else ({}, 0)
        groups = growth.groups()

    notes = _hidden_note(grown, growth.new)
    if tree.basis.model and model.lacking and has_new_names:
        notes.insert(0, f"New items were placed without the meaning of their names. {model.lacking}")
    items, pairs = (
        (earlier.learned_items, earlier.learned_pairs) if earlier else (len(growth.old), tree.data.matrix.nnz)
    )
    is_new_user = ~data.user_ids.isin(tree.data.user_ids)
    changes = Changes(
        new_users=int(is_new_user.sum()),
        new_pairs=max(data.matrix.nnz - tree.data.matrix.nnz, 0),
        new_items=data.item_ids[growth.new[np.argsort(-data.item_users[growth.new], kind="stable")]].tolist(),
        moves=moves,
        groups=groups,
        advice=_advice(data, items, pairs, drift),
        notes=notes,
        learned_items=items,
        learned_pairs=pairs,
        new_guests=int(is_new_user.sum() - is_new_user[data.customers].sum()),
    )
    return with_unsold_placed(grown) if has_new_names else grown, changes
