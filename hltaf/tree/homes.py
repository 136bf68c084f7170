"""A place in an existing tree for a new name: among its own kind, on the shelf whose title fits it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hltaf.data.products import stems_of
from hltaf.learning.names import closest_by_name
from hltaf.matrices.neighbours import most_voted
from hltaf.text.phrases import gist
from hltaf.text.vocabulary.entries import title_of
from hltaf.tree.titles.wording import is_a_rest

if TYPE_CHECKING:
    from hltaf.tree.categories import CategoryTree

KIND, DEPARTMENT = 3, 2  # steps of a key


def kin_of(tree: "CategoryTree", key: str, steps: int) -> np.ndarray:
    """(items,) those that are surely of this kind, or of its department."""
    if not tree.kinds or not key:
        return np.zeros(len(tree.data.item_ids), bool)
    is_kin = np.array([*(one.split("/")[:steps] == key.split("/")[:steps] for one in tree.kinds.keys), False])
    return np.asarray(is_kin[tree.kinds.of_item] & tree.kinds.is_sure)


def shelves_for(tree: "CategoryTree", names: pd.Index, key: str, among: np.ndarray, likely: np.ndarray) -> np.ndarray:
    """For each name, one of the level-1 categories of the items `among`.

    Best is one whose title is in the name, then one for the rest, then the `likely` one, and then the largest.
    """
    shelves, sizes = np.unique(tree.assignment[0, among], return_counts=True)
    is_theirs = 2 * sizes >= tree.sizes[shelves]
    shelves, sizes = (values[is_theirs | (not is_theirs.any())] for values in (shelves, sizes))
    language, titles = tree.title_sources.language, [tree.titles[shelf] for shelf in shelves.tolist()]
    marks = [gist(title.text) - gist(title_of(key, language)) for title in titles]
    merit = 2.0 * np.array([is_a_rest(title.text, language) for title in titles]) + sizes / (sizes.max() + 1)
    merit += 2.0 * np.array([title.is_vague for title in titles])  # these are held together by choices
    found = []
    for name, guess in zip(names.tolist(), likely.tolist(), strict=True):
        words = gist(name)
        is_named = np.array([bool(mark) and mark <= words for mark in marks])
        found.append(shelves[(4 * is_named + merit + (shelves == guess)).argmax()])
    return np.array(found, int)


def twins_of(tree: "CategoryTree", names: pd.Index) -> np.ndarray:
    """For each name, an item of which it is another size or colour, or -1."""
    known, count = tree.data.item_names, len(tree.data.item_names)
    stems = stems_of(known.append(names))
    first = np.flatnonzero(~stems[:count].duplicated())
    twin = np.append(first, -1)[stems[first].get_indexer(stems[count:])]
    return np.where((stems[count:] != names) | (stems[twin] != known[twin]), twin, -1)


def homes_by_name(tree: "CategoryTree", names: pd.Index, keys: np.ndarray) -> np.ndarray:
    """A level-1 category, or -1, for each name of an item that nobody has had. `keys` are their kinds, or ""."""
    if not len(names):
        return np.zeros(0, int)
    home = np.where(tree.forest.unplaced[tree.assignment[0]], -1, tree.assignment[0])
    found = most_voted(closest_by_name(tree.data.item_names, names), home)
    for key in sorted(set(keys.tolist()) - {""}):
        asked, kin = np.flatnonzero(keys == key), kin_of(tree, key, KIND)
        kin = kin if kin.any() else kin_of(tree, key, DEPARTMENT)
        found[asked] = shelves_for(tree, names[asked], key, kin, found[asked]) if kin.any() else -1
    twin = twins_of(tree, names)
    return np.where(twin >= 0, home[twin], found)
