"""Categories and items as a graph."""

import io
import re
from typing import Any

import networkx as nx
import numpy as np

from hltaf.exports.records import category_record, item_records, top_links
from hltaf.tree.categories import ROOT, CategoryTree

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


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
        add(f"c{category}", tree.forest.parent[category], kind="category", **category_record(tree, category))
    for n, record in enumerate(item_records(tree)):
        add(
            f"i{n}",
            tree.forest.item_parent[n],
            kind="item",
            label=record["name"],
            hidden=bool(tree.hidden_items[n]),
            **record,
        )
    for a, b, weight in top_links(tree):
        graph.add_edge(f"c{a}", f"c{b}", kind="related", mutual_information=abs(weight), share_fans=weight > 0)
    out = io.BytesIO()
    nx.write_graphml_xml(graph, out)
    return out.getvalue()
