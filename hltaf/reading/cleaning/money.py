"""Each line's gross amount, and what its own columns take off it. `order_money` adds what is stated per order."""

from typing import NamedTuple

import numpy as np

from hltaf.data.recipe import FailedCheck, Fix
from hltaf.reading.cleaning.rows import LogRows
from hltaf.reading.columns import sums
from hltaf.reading.columns.arithmetic import CENTS, Line, agree, as_share, best_formula, discount_as, holds_its_tax
from hltaf.reading.options import DISCOUNT_FORMS

MOSTLY = 0.7  # of the lines that can tell; the others may have been priced by hand
FEW = 0.02  # of the lines: so many may be slips of the pen


class Figure(NamedTuple):
    """A kind of sum, from one column or added up from several."""

    names: list[str]
    values: np.ndarray  # (rows,) never negative, and NaN where blank

    @property
    def name(self) -> str:
        return self.names[0]


def _finite(values: np.ndarray | None) -> np.ndarray | None:
    return values if values is None or not np.isinf(values).any() else np.where(np.isinf(values), np.nan, values)


class Money:
    """The money of all rows. `columns` become those of `Lines`, and `used` names the file's columns behind each."""

    def __init__(self, rows: LogRows) -> None:
        self.rows = rows
        self.columns: dict[str, np.ndarray] = {}
        self.used: dict[str, list[str]] = {}
        are_negative = rows.sales_are_negative
        quantity, price, amount = (rows.measured.pop(role, None) for role in ("quantity", "price", "amount"))
        price, amount = (_finite(values) for values in (price, amount))
        units = None if quantity is None else np.nan_to_num(quantity, nan=1, posinf=1, neginf=1)
        listed = price if price is None or units is None else price * np.abs(units)
        gross = listed if amount is None else amount if listed is None else np.where(np.isnan(amount), listed, amount)
        self.is_known = gross is not None
        if gross is None:
            self.columns |= {} if units is None else {"units": units}
            return
        self.used["gross"] = self._names_of("price", "quantity") if amount is None else self._names_of("amount")
        is_flipped = are_negative and (units is None or not (units < 0).any())
        self.is_return = gross > 0 if is_flipped else gross < 0
        self.is_return |= False if units is None else units < 0
        self.gross = np.abs(gross)
        self.gross[np.isinf(self.gross)] = np.nan
        self.units = np.ones(len(gross)) if units is None else np.abs(units, out=units)
        if before := self.figure(sums.LINE_GROSS):
            listed = before.values
            amount = gross
        if amount is None or listed is None:
            self._take_off_discount(is_listed=amount is None)
            self._take_off_tax()
        else:
            self._reconcile(
                np.where(np.isnan(listed) | self.is_return & (listed == 0), self.gross, np.abs(listed)), before
            )
        self._take_off_refunds()

    def finished(self) -> dict[str, np.ndarray]:
        """Return the columns of `Lines`, in which a return is negative."""
        if self.is_known:
            self.columns |= {"gross": self.gross, "units": self.units}
            for values in self.columns.values() if self.is_return.any() else ():
                values[self.is_return] *= -1
        return self.columns

    def figure(self, kind: str) -> Figure | None:
        """Return the sum of this kind, if the file has one."""
        found = {
            key.partition(":")[2]: values for key, values in self.rows.measured.items() if key.startswith(f"{kind}:")
        }
        if not found:
            return None
        values = np.abs(list(found.values()))
        values[np.isinf(values)] = np.nan
        return Figure(list(found), np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0)))

    def take_off(self, what: str, values: np.ndarray, *names: str) -> None:
        """Add to the lines' discount, tax or refund, and record the columns that it came from."""
        if (values := np.nan_to_num(values)).any():
            self.columns[what] = self.columns.get(what, 0) + values
            self.used[what] = list(dict.fromkeys([*self.used.get(what, []), *names]))

    def net(self) -> np.ndarray:
        """Return each line's worth after all that has been taken off so far."""
        return np.asarray(np.nan_to_num(self.gross) - sum(self.columns.values()))

    def _names_of(self, *roles: str) -> list[str]:
        return [self.rows.events.names[role] for role in roles if role in self.rows.events.names]

    def _discount(self) -> Figure | None:
        discount = self.figure(sums.LINE_DISCOUNT)
        return discount if discount and np.nansum(discount.values) else None

    def _doubt(self, discount: Figure, taken: str, others: list[str], problem: str) -> None:
        fixes = [Fix(f"It is {DISCOUNT_FORMS[form]}", {"discount_is": form}) for form in (taken, *others)]
        remedy = f"Say which with --discount-is {' or '.join((taken, *others))}."
        self.rows.report.checks.append(FailedCheck(discount.name, problem, remedy, fixes))

    def _likely_form(self, discount: Figure) -> tuple[str, bool]:
        """Return what a discount means where no total proves it, and whether that is sure."""
        is_stated = discount.values > 0
        stated = discount.values[is_stated]
        if sums.is_a_rate(discount.name) or (stated.max() < 1 and not sums.is_a_sum(discount.name)):
            return "percent", True
        if stated.max() > 100:
            return "line", True
        if np.mean(stated > self.gross[is_stated]) > FEW:
            return "percent", True
        if sums.is_a_sum(discount.name) or self.rows.events.platform or (stated % 1).any():
            return "line", True
        is_in_steps = not (stated % 5).any() and len(np.unique(stated)) > 1
        return "percent" if is_in_steps else "line", False

    def _subtract(self, discount: Figure, listed: np.ndarray) -> np.ndarray:
        """Return what a discount takes off these amounts, in the form that the user chose or else the likeliest."""
        form = self.rows.options.discount_is
        if form is None:
            form, is_sure = self._likely_form(discount)
            if not is_sure:
                problem = f"“{discount.name}” may be a sum or a percentage. It was taken as {DISCOUNT_FORMS[form]}."
                self._doubt(discount, form, ["line" if form == "percent" else "percent", "order"], problem)
        if form == "applied":
            return np.zeros(len(listed))
        return np.asarray(np.minimum(discount_as(form, discount.values, listed, self.units), listed))

    def _is_applied(self, discount: Figure) -> bool | None:
        """Tell whether an item costs less on its lines with a discount than on those without. None if neither shows."""
        item = self.rows.coded["item"].codes
        each = self.gross / np.maximum(self.units, 1e-9)
        is_full = ~(discount.values > 0) & (each > 0)
        full_price = np.full(item.max(initial=0) + 2, np.nan)
        full_price[item[is_full]] = each[is_full]
        ratio = (each / full_price[item])[discount.values > 0]
        ratio = ratio[~np.isnan(ratio)]
        if len(ratio) and np.mean(np.abs(ratio - 1) < 0.005) > MOSTLY:
            return False
        return True if len(ratio) and np.mean(ratio < 0.995) > MOSTLY else None

    def _take_off_discount(self, is_listed: bool) -> None:
        """Take a discount off lines that have a price or a total, but not both. A total may be after it already."""
        discount = self._discount()
        if not discount:
            return
        options = self.rows.options
        name = self._names_of("price" if is_listed else "amount")[0]
        is_applied: bool | None = False
        if options.discount_is is None and not self.rows.events.amounts_are_gross:
            is_applied = sums.is_net(name) or (
                False if is_listed or sums.is_gross(name) else self._is_applied(discount)
            )
        if is_applied is None and not options.discount:
            problem = f"“{name}” may be before or after the discount in “{discount.name}”. It was taken to be after."
            self._doubt(discount, "applied", [self._likely_form(discount)[0]], problem)
        elif is_applied:
            self.rows.report.notes.append(f"“{name}” is after the discount in “{discount.name}”.")
        else:
            self.take_off("discount", self._subtract(discount, self.gross), *discount.names)

    def _take_off_tax(self) -> None:
        """Take off a line's tax if its amount includes it, as the user says or as the rates show."""
        tax = self.figure(sums.LINE_TAX)
        is_included = self.rows.options.tax_included
        if not tax or is_included is False:
            return
        net = self.net()
        if sums.is_a_rate(tax.name):
            if is_included:
                self.take_off("tax", net - net / (1 + as_share(tax.values)), *tax.names)
        elif is_included or holds_its_tax(net, tax.values):
            self.take_off("tax", np.minimum(tax.values, net), *tax.names)

    def _reconcile(self, listed: np.ndarray, before: Figure | None) -> None:
        """Hold the line totals against `listed`. They may be before or after the discount, and with tax or without."""
        discount = self._discount()
        tax = self.figure(sums.LINE_TAX)
        shipping = self.figure(sums.SHIPPING)
        line = Line(listed, self.gross, self.units, *(one.values if one else None for one in (discount, tax, shipping)))
        formula, share = best_formula(line)
        is_proved = share > MOSTLY
        total = self.gross
        if is_proved and formula.tax != "removed":
            total = np.maximum(total - formula.parts(line)[1], 0)
        is_net = any(map(sums.is_net, self._names_of("price", "amount")))
        is_unapplied = (is_proved and not is_net) or (self.rows.options.discount_is and not is_proved)
        if discount and not formula.discount and is_unapplied:
            total = total - self._subtract(discount, total)
        is_lower = total < listed - CENTS
        is_higher = total > listed + CENTS + 1e-3 * listed
        self.gross = total
        if is_lower.any() and is_higher.mean() <= FEW:
            self.gross = np.where(is_lower, listed, total)
            explained_by = tax if formula.tax == "removed" and not formula.discount else discount
            what = "tax" if tax and explained_by is tax else "discount"
            self.take_off(what, self.gross - total, *(explained_by.names if explained_by else self._names_of("amount")))
            self.used["gross"] = before.names if before else self._names_of("price", "quantity")
        if is_proved and formula.tax in ("sum", "percent") and tax:
            self.rows.report.notes.append(f"The tax in “{tax.name}” was taken off “{self._names_of('amount')[0]}”.")
        elif not (is_proved and formula.tax):
            self._take_off_tax()

    def _take_off_refunds(self) -> None:
        """Take off what a line's own columns say was refunded. A returned line is its own refund."""
        refund = self.figure(sums.LINE_REFUND)
        is_net = any(map(sums.is_net, self._names_of("amount")))
        if refund:
            is_off_already = self.is_return | (agree(refund.values, self.columns.get("discount", np.zeros(1))) & is_net)
            self.take_off("refund", np.where(is_off_already, 0, np.minimum(refund.values, self.net())), *refund.names)
        if back := self.figure(sums.REFUNDED_UNITS):
            gone = np.minimum(np.nan_to_num(back.values), self.units)
            if not refund and not self.figure(sums.REFUND):
                self.take_off("refund", self.net() * gone / np.maximum(self.units, 1e-9), *back.names)
            self.units -= gone
