"""One look for every Plotly chart."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

SERIES = ("#3f83cf", "#d9772b", "#3a9d68", "#c4548f", "#8b73d6")
CONTROL = "#8a8f98"


def show(figure: go.Figure, **options: Any) -> None:
    """Draw a chart without Plotly's toolbar."""
    st.plotly_chart(figure, config={"displayModeBar": False}, **options)


def blank(height: int, x: str = "", y: str = "") -> go.Figure:
    """Return an empty chart with these titles on its axes, and the legend above it."""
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
