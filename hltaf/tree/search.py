"""Finding users, items and categories by name, whatever the case or accents."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.interactions import Interactions
from hltaf.remembering import attached
from hltaf.tree.categories import CategoryTree

MOST_UNSOLD_HITS = 300
PLAIN_LETTERS = {"ß": "ss", "ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i", "ς": "σ", "’": "'"}


class Hit(NamedTuple):
    category: int
    item: str | None  # the item's id, or None where the category's title matched
    text: str


def _fold(texts: Sequence[str]) -> pa.Array:
    folded = pc.utf8_lower(pc.utf8_normalize(pa.array(texts, pa.string()), "NFKD"))
    folded = pc.replace_substring_regex(folded, r"[\x{300}-\x{36f}]", "")
    for letter, plain in PLAIN_LETTERS.items():
        folded = pc.replace_substring(folded, letter, plain)
    return folded


def _matches(folded: pa.Array, query: str, weight: np.ndarray) -> np.ndarray:
    """Texts with every word of the query: equal ones first, then those that begin with it, then the heaviest."""
    words = _fold([query[:200]])[0].as_py().split()
    found = np.arange(len(folded) if words else 0)
    for word in words:
        found = found[np.asarray(pc.match_substring(folded.take(found), word))]
    texts, whole = folded.take(found), " ".join(words)
    closeness = np.asarray(pc.equal(texts, whole)).astype(int) + np.asarray(pc.starts_with(texts, whole))
    return found[np.lexsort((-weight[found], -closeness))]


@attached
def _user_index(data: Interactions) -> pa.Array:
    return _fold(data.user_ids.tolist())


@attached
def _item_index(data: Interactions) -> pa.Array:
    return _fold(data.display_names.tolist())


def find_users(data: Interactions, query: str) -> np.ndarray:
    """Without guests."""
    found = _matches(_user_index(data), query, np.diff(data.matrix.indptr))
    return found if data.guests is None else found[~data.guests[found]]


def find_items(data: Interactions, query: str) -> np.ndarray:
    """By name, or by exact id."""
    by_name = _matches(_item_index(data), query, data.item_users)
    by_id = np.flatnonzero(data.item_ids == query.strip())
    return np.concatenate((by_name, by_id[~np.isin(by_id, by_name)]))


@attached
def _title_index(tree: CategoryTree) -> tuple[pa.Array, pa.Array]:
    titles = [tree.own_title(category) if size else "" for category, size in enumerate(tree.sizes.tolist())]
    # "Like Metallica and Megadeth" would only repeat the hits on those items.
    return _fold([re.split("^Like | like ", title)[0] for title in titles]), _fold(titles)


def _find_titles(tree: CategoryTree, query: str) -> tuple[list[int], list[int]]:
    """Categories by their names, and by their titles."""
    unplaced = tree.at_level(tree.depth)[tree.forest.unplaced[tree.at_level(tree.depth)]]
    named = np.array(sorted({*tree.names, *unplaced.tolist()}), int)
    by_name = named[_matches(_fold([tree.label(category) for category in named.tolist()]), query, tree.sizes[named])]
    kinds, titles = _title_index(tree)
    whole = np.flatnonzero(np.asarray(pc.equal(titles, _fold([" ".join(query.split())])[0])))
    by_title = dict.fromkeys([*whole.tolist(), *_matches(kinds, query, tree.sizes).tolist()])
    return (
        [category for category in by_name.tolist() if tree.shown_sizes[category]],
        [c for c in by_title if tree.shown_sizes[c] and c not in tree.names and c not in by_name],
    )


def _find_unsold(tree: CategoryTree, query: str) -> list[Hit]:
    placed = tree.unsold[np.append(tree.shown_sizes, 0)[tree.unsold["category"]] > 0]
    found = placed.iloc[_matches(_fold(placed["name"].tolist()), query, np.zeros(len(placed)))[:MOST_UNSOLD_HITS]]
    return [Hit(int(category), item, name) for item, name, category in found.itertuples(index=False)]


def search(tree: CategoryTree, query: str, limit: int = 10) -> list[Hit]:
    """Named categories, an item of just that name, titles, then other items. Nothing hidden is found.

    An item comes with its level-1 category.
    """
    named, titled = (
        [Hit(category, None, tree.title(category)) for category in found[:limit]] for found in _find_titles(tree, query)
    )
    items = find_items(tree.data, query)
    items = items[~tree.hidden_items[items]][:limit]
    hits = [Hit(int(tree.assignment[0, at]), tree.data.item_ids[at], tree.data.display_names[at]) for at in items]
    hits += _find_unsold(tree, query)[:limit]
    exact = sum(_fold([hit.text])[0] == _fold([query.strip()])[0] for hit in hits[:1])
    room = max(limit // 2, limit - len(hits))
    return [*named, *hits[:exact], *titled[:room], *hits[exact:]][:limit]


def find_categories(tree: CategoryTree, query: str, level: int, limit: int = 30) -> list[int]:
    """Categories of one level that bear the name, or hold an item or category that does."""
    paths = (tree.path(hit.category) for hit in search(tree, query, 300))
    return list(dict.fromkeys(path[tree.depth - level] for path in paths if len(path) > tree.depth - level))[:limit]
