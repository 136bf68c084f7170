"""Categories and items as a graph."""

import io
import re
from typing import Any

import networkx as nx
import numpy as np

from hltaf.exports.records import category_record, item_records, top_links
from hltaf.tree.categories import ROOT, CategoryTree

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _for_xml(value: Any) -> Any:
    """Remove from a text the control characters that XML cannot hold."""
    return NOT_XML.sub("", value) if isinstance(value, str) else value


def to_graphml(tree: CategoryTree, title: str, credit: str) -> bytes:
    """Write a graph with a node for each category and item, and edges that say "contains" or "related"."""
    graph = nx.DiGraph(name=_for_xml(title), credit=_for_xml(credit))

    def add(node: str, parent: int, **attributes: Any) -> None:
        graph.add_node(node, **{key: _for_xml(value) for key, value in attributes.items()})
        if parent != ROOT:
            graph.add_edge(f"c{parent}", node, kind="contains")

    for category in np.flatnonzero(tree.sizes)[::-1].tolist():
        add(f"c{category}", tree.forest.parent[category], kind="category", **category_record(tree, category))
    for item, record in enumerate(item_records(tree)):
        is_hidden = bool(tree.hidden_items[item])
        add(f"i{item}", tree.forest.item_parent[item], kind="item", label=record["name"], hidden=is_hidden, **record)
    for first, second, weight in top_links(tree):
        graph.add_edge(f"c{first}", f"c{second}", kind="related", mutual_information=abs(weight), share_fans=weight > 0)
    out = io.BytesIO()
    nx.write_graphml_xml(graph, out)
    return out.getvalue()
