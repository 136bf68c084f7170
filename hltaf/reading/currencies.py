"""Which currency each amount is in. Amounts in different ones, or in one that is not named, are never added up."""

from dataclasses import replace

import numpy as np

from hltaf.data.lines import Lines
from hltaf.errors import HltafError
from hltaf.phrases import spoken_list
from hltaf.reading.options import ReadOptions

CODES = {"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₫": "VND", "R$": "BRL", "US$": "USD"}
CODES |= {"AU$": "AUD", "C$": "CAD", "ZŁ": "PLN", "RP": "IDR"}


def code_of(text: str) -> str:
    return CODES.get(text.strip().upper(), text.strip().upper())


def in_chosen_currency(lines: Lines, options: ReadOptions) -> Lines:
    """Put first the currency that revenue is given in, which is the one chosen or else the commonest."""
    if len(lines.currencies) == 1 and not (options.in_currency or options.unnamed_currency):
        return lines
    names = [name or code_of(options.unnamed_currency or "") for name in lines.currencies]
    counts = np.bincount(
        lines["currency"][lines.is_sold() & (np.nan_to_num(lines["gross"]) != 0)], minlength=len(names)
    )
    totals = {name: sum(count for other, count in zip(names, counts, strict=True) if other == name) for name in names}
    ranked = sorted((name for name in totals if totals[name]), key=lambda name: -totals[name]) or names[:1]
    if wanted := code_of(options.in_currency or ""):
        if wanted not in totals:
            named = ", ".join(filter(None, ranked)) or "none, as the file names no currency"
            raise HltafError(f"No amount is in {wanted}. Choose from: {named}.")
        ranked = [wanted, *(name for name in ranked if name != wanted)]
    codes = np.array([ranked.index(name) if name in ranked else 0 for name in names], np.int16)
    is_void = np.array([name not in ranked for name in names])[lines["currency"]] & ~lines.is_sold()
    gross = {"gross": np.where(is_void, np.nan, lines["gross"])} if is_void.any() else {}
    return replace(lines.with_columns(currency=codes[lines["currency"]], **gross), currencies=ranked)


def currency_warnings(currencies: list[str]) -> list[str]:
    """Say which amounts are not added up, and how to choose among them."""
    named = sorted(filter(None, currencies))
    found = []
    if len(named) > 1:
        found.append(
            f"The amounts are in {spoken_list(named)}, which are never added up. Revenue is given in one of "
            "them, at first the commonest: choose it on the Data page, or with --currency."
        )
    if named and "" in currencies:
        found.append(
            f"Some amounts name no currency, so they are not added to those in {spoken_list(named)}. Say which "
            "currency they are in on the Data page, or with --unnamed-currency."
        )
    return found
