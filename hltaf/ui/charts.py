"""The Plotly charts other than the tree's own."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from hltaf.data.interactions import Interactions
from hltaf.evaluate.result import BASE_ALONE, LEARNED, SHUFFLED, Evaluation
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import top_colours
from hltaf.ui import safe, words

SERIES = ("#3f83cf", "#d9772b", "#3a9d68", "#c4548f", "#8b73d6")
CONTROL = "#8a8f98"
BANDS = (1, 2, 3, 5, 10, 20, 50, 100, 1000, 10_000, 100_000)


def show(figure: go.Figure, **options: Any) -> None:
    st.plotly_chart(figure, config={"displayModeBar": False}, **options)


def _figure(height: int, x: str = "", y: str = "") -> go.Figure:
    axes = {"xaxis": {"title": x, "fixedrange": True}, "yaxis": {"title": y, "fixedrange": True}}
    legend = {"orientation": "h", "y": 1.02, "yanchor": "bottom"}
    return go.Figure(
        layout={
            "height": height,
            "margin": {"l": 0, "r": 0, "t": 10, "b": 0},
            "legend": legend,
            "font": {"size": 14},
            **axes,
        }
    )


def popularity(data: Interactions) -> go.Figure:
    counts = np.bincount(np.searchsorted(BANDS, data.item_users, side="right") - 1)
    labels = [
        f"{low:,}" if high == low + 1 else f"{low:,}–{high - 1:,}" for low, high in zip(BANDS, BANDS[1:], strict=False)
    ] + [f"{BANDS[-1]:,}+"]
    figure = _figure(320, "Users that an item has", "Items").update_xaxes(type="category")
    return figure.add_bar(
        x=labels[: len(counts)],
        y=counts,
        marker_color=SERIES[0],
        texttemplate="%{y:,}",
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )


def top_level_map(tree: CategoryTree) -> tuple[go.Figure, list[int]]:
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
        _figure(520)
        .update_layout(showlegend=False)
        .update_xaxes(visible=False, range=[-0.6, widest + 0.6])
        .update_yaxes(visible=False, range=[-rows - 0.6, -0.3])
    )
    for a, b, dash in graph.edges(data="dash"):
        (x0, y0), (x1, y1) = place[a], place[b]
        figure.add_shape(
            type="line", x0=x0, y0=y0, x1=x1, y1=y1, layer="below", line={"color": "#8886", "width": 2, "dash": dash}
        )
    colours, letters = top_colours(tree), max(12, int(110 / (widest + 1.2)))
    figure.add_scatter(
        x=[place[top][0] for top in tops],
        y=[place[top][1] for top in tops],
        mode="markers+text",
        text=[safe.plot(words.short_label(tree, top, letters)) for top in tops],
        textposition="top center",
        hovertext=["<br>".join(map(safe.plot, tree.representatives(top))) for top in tops],
        hoverinfo="text",
        marker={
            "color": [colours[top] for top in tops],
            "size": 12 + 14 * np.sqrt(tree.user_share[tops]),
            "opacity": 1,
        },
    )
    return figure, tops


def by_level(result: Evaluation, measure: str) -> go.Figure:
    """The paper's plot, as one chart per measure: two scales on one chart mislead."""
    rows = result.to_frame(full=True)
    title = {"recall": "Accuracy (recall)", "diversity": "Variety (different items)"}[measure]
    figure = (
        _figure(300, "Level of the categories", title)
        .update_xaxes(type="category")
        .update_yaxes(rangemode="tozero", tickformat=".2~%" if measure == "recall" else ",")
    )
    depth = int(rows["level"].max())
    labels = [
        f"{level}<br>specific" if level == 1 else f"{level}<br>broad" if level == depth else str(level)
        for level in range(1, depth + 1)
    ]
    figure.add_scatter(
        x=labels,
        y=[result.row(BASE_ALONE)[measure]] * depth,
        name="No categories",
        mode="lines" if depth > 1 else "markers",
        line={"color": SERIES[1], "dash": "dash"},
    )
    for tree, name, colour in ((LEARNED, "Learned", SERIES[0]), (SHUFFLED, "Shuffled", CONTROL)):
        part = rows[rows["tree"] == tree]
        errors = (
            {"array": part["recall_high"] - part["recall"], "arrayminus": part["recall"] - part["recall_low"]}
            if measure == "recall"
            else None
        )
        sizes = np.where((part["level"] == result.level) & (tree == LEARNED), 15, 7)
        figure.add_scatter(
            x=labels,
            y=part[measure],
            name=name,
            mode="lines+markers",
            line_color=colour,
            marker={"size": sizes, "opacity": 1},
            error_y=errors,
        )
    return figure


def trade_off(results: list[Evaluation]) -> go.Figure:
    figure = (
        _figure(360, "Variety (different items)", "Accuracy (recall)")
        .update_yaxes(tickformat=".2~%")
        .update_layout(showlegend=True)
    )
    for result, colour in zip(results, SERIES * len(results), strict=False):
        rows = result.to_frame()
        rows = pd.concat((rows[:1], rows[:0:-1]))  # from the base alone, through ever more specific levels
        labels = ["alone", *(f"L{level}" for level in rows["level"][1:])]
        marker = {"size": 10, "symbol": ["diamond"] + ["circle"] * (len(rows) - 1)}
        name = safe.plot(words.BASES.get(result.base, result.base))
        figure.add_scatter(
            x=rows["diversity"],
            y=rows["recall"],
            text=labels,
            textposition="top center",
            mode="lines+markers+text",
            name=name,
            line_color=colour,
            marker=marker,
            cliponaxis=False,
        )
    return figure
