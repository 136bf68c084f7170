"""A category's figures and its small chart over time, as HTML."""

from pathlib import Path

import numpy as np

from hltaf.business.figures import figures_of
from hltaf.data.statement import Statement
from hltaf.display.markup import Html, tag
from hltaf.phrases import change, percent
from hltaf.tree.categories import ROOT, CategoryTree

STYLE = Path(__file__).with_name("cards.css").read_text("utf-8")
LEAST_CHARTED = 3  # periods


def figures(tree: CategoryTree, category: int) -> Html:
    """Only those that the data can tell."""
    data, sales, who = tree.data, figures_of(tree), f"{tree.data.user_word}s"
    if category == ROOT:
        found = [(f"{np.count_nonzero(~tree.hidden_items):,}", "items"), (f"{len(data.user_ids):,}", who)]
    else:
        size = int(tree.shown_sizes[category])
        found = [(f"{size:,}", "item" if size == 1 else "items"), (percent(tree.user_share[category]), f"of {who}")]
    if sales:
        found += [(f"{sales.units[category]:,.0f}", sales.unit_word)]
        if not np.isnan(sales.revenue[category]):
            found += [(sales.money(sales.revenue[category]), "revenue")]
        if category != ROOT and sales.share[category] >= 0:
            found += [(percent(sales.share[category]), f"of {sales.value_word}")]
        if not np.isnan(sales.trend[category]):
            found += [(change(sales.trend[category]), "trend")]
    cells = (tag("div", tag("b", value), tag("span", label, kind="quiet")) for value, label in found)
    return tag("div", *cells, kind="figures")


def chart(tree: CategoryTree, category: int, colour: str) -> Html:
    sales = figures_of(tree)
    if not sales or (series := sales.series(category)).count() < LEAST_CHARTED or series.max() <= 0:
        return Html()
    bars = (
        tag("div", title=f"{period}: no data", kind="gap")
        if np.isnan(value)
        else tag(
            "div",
            title=f"{period}: {sales.money(value) if sales.has_money else format(value, ',.0f')}",
            style=f"height: {max(value, 0) / series.max():.0%}; background: {colour}",
        )
        for period, value in series.items()
    )
    about = f"{sales.value_word.capitalize()} by {'month' if sales.periods.is_monthly else 'week'}"
    axis = tag("div", *(tag("span", text) for text in (series.index[0], about, series.index[-1])), kind="axis quiet")
    trend = "" if np.isnan(sales.trend[category]) else f"Trend: {sales.trend_words}"
    return tag("div", tag("div", *bars, kind="bars"), axis, tag("div", trend, kind="axis quiet"))


def statement(found: Statement) -> Html:
    rows = (
        tag(
            "tr",
            tag("td", step.what, tag("span", f" {step.source}", kind="quiet")),
            tag("td", f"{step.amount:,.2f} {found.currency}"),
        )
        for step in found.table()
    )
    return tag(
        "div", tag("table", *rows, kind="statement"), *(tag("div", text, kind="quiet") for text in found.remarks)
    )
