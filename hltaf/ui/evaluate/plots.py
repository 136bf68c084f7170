"""The Evaluate page's charts."""

from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from hltaf.evaluate.result import Evaluation
from hltaf.evaluate.rows import BASE_ALONE, LEARNED, POPULARITY, SHUFFLED, SOFT, SOFT_SHUFFLED
from hltaf.ui.evaluate.measures import MEASURES
from hltaf.ui.shared import safe, words
from hltaf.ui.shared.charts import CONTROL, SERIES, blank

CURVES = {
    SOFT: ("With categories", {"color": SERIES[0], "width": 4}),
    POPULARITY: ("Only marking down popular items", {"color": SERIES[1], "dash": "dash"}),
    SOFT_SHUFFLED: ("With shuffled categories", {"color": CONTROL, "dash": "dot"}),
}
LEVEL_LINES = {LEARNED: ("CAR", SERIES[0]), SHUFFLED: ("CAR, shuffled categories", CONTROL)}


def _level_label(level: int, depth: int, categories: int) -> str:
    end = " (specific)" if level == 1 else " (broad)" if level == depth else ""
    return f"{level}{end if depth > 1 else ''}<br>{categories:,}"


def by_level(result: Evaluation, measure: str) -> go.Figure:
    """Plot one measure of CAR at each level, beside the base alone and shuffled categories."""
    rows = result.to_frame(full=True)
    learned = rows[rows["tree"] == LEARNED]
    labels = [_level_label(row.level, len(learned), row.categories) for row in learned.itertuples()]
    figure = blank(320, "Level of the categories, and how many it has")
    span = "normal" if measure == "personalization" else "tozero"  # that one lies near 100% for any list
    figure.update_xaxes(type="category").update_yaxes(rangemode=span, tickformat=MEASURES[measure].ticks)
    for tree, (name, colour) in LEVEL_LINES.items():
        part = rows[rows["tree"] == tree]
        errors = None
        if f"{measure}_low" in part:
            above = part[f"{measure}_high"] - part[measure]
            below = part[measure] - part[f"{measure}_low"]
            errors = {"array": above, "arrayminus": below, "thickness": 1}
        is_chosen = (part["level"] == result.level) & (tree == LEARNED)
        marker = {"size": np.where(is_chosen, 15, 7), "opacity": 1}
        figure.add_scatter(
            x=labels, y=part[measure], name=name, mode="lines+markers", line_color=colour, marker=marker, error_y=errors
        )
    figure.add_scatter(
        x=labels,
        y=[result.row(BASE_ALONE)[measure]] * len(labels),
        name="Recommender alone",
        mode="lines" if len(labels) > 1 else "markers",
        line={"color": SERIES[1], "dash": "dash"},
    )
    return figure


def _recall_against_diversity(height: int) -> go.Figure:
    figure = blank(height, "Diversity (different items shown)", "Recall (hidden items found)")
    return figure.update_yaxes(tickformat=MEASURES["recall"].ticks)


def curves(result: Evaluation) -> go.Figure:
    """Plot the default list and its two controls, each from no variety to the most."""
    figure = _recall_against_diversity(440)
    hover = "%{x:,} items, %{y:.1%} found"
    for tree, (name, line) in CURVES.items():
        rows = result.curve(tree)
        figure.add_scatter(
            x=rows["diversity"], y=rows["recall"], name=name, mode="lines", line=line, hovertemplate=hover
        )
    points = ((BASE_ALONE, "Recommender alone", CONTROL, 60), (SOFT, "The default list", SERIES[0], 110))
    for tree, name, colour, drop in points:
        x = result.row(tree)["diversity"]
        y = result.row(tree)["recall"]
        marker = {"size": 13, "color": colour, "opacity": 1}
        figure.add_scatter(x=[x], y=[y], mode="markers", marker=marker, showlegend=False, hoverinfo="skip")
        figure.add_annotation(x=x, y=y, text=name, ax=20, ay=drop, arrowcolor=colour, arrowwidth=1)
    return figure


def trade_off(results: list[Evaluation]) -> go.Figure:
    """Plot a line for each base, from the base alone through CAR at ever more specific levels."""
    figure = _recall_against_diversity(360).update_layout(showlegend=True)
    for result, colour in zip(results, cycle(SERIES)):
        rows = result.to_frame()
        rows = pd.concat((rows[:1], rows[:0:-1]))
        figure.add_scatter(
            x=rows["diversity"],
            y=rows["recall"],
            text=["alone", *(f"L{level}" for level in rows["level"][1:])],
            textposition="top center",
            mode="lines+markers+text",
            name=safe.plot(words.BASES.get(result.base, result.base)),
            line_color=colour,
            marker={"size": 10, "symbol": ["diamond"] + ["circle"] * (len(rows) - 1)},
            cliponaxis=False,
        )
    return figure
