"""The tree as nested JSON."""

import json
from collections import defaultdict
from typing import Any

from hltaf.exports.records import category_record, children_of, item_records, top_links
from hltaf.tree.categories import ROOT, CategoryTree


def to_json(tree: CategoryTree, title: str, credit: str) -> bytes:
    """Write each category with its subcategories inside it, and the items inside those of level 1."""
    items = item_records(tree)
    children = children_of(tree)

    unsold: defaultdict[int, list[dict[str, Any]]] = defaultdict(list)
    for item, name, category in tree.unsold.itertuples(index=False):
        unsold[category].append({"item": item, "name": name, "users": 0, "thin": True, "placed_by_name": True})

    def nest(category: int) -> dict[str, Any]:
        node = {"id": category, **category_record(tree, category), "representatives": tree.representatives(category)}
        if category in children:
            return node | {"children": [nest(child) for child in children[category]]}
        return node | {"items": [items[item] for item in tree.items_of(category, with_hidden=True)] + unsold[category]}

    links = [
        {"between": [first, second], "mutual_information": abs(weight), "share_fans": weight > 0}
        for first, second, weight in top_links(tree)
    ]
    document = {
        "name": title,
        "credit": credit,
        "levels": tree.depth,
        "children": [nest(top) for top in children[ROOT]],
        "related": links,
    }
    return json.dumps(document, ensure_ascii=False, indent=1).encode()
