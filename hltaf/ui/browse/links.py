"""The Links view shows how the top categories relate."""

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from hltaf.display.lettering import first_lines, wrapped
from hltaf.display.tiling import SMALL
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import top_colours
from hltaf.ui.shared import safe
from hltaf.ui.shared.charts import blank


def _spanning_tree(tree: CategoryTree, tops: list[int]) -> nx.Graph:
    """Return the links between the top categories, dotted where their users avoid each other."""
    graph = nx.Graph()
    graph.add_nodes_from(tops)
    for (a, b), weight in zip(tree.forest.top_links.tolist(), tree.forest.top_link_information, strict=True):
        if a in graph and b in graph:
            graph.add_edge(a, b, dash="solid" if weight > 0 else "dot")
    return graph


def _lay_out(graph: nx.Graph) -> tuple[dict[int, tuple[float, float]], int]:
    """Return each node's place, and the number of rows. Each leaf has its own row, so that labels never overlap."""
    place: dict[int, tuple[float, float]] = {}
    rows = 0
    for part in nx.connected_components(graph):
        centre = nx.center(graph.subgraph(part))[0]
        depth = nx.shortest_path_length(graph, centre)
        below = nx.dfs_successors(graph, centre)
        for node in nx.dfs_postorder_nodes(graph, centre):
            if node in below:
                place[node] = depth[node], float(np.mean([place[child][1] for child in below[node]]))
            else:
                rows += 1
                place[node] = depth[node], -rows
    return place, rows


def top_level_map(tree: CategoryTree, width: int) -> tuple[go.Figure, list[int]]:
    """Return a figure of the top categories' maximum spanning tree, and the category of each point."""
    tops = [top for top in tree.children(ROOT).tolist() if not tree.forest.unplaced[top]]
    graph = _spanning_tree(tree, tops)
    place, rows = _lay_out(graph)
    widest = max((x for x, _ in place.values()), default=0)
    figure = (
        blank(max(500, 76 * rows))
        .update_layout(showlegend=False)
        .update_xaxes(visible=False, range=[-0.6, widest + 0.6])
        .update_yaxes(visible=False, range=[-rows - 0.6, -0.1])
    )
    for a, b, dash in graph.edges(data="dash"):
        x0, y0 = place[a]
        x1, y1 = place[b]
        figure.add_shape(
            type="line", x0=x0, y0=y0, x1=x1, y1=y1, layer="below", line={"color": "#8886", "width": 2, "dash": dash}
        )
    colours = top_colours(tree)
    letters = (width / (widest + 1.2) - 6) / SMALL
    figure.add_scatter(
        x=[place[top][0] for top in tops],
        y=[place[top][1] for top in tops],
        mode="markers+text",
        text=["<br>".join(map(safe.plot, first_lines(wrapped(tree.title(top), letters) or [""], 3))) for top in tops],
        textposition="top center",
        textfont={"size": SMALL},
        hovertext=["<br>".join(map(safe.plot, tree.representatives(top))) for top in tops],
        hoverinfo="text",
        marker={
            "color": [colours[top] for top in tops],
            "size": 12 + 14 * np.sqrt(tree.user_share[tops]),
            "opacity": 1,
        },
    )
    return figure, tops
