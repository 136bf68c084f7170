"""The lines that count as sales, returns included, and their way into a `Ledger`."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from hltaf.data import ledger
from hltaf.data.ledger import Ledger, mixed, text_marks, time_marks
from hltaf.errors import HltafError
from hltaf.phrases import spoken_list
from hltaf.reading.cleaning.rows import Rows
from hltaf.reading.values import Coded, currency_signs

CODES = {
    "€": "EUR",
    "£": "GBP",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "₺": "TRY",
    "R$": "BRL",
    "US$": "USD",
    "AU$": "AUD",
    "C$": "CAD",
    "ZŁ": "PLN",
}
MOST_CURRENCIES = 200


def _index(coded: Coded) -> pd.Index:
    return pd.Index(pd.array(coded.texts, "str"))


def _marks(coded: Coded) -> np.ndarray:
    """One for each text, and a last for an empty cell."""
    return np.append(text_marks(_index(coded)), np.uint64(0))


class Sales:
    """Arrays have an entry for every row that was read."""

    def __init__(self, rows: Rows) -> None:
        self.rows, self.sold = rows, rows.sold & (rows.coded["item"].codes >= 0)
        quantity, price, amount = (rows.measured.pop(role, None) for role in ("quantity", "price", "amount"))
        money = "amount" if amount is not None else "price" if price is not None else ""
        self.signs = currency_signs(rows.events.columns[money]) if money and "currency" not in rows.coded else None
        rows.release()
        units = None if quantity is None else np.nan_to_num(quantity, nan=1, posinf=1, neginf=1)
        if price is not None:
            price = price if units is None else price * np.abs(units)
            amount = price if amount is None else np.where(np.isnan(amount), price, amount)
        del quantity, price
        self.is_return = np.zeros(len(self.sold), bool) if units is None else units < 0
        if amount is not None:
            is_negative = amount < 0
            if is_negative.mean() >= 0.5 and not self.is_return.any():  # that is how some books write a sale
                is_negative = amount > 0
            self.is_return |= is_negative
            amount, units = np.abs(amount), np.ones(len(amount)) if units is None else np.abs(units, out=units)
            amount[np.isinf(amount)] = np.nan
            amount[self.is_return] *= -1
            units[self.is_return] *= -1
        self.units, self.amount = units, amount

    @cached_property
    def item_ids(self) -> pd.Index:
        return _index(self.rows.coded["item"])

    @cached_property
    def currency(self) -> tuple[np.ndarray | None, list[str]]:
        """Each row's place among the currencies, the commonest first. A line without one has its order's."""
        rows, coded = self.rows, None if self.amount is None else self.rows.coded.get("currency") or self.signs
        if coded is None or not 0 < len(coded.texts) <= MOST_CURRENCIES:
            return None, [""]
        same, names = pd.factorize(
            np.array([CODES.get(text.upper(), text.upper()) for text in coded.texts.to_pylist()])
        )
        codes = np.append(same, -1)[coded.codes]
        if order := rows.coded.get("order"):
            of_order = np.full(len(order.texts) + 1, -1)
            of_order[order.codes[codes >= 0]] = codes[codes >= 0]
            codes = np.where((codes < 0) & (order.codes >= 0), of_order[order.codes], codes)
        counts = np.bincount(codes[self.sold] + 1, minlength=len(names) + 1)[1:]
        ranked = np.argsort(-counts, kind="stable")
        used = ranked[: max(1, np.count_nonzero(counts))]
        return np.append(np.argsort(ranked), 0)[codes].astype(np.int16), [str(name) for name in names[used]]

    def occasions(self, at: np.ndarray) -> np.ndarray:
        """Who and which order, or else who and when."""
        rows, order = self.rows, self.rows.coded.get("order")
        when = time_marks(None if rows.times is None else rows.times[at], len(at))
        if order is not None:
            when = np.where(order.codes[at] >= 0, _marks(order)[order.codes[at]], when)
        return mixed(_marks(rows.coded["user"])[rows.coded["user"].codes[at]], when)

    def marks(self, at: np.ndarray) -> np.ndarray:
        """The same for a line in any export that has it. Equal lines are numbered within their file."""
        item = self.rows.coded["item"]
        line = mixed(self.occasions(at), _marks(item)[item.codes[at]]) + self.is_return[at]
        twins = np.flatnonzero(pd.Index(line).duplicated(keep=False))
        parts = np.searchsorted(self.rows.events.part_starts, at[twins], side="right")
        turn = pd.Series(twins).groupby([line[twins], parts], sort=False).cumcount().to_numpy().astype(np.uint64)
        line[twins] += 2 * turn
        return np.asarray(line)

    def ledger(self, item_ids: pd.Index, counts: np.ndarray) -> Ledger:
        """Of the rows marked in `counts`. Those whose item is not among `item_ids` are left out."""
        item = np.append(item_ids.get_indexer(self.item_ids), -1).astype(np.int32)[self.rows.coded["item"].codes]
        counts = counts & (item >= 0)
        at = slice(None) if counts.all() else counts
        seconds, currency, units, amount = (
            None if values is None else values[at]
            for values in (self.rows.times, self.currency[0], self.units, self.amount)
        )
        item = item[at]
        return replace(
            ledger.summed(item, ledger.days_of(seconds, len(item)), currency, units, amount),
            currencies=self.currency[1],
        )


def ledger_of(sales: Sales, item_ids: pd.Index, is_implied: np.ndarray) -> Ledger:
    """`is_implied` marks the rows that can be known again from the pairs and orders, and so need no mark."""
    rows, doubtful = sales.rows, np.flatnonzero(sales.sold & ~is_implied)
    marks, counts = sales.marks(doubtful), sales.sold.copy()
    if len(rows.events.part_starts) > 1 and (twice := pd.Index(marks).duplicated()).any():
        counts[doubtful[twice]] = False
        rows.report.notes.append(f"{twice.sum():,} rows stand in more than one file or sheet, and count once.")
    marks.sort()
    found = replace(sales.ledger(item_ids, counts), counted=marks[np.diff(marks, prepend=marks[:1] + 1) != 0])
    if wanted := rows.options.in_currency:
        if (wanted := CODES.get(wanted.upper(), wanted.upper())) not in found.currencies:
            named = ", ".join(filter(None, found.currencies)) or "none, as the file names no currency"
            raise HltafError(f"No amount is in {wanted}. Choose from: {named}.")
        found = found.in_currency(wanted)
    if len(found.currencies) > 1:
        rows.report.warnings.append(currency_warning(found.currencies))
    return found


def currency_warning(currencies: list[str]) -> str:
    return (
        f"The amounts are in {spoken_list(sorted(currencies))}, which are never added up. Revenue is given in one of "
        "them, at first the commonest: choose it on the Data page, or with --currency."
    )
