"""Units, revenue and trend by category. They are summed from the items, so they follow edits."""

from functools import cached_property

import numpy as np
import pandas as pd

from hltaf.business.periods import stretches, whole_periods
from hltaf.data.sales import Sales
from hltaf.remembering import attached
from hltaf.tree.categories import ROOT, CategoryTree

LEAST_UNITS = 5  # in the earlier stretch, for a trend
MOST_UNPRICED = 0.05  # of a period's units; with more, its revenue is not compared
LEAST_OURS = 0.25  # of a period's units; of the usual share in the currency of the revenue
MOST_CHARTED = 36  # periods, or three years of months
SHORT_FORMS = ((1e4, 1e3, "k"), (999_500, 1e6, "M"))
SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "INR": "₹"}


class Figures:
    """The sales of each category.

    Arrays have an entry for each, and a last for the whole catalogue, where ROOT points.
    """

    def __init__(self, tree: CategoryTree, sales: Sales, counted: np.ndarray) -> None:
        """Sum the items that `counted` marks. Which periods the data covers goes by all items."""
        self.assignment = tree.assignment
        self.count = len(tree.sizes)
        rows = sales.rows
        self.has_money = sales.has_money
        self.currency = sales.currencies[0]
        self.periods = whole_periods(sales)
        self.item = rows["item"].to_numpy()
        self.period = self.periods.of(rows["day"].to_numpy())
        self.row_units = rows["units"].to_numpy()
        amount = rows["amount"].where(rows["currency"] == 0)
        self.row_values = amount.fillna(0).to_numpy() if self.has_money else self.row_units
        self.unit_word = "units" if self.has_money or "quantity" in tree.data.report.columns else "choices"
        self.value_word = "revenue" if self.has_money else self.unit_word
        units = self._by_period(self.row_units)
        if self.has_money:  # a period whose amounts are missing, or in another currency, says nothing of revenue
            ours = self._by_period((self.row_units - sales.unpriced) * (rows["currency"] == 0).to_numpy())
            unpriced = self._by_period(sales.unpriced)
            least_share = np.min(unpriced / np.maximum(units, 1), initial=1)
            is_priced = unpriced <= max(MOST_UNPRICED, 2 * least_share) * units
            is_priced &= ours * units.sum() >= LEAST_OURS * units * ours.sum()
            self.periods = self.periods._replace(days=self.periods.days * (is_priced | (units <= 0)))
        self.compared = stretches(self.periods, units)
        is_counted = counted[self.item]
        self.row_units = self.row_units * is_counted
        self.row_values = self.row_values * is_counted
        self.units = self._by_category(self.row_units)
        has_amounts = self._by_category(rows["amount"].notna().to_numpy() & is_counted) > 0
        self.revenue = np.where(has_amounts, self._by_category(self.row_values), np.nan)

    def by_item(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.item, values, self.assignment.shape[1])

    def _by_category(self, values: np.ndarray) -> np.ndarray:
        items = self.by_item(values)
        return np.append(sum(np.bincount(level, items, self.count) for level in self.assignment), items.sum())

    def _by_period(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.period + 1, values, len(self.periods.days) + 1)[1:]

    def within(self, span: slice, values: np.ndarray) -> np.ndarray:
        return self._by_category(values * ((self.period >= span.start) & (self.period < span.stop)))

    @cached_property
    def item_values(self) -> np.ndarray:
        return self.by_item(self.row_values)

    @cached_property
    def share(self) -> np.ndarray:
        """Return each category's share of the revenue, or of the units where there is no money."""
        values = self.revenue if self.has_money else self.units
        return np.asarray(values / values[ROOT] if values[ROOT] > 0 else values * np.nan)

    @cached_property
    def trend(self) -> np.ndarray:
        """Return each category's growth, where 0.1 is a tenth more, or NaN where too little was sold before."""
        if self.compared is None:
            return np.full(self.count + 1, np.nan)
        now, before = (self.within(span, self.row_values) for span in self.compared[:2])
        is_known = (before > 0) & (self.within(self.compared.before, self.row_units) >= LEAST_UNITS)
        return np.where(is_known, now / np.where(is_known, before * self.compared.scale, 1) - 1, np.nan)

    @property
    def trend_words(self) -> str:
        """Name the two stretches of time that the trend compares."""
        if self.compared is None:
            return ""
        return f"{self.periods.words(self.compared.now)} against {self.periods.words(self.compared.before)}"

    def by_period(self, category: int) -> np.ndarray:
        """Return a category's revenue, or else its units, in each period."""
        inside = (self.assignment == category).any(axis=0) | (category == ROOT)
        return self._by_period(self.row_values * inside[self.item])

    def series(self, category: int) -> pd.Series:
        """Return the same for the latest periods, by their names, with NaN where the data has a gap."""
        values = np.where(self.periods.days > 0, self.by_period(category), np.nan)
        shown = range(max(0, len(values) - MOST_CHARTED), len(values))
        return pd.Series(values[shown.start :], [self.periods.words(slice(at, at + 1)) for at in shown], float)

    def money(self, amount: float) -> str:
        """Write an amount briefly enough for a tile."""
        size = abs(amount)
        digits = f"{size:,.{2 * (size < 100)}f}"
        for least, unit, letter in SHORT_FORMS:
            digits = f"{size / unit:,.{int(size < 100 * unit)}f}{letter}" if size >= least else digits
        sign = SIGNS.get(self.currency, self.currency)
        return ("−" if amount < 0 else "") + (f"{digits} {sign}" if sign.isalpha() else sign + digits)


@attached
def figures_of(tree: CategoryTree) -> Figures | None:
    """Return the figures of what is shown, so that the parts which can be seen add up to the whole."""
    return Figures(tree, tree.data.sales, ~tree.hidden_items) if tree.data.sales else None


@attached
def figures_with_hidden(tree: CategoryTree) -> Figures | None:
    """Return the figures for tables, which list hidden categories too."""
    if tree.data.sales and tree.hidden_items.any():
        return Figures(tree, tree.data.sales, np.ones_like(tree.hidden_items))
    return figures_of(tree)


def category_sales(tree: CategoryTree) -> pd.DataFrame:
    """Sum the sales of each category, hidden ones included.

    Args:
        tree: The learned categories.

    Returns:
        The columns `units`, `revenue`, `share` and `trend`, indexed by category. NaN is what the data cannot tell.

    Example:
        >>> hltaf.category_sales(tree).nlargest(5, "revenue")
    """
    live = np.flatnonzero(tree.sizes)
    found = figures_with_hidden(tree)
    columns = {name: getattr(found, name)[live] if found else np.nan for name in ("units", "revenue", "share", "trend")}
    return pd.DataFrame(columns, index=pd.Index(live, name="category"))
