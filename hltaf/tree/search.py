"""Finding users, items and categories by name, whatever the case or accents."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.interactions import Interactions
from hltaf.tree.categories import CategoryTree

PLAIN_LETTERS = {"ß": "ss", "ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i", "ς": "σ", "’": "'"}


class Hit(NamedTuple):
    category: int
    item: str | None  # the item's id, or None where the category's own name matched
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


def _index(data: Interactions, kind: str) -> pa.Array:
    if ("search", kind) not in data.derived:
        data.derived["search", kind] = _fold((data.user_ids if kind == "users" else data.display_names).tolist())
    return data.derived["search", kind]


def find_users(data: Interactions, query: str) -> np.ndarray:
    return _matches(_index(data, "users"), query, np.diff(data.matrix.indptr))


def find_items(data: Interactions, query: str) -> np.ndarray:
    """By name, or by exact id."""
    by_name = _matches(_index(data, "items"), query, data.item_users)
    by_id = np.flatnonzero(data.item_ids == query.strip())
    return np.concatenate((by_name, by_id[~np.isin(by_id, by_name)]))


def search(tree: CategoryTree, query: str, limit: int = 10) -> list[Hit]:
    """Named categories first, then items with their level-1 category. Nothing hidden is found."""
    unplaced = tree.at_level(tree.depth)[tree.forest.unplaced[tree.at_level(tree.depth)]]
    named = np.array([c for c in {*tree.names, *unplaced.tolist()} if tree.shown_sizes[c]], int)
    labels = [tree.label(category) for category in named.tolist()]
    hits = [Hit(int(named[n]), None, labels[n]) for n in _matches(_fold(labels), query, tree.sizes[named])[:limit]]
    items = find_items(tree.data, query)
    for item in items[~tree.hidden_items[items]][: limit - len(hits)]:
        hits.append(Hit(int(tree.assignment[0, item]), tree.data.item_ids[item], tree.data.display_names[item]))
    return hits


def find_categories(tree: CategoryTree, query: str, level: int, limit: int = 30) -> list[int]:
    """Categories of one level that bear the name, or hold an item or category that does."""
    paths = (tree.path(hit.category) for hit in search(tree, query, 300))
    return list(dict.fromkeys(path[tree.depth - level] for path in paths if len(path) > tree.depth - level))[:limit]
