"""Each line's gross amount, and its share of the discounts, tax and refunds. Totals decide what counts where."""

from typing import NamedTuple

import numpy as np

from hltaf.data.lines import CHARGE, IGNORED, NO_ITEM
from hltaf.reading.cleaning.rows import LogRows
from hltaf.reading.columns import sums
from hltaf.reading.columns.patterns import PATTERNS, means

CENTS = 0.021  # what rounding may leave between two sums
MOSTLY = 0.7
RATE_STEP = 0.005  # tax rates are multiples of this


class Figure(NamedTuple):
    name: str
    values: np.ndarray  # (rows,) NaN where blank


def _agree(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(first - second) <= CENTS + 1e-4 * np.abs(second))


class Money:
    """`columns` become those of `Lines`, and `used` names the file's columns behind each."""

    def __init__(self, rows: LogRows) -> None:
        self.rows = rows
        self.columns = dict[str, np.ndarray]()
        self.used = dict[str, list[str]]()
        are_negative = rows.sales_are_negative
        quantity, price, amount = (rows.measured.pop(role, None) for role in ("quantity", "price", "amount"))
        names = rows.events.names
        units = None if quantity is None else np.nan_to_num(quantity, nan=1, posinf=1, neginf=1)
        listed = price if price is None or units is None else price * np.abs(units)
        gross = listed if amount is None else amount if listed is None else np.where(np.isnan(amount), listed, amount)
        if gross is None:
            self.columns |= {} if units is None else {"units": units}
            return
        self.used["gross"] = [
            names[role] for role in (("price", "quantity") if amount is None else ("amount",)) if role in names
        ]
        self.is_return = gross < 0
        if are_negative and (units is None or not (units < 0).any()):
            self.is_return = gross > 0
        self.is_return |= False if units is None else units < 0
        self.gross = np.abs(gross)
        self.gross[np.isinf(self.gross)] = np.nan
        self.units = np.ones(len(gross)) if units is None else np.abs(units, out=units)
        self._of_lines(None if amount is None or listed is None else np.abs(listed), amount is None)
        if rows.order_of is not None or self.figure(sums.REFUND):
            _Orders(self).settle()
        self.columns |= {"gross": self.gross, "units": self.units}
        if self.is_return.any():
            for values in self.columns.values():
                values[self.is_return] *= -1

    def figure(self, kind: str) -> Figure | None:
        found = (
            (key.partition(":")[2], values) for key, values in self.rows.measured.items() if key.startswith(f"{kind}:")
        )
        return next((Figure(name, np.abs(values)) for name, values in found), None)

    def take_off(self, what: str, values: np.ndarray, *names: str) -> None:
        if (values := np.nan_to_num(values)).any():
            self.columns[what] = self.columns.get(what, 0) + values
            self.used[what] = list(dict.fromkeys([*self.used.get(what, []), *filter(None, names)]))

    def net(self) -> np.ndarray:
        return np.asarray(np.nan_to_num(self.gross) - sum(self.columns.values()))

    def _forms(self, discount: Figure, base: np.ndarray) -> list[np.ndarray]:
        """What a discount may mean, the likeliest first: a sum, a percentage, a fraction, or a sum for each unit."""
        stated = np.nan_to_num(discount.values)
        is_share = sums.is_a_rate(discount.name) or np.mean(stated[stated > 0] > base[stated > 0]) > 0.02
        is_fraction = stated.max() < 1 and not sums.is_a_sum(discount.name)
        rate = base * stated / (1 if stated.max() <= 1 else 100)
        return [rate, stated, stated * self.units] if is_share or is_fraction else [stated, rate, stated * self.units]

    def _of_lines(self, listed: np.ndarray | None, is_listed: bool) -> None:
        """`listed` is price × quantity where there is a line total too. If there is none, the gross `is_listed`."""
        discount = self.figure(sums.LINE_DISCOUNT)
        tax = self.figure(sums.LINE_TAX)
        names = self.rows.events.names
        discount = discount if discount and np.nansum(discount.values) else None
        if before := self.figure(sums.LINE_GROSS):
            listed = before.values
        if listed is not None:
            self._reconcile(np.where(np.isnan(listed), self.gross, listed), discount, tax, before)
        elif discount and not sums.is_net(name := names["price" if is_listed else "amount"]):
            if is_listed or sums.is_gross(name) or self.rows.events.amounts_are_gross:
                forms = self._forms(discount, self.gross)
                self.take_off("discount", np.minimum(forms[0], self.gross), discount.name)
                if not sums.is_a_sum(discount.name) and not sums.is_a_rate(discount.name):
                    how = (
                        "a sum of money"
                        if forms[0] is not None and np.array_equal(forms[0], np.nan_to_num(discount.values))
                        else "a rate"
                    )
                    self.rows.report.notes.append(f"“{discount.name}” was taken as {how} off each line.")
            else:
                self.rows.report.notes.append(f"“{name}” was taken to be after the discount in “{discount.name}”.")
        if refund := self.figure(sums.LINE_REFUND):
            self.take_off("refund", np.minimum(refund.values, self.net()), refund.name)
        if back := self.figure(sums.REFUNDED_UNITS):
            gone = np.minimum(np.nan_to_num(back.values), self.units)
            if not refund and not self.figure(sums.REFUND):
                self.take_off("refund", self.net() * gone / np.maximum(self.units, 1e-9), back.name)
            self.units -= gone

    def _reconcile(
        self, listed: np.ndarray, discount: Figure | None, tax: Figure | None, before: Figure | None
    ) -> None:
        """The line total may be before or after its discount, and with or without its tax."""
        names = self.rows.events.names
        total = self.gross
        taxes = np.nan_to_num(tax.values) if tax else np.zeros(1)
        offs = [np.zeros(1), *(self._forms(discount, listed) if discount else [])]
        telling = (taxes > 0) | (offs[-1] > 0) | np.zeros(len(total), bool)
        fits = [
            (_agree(listed - off + added, total)[telling].sum(), n, added is taxes)
            for added in (0, taxes)
            for n, off in enumerate(offs)
        ]
        count, form, has_tax = max(fits, key=lambda fit: fit[0])
        is_proved = count > MOSTLY * telling.sum()
        if is_proved and has_tax and tax:
            total = total - taxes
        if (
            is_proved
            and discount
            and not form
            and not sums.is_net(names.get("price", ""))
            and not sums.is_net(names["amount"])
        ):
            total = total - np.minimum(offs[1], total)
        is_lower = total < listed - CENTS
        if is_lower.any() and not (total > listed + CENTS + 1e-3 * listed).mean() > 0.02:
            self.gross = np.where(is_lower, listed, total)
            self.take_off("discount", self.gross - total, discount.name if discount else names["amount"])
            self.used["gross"] = (
                [before.name] if before else [names[role] for role in ("price", "quantity") if role in names]
            )
        else:
            self.gross = total


class _Orders:
    """What a file states once for a whole order is spread over its lines. Arrays have an entry per order."""

    def __init__(self, money: Money) -> None:
        self.money = money
        rows = money.rows
        self.of_row = np.arange(len(money.gross)) if rows.order_of is None else rows.order_of
        self.is_line = (rows.state != IGNORED) & ~money.is_return & (self.of_row >= 0)
        self.is_goods = self.is_line & (rows.state != CHARGE) & (rows.state != NO_ITEM)
        self.names: dict[str, str] = {}

    def stated(self, kind: str, blank: float = 0.0) -> np.ndarray:
        found = np.full(self.of_row.max() + 2, blank)
        if figure := self.money.figure(kind):
            is_stated = ~np.isnan(figure.values) & ~self.money.is_return
            self.names[kind] = figure.name
            found[self.of_row[is_stated][::-1]] = figure.values[is_stated][::-1]
        return found

    def summed(self, values: np.ndarray, among: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_row[among], values[among], self.of_row.max() + 2)

    def spread(self, what: str, amounts: np.ndarray, among: np.ndarray, *kinds: str) -> None:
        net = self.money.net() * among
        whole = self.summed(net, among)
        share = np.clip(amounts / np.where(whole > 0, whole, np.inf), 0, 1)
        self.money.take_off(what, net * share[self.of_row], *(self.names.get(kind, "") for kind in kinds))

    def settle(self) -> None:
        self._discount_lines()
        if not any(map(self.money.figure, (sums.DISCOUNT, sums.REFUND, sums.TAX))):
            return
        total = self.stated(sums.TOTAL, np.nan)
        shipping = self.stated(sums.SHIPPING)
        tax = self.stated(sums.TAX)
        self.spread("discount", self._discount(total, shipping, tax), self.is_goods | self._is_all(), sums.DISCOUNT)
        lines, goods = (self.summed(self.money.net(), among) for among in (self.is_line, self.is_goods))
        is_waived = (self.stated(sums.DISCOUNT) >= shipping - CENTS) & ~_agree(lines + shipping, total)
        shipping = np.where(is_waived & (_agree(lines, total) | _agree(lines + tax, total)), 0, shipping)
        is_included = (tax > 0) & (_agree(lines + shipping, total) | (self.money.rows.events.amounts_hold_tax))
        rate = self._tax_rate(tax, lines, shipping, is_included)
        self.spread("tax", np.where(is_included, goods * rate / (1 + rate), 0), self.is_goods, sums.TAX)
        refund = self.stated(sums.REFUND)
        fees = lines - goods
        with_tax = np.where(is_included, 1, 1 + rate)
        is_no_goods = _agree(refund, tax) & (tax > 0)
        for other in (shipping, fees, shipping + fees):
            is_no_goods |= _agree(refund, other) | _agree(refund, other * with_tax)
        shipped_back = self._with_shipping(refund, shipping, with_tax)
        back = np.where(is_no_goods, 0, refund - shipped_back) / (1 + rate)
        if self.money.rows.events.units_are_net:  # then only a refund of mere money is still to be taken off
            back -= np.nan_to_num(np.maximum(total - shipping - tax * ~is_included - lines, 0))
        self.spread("refund", back, self.is_goods, sums.REFUND)

    def _is_all(self) -> np.ndarray:
        """The lines of orders that have nothing but fees."""
        return np.asarray(self.is_line & (self.summed(self.is_goods * 1.0, self.is_line) == 0)[self.of_row])

    def _discount_lines(self) -> None:
        """A line such as “Discount” is no product, but its order's products sold for that much less."""
        rows = self.money.rows
        money = self.money
        if not (rows.state == CHARGE).any() or rows.order_of is None:
            return
        is_off = rows.coded["item"].where(means(rows.name_texts(), PATTERNS["discount"]))
        for kind in rows.texts("line type"):
            is_off |= kind.where(means(kind.texts, "(discount|coupon)( line)?"))
        is_off &= (rows.state == CHARGE) & (self.summed(money.net(), self.is_goods) > 0)[self.of_row]
        if is_off.any():
            self.names[sums.LINE_DISCOUNT] = "lines such as Discount"
            self.is_line = self.is_line & ~is_off
            self.spread("discount", self.summed(np.nan_to_num(money.gross), is_off), self.is_goods, sums.LINE_DISCOUNT)
            money.gross[is_off] = 0

    def _discount(self, total: np.ndarray, shipping: np.ndarray, tax: np.ndarray) -> np.ndarray:
        """What the lines do not show yet. An order's discount may repeat theirs, or be one on shipping."""
        stated = self.stated(sums.DISCOUNT)
        subtotal = self.stated(sums.SUBTOTAL, np.nan)
        lines = self.summed(self.money.net(), self.is_line)
        shown = self.summed(np.nan_to_num(self.money.gross), self.is_line) - lines
        rest = np.maximum(stated - shown, 0)
        found = np.zeros(len(rest)) if self.money.rows.events.units_are_net else rest
        for extra in (stated, 0 * rest, rest):
            found = np.where(
                _agree(lines - extra + shipping + tax, total) | _agree(lines - extra + shipping, total), extra, found
            )
        is_free_shipping = _agree(stated, shipping) & _agree(subtotal, lines)
        is_shown = (subtotal < lines - CENTS) & (sums.DISCOUNT in self.names)
        return np.where(is_shown, lines - subtotal, np.where(is_free_shipping, 0, found))

    @staticmethod
    def _tax_rate(tax: np.ndarray, lines: np.ndarray, shipping: np.ndarray, is_included: np.ndarray) -> np.ndarray:
        """Shipping is taxed too if that gives the rounder rate."""
        rates = [tax / np.maximum(base - tax * is_included, 1e-9) for base in (lines, lines + shipping)]
        odd = [np.abs(rate / RATE_STEP - np.round(rate / RATE_STEP)) for rate in rates]
        is_telling = (tax > 0) & (shipping > 0)
        is_taxed = is_telling.any() and np.median(odd[1][is_telling]) < np.median(odd[0][is_telling])
        return np.asarray(np.minimum(rates[int(is_taxed)], 1))

    def _with_shipping(self, refund: np.ndarray, shipping: np.ndarray, with_tax: np.ndarray) -> np.ndarray:
        """The shipping in a refund that is just one line, or one unit of it, and the shipping."""
        paid = (self.money.net() + self.money.columns.get("tax", 0)) * with_tax[self.of_row]
        found = np.zeros(len(refund))
        for part in (shipping * with_tax, shipping, 0 * shipping):
            rest = (refund - part)[self.of_row]
            is_it = self.is_goods & (_agree(rest, paid) | _agree(rest, paid / np.maximum(self.money.units, 1)))
            found[self.of_row[is_it]] = part[self.of_row[is_it]]
        return found
