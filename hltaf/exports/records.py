"""What several formats say of a category or an item."""

from typing import Any

import numpy as np

from hltaf.features.settings import THIN_USERS
from hltaf.tree.categories import CategoryTree


def category_record(tree: CategoryTree, category: int) -> dict[str, Any]:
    return {
        "label": tree.label(category),
        "level": tree.level_of(category),
        "size": int(tree.sizes[category]),
        "user_share": round(float(tree.user_share[category]), 6),
        "strength": round(float(tree.forest.strength[category]), 4),
        "hidden": bool(tree.hidden[category]),
        "title": tree.title(category),
        "mixed": tree.is_mixed(category),
    }


def item_records(tree: CategoryTree) -> list[dict[str, Any]]:
    data = tree.data
    rows = zip(data.item_ids.tolist(), data.item_names.tolist(), data.item_users.tolist(), strict=True)
    return [{"item": item, "name": name, "users": users, "thin": users < THIN_USERS} for item, name, users in rows]


def children_of(tree: CategoryTree) -> dict[int, list[int]]:
    live = np.flatnonzero(tree.sizes)
    children: dict[int, list[int]] = {}
    for category in live[np.lexsort((-tree.forest.users[live], tree.forest.unplaced[live]))].tolist():
        children.setdefault(int(tree.forest.parent[category]), []).append(category)
    return children


def top_links(tree: CategoryTree) -> list[tuple[int, int, float]]:
    return [
        (int(a), int(b), float(weight))
        for (a, b), weight in zip(tree.forest.top_links, tree.forest.top_link_information, strict=True)
    ]
