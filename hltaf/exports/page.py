"""One self-contained web page with drill-down and search."""

import html
import json
import re
from pathlib import Path

import numpy as np

from hltaf.learning.settings import THIN_USERS
from hltaf.tree.categories import CategoryTree
from hltaf.tree.colours import top_colours


def to_html(tree: CategoryTree, title: str, credit: str) -> bytes:
    """Made to be passed on, so what is hidden is left out altogether."""
    shown = np.flatnonzero(~tree.hidden_items)
    place, colours = np.cumsum(~tree.hidden_items) - 1, top_colours(tree)
    categories = [
        {
            "id": category,
            "parent": int(tree.forest.parent[category]),
            "name": tree.title(category),
            "best": place[tree.items_of(category)[: 0 if tree.forest.unplaced[category] else 5]].tolist(),
            "size": int(tree.shown_sizes[category]),
            "share": round(float(tree.user_share[category]), 4),
            "mixed": tree.is_mixed(category),
            "colour": colours.get(category, ""),
        }
        for category in np.flatnonzero(tree.shown_sizes).tolist()
    ]
    items = zip(
        tree.data.display_names[shown],
        tree.data.item_users[shown].tolist(),
        tree.forest.item_parent[shown].tolist(),
        strict=True,
    )
    payload = json.dumps(
        {"categories": categories, "items": list(items), "thin": THIN_USERS}, ensure_ascii=False, separators=(",", ":")
    )
    fills = {"TITLE": html.escape(title), "CREDIT": html.escape(credit), "DATA": payload.replace("<", "\\u003c")}
    template = Path(__file__).with_name("page.html").read_text("utf-8")
    return re.sub(r"@(TITLE|CREDIT|DATA)@", lambda found: fills[found[1]], template).encode()
