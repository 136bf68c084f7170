"""One self-contained web page with drill-down and search."""

import numpy as np

from hltaf.display.markup import render
from hltaf.display.tiling import squarified
from hltaf.features.settings import THIN_USERS
from hltaf.tree.categories import CategoryTree
from hltaf.tree.colours import top_colours
from hltaf.tree.strength import is_mixed

ASPECT = 1.5  # between a phone's map and a desktop's
EXAMPLES = 5  # the items that stand for a category, as many as in its label


def _boxes(tree: CategoryTree) -> dict[int, list[float]]:
    """Return each category's x, y, width and height in its parent's map, in per cent."""
    boxes: dict[int, list[float]] = {}
    for parent in np.unique(tree.forest.parent[tree.shown_sizes > 0]).tolist():
        children = tree.children(parent)
        children = children[np.argsort(-tree.shown_sizes[children], kind="stable")]
        shares = tree.shown_sizes[children] / tree.shown_sizes[children].sum()
        per_cent = np.array(squarified(shares, 100 * ASPECT, 100)) / [ASPECT, 1, ASPECT, 1]
        boxes |= dict(zip(children.tolist(), per_cent.round(1).tolist(), strict=True))
    return boxes


def to_html(tree: CategoryTree, title: str, credit: str) -> bytes:
    """Write the web page. It is made to be passed on, so what is hidden is left out altogether."""
    shown = np.flatnonzero(~tree.hidden_items)
    place = np.cumsum(~tree.hidden_items) - 1  # of each item among those shown
    colours = top_colours(tree)
    boxes = _boxes(tree)
    categories = [
        {
            "id": category,
            "parent": int(tree.forest.parent[category]),
            "name": tree.title(category),
            "best": place[tree.items_of(category)[: 0 if tree.forest.unplaced[category] else EXAMPLES]].tolist(),
            "size": int(tree.shown_sizes[category]),
            "share": round(float(tree.user_share[category]), 4),
            "mixed": is_mixed(tree, category),
            "colour": colours.get(category, ""),
            "box": boxes[category],
        }
        for category in np.flatnonzero(tree.shown_sizes).tolist()
    ]
    items = zip(
        tree.data.display_names[shown],
        tree.data.item_users[shown].tolist(),
        tree.forest.item_parent[shown].tolist(),
        strict=True,
    )
    data = {"categories": categories, "items": list(items), "thin": THIN_USERS, "crowd": tree.data.crowd_word}
    return render("page.html", title=title, credit=credit, grouping=tree.basis.grouping(), data=data).encode()
