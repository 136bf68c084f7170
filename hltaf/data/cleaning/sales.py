"""The lines that count as sales, returns included, and their way into a `Ledger`."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from hltaf.data import ledger
from hltaf.data.cleaning.rows import Rows
from hltaf.data.ledger import Ledger, mixed, text_marks, time_marks
from hltaf.data.values import Coded, currency_signs
from hltaf.errors import HltafError
from hltaf.phrases import spoken_list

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
        quantity, price, amount = (rows.measured.get(role) for role in ("quantity", "price", "amount"))
        self.units = None if quantity is None else np.where(np.isfinite(quantity), quantity, 1)
        if price is not None:
            product = price if self.units is None else price * np.abs(self.units)
            amount = product if amount is None else np.where(np.isnan(amount), product, amount)
        self.is_return = np.zeros(len(self.sold), bool) if self.units is None else self.units < 0
        if amount is not None:
            amount = np.where(np.isfinite(amount), amount, np.nan) * (
                -1 if np.mean(amount < 0) >= 0.5 and not self.is_return.any() else 1
            )
            self.is_return |= amount < 0
            sign = np.where(self.is_return, -1.0, 1.0)
            amount, self.units = sign * np.abs(amount), sign if self.units is None else sign * np.abs(self.units)
        self.amount = amount

    @cached_property
    def item_ids(self) -> pd.Index:
        return _index(self.rows.coded["item"])

    @cached_property
    def currency(self) -> tuple[np.ndarray | None, list[str]]:
        """Each row's place among the currencies, the commonest first. A line without one has its order's."""
        rows, money = self.rows, "amount" if "amount" in self.rows.measured else "price"
        coded = (
            None if self.amount is None else rows.coded.get("currency") or currency_signs(rows.events.columns[money])
        )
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

    def ledger(self, item_ids: pd.Index, at: np.ndarray) -> Ledger:
        """Of the rows `at`. Those whose item is not among `item_ids` are left out."""
        item = item_ids.get_indexer(self.item_ids).astype(np.int32)[self.rows.coded["item"].codes[at]]
        at, item = (at, item) if item.min(initial=0) >= 0 else (at[item >= 0], item[item >= 0])
        seconds, currency, units, amount = (
            None if values is None else values[at]
            for values in (self.rows.times, self.currency[0], self.units, self.amount)
        )
        return replace(
            ledger.summed(item, ledger.days_of(seconds, len(at)), currency, units, amount), currencies=self.currency[1]
        )


def ledger_of(sales: Sales, item_ids: pd.Index, is_implied: np.ndarray) -> Ledger:
    """`is_implied` marks the rows that can be known again from the pairs and orders, and so need no mark."""
    rows, doubtful = sales.rows, np.flatnonzero(sales.sold & ~is_implied)
    marks, counts = sales.marks(doubtful), sales.sold.copy()
    if len(rows.events.part_starts) > 1 and (twice := pd.Index(marks).duplicated()).any():
        counts[doubtful[twice]] = False
        rows.report.notes.append(f"{twice.sum():,} rows stand in more than one file or sheet, and count once.")
    marks.sort()
    found = replace(
        sales.ledger(item_ids, np.flatnonzero(counts)), counted=marks[np.diff(marks, prepend=marks[:1] + 1) != 0]
    )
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
