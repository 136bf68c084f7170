"""The tree as CSV, nested JSON, GraphML or one self-contained web page. None of them holds a user id."""

import html
import io
import json
import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from hltaf.errors import HltafError
from hltaf.learning.settings import THIN_USERS
from hltaf.output import csv_bytes
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import top_colours

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _figures(tree: CategoryTree, category: int) -> dict[str, Any]:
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


def _item_records(tree: CategoryTree) -> list[dict[str, Any]]:
    data = tree.data
    rows = zip(data.item_ids.tolist(), data.item_names.tolist(), data.item_users.tolist(), strict=True)
    return [{"item": item, "name": name, "users": users, "thin": users < THIN_USERS} for item, name, users in rows]


def _children(tree: CategoryTree) -> dict[int, list[int]]:
    live = np.flatnonzero(tree.sizes)
    children: dict[int, list[int]] = {}
    for category in live[np.lexsort((-tree.forest.users[live], tree.forest.unplaced[live]))].tolist():
        children.setdefault(int(tree.forest.parent[category]), []).append(category)
    return children


def _links(tree: CategoryTree) -> list[tuple[int, int, float]]:
    return [
        (int(a), int(b), float(weight))
        for (a, b), weight in zip(tree.forest.top_links, tree.forest.top_link_information, strict=True)
    ]


def to_json(tree: CategoryTree, title: str, credit: str) -> bytes:
    items, children = _item_records(tree), _children(tree)

    unsold: defaultdict[int, list[dict[str, Any]]] = defaultdict(list)
    for item, name, category in tree.unsold.itertuples(index=False):
        unsold[category].append({"item": item, "name": name, "users": 0, "thin": True, "placed_by_name": True})

    def nest(category: int) -> dict[str, Any]:
        node = {"id": category, **_figures(tree, category), "representatives": tree.representatives(category)}
        if category in children:
            return node | {"children": [nest(child) for child in children[category]]}
        return node | {"items": [items[item] for item in tree.items_of(category, with_hidden=True)] + unsold[category]}

    links = [
        {"between": [a, b], "mutual_information": abs(weight), "share_fans": weight > 0}
        for a, b, weight in _links(tree)
    ]
    document = {
        "name": title,
        "credit": credit,
        "levels": tree.depth,
        "children": [nest(top) for top in children[ROOT]],
        "related": links,
    }
    return json.dumps(document, ensure_ascii=False, indent=1).encode()


def to_graphml(tree: CategoryTree, title: str, credit: str) -> bytes:
    graph = nx.DiGraph(name=NOT_XML.sub("", title), credit=NOT_XML.sub("", credit))

    def add(node: str, parent: int, **attributes: Any) -> None:
        graph.add_node(
            node,
            **{key: NOT_XML.sub("", value) if isinstance(value, str) else value for key, value in attributes.items()},
        )
        if parent != ROOT:
            graph.add_edge(f"c{parent}", node, kind="contains")

    for category in np.flatnonzero(tree.sizes)[::-1].tolist():
        add(f"c{category}", tree.forest.parent[category], kind="category", **_figures(tree, category))
    for n, record in enumerate(_item_records(tree)):
        add(
            f"i{n}",
            tree.forest.item_parent[n],
            kind="item",
            label=record["name"],
            hidden=bool(tree.hidden_items[n]),
            **record,
        )
    for a, b, weight in _links(tree):
        graph.add_edge(f"c{a}", f"c{b}", kind="related", mutual_information=abs(weight), share_fans=weight > 0)
    out = io.BytesIO()
    nx.write_graphml_xml(graph, out)
    return out.getvalue()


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


def category_table(tree: CategoryTree) -> pd.DataFrame:
    """A row per category, each followed by those inside it."""
    children, order, waiting = _children(tree), [], [ROOT]
    while waiting:
        order.append(waiting.pop())
        waiting += children.get(order[-1], [])[::-1]
    table = tree.categories().loc[order[1:]].reset_index()
    table = table[["category", "level", "parent", "title", "label", "items"]].assign(users=tree.forest.users[order[1:]])
    return table.assign(units=np.nan, revenue=np.nan, trend=np.nan)


FORMATS: dict[str, Callable[[CategoryTree, str, str], bytes]] = {
    "csv": lambda tree, title, credit: csv_bytes(tree.to_frame()),
    "categories": lambda tree, title, credit: csv_bytes(category_table(tree)),
    "json": to_json,
    "html": to_html,
    "graphml": to_graphml,
}


def export(tree: CategoryTree, format: str, title: str = "Categories", credit: str = "") -> bytes:
    if format not in FORMATS:
        raise HltafError(f"There is no format “{format}”. Choose from: {', '.join(FORMATS)}.")
    return FORMATS[format](tree, title, credit)
