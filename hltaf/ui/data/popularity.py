"""The chart of how many users the items have."""

import numpy as np
import plotly.graph_objects as go

from hltaf.data.interactions import Interactions
from hltaf.ui.shared.charts import SERIES, blank

BANDS = (1, 2, 3, 5, 10, 20, 50, 100, 1000, 10_000, 100_000)  # the fewest users of an item in each bar


def popularity(data: Interactions) -> go.Figure:
    """Draw how many items there are in each band of user counts."""
    counts = np.bincount(np.searchsorted(BANDS, data.item_users, side="right") - 1)
    labels = [
        f"{low:,}" if high == low + 1 else f"{low:,}–{high - 1:,}" for low, high in zip(BANDS, BANDS[1:], strict=False)
    ] + [f"{BANDS[-1]:,}+"]
    figure = blank(320, "Users that an item has", "Items").update_xaxes(type="category")
    return figure.add_bar(
        x=labels[: len(counts)],
        y=counts,
        marker_color=SERIES[0],
        texttemplate="%{y:,}",
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
