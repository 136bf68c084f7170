"""The Evaluate page's charts."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from hltaf.evaluate.result import BASE_ALONE, LEARNED, POPULARITY, SHUFFLED, SOFT, SOFT_SHUFFLED, Evaluation
from hltaf.ui.shared import safe, words
from hltaf.ui.shared.charts import CONTROL, SERIES, blank

CURVES = {
    SOFT: ("With categories", SERIES[0], "solid"),
    POPULARITY: ("Only marking down popular items", SERIES[1], "dash"),
    SOFT_SHUFFLED: ("With shuffled categories", CONTROL, "dot"),
}


def curves(result: Evaluation) -> go.Figure:
    figure = blank(440, "Variety (different items shown)", "Accuracy (hidden items found)").update_yaxes(
        tickformat=".2~%"
    )
    for tree, (name, colour, dash) in CURVES.items():
        rows = result.curve(tree)
        line = {"color": colour, "dash": dash, "shape": "spline", "width": 4 if tree == SOFT else 2}
        figure.add_scatter(
            x=rows["diversity"],
            y=rows["recall"],
            name=name,
            mode="lines",
            line=line,
            hovertemplate="%{x:,} items, %{y:.1%} found",
        )
    for tree, name, colour in ((BASE_ALONE, "No categories", CONTROL), (SOFT, "The default list", SERIES[0])):
        x, y, is_default = result.row(tree)["diversity"], result.row(tree)["recall"], tree == SOFT
        marker = {"size": 13, "color": colour, "opacity": 1}
        figure.add_scatter(x=[x], y=[y], mode="markers", marker=marker, showlegend=False, hoverinfo="skip")
        figure.add_annotation(x=x, y=y, text=name, ax=20, ay=110 if is_default else 60, arrowcolor=colour, arrowwidth=1)
    return figure


def by_level(result: Evaluation, measure: str) -> go.Figure:
    """The paper's plot, as one chart per measure: two scales on one chart mislead."""
    rows = result.to_frame(full=True)
    title = {"recall": "Accuracy (recall)", "diversity": "Variety (different items)"}[measure]
    figure = (
        blank(300, "Level of the categories", title)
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
        blank(360, "Variety (different items)", "Accuracy (recall)")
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
