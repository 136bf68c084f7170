"""Telling the columns by how their values relate, which holds in any language."""

import re
from itertools import groupby, permutations

import numpy as np

from hltaf.reading.columns.evidence import CLOCK, DATE, EMAIL, ENOUGH_ROWS, EPOCH, FRACTION, MONEY, NUMBER, Evidence
from hltaf.reading.columns.vocabulary import ID, STAFF, header_words, is_aside, name_scores, sure_roles

MOST_NUMERIC = 16  # columns; all their triples are tried
ROWS_MULTIPLIED = 400  # enough to prove a product, and quick for 3,360 triples
MOSTLY = 0.8  # of the lines; the others may have a discount
NEARLY_ALL = 0.95  # a product that holds so often passes the check, and wins over better names
FEWEST_PROOFS = 3  # lines on which neither factor is 1
FEW_PRICES = 3  # for an item, on average
CODE = re.compile(r"\S*\d\S*")


def product_of_two(evidence: Evidence, among: list[int], roles: dict[str, int]) -> dict[str, int]:
    """Find the quantity, price and line total, if one column is the product of two others. Costs are passed over."""
    names = evidence.table.names
    numeric = [
        at for at in among if evidence.mostly(at, MONEY) and not evidence.mostly(at, DATE) and not is_aside(names[at])
    ]
    values = {at: np.abs(evidence.numbers(at)[:ROWS_MULTIPLIED]) for at in numeric[:MOST_NUMERIC]}
    found = []
    for columns in permutations(values, 3):
        quantity, price, total = (values[at] for at in columns)
        is_known = (quantity > 0) & (price > 0) & (total > 0)
        is_telling = is_known & (quantity != 1) & (price != 1)
        agrees = np.abs(quantity * price - total) <= 0.011 * quantity + 0.002 * total
        if (
            is_telling.sum() >= FEWEST_PROOFS
            and agrees[is_telling].mean() >= MOSTLY
            and agrees[is_known].mean() >= MOSTLY
        ):
            scores = [name_scores(names[at]) for at in columns]
            named = sum(score.get(role, 0) for score, role in zip(scores, ("quantity", "price", "amount"), strict=True))
            is_listed = "item" in roles and evidence.determines(roles["item"], columns[1], 1.3)
            is_whole = bool(np.mean(quantity[is_known] % 1 == 0) >= MOSTLY)
            is_count = bool(np.nanmedian(quantity) < np.nanmedian(price))
            found.append(
                (
                    (agrees[is_known].mean() >= NEARLY_ALL, named, is_listed + is_whole + is_count, np.nansum(total)),
                    columns,
                )
            )
    return dict(zip(("quantity", "price", "amount"), max(found)[1], strict=True)) if found else {}


def _runs(evidence: Evidence, at: int) -> int:
    return sum(1 for _ in groupby(evidence.values[at]))


def _may_identify(evidence: Evidence, at: int) -> bool:
    is_moment = any(evidence.mostly(at, pattern, 0.5) for pattern in (DATE, CLOCK, EPOCH))
    return not (is_moment or evidence.is_money(at) or evidence.mostly(at, FRACTION, 0.2) or evidence.is_a_handful(at))


def order_by_values(evidence: Evidence, free: list[int], roles: dict[str, int]) -> int | None:
    """Find a code whose rows stand together and have one date and one customer, but differ in their items."""
    if "time" not in roles:
        return None
    found = [
        at
        for at in free
        if _may_identify(evidence, at)
        and evidence.mostly(at, CODE)
        and not is_aside(evidence.table.names[at])
        and ENOUGH_ROWS <= evidence.variety(at) < 0.9 * len(evidence.values[at])
        and _runs(evidence, at) <= 1.05 * evidence.variety(at)
        and all(evidence.determines(at, roles[role]) for role in ("time", "user") if role in roles)
        and not ("user" in roles and evidence.variety(at) <= evidence.variety(roles["user"]))
        and not ("item" in roles and evidence.determines(at, roles["item"]))
    ]
    return max(found, key=evidence.variety, default=None)


def item_by_values(evidence: Evidence, free: list[int], roles: dict[str, int]) -> int | None:
    """Find a column that differs within an order and has few prices. Of an id and its name, the id is taken."""
    order = [roles["order"]] if "order" in roles else [roles[role] for role in ("user", "time") if role in roles]
    found = [
        at
        for at in free
        if _may_identify(evidence, at)
        and evidence.variety(at) < 0.9 * len(evidence.values[at])
        and not sure_roles([evidence.table.names[at]]) - {"item", "name"}
        and not STAFF.intersection(header_words(evidence.table.names[at]))
        and not evidence.is_prose(at)
        and (not order or (varies := evidence.varies_within(order, at)) is None or varies > 0.5)
        and ("price" in roles or "order" in roles)
        and (
            "price" not in roles
            or evidence.determines(
                at, roles["price"], min(FEW_PRICES, len(evidence.values[at]) / evidence.variety(at) / 2 + 0.5)
            )
        )
        and not ("order" in roles and evidence.numbers_lines(roles["order"], at))
    ]
    best = max(found, key=evidence.variety, default=None)
    if best is None or not all(evidence.determines(best, at, 1.2) for at in found):
        return None
    return max(
        (at for at in found if evidence.are_twins(at, best)), key=lambda at: evidence.mostly(at, CODE), default=best
    )


def possible_customers(evidence: Evidence, free: list[int], roles: dict[str, int]) -> list[int]:
    """Find the columns that are the same throughout an order, and in some later orders too.

    The most varied come first.
    """
    order = roles["order"]
    has_lines = evidence.variety(order) < 0.9 * len(evidence.values[order])  # or any figure is the same throughout
    found = [
        at
        for at in free
        if _may_identify(evidence, at)
        and not is_aside(evidence.table.names[at])
        and not name_scores(evidence.table.names[at])
        and evidence.determines(order, at)
        and (has_lines or not evidence.mostly(at, NUMBER) or ID.intersection(header_words(evidence.table.names[at])))
        and evidence.variety(order) / 20 < evidence.variety(at) < evidence.variety(order)
        and not any(
            evidence.determines(roles[role], at)
            for role in ("item", "time")
            if role in roles and evidence.variety(roles[role]) < evidence.variety(order) / 2
        )
    ]
    found.sort(key=lambda at: -evidence.variety(at))
    return [at for n, at in enumerate(found) if not any(evidence.determines(other, at) for other in found[:n])]


def is_a_code(evidence: Evidence, at: int) -> bool:
    """Tell whether a column holds e-mail addresses, or numbers with letters, which no post code or sum has."""
    return evidence.mostly(at, EMAIL) or evidence.mostly(at, re.compile(r"[^\W\d_]+[-_]?\d{2,}"))
