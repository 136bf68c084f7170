"""Keeping what the owner decided when a tree is learned afresh."""

from dataclasses import replace

import numpy as np

from hltaf.compute import single_threaded_blas
from hltaf.data.interactions import Interactions
from hltaf.learning.settings import AUTOMATIC
from hltaf.placement.classifier import Examples
from hltaf.placement.nearest import NOWHERE, Categories, place
from hltaf.placement.settings import PLACEMENT
from hltaf.progress import Progress, silent
from hltaf.text.meaning.embedding import DownloadPolicy, Meaning
from hltaf.tree import edits
from hltaf.tree.build import learn_with
from hltaf.tree.carrying import Carried, Carrier
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.editor import shaped_categories
from hltaf.tree.identity import places_in, reused_ids
from hltaf.tree.lesson import lesson_of, space_for, tree_under
from hltaf.tree.menu import Menu
from hltaf.tree.placing import for_placing
from hltaf.tree.space import ItemSpace
from hltaf.tree.unsold import with_unsold_placed


def carry_names(
    old: CategoryTree, new: CategoryTree, *, corrections: bool = True, meaning: Meaning = AUTOMATIC
) -> Carried:
    """Take the owner's decisions over to a tree that was learned afresh.

    A top category that they taught, made, named or merged stays at the top with its items, and new items follow those.

    Args:
        old: The tree with the decisions.
        new: The tree that is to get them.
        corrections: False carries only the names, each to the category that overlaps its old one most.
        meaning: The sentence model, as in `learn`. By default it is the one that `new` was learned with.

    Returns:
        The new tree, and a list of whatever could not be carried or should be checked.

    Example:
        >>> carried, unmatched = hltaf.carry_names(tree, hltaf.learn(tree.data, seed=1))
    """
    nothing_fixed = np.zeros(len(new.data.item_ids), bool)
    if not corrections:
        carrier = Carrier(old, new, set(), nothing_fixed)
        carrier.names()
        return Carried(carrier.tree, carrier.unmatched)
    kept = _decided_tops(old)
    place_now = places_in(old.data, new.data)
    is_present = np.isin(kept, old.assignment[-1, place_now >= 0])
    if is_present.any() and new.settings.method == "refined":
        lost = [old.title(top) for top in np.array(kept)[~is_present].tolist()]
        tree = _with_departments(old, new, kept, place_now, meaning)
        carrier = Carrier(old, tree, set(kept), np.isin(tree.assignment[-1], list(tree.menu.titles)))
    else:  # names and categories are still carried by their overlap, and listed if that fails
        lost = [old.title(top) for top in kept if top in old.menu.titles and top not in old.names]
        carrier = Carrier(old, new, set(), nothing_fixed)
    tree, unmatched = carrier.everything()
    return Carried(with_unsold_placed(tree), lost + unmatched + reused_ids(old.data, new.data))


def _decided_tops(tree: CategoryTree) -> list[int]:
    """Return the top categories that the owner taught, made, named or merged."""
    decided = {*tree.menu.titles, *tree.names, *shaped_categories(tree)}
    return [top for top in tree.departments.tolist() if top in decided or tree.menu.is_whole]


def _with_departments(
    old: CategoryTree, new: CategoryTree, kept: list[int], place_now: np.ndarray, meaning: Meaning
) -> CategoryTree:
    """Learn `new` again below a top level that has the old tree's `kept` categories first, and then its own."""
    lesson = lesson_of(old)
    titles = lesson.departments if old.menu.is_whole else list(dict.fromkeys(map(old.title, kept)))
    number = {title: at for at, title in enumerate(titles)}
    department_of_top = np.full(len(old.sizes), NOWHERE)
    department_of_top[kept] = [number[old.title(top)] for top in kept]
    answers = {item: title for item, title in lesson.answers.items() if title in number}
    for at in np.flatnonzero(old.is_decided & (place_now >= 0)).tolist():
        if (item := old.data.item_ids[at]) in answers:
            answers.setdefault(new.data.item_ids[place_now[at]], answers[item])

    answered = np.array([number.get(answers.get(item, ""), NOWHERE) for item in new.data.item_ids])
    stated = np.full(len(new.data.item_ids), NOWHERE)
    stated[place_now[place_now >= 0]] = department_of_top[old.assignment[-1, place_now >= 0]]
    stated = np.where(answered >= 0, answered, stated)
    is_old = np.isin(np.arange(len(stated)), place_now)
    learned = for_placing(new).department[new.assignment[0]]
    own = np.where(old.menu.is_whole | (learned < 0), NOWHERE, len(titles) + learned)

    space = space_for(new, meaning, np.where((stated < 0) & is_old, own, stated))
    departments = _departments(space, new, stated, own, is_old, answered)
    unnamed = [old.title(top) for top in kept if old.needs_name(top)]
    menu = Menu(titles, [], unnamed, answers, None, old.menu.is_whole, old.menu.estimate)
    tree = _with_menu(new, space, departments, menu)
    names = {top: title for top, title in tree.menu.titles.items() if title in old.names.values()}
    return edits.replay(tree, (*tree.edits, edits.name_all(names))) if names else tree


def _with_menu(new: CategoryTree, space: ItemSpace, departments: np.ndarray, menu: Menu) -> CategoryTree:
    """Give a tree these departments. It is learned again below them, unless they are its top level already."""
    pairs = np.unique(np.column_stack((departments[space.units.of_item], new.assignment[-1])), axis=0)
    if not new.edits and all(len(np.unique(side)) == len(pairs) for side in pairs.T):
        top_of = dict(pairs.tolist())
        categories = [top_of.get(at, ROOT) for at in range(len(menu.departments))]
        if not new.forest.unplaced[[top for top in categories if top != ROOT]].any():
            return replace(new, menu=replace(menu, categories=categories), titlings=())
    tree = tree_under(new, space, departments, menu)
    return Carrier(new, tree, set(), np.ones(len(new.data.item_ids), bool)).everything().tree if new.edits else tree


def _departments(
    space: ItemSpace, new: CategoryTree, stated: np.ndarray, own: np.ndarray, is_old: np.ndarray, answered: np.ndarray
) -> np.ndarray:
    """Return each unit's department: the one `stated`, or its `own` in the new tree, or else the classifier's.

    The classifier places the new items, and what is left of a learned top category that lost most of its items.
    """
    stated = space.of_units(stated)
    own = space.of_units(own)
    is_old = np.bincount(space.units.of_item, is_old) > 0
    is_left = is_old & (stated < 0)
    left = np.bincount(own + 1, is_left)[own + 1]
    lost = np.bincount(own + 1, stated >= 0)[own + 1]
    is_remnant = lost > left
    departments = np.where(is_left & ~is_remnant, own, stated)
    asked = np.flatnonzero(departments < 0)

    # Each of the new tree's level-1 categories counts once for each department that it has items in.
    width = departments.max() + 1
    known = np.flatnonzero(departments >= 0)
    parts, category = np.unique(
        space.of_units(new.assignment[0])[known] * width + departments[known], return_inverse=True
    )
    categories = Categories(np.full(len(own), NOWHERE), parts % width)
    categories.category[known] = category
    answered = space.of_units(answered)
    with single_threaded_blas():
        placed = place(
            space.likeness, categories, asked, Examples(np.flatnonzero(answered >= 0), answered[answered >= 0])
        )
    found = categories.department[placed.category]
    is_the_owners = np.isin(found, stated)
    needs_a_place = is_remnant[asked] | (own[asked] < 0)
    # An old item that the owner left out of a department does not enter it now.
    is_taken = np.where(is_the_owners, ~is_old[asked], needs_a_place) & (placed.likeness >= PLACEMENT.least_likeness)
    departments[asked] = np.where(is_taken, found, own[asked])
    return departments


def learn_like(tree: CategoryTree, data: Interactions, progress: Progress = silent) -> CategoryTree:
    """Learn from some of a tree's own pairs as that was learned, with the owner's answers, and download nothing."""
    no_download = DownloadPolicy(0, keeps_on_disk=False)
    learned = learn_with(data, tree.settings, tree.embedder or (no_download if tree.basis.model else "off"), progress)
    if not tree.menu.is_whole:
        return learned
    taught = lesson_of(tree)
    return lesson_of(learned).with_departments(taught.departments).with_answers(taught.answers).taught()
