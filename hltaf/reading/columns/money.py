"""Telling a line's total from a unit price and from an order's total, by how each behaves."""

import re
from collections import Counter, defaultdict

import numpy as np

from hltaf.reading.columns.evidence import ENOUGH_GROUPS, SMALL, Evidence
from hltaf.reading.columns.vocabulary import is_aside, name_scores

ORDER_TOTAL_VARIES = 0.1  # in at most this share of the orders
MOSTLY = 0.7  # of the lines that can tell; the others may have a discount or a changed price
COUNT = re.compile(r"\d{1,3}")


def order_columns(roles: dict[str, int]) -> list[int]:
    """Return the columns that tell one order from another."""
    return [roles["order"]] if "order" in roles else [roles[role] for role in ("user", "time") if role in roles]


def is_order_total(evidence: Evidence, roles: dict[str, int], column: int) -> bool:
    """Tell whether a column has one value for each order, though the item does not settle it."""
    order = order_columns(roles)
    if not order:
        return False
    varies = evidence.varies_within(order, column)
    sizes = {(row[roles["item"]], row[column].strip("-−()")) for row in evidence.table.body if row[column]}
    is_list_price = len(sizes) <= 1.05 * evidence.variety(roles["item"]) < len(evidence.values[column])
    return varies is not None and varies <= ORDER_TOTAL_VARIES and not is_list_price


def sums_several_lines(evidence: Evidence, roles: dict[str, int], column: int) -> bool:
    """Tell whether a total stands on several lines of an order and is what they cost together, as a parcel's does."""
    if "price" not in roles:
        return False
    listed = evidence.numbers(roles["price"]) * (evidence.numbers(roles["quantity"]) if "quantity" in roles else 1)
    groups: defaultdict[tuple[float, tuple[str, ...]], list[float]] = defaultdict(list)
    for row, worth, total in zip(evidence.table.body, listed, evidence.numbers(column), strict=False):
        if worth > 0 and total > 0:
            groups[total, tuple(row[at] for at in order_columns(roles))].append(worth)
    shared = [(key[0], worths) for key, worths in groups.items() if len(set(worths)) > 1]
    # Tax, shipping and discounts keep such a total from being the exact sum.
    proofs = sum(abs(total - sum(worths)) < min(abs(total - max(worths)), total / 2) for total, worths in shared)
    return proofs >= max(ENOUGH_GROUPS, MOSTLY * len(shared), len(groups) / 50)


def behaves_as(evidence: Evidence, roles: dict[str, int], column: int) -> str | None:
    """Return "price" if a line of several costs the same as a line of one, and "amount" if as many times more."""
    items = (row[roles["item"]] for row in evidence.table.body)
    lines = list(zip(items, evidence.numbers(roles["quantity"]), evidence.numbers(column), strict=False))
    earlier: dict[str, tuple[float, float]] = {}
    votes = Counter[str]()
    for item, quantity, value in lines:
        if quantity > 0 and value > 0:
            other_quantity, other_value = earlier.get(item, (quantity, value))
            earlier[item] = quantity, value
            if quantity != other_quantity:
                ratio = value / other_value
                is_total = abs(ratio * other_quantity / quantity - 1) < 0.01
                votes["price" if abs(ratio - 1) < 0.01 else "amount" if is_total else ""] += 1
    least = max(ENOUGH_GROUPS, MOSTLY * votes.total())
    return next((role for role in ("price", "amount") if votes[role] >= least), None)


def settle(evidence: Evidence, roles: dict[str, int], guessed: set[str]) -> None:
    """Correct, in place, the roles in `guessed` that were taken from a misleading name."""
    if {"price", "amount"} <= roles.keys() and "amount" in guessed:
        amount = roles["amount"]
        is_count = evidence.mostly(amount, COUNT, 1) and (
            evidence.mostly(amount, SMALL) or np.mean(evidence.numbers(amount) < evidence.numbers(roles["price"])) > 0.5
        )
        if is_count and "quantity" in guessed - roles.keys() and evidence.table.names[amount].lower() == "amount":
            roles["quantity"] = roles.pop("amount")
        elif sums_several_lines(evidence, roles, amount):
            del roles["amount"]
        return
    free = [at for at in evidence.filled() if at not in roles.values() and not is_aside(evidence.table.names[at])]
    if "amount" in roles and "quantity" in guessed - roles.keys():  # a count shows itself by the totals that follow it
        counts = [at for at in free if behaves_as(evidence, roles | {"quantity": at}, roles["amount"]) == "amount"]
        if counts := [at for at in counts if evidence.mostly(at, COUNT) and not name_scores(evidence.table.names[at])]:
            roles["quantity"] = counts[0]
        return
    if "quantity" not in roles or not {"price", "amount"} <= guessed:
        return
    if named := next((role for role in ("price", "amount") if role in roles), None):
        column = roles.pop(named)
        roles[behaves_as(evidence, roles, column) or named] = column
        return
    sums = [at for at in free if evidence.is_money(at)]
    if len(sums) == 1 and (role := behaves_as(evidence, roles, sums[0])):
        roles[role] = sums[0]
