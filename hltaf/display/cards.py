"""A category's figures and its small chart over time, as HTML."""

from typing import NamedTuple

import numpy as np

from hltaf.business.figures import figures_of
from hltaf.data.statement import statement_of
from hltaf.display.markup import macros, render
from hltaf.phrases import change, percent
from hltaf.tree.categories import ROOT, CategoryTree

STYLE = render("cards.css")
HTML = macros("cards.html")
LEAST_CHARTED = 3  # periods; fewer bars show no course


class Bar(NamedTuple):
    """One period of the chart."""

    period: str
    value: str = ""
    height: int | None = None  # per cent; None where the data has a gap


def figures(tree: CategoryTree, category: int) -> str:
    """Draw a category's size, audience and sales, as far as the data can tell them."""
    data = tree.data
    sales = figures_of(tree)
    size = np.count_nonzero(~tree.hidden_items) if category == ROOT else int(tree.shown_sizes[category])
    found = [(f"{size:,}", "item" if size == 1 else "items")]
    if category == ROOT:
        found += [(f"{count:,}", who) for who, count in data.headcounts.items()]
    else:
        found += [(percent(tree.user_share[category]), f"of {data.crowd_word}")]
    if sales:
        found += [(f"{sales.units[category]:,.0f}", sales.unit_word)]
        if not np.isnan(sales.revenue[category]):
            found += [(sales.money(sales.revenue[category]), "revenue")]
        if category != ROOT and sales.share[category] >= 0:
            found += [(percent(sales.share[category]), f"of {sales.value_word}")]
        if not np.isnan(sales.trend[category]):
            found += [(change(sales.trend[category]), "trend")]
    return HTML.figures(found)


def left_out(tree: CategoryTree) -> list[str]:
    """Say why the whole tree's figures may differ from the shop's books."""
    found = ["Hidden categories are left out of these figures."] if tree.hidden_items.any() else []
    sales = figures_of(tree)
    statement = statement_of(tree.data)
    if sales and statement and statement.apart:
        found.append(
            f"Net sales also hold {sales.money(statement.apart)} of items that were only returned, or filtered out."
        )
    return found


def chart(tree: CategoryTree, category: int, colour: str) -> str:
    """Draw a category's sales by week or month, or nothing if there are too few."""
    sales = figures_of(tree)
    if not sales or (series := sales.series(category)).count() < LEAST_CHARTED or series.max() <= 0:
        return ""
    written = sales.money if sales.has_money else "{:,.0f}".format
    bars = [
        Bar(period) if np.isnan(value) else Bar(period, written(value), round(100 * max(value, 0) / series.max()))
        for period, value in series.items()
    ]
    about = f"{sales.value_word.capitalize()} by {'month' if sales.periods.is_monthly else 'week'}"
    return HTML.chart(bars, colour, about, "" if np.isnan(sales.trend[category]) else sales.trend_words)
