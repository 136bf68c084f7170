"""Spreading over an order's lines what a file states once for it. The order's totals decide what counts where."""

import numpy as np

from hltaf.data.lines import CHARGE, IGNORED, NO_ITEM, UNDONE
from hltaf.reading.cleaning.money import Money
from hltaf.reading.cleaning.statuses import with_status
from hltaf.reading.columns import signals, sums
from hltaf.reading.columns.arithmetic import CENTS, agree, holds_its_tax, oddness
from hltaf.reading.columns.patterns import PATTERNS, means


def settle_orders(money: Money) -> None:
    """Take the orders' discounts, included tax, refunds and exchanges off their lines."""
    if money.is_known and (money.rows.order_of is not None or any(map(money.figure, (sums.REFUND, sums.DISCOUNT)))):
        _Orders(money).settle()


class _Orders:
    """The sums of the orders. Arrays have an entry per order, and a last one for the lines of no order."""

    def __init__(self, money: Money) -> None:
        rows = money.rows
        self.money = money
        self.of_row = np.arange(len(money.gross)) if rows.order_of is None else rows.order_of
        self.is_line = (rows.state != IGNORED) & ~money.is_return & (self.of_row >= 0)
        self.is_goods = self.is_line & (rows.state != CHARGE) & (rows.state != NO_ITEM)
        self.names: dict[str, list[str]] = {}

    def stated(self, kind: str, blank: float = 0.0) -> np.ndarray:
        """Return each order's sum of this kind, from the first of its lines that has one."""
        found = np.full(self.of_row.max(initial=0) + 2, blank)
        if figure := self.money.figure(kind):
            is_stated = ~np.isnan(figure.values) & ~self.money.is_return
            self.names[kind] = figure.names
            found[self.of_row[is_stated][::-1]] = figure.values[is_stated][::-1]
        return found

    def summed(self, values: np.ndarray, among: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_row[among], values[among], self.of_row.max(initial=0) + 2)

    def spread(self, what: str, amounts: np.ndarray, among: np.ndarray, kind: str) -> None:
        """Take each order's amount off its lines `among`, in proportion to their worth."""
        net = self.money.net() * among
        whole = self.summed(net, among)
        share = np.clip(amounts / np.where(whole > 0, whole, np.inf), 0, 1)
        self.money.take_off(what, net * share[self.of_row], *self.names.get(kind, []))

    def settle(self) -> None:
        """Take off the discounts first, then the tax on what is left, then exchanges and refunds without their tax."""
        self._take_off_discount_lines()
        if not any(map(self.money.figure, (sums.DISCOUNT, sums.REFUND, sums.TAX, sums.OUTSTANDING))):
            return
        total = self.stated(sums.TOTAL, np.nan)
        shipping = self.stated(sums.SHIPPING)
        tax = self.stated(sums.TAX)
        has_no_goods = self.summed(self.is_goods * 1.0, self.is_line) == 0
        is_discounted = self.is_goods | (self.is_line & has_no_goods[self.of_row])
        self.spread("discount", self._discount(total, shipping, tax), is_discounted, sums.DISCOUNT)
        lines = self.summed(self.money.net(), self.is_line)
        goods = self.summed(self.money.net(), self.is_goods)
        is_waived = (self.stated(sums.DISCOUNT) >= shipping - CENTS) & ~agree(lines + shipping, total)
        shipping = np.where(is_waived & (agree(lines, total) | agree(lines + tax, total)), 0, shipping)
        is_included = self._includes_tax(lines + shipping, goods, tax, total)
        rate = _tax_rate(tax, is_included, [lines, lines + shipping, goods, goods + shipping])
        self.spread("tax", np.where(is_included, goods * rate / (1 + rate), 0), self.is_goods, sums.TAX)
        with_tax = np.where(is_included, 1, 1 + rate)
        self._take_off_exchanges(rate, with_tax)
        back = self._refunded_goods(tax, shipping, lines - goods, with_tax) / (1 + rate)
        if self.money.rows.events.units_are_net:  # then only a refund of mere money is still to be taken off
            back -= np.nan_to_num(np.maximum(total - shipping - tax * ~is_included - lines, 0))
        self.spread("refund", back, self.is_goods, sums.REFUND)

    def _take_off_discount_lines(self) -> None:
        """Spread a line such as “Discount”, which is no product, over the products of its order."""
        money = self.money
        rows = money.rows
        if not (rows.state == CHARGE).any() or rows.order_of is None:
            return
        is_off = rows.coded["item"].where(means(rows.name_texts(), PATTERNS["discount"]))
        for kind in rows.texts(signals.LINE_TYPE):
            is_off |= kind.where(means(kind.texts, "(discount|coupon)( line)?"))
        is_off &= (rows.state == CHARGE) & (self.summed(money.net(), self.is_goods) > 0)[self.of_row]
        if is_off.any():
            self.names[sums.LINE_DISCOUNT] = ["lines such as Discount"]
            self.is_line &= ~is_off
            self.spread("discount", self.summed(np.nan_to_num(money.gross), is_off), self.is_goods, sums.LINE_DISCOUNT)
            money.gross[is_off] = 0

    def _discount(self, total: np.ndarray, shipping: np.ndarray, tax: np.ndarray) -> np.ndarray:
        """Return the discount that the lines do not show yet. An order's may repeat theirs, or be one on shipping."""
        stated = self.stated(sums.DISCOUNT)
        if self.money.rows.options.discount_is == "order":
            return stated
        subtotal = self.stated(sums.SUBTOTAL, np.nan)
        lines = self.summed(self.money.net(), self.is_line)
        charges = lines - self.summed(self.money.net(), self.is_goods)
        shown = self.summed(np.nan_to_num(self.money.gross), self.is_line) - lines
        rest = np.maximum(stated - shown, 0)
        found = np.zeros(len(rest)) if self.money.rows.events.units_are_net else rest
        for extra in (stated, 0 * rest, rest):
            adds_up = agree(lines - extra + shipping + tax, total) | agree(lines - extra + shipping, total)
            found = np.where(adds_up, extra, found)
        found = np.where(agree(stated, shipping) & agree(subtotal, lines), 0, found)
        # A subtotal is lower than the lines by the discount, and by any charge that it leaves out, such as a tip.
        gap = lines - subtotal
        is_shipping_free = (shipping > 0) & agree(gap - charges, rest - shipping)
        gap = np.where(charges > 0, np.where(is_shipping_free, gap - charges, np.minimum(gap, rest)), gap)
        return np.where((subtotal < lines - CENTS) & (sums.DISCOUNT in self.names), gap, found)

    def _includes_tax(self, due: np.ndarray, goods: np.ndarray, tax: np.ndarray, total: np.ndarray) -> np.ndarray:
        """Tell for each order whether its prices include its tax.

        A tip or a duty that no line shows keeps a total from proving either. Such an order is like the others.
        """
        if (chosen := self.money.rows.options.tax_included) is not None:
            return np.asarray((tax > 0) & chosen)
        is_included = (tax > 0) & agree(due, total)
        is_on_top = (tax > 0) & agree(due + tax, total) & ~is_included
        if is_included.any() or is_on_top.any():
            is_usual = is_included.sum() > is_on_top.sum()
        else:
            is_usual = holds_its_tax(goods, tax) or holds_its_tax(due, tax)
        return np.asarray(is_included | ((tax > 0) & ~is_on_top & is_usual))

    def _paid(self, with_tax: np.ndarray) -> np.ndarray:
        """Return what the customer paid for each line."""
        return np.asarray((self.money.net() + self.money.columns.get("tax", 0)) * with_tax[self.of_row])

    def _take_off_exchanges(self, rate: np.ndarray, with_tax: np.ndarray) -> None:
        """Take off what a paid order still shows as owing, which is the worth of lines that an edit removed."""
        money = self.money
        if not money.figure(sums.OUTSTANDING):
            return
        is_paid = with_status(money.rows, "paid", PATTERNS["about_payment_header"])
        owing = self.stated(sums.OUTSTANDING) * (self.summed(is_paid * 1.0, self.is_goods) > 0)
        is_owing = self.is_goods & (owing > 0)[self.of_row]
        is_whole = is_owing & agree(owing[self.of_row], self._paid(with_tax))
        is_it = is_whole | is_owing & agree(owing[self.of_row], self._paid(with_tax) / np.maximum(money.units, 1))
        matches = self.summed(is_it * 1.0, is_it)[self.of_row]
        is_gone = is_whole & (matches == 1)
        money.rows.drop(is_gone, "being taken out of its order in an exchange", state=UNDONE)
        self.is_goods &= ~is_gone
        self.spread("refund", owing / (1 + rate), is_owing & ~is_gone & (is_it | (matches == 0)), sums.OUTSTANDING)
        if is_owing.any():
            column = self.names[sums.OUTSTANDING][0]
            money.rows.report.notes.append(f"In paid orders, “{column}” was taken as goods that were exchanged.")

    def _refunded_goods(
        self, tax: np.ndarray, shipping: np.ndarray, fees: np.ndarray, with_tax: np.ndarray
    ) -> np.ndarray:
        """Return the part of each refund that is for goods, with its tax."""
        refund = self.stated(sums.REFUND)
        is_no_goods = agree(refund, tax) & (tax > 0)
        for other in (shipping, fees, shipping + fees):
            is_no_goods |= agree(refund, other) | agree(refund, other * with_tax)
        # A refund may be just one line, or one unit of it, and the shipping.
        paid = self._paid(with_tax)
        shipped_back = np.zeros(len(refund))
        for part in (shipping * with_tax, shipping, 0 * shipping):
            rest = (refund - part)[self.of_row]
            is_it = self.is_goods & (agree(rest, paid) | agree(rest, paid / np.maximum(self.money.units, 1)))
            shipped_back[self.of_row[is_it]] = part[self.of_row[is_it]]
        return np.where(is_no_goods, 0, refund - shipped_back)


def _tax_rate(tax: np.ndarray, is_included: np.ndarray, bases: list[np.ndarray]) -> np.ndarray:
    """Return each order's tax rate, on the base that gives the roundest rates: with shipping and fees, or without."""
    rates = [np.minimum(tax / np.maximum(base - tax * is_included, 1e-9), 1) for base in bases]
    is_taxed = (tax > 0) & (np.min(bases, axis=0) > tax)
    return min(rates, key=lambda rate: oddness(rate[is_taxed]).sum())
