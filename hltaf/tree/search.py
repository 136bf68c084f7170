"""Users, items and categories are found here by name, whatever the case or accents."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.interactions import Interactions
from hltaf.remembering import attached
from hltaf.text.lexicon import fold_many
from hltaf.tree.categories import CategoryTree

MOST_UNSOLD_HITS = 300  # more than any list of hits shows
MOST_HITS_FOLLOWED = 300  # to their categories; many hits lead to the same one
LONGEST_QUERY = 200  # characters; each word costs a pass over the names
TYPED_AS = {"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "’": "'"}  # on a keyboard that lacks them


class Hit(NamedTuple):
    """Holds one result of a search."""

    category: int
    item: str | None  # the item's id, or None where the category's title matched
    text: str


def _searchable(texts: Sequence[str]) -> pa.Array:
    """Return the texts folded, and in the letters that any keyboard has."""
    folded = fold_many(texts)
    for letter, typed in TYPED_AS.items():
        folded = pc.replace_substring(folded, letter, typed)
    return folded


def _matches(folded: pa.Array, query: str, weight: np.ndarray) -> np.ndarray:
    """Return the positions of the texts that have every word of the query.

    Equal texts come first, then those that begin with the query, then the heaviest.
    """
    words = _searchable([query[:LONGEST_QUERY]])[0].as_py().split()
    found = np.arange(len(folded) if words else 0)
    for word in words:
        found = found[np.asarray(pc.match_substring(folded.take(found), word))]
    texts = folded.take(found)
    whole = " ".join(words)
    closeness = np.asarray(pc.equal(texts, whole)).astype(int) + np.asarray(pc.starts_with(texts, whole))
    return found[np.lexsort((-weight[found], -closeness))]


@attached
def _user_index(data: Interactions) -> pa.Array:
    return _searchable(data.user_ids.tolist())


@attached
def _item_index(data: Interactions) -> pa.Array:
    return _searchable(data.display_names.tolist())


def find_users(data: Interactions, query: str) -> np.ndarray:
    """Return the positions of the users whose ids match, the best first. Guests are left out."""
    found = _matches(_user_index(data), query, np.diff(data.matrix.indptr))
    return found if data.guests is None else found[~data.guests[found]]


def find_items(data: Interactions, query: str) -> np.ndarray:
    """Return the positions of the items that match by name or by exact id, the best first."""
    by_name = _matches(_item_index(data), query, data.item_users)
    by_id = np.flatnonzero(data.item_ids == query.strip())
    return np.concatenate((by_name, by_id[~np.isin(by_id, by_name)]))


@attached
def _title_index(tree: CategoryTree) -> tuple[pa.Array, pa.Array]:
    """Return each category's title for searching: without the items that it names, and whole."""
    titles = [tree.own_title(category) if size else "" for category, size in enumerate(tree.sizes.tolist())]
    # "Like Metallica and Megadeth" would only repeat the hits on those items.
    return _searchable([re.split("^Like | like ", title)[0] for title in titles]), _searchable(titles)


def _find_titles(tree: CategoryTree, query: str) -> tuple[list[int], list[int]]:
    """Return the categories that match by the names that the user gave, and those that match by hltaf's titles."""
    unplaced = tree.at_level(tree.depth)[tree.forest.unplaced[tree.at_level(tree.depth)]]
    named = np.array(sorted({*tree.names, *unplaced.tolist()}), int)
    labels = _searchable([tree.label(category) for category in named.tolist()])
    by_name = named[_matches(labels, query, tree.sizes[named])]
    kinds, titles = _title_index(tree)
    whole = np.flatnonzero(np.asarray(pc.equal(titles, _searchable([" ".join(query.split())])[0])))
    by_title = dict.fromkeys([*whole.tolist(), *_matches(kinds, query, tree.sizes).tolist()])
    return (
        [category for category in by_name.tolist() if tree.shown_sizes[category]],
        [c for c in by_title if tree.shown_sizes[c] and c not in tree.names and c not in by_name],
    )


def _find_unsold(tree: CategoryTree, query: str) -> list[Hit]:
    """Return the matching items that have a place but no interactions."""
    placed = tree.unsold[np.append(tree.shown_sizes, 0)[tree.unsold["category"]] > 0]
    matches = _matches(_searchable(placed["name"].tolist()), query, np.zeros(len(placed)))
    found = placed.iloc[matches[:MOST_UNSOLD_HITS]]
    return [Hit(int(category), item, name) for item, name, category in found.itertuples(index=False)]


def search(tree: CategoryTree, query: str, limit: int = 10) -> list[Hit]:
    """Find categories and items by name, whatever the case or accents. Nothing hidden is found.

    Args:
        tree: The tree to search.
        query: Words that must all occur, in any order, or an item's id.
        limit: The most hits to return.

    Returns:
        Hits with `category`, `item` and `text`: categories that you named, then an item of just that name, then
        titles, then other items. An item comes with its level-1 category, and a category has None as its `item`.

    Example:
        >>> best = hltaf.search(tree, "star wars")[0]
        >>> print(best.text, tree.title(best.category))
    """
    named, titled = (
        [Hit(category, None, tree.title(category)) for category in found[:limit]] for found in _find_titles(tree, query)
    )
    items = find_items(tree.data, query)
    items = items[~tree.hidden_items[items]][:limit]
    hits = [Hit(int(tree.assignment[0, at]), tree.data.item_ids[at], tree.data.display_names[at]) for at in items]
    hits += _find_unsold(tree, query)[:limit]
    exact = sum(_searchable([hit.text])[0] == _searchable([query.strip()])[0] for hit in hits[:1])
    room = max(limit // 2, limit - len(hits))
    return [*named, *hits[:exact], *titled[:room], *hits[exact:]][:limit]


def find_categories(tree: CategoryTree, query: str, level: int, limit: int = 30) -> list[int]:
    """Return the categories of one level that bear the name, or hold an item or category that does."""
    paths = (tree.path(hit.category) for hit in search(tree, query, MOST_HITS_FOLLOWED))
    step = tree.depth - level
    return list(dict.fromkeys(path[step] for path in paths if len(path) > step))[:limit]
