"""The map of how the top categories relate."""

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from hltaf.display.lettering import first_lines, wrapped
from hltaf.display.tiling import SMALL
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import top_colours
from hltaf.ui.shared import safe
from hltaf.ui.shared.charts import blank


def top_level_map(tree: CategoryTree, width: int) -> tuple[go.Figure, list[int]]:
    """The maximum spanning tree of the top categories, and the category of each point."""
    tops = [top for top in tree.children(ROOT).tolist() if not tree.forest.unplaced[top]]
    graph = nx.Graph()
    graph.add_nodes_from(tops)
    links = zip(tree.forest.top_links.tolist(), tree.forest.top_link_information, strict=True)
    graph.add_edges_from(
        (a, b, {"dash": "solid" if weight > 0 else "dot"}) for (a, b), weight in links if {a, b} <= set(tops)
    )
    # Laid out as a tree from its centre, with a row for each leaf, so that labels never overlap.
    place: dict[int, tuple[float, float]] = {}
    rows = 0
    for part in nx.connected_components(graph):
        centre = nx.center(graph.subgraph(part))[0]
        depth, below = nx.shortest_path_length(graph, centre), nx.dfs_successors(graph, centre)
        for node in nx.dfs_postorder_nodes(graph, centre):
            rows += node not in below
            place[node] = (
                depth[node],
                -rows if node not in below else float(np.mean([place[child][1] for child in below[node]])),
            )
    widest = max((x for x, _ in place.values()), default=0)
    figure = (
        blank(max(500, 76 * rows))
        .update_layout(showlegend=False)
        .update_xaxes(visible=False, range=[-0.6, widest + 0.6])
        .update_yaxes(visible=False, range=[-rows - 0.6, -0.1])
    )
    for a, b, dash in graph.edges(data="dash"):
        (x0, y0), (x1, y1) = place[a], place[b]
        figure.add_shape(
            type="line", x0=x0, y0=y0, x1=x1, y1=y1, layer="below", line={"color": "#8886", "width": 2, "dash": dash}
        )
    colours, letters = top_colours(tree), (width / (widest + 1.2) - 6) / SMALL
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
