"""Telling a line's total from a unit price and from an order's total, by how each behaves."""

from collections import Counter

from hltaf.reading.columns.evidence import SMALL, Evidence
from hltaf.reading.columns.vocabulary import is_aside
from hltaf.reading.values import parse_number

ORDER_TOTAL_VARIES = 0.1  # in at most this share of the orders


def is_order_total(evidence: Evidence, roles: dict[str, int], column: int) -> bool:
    """The same on all lines of an order, or on one of them only, although the item does not settle it."""
    order = [roles["order"]] if "order" in roles else [roles[role] for role in ("user", "time") if role in roles]
    varies = evidence.varies_within(order, column) if order else None
    sizes = {
        (row[roles["item"]], row[column].strip("-−()")) for row in evidence.table.body if row[column]
    }  # returns too
    is_list_price = len(sizes) <= 1.05 * evidence.variety(roles["item"]) < len(evidence.values[column])
    return varies is not None and varies <= ORDER_TOTAL_VARIES and not is_list_price


def behaves_as(evidence: Evidence, roles: dict[str, int], column: int) -> str | None:
    """Does a line of several cost the same as a line of one of that item, or as many times more?"""
    lines = [
        (row[roles["item"]], parse_number(row[roles["quantity"]]), parse_number(row[column]))
        for row in evidence.table.body[:2000]
    ]
    single = {item: value for item, quantity, value in lines if quantity == 1 and value > 0}
    votes = Counter[str]()
    for item, quantity, value in lines:
        if quantity > 1 and item in single:
            ratio = value / single[item]
            votes["price" if abs(ratio - 1) < 0.01 else "amount" if abs(ratio / quantity - 1) < 0.01 else ""] += 1
    return next((role for role in ("price", "amount") if votes[role] >= max(3, 0.7 * votes.total())), None)


def settle(evidence: Evidence, roles: dict[str, int], guessed: set[str]) -> None:
    """Correct, in place, the roles in `guessed` that were taken from a misleading name."""
    money = [role for role in ("price", "amount") if role in roles]
    if len(money) == 2 and {"quantity", "amount"} <= guessed and "quantity" not in roles:
        name = evidence.table.names[roles["amount"]].lower()
        if (
            name == "amount"
            and evidence.mostly(roles["amount"], SMALL)
            and "".join(evidence.values[roles["amount"]]).isdigit()
        ):
            roles["quantity"] = roles.pop("amount")
    elif not money and {"price", "amount"} <= guessed and "quantity" in roles:
        free = [
            at for at, name in enumerate(evidence.table.names[:200]) if at not in roles.values() and not is_aside(name)
        ]
        sums = [at for at in free if evidence.values[at] and evidence.is_money(at)]
        if len(sums) == 1 and behaves_as(evidence, roles, sums[0]) == "amount":
            roles["amount"] = sums[0]
    elif len(money) == 1 and {"price", "amount"} <= guessed and "quantity" in roles:
        column = roles.pop(money[0])
        roles[behaves_as(evidence, roles, column) or money[0]] = column
