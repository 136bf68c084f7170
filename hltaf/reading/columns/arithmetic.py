"""The sum that ties a line's columns together: price × quantity − discount + tax + shipping = total."""

from itertools import product
from typing import NamedTuple

import numpy as np

CENTS = 0.021  # what rounding may leave between two sums
RATE_STEP = 0.005  # tax rates are multiples of half a percent
MOST_TRIED = 5000  # lines on which the formulas compete


class Line(NamedTuple):
    """The figures of some lines, each an array with an entry per line. One that the file lacks is None."""

    listed: np.ndarray  # price × quantity
    total: np.ndarray
    units: np.ndarray
    discount: np.ndarray | None = None
    tax: np.ndarray | None = None
    shipping: np.ndarray | None = None


class Formula(NamedTuple):
    """What a line's total takes account of. An empty text says that it leaves that figure out."""

    discount: str = ""  # "line", "percent" or "unit"
    tax: str = ""  # "sum" or "percent" if it is added, and "removed" if only the price includes it
    has_shipping: bool = False

    def parts(self, line: Line) -> tuple[np.ndarray, np.ndarray]:
        """Return what comes off each line, and what is added to it."""
        off = np.zeros(len(line.total))
        if self.discount and line.discount is not None:
            off = discount_as(self.discount, line.discount, line.listed, line.units)
        added = np.zeros(len(line.total))
        if self.tax and line.tax is not None:
            added = (line.listed - off) * as_share(line.tax) if self.tax == "percent" else np.nan_to_num(line.tax)
            added = -added if self.tax == "removed" else added
        if self.has_shipping and line.shipping is not None:
            added = added + np.nan_to_num(line.shipping)
        return off, added

    def fits(self, line: Line) -> np.ndarray:
        """Tell for each line whether the formula gives its total. A rounded price is off by a little for each unit."""
        off, added = self.parts(line)
        slack = CENTS + 0.005 * line.units + 1e-3 * line.total
        return np.asarray(np.abs(line.listed - off + added - line.total) <= slack)


def agree(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Tell where two sums of money are equal but for rounding."""
    return np.asarray(np.abs(first - second) <= CENTS + 1e-4 * np.abs(second))


def as_share(rates: np.ndarray) -> np.ndarray:
    """Return rates as fractions, whether the column has 0.15 or 15."""
    rates = np.nan_to_num(rates)
    return rates if rates.max(initial=0) <= 1 else rates / 100


def discount_as(form: str, stated: np.ndarray, listed: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Return the money that comes off each line if its discount has this form."""
    if form == "percent":
        return np.asarray(listed * as_share(stated))
    return np.asarray(np.nan_to_num(stated) * (units if form == "unit" else 1))


def best_formula(line: Line) -> tuple[Formula, float]:
    """Return the simplest formula that gives the most totals, and the share of the priced lines that it gives."""
    priced = np.flatnonzero((line.listed > 0) & ~np.isnan(line.total))
    if not len(priced):
        return Formula(), 1.0
    priced = priced[:: 1 + len(priced) // MOST_TRIED]
    some = line._replace(**{name: figure[priced] for name, figure in line._asdict().items() if figure is not None})
    formulas = product(
        ("",) if line.discount is None else ("", "line", "percent", "unit"),
        ("",) if line.tax is None else ("", "sum", "percent", "removed"),
        (False,) if line.shipping is None else (False, True),
    )
    shares = {Formula(*terms): float(Formula(*terms).fits(some).mean()) for terms in formulas}
    return max(shares.items(), key=lambda entry: entry[1])


def oddness(rate: np.ndarray) -> np.ndarray:
    """Return how far each tax rate is from a round one, from 0 to 0.5."""
    return np.asarray(np.abs(rate / RATE_STEP - np.round(rate / RATE_STEP)))


def holds_its_tax(amount: np.ndarray, tax: np.ndarray) -> bool:
    """Tell whether the amounts include their tax, which they do if only that gives round rates."""
    taxed = np.flatnonzero((tax > 0) & (amount > 2 * tax))[:MOST_TRIED]
    if not len(taxed):
        return False
    on_top = np.mean(oddness(tax[taxed] / amount[taxed]))
    included = np.mean(oddness(tax[taxed] / (amount[taxed] - tax[taxed])))
    return bool(3 * included + 0.02 < on_top)  # rates that are not round average 0.25
