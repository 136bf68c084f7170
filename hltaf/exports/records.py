"""What several formats say of a category or an item."""

from typing import Any

import numpy as np

from hltaf.features.settings import THIN_USERS
from hltaf.tree.categories import CategoryTree
from hltaf.tree.strength import is_mixed


def category_record(tree: CategoryTree, category: int) -> dict[str, Any]:
    """Return a category's figures and texts as plain Python values."""
    return {
        "label": tree.label(category),
        "level": tree.level_of(category),
        "size": int(tree.sizes[category]),
        "user_share": round(float(tree.user_share[category]), 6),
        "strength": round(float(tree.forest.strength[category]), 4),
        "hidden": bool(tree.hidden[category]),
        "title": tree.title(category),
        "mixed": is_mixed(tree, category),
    }


def item_records(tree: CategoryTree) -> list[dict[str, Any]]:
    """Return each item's id, name and number of users, in the order of `data.item_ids`."""
    data = tree.data
    rows = zip(data.item_ids.tolist(), data.item_names.tolist(), data.item_users.tolist(), strict=True)
    return [{"item": item, "name": name, "users": users, "thin": users < THIN_USERS} for item, name, users in rows]


def children_of(tree: CategoryTree) -> dict[int, list[int]]:
    """Map each parent to its children, with the hidden ones. The most used are first, and Unplaced is last."""
    live = np.flatnonzero(tree.sizes)
    children: dict[int, list[int]] = {}
    order = np.lexsort((-tree.forest.users[live], tree.forest.unplaced[live]))
    for category in live[order].tolist():
        children.setdefault(int(tree.forest.parent[category]), []).append(category)
    return children


def top_links(tree: CategoryTree) -> list[tuple[int, int, float]]:
    """Return the linked pairs of top categories with their mutual information, negative if they share few fans."""
    return [
        (int(first), int(second), float(weight))
        for (first, second), weight in zip(tree.forest.top_links, tree.forest.top_link_information, strict=True)
    ]
