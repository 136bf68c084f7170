"""Columns of money beside a line's price or total: discounts, tax, shipping, refunds and the order's totals."""

import re

from hltaf.reading.columns.evidence import MONEY, Evidence
from hltaf.reading.columns.money import ORDER_TOTAL_VARIES
from hltaf.reading.columns.patterns import PATTERNS
from hltaf.reading.columns.platforms import OrderExport, plain

DISCOUNT, TAX, SHIPPING, REFUND, SUBTOTAL, TOTAL = OF_AN_ORDER = (
    *("order_discount", "order_tax", "order_shipping", "order_refund", "order_subtotal", "order_total"),
)
LINE_DISCOUNT, LINE_TAX, LINE_REFUND, LINE_GROSS, REFUNDED_UNITS = OF_A_LINE = (
    *("line_discount", "line_tax", "line_refund", "line_gross", "refunded_units"),
)
KINDS = OF_AN_ORDER + OF_A_LINE
# By the pattern of values.toml that the header has: the kind if it is of a line, and if it is of an order.
BY_HEADER = {
    "refunded_units_header": (REFUNDED_UNITS, ""),
    "refund_header": (LINE_REFUND, REFUND),
    "discount_header": (LINE_DISCOUNT, DISCOUNT),
    "tax_header": (LINE_TAX, TAX),
    "shipping_header": ("", SHIPPING),
    "subtotal_header": ("", SUBTOTAL),
    "total_header": ("", TOTAL),
}


def words_of(name: str) -> str:
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.replace("%", " percent ")))


def _has(name: str, pattern: str) -> bool:
    return bool(re.search(PATTERNS[pattern], words_of(name)))


def is_a_rate(name: str) -> bool:
    return _has(name, "rate_header")


def is_a_sum(name: str) -> bool:
    return _has(name, "sum_header") and not is_a_rate(name)


def is_net(name: str) -> bool:
    return _has(name, "net_header")


def is_gross(name: str) -> bool:
    return _has(name, "gross_header")


def _is_of_an_order(evidence: Evidence, roles: dict[str, int], at: int) -> bool:
    """By its name, or as a sum that never differs within an order, while its lines' amounts do."""
    name = evidence.table.names[at]
    if "order" not in roles or is_a_rate(name) or _has(name, "line_header"):
        return False
    varies = evidence.varies_within([roles["order"]], at, besides=r"\D*0*[.,]?0*\D*")
    mixes = evidence.varies_within([roles["order"]], at)
    is_small = all(re.fullmatch(r"0?[.,]\d+|0", value) for value in evidence.values[at])
    return _has(name, "order_header") or (
        varies is not None and (mixes or 0) <= ORDER_TOTAL_VARIES / 5 and not is_small
    )


def find_sums(evidence: Evidence, roles: dict[str, int], platform: OrderExport | None) -> dict[str, int]:
    """Kind -> column. What a platform's profile leaves out is guessed."""
    found = dict(platform.sums if platform else {})
    for at, name in enumerate(evidence.table.names[:200] if evidence.table.has_header else ()):
        if at in roles.values() or at in found.values() or not evidence.values[at] or _has(name, "no_sum_header"):
            continue
        kinds = next((kinds for pattern, kinds in BY_HEADER.items() if _has(name, pattern)), None)
        if kinds and evidence.mostly(at, MONEY) and not (is_a_rate(name) and LINE_DISCOUNT not in kinds):
            is_whole = (
                _is_of_an_order(evidence, roles, at) or not kinds[0] or ("order" not in roles and REFUND in kinds)
            )
            found.setdefault(kinds[is_whole], at)
    return {kind: at for kind, at in found.items() if kind and at is not None}
