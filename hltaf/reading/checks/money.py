"""Checks on the columns of money."""

import re

import numpy as np
import pandas as pd

from hltaf.data.recipe import FailedCheck, Fix
from hltaf.reading.checks.reading import Reading
from hltaf.reading.columns import sums
from hltaf.reading.columns.arithmetic import Line, best_formula
from hltaf.reading.columns.evidence import DATE, ENOUGH_GROUPS, MONEY, SMALL
from hltaf.reading.columns.money import behaves_as, is_order_total, sums_several_lines
from hltaf.reading.columns.vocabulary import VAGUE_WORD, is_aside, name_scores

FEW_PRICES = 1.5  # for an item, on average
MOSTLY = 0.8  # of the lines
SCALES = (100, 1000)  # cents beside whole units, and a mark of thousands that was taken for a decimal point


def _unclaimed(reading: Reading) -> list[int]:
    """Return the unused columns of numbers whose headers do not say that they are costs, weights or the like."""
    evidence = reading.evidence
    numeric = [at for at in reading.unused() if evidence.mostly(at, MONEY) and not evidence.mostly(at, DATE)]
    return [at for at in numeric if not is_aside(reading.name(at)) and np.nansum(np.abs(evidence.numbers(at)))]


def _looks_like_money(reading: Reading, at: int) -> bool:
    evidence = reading.evidence
    named = name_scores(reading.name(at))
    if evidence.is_money(at) or named.keys() & {"price", "amount"}:
        return True
    if evidence.mostly(at, SMALL) or named:
        return False
    values = evidence.numbers(at)
    is_round = np.mean(values % 10 == 0) > MOSTLY  # as in yen or rupiah
    return bool(is_round or ("quantity" in reading.roles and behaves_as(evidence, reading.roles, at)))


def _counts(reading: Reading) -> list[int]:
    """Return the unused columns that look like a number of units."""
    evidence = reading.evidence
    found = []
    for at in _unclaimed(reading):
        values = evidence.numbers(at)
        named = name_scores(reading.name(at))
        is_count = np.mean((values % 1 == 0) & (values > 0)) > 0.95 and values.min() <= 2 and evidence.variety(at) > 1
        numbers_lines = "order" in reading.roles and evidence.numbers_lines(reading.roles["order"], at)
        is_an_id = evidence.never_repeats(at) or evidence.determines(reading.roles["item"], at)
        if "quantity" in named or (is_count and not (named or numbers_lines or is_an_id) and np.median(values) <= 20):
            found.append(at)
    return found


def no_money_is_used(reading: Reading) -> list[FailedCheck]:
    """Fail if there is no revenue although a column looks like money."""
    evidence = reading.evidence
    roles = reading.roles
    if reading.has_money or "rating" in roles or not reading.is_open("price", "amount"):
        return []
    money = [at for at in _unclaimed(reading) if _looks_like_money(reading, at)]
    money = [at for at in money if not is_order_total(evidence, roles, at)]
    if "quantity" in roles:
        is_price = all(behaves_as(evidence, roles, at) == "price" for at in money)
    else:  # taken as the total, a price would be summed without its quantity
        is_listed = all(evidence.determines(roles["item"], at, FEW_PRICES) for at in money)
        is_price = is_listed and bool(set(_counts(reading)) - set(money))
    return reading.passed_over(
        "price" if is_price else "amount", money, "There is no revenue, though {} looks like money."
    )


def no_quantity_is_used(reading: Reading) -> list[FailedCheck]:
    """Fail if prices are summed without a quantity although a column looks like one."""
    roles = reading.roles
    if not reading.has_money or "quantity" in roles or not reading.is_open("quantity"):
        return []
    if "amount" in roles and not reading.evidence.determines(roles["item"], roles["amount"], FEW_PRICES):
        return []
    return reading.passed_over(
        "quantity", _counts(reading), "Each line counts as one unit, though {} looks like a quantity."
    )


def _gross(reading: Reading) -> np.ndarray:
    numbers = reading.evidence.numbers
    roles = reading.roles
    if "amount" in roles:
        return np.abs(numbers(roles["amount"]))
    return np.abs(numbers(roles["price"]) * (numbers(roles["quantity"]) if "quantity" in roles else 1))


def another_total_is_unused(reading: Reading) -> list[FailedCheck]:
    """Fail if an unused column is the lines' worth with a little taken off, as a total after a discount is."""
    if not reading.has_money or reading.is_profiled or not reading.is_open("amount", "price"):
        return []
    if reading.sums.keys() & {sums.LINE_DISCOUNT, sums.DISCOUNT, sums.LINE_REFUND}:
        return []
    gross = _gross(reading)
    found = []
    for at in _unclaimed(reading):
        ratio = np.abs(reading.evidence.numbers(at))[gross > 0] / gross[gross > 0]
        is_near = len(ratio) >= ENOUGH_GROUPS and np.mean((ratio > 0.7) & (ratio < 1.001)) > MOSTLY
        if is_near and np.mean(ratio < 0.99) > 0.05 and "price" not in name_scores(reading.name(at)):
            found.append(at)
    return reading.passed_over(
        "amount", found, "{} is a little lower than the sums that were used, and may be the net."
    )


def another_price_is_unused(reading: Reading) -> list[FailedCheck]:
    """Fail if revenue rests on a price, while a column with other prices has as good a name."""
    roles = reading.roles
    if "price" not in roles or "amount" in roles or reading.is_profiled or not reading.is_open("price"):
        return []
    numbers = reading.evidence.numbers
    score = name_scores(reading.name(roles["price"])).get("price", 0)
    rivals = [at for at in _unclaimed(reading) if name_scores(reading.name(at)).get("price", -1) >= score - VAGUE_WORD]
    rivals = [at for at in rivals if not np.array_equal(numbers(at), numbers(roles["price"]), equal_nan=True)]
    problem = f"{{}} may be the price that was paid, and not “{reading.name(roles['price'])}”."
    return reading.passed_over("price", rivals, problem)


def a_deduction_is_unused(reading: Reading) -> list[FailedCheck]:
    """Fail if a column that is named as a discount or a refund has sums, and none of its kind is read."""
    found = []
    for option in ("discount", "refund") if reading.has_money and not reading.is_profiled else ():
        if reading.is_open(option) and not reading.sums.keys() & set(sums.BY_OPTION[option]):
            named = [at for at in reading.unused() if sums.header_has(reading.name(at), f"{option}_header")]
            named = [
                at for at in named if reading.evidence.mostly(at, MONEY) and np.nansum(reading.evidence.numbers(at))
            ]
            named = [
                at for at in named if not re.search(r"\b(id|code|no|before|after)\b", sums.words_of(reading.name(at)))
            ]
            found += reading.passed_over(option, named, f"No {option} is taken off, though {{}} looks like one.")
    return found


def totals_do_not_add_up(reading: Reading) -> list[FailedCheck]:
    """Fail if the line total is really an order's, or is not what the price, quantity, discount and tax make it."""
    evidence = reading.evidence
    roles = reading.roles
    if "amount" not in roles:
        return []
    total = reading.name(roles["amount"])
    line: Line | None = sums.line_figures(evidence, roles, reading.sums)
    share = 1.0 if line is None else best_formula(line)[1]
    by_price = [Fix("Use price × quantity", {"amount": ""})] if "price" in roles else []
    is_proved = line is not None and share >= sums.NEARLY_ALL
    has_lines = evidence.table.layout != "lists"
    if (
        has_lines
        and not is_proved
        and (is_order_total(evidence, roles, roles["amount"]) or sums_several_lines(evidence, roles, roles["amount"]))
    ):
        problem = f"“{total}” repeats over the lines of an order, so it looks like the order's total and not a line's."
        remedy = "Name the line's own total with --amount-column, or give '' if there is none."
        return [FailedCheck(total, problem, remedy, by_price or [Fix("Do not use it", {"amount": ""})])]
    if share >= sums.NEARLY_ALL or "price" not in roles:
        return []
    listed = " × ".join(f"“{reading.name(roles[role])}”" for role in ("price", "quantity") if role in roles)
    problem = f"{listed} disagrees with “{total}” on {1 - share:.0%} of the lines. Revenue follows “{total}”."
    remedy = (
        "Give --amount-column '' to use the price instead, or --price-column '' to leave it so. "
        "--discount-column or --tax-column may explain the difference."
    )
    return [FailedCheck(total, problem, remedy, [*by_price, Fix("Leave it so", {"price": "", "amount": total})])]


def _is_on_two_scales(reading: Reading, role: str) -> bool:
    """Tell whether the same items cost a hundred or a thousand times more on some lines than on others."""
    evidence = reading.evidence
    each = np.abs(evidence.numbers(reading.roles[role]))
    if role == "amount" and "quantity" in reading.roles:
        each = each / np.maximum(np.abs(evidence.numbers(reading.roles["quantity"])), 1e-9)
    items = np.array([row[reading.roles["item"]] for row in evidence.table.body[: len(each)]])
    prices = pd.Series(each[each > 0]).groupby(items[each > 0])
    ratio = (prices.transform("max") / each[each > 0]).to_numpy()
    apart = sum(np.count_nonzero(np.abs(ratio / scale - 1) < 0.25) for scale in SCALES)
    between = np.count_nonzero((ratio > 3) & (ratio < 30))
    return bool(apart >= max(ENOUGH_GROUPS, 0.02 * len(ratio)) and apart > between)


def _may_have_lost_zeros(cells: list[str]) -> bool:
    """Tell whether prices look like 13.499 beside 12.5, as rupiah do once a spreadsheet has saved them."""
    if not all(re.fullmatch(r"\d{1,3}(\.\d{1,3})?", cell) for cell in cells):
        return False
    return sum(bool(re.search(r"\.\d{3}", cell)) for cell in cells) > max(ENOUGH_GROUPS, len(cells) / 5)


def money_is_on_two_scales(reading: Reading) -> list[FailedCheck]:
    """Fail if the column that revenue comes from mixes two scales."""
    role = next((role for role in ("amount", "price") if role in reading.roles), None)
    if role is None or reading.evidence.table.layout == "lists":
        return []
    at = reading.roles[role]
    name = reading.name(at)
    if _is_on_two_scales(reading, role):
        problem = f"“{name}” is on two scales: the same items cost 100 or 1,000 times more on some lines."
    elif reading.evidence.decimal_mark(at) is None and _may_have_lost_zeros(
        reading.evidence.values[reading.roles.get("price", at)]
    ):
        problem = f"“{name}” may be on two scales: its dots were read as decimal points, but may mark thousands."
    else:
        return []
    remedy = f"Say which mark is the decimal one with --decimal-mark, or choose another --{role}-column."
    fixes = [
        Fix("1.250 is over a thousand", {"decimal_mark": ","}),
        Fix("1.250 is one and a quarter", {"decimal_mark": "."}),
    ]
    return [FailedCheck(name, problem, remedy, fixes)]
