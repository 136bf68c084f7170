"""Finding the columns of money beside a line's price or total: discounts, tax, shipping, refunds and order totals."""

import re

import numpy as np

from hltaf.reading.columns.arithmetic import Line, best_formula
from hltaf.reading.columns.evidence import MONEY, Evidence
from hltaf.reading.columns.patterns import PATTERNS
from hltaf.reading.columns.platforms import OrderExport, plain
from hltaf.reading.columns.table import find_column
from hltaf.reading.options import ReadOptions

DISCOUNT = "order_discount"
TAX = "order_tax"
SHIPPING = "order_shipping"
REFUND = "order_refund"
SUBTOTAL = "order_subtotal"
TOTAL = "order_total"
OUTSTANDING = "order_outstanding"
LINE_DISCOUNT = "line_discount"
LINE_TAX = "line_tax"
LINE_REFUND = "line_refund"
LINE_GROSS = "line_gross"
REFUNDED_UNITS = "refunded_units"
OF_A_LINE = (LINE_DISCOUNT, LINE_TAX, LINE_REFUND, LINE_GROSS, REFUNDED_UNITS)
KINDS = (DISCOUNT, TAX, SHIPPING, REFUND, SUBTOTAL, TOTAL, OUTSTANDING, *OF_A_LINE)
# The kinds that each option settles: that of a line, that of an order, and any other.
BY_OPTION = {
    "discount": (LINE_DISCOUNT, DISCOUNT),
    "tax": (LINE_TAX, TAX),
    "refund": (LINE_REFUND, REFUND, REFUNDED_UNITS),
}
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
NEARLY_ALL = 0.95  # of the lines or orders; the rest may be slips of the pen
MOST_TRIED = 12  # unnamed columns of numbers that are tried as a discount or a tax
Sums = dict[str, list[int]]  # kind -> the columns that add up to it


def words_of(name: str) -> str:
    """Return a header as plain words, with camelCase taken apart."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.replace("%", " percent ")))


def header_has(name: str, pattern: str) -> bool:
    """Tell whether a header matches a pattern of values.toml."""
    return bool(re.search(PATTERNS[pattern], words_of(name)))


def is_a_rate(name: str) -> bool:
    return header_has(name, "rate_header")


def is_a_sum(name: str) -> bool:
    return header_has(name, "sum_header") and not is_a_rate(name)


def is_net(name: str) -> bool:
    return header_has(name, "net_header")


def is_gross(name: str) -> bool:
    return header_has(name, "gross_header")


def kinds_by_header(name: str) -> tuple[str, str] | None:
    """Return the kinds of sum, of a line and of an order, that a header may stand for."""
    if header_has(name, "no_sum_header"):
        return None
    return next((kinds for pattern, kinds in BY_HEADER.items() if header_has(name, pattern)), None)


def line_figures(evidence: Evidence, roles: dict[str, int], found: Sums) -> Line | None:
    """Return the first rows' figures, if they have both a line total and something to hold against it."""

    def summed(*kinds: str) -> np.ndarray | None:
        columns = next((found[kind] for kind in kinds if found.get(kind)), [])
        return np.nansum([np.abs(evidence.numbers(at)) for at in columns], axis=0) if columns else None

    if "amount" not in roles or not ("price" in roles or found.get(LINE_GROSS)):
        return None
    total = np.abs(evidence.numbers(roles["amount"]))
    units = np.abs(evidence.numbers(roles["quantity"])) if "quantity" in roles else np.ones(len(total))
    listed = summed(LINE_GROSS)
    listed = np.abs(evidence.numbers(roles["price"])) * units if listed is None else listed
    return Line(listed, total, units, summed(LINE_DISCOUNT, DISCOUNT), summed(LINE_TAX, TAX), summed(SHIPPING))


def _is_of_an_order(evidence: Evidence, roles: dict[str, int], at: int) -> bool:
    """Tell by its name, or by its being the same on lines of different worth, whether a sum is for a whole order."""
    name = evidence.table.names[at]
    if "order" not in roles or is_a_rate(name) or header_has(name, "line_header"):
        return False
    if header_has(name, "order_header"):
        return True
    varies = evidence.varies_within([roles["order"]], at, besides=r"\D*0*[.,]?0*\D*")
    mixes = evidence.varies_within([roles["order"]], at) or 0
    # A rate is the same on all lines too.
    may_be_percent = header_has(name, "discount_header") and not is_a_sum(name)
    is_on_every_line = len(evidence.values[at]) == len(evidence.table.body)
    rate = r"0?[.,]\d+|\d\d? ?%?" if may_be_percent and is_on_every_line else r"0?[.,]\d+|0"
    is_like_a_rate = all(re.fullmatch(rate, value) for value in evidence.values[at])
    return varies is not None and mixes <= (1 - NEARLY_ALL) / 2 and not is_like_a_rate


def _kind(evidence: Evidence, roles: dict[str, int], at: int, kinds: tuple[str, ...]) -> str:
    is_whole = _is_of_an_order(evidence, roles, at) or not kinds[0] or ("order" not in roles and REFUND in kinds)
    return kinds[is_whole]


def _named_sums(evidence: Evidence, roles: dict[str, int], taken: list[int]) -> Sums:
    """Return every column whose header names a kind of sum. Sums of money come before rates, and zeros last."""
    found: Sums = {}
    names = evidence.table.names[:200] if evidence.table.has_header else []
    for at, name in enumerate(names):
        kinds = kinds_by_header(name) if at not in taken and evidence.values[at] else None
        if kinds and evidence.mostly(at, MONEY) and (not is_a_rate(name) or kinds[0] in (LINE_DISCOUNT, LINE_TAX)):
            found.setdefault(_kind(evidence, roles, at, kinds), []).append(at)
    for columns in found.values():
        columns.sort(key=lambda at: (not np.nansum(evidence.numbers(at)), is_a_rate(names[at])))
    found.pop("", None)
    return found


def _chosen_sums(evidence: Evidence, roles: dict[str, int], options: ReadOptions, known: Sums) -> Sums:
    """Return the columns that the user chose, and no column for the other kinds that the same options settle."""
    found: Sums = {}
    for option, kinds in BY_OPTION.items():
        if (names := getattr(options, option)) is not None:
            found |= {kind: [] for kind in kinds}
            for at in (find_column(evidence.table, name) for name in names):
                kind = next((kind for kind in kinds if at in known.get(kind, ())), None)
                found[kind or _kind(evidence, roles, at, kinds)].append(at)
    return found


def _make_it_add_up(evidence: Evidence, roles: dict[str, int], found: Sums, named: Sums, settled: Sums) -> Sums:
    """Prefer the discount and the tax that explain the line totals, whatever their columns are called."""
    if (line := line_figures(evidence, roles, found)) is None:
        return found
    taken = {*roles.values(), *(at for kind in (SHIPPING, REFUND, LINE_REFUND) for at in found.get(kind, ()))}
    numeric = [at for at in evidence.filled() if at not in taken and evidence.mostly(at, MONEY)]
    best = best_formula(line)[1]
    for kind, of_order in ((LINE_DISCOUNT, DISCOUNT), (LINE_TAX, TAX)):
        parts = [at for at in named.get(kind, ()) if not is_a_rate(evidence.table.names[at])]
        singles = dict.fromkeys([*named.get(kind, ()), *numeric[:MOST_TRIED]])
        for columns in [*([at] for at in singles), parts] if kind not in settled else ():
            trial = found | {kind: columns}
            share = best_formula(line_figures(evidence, roles, trial) or line)[1]
            if share > best and share >= NEARLY_ALL:
                found = trial
                best = share
        formula = best_formula(line_figures(evidence, roles, found) or line)[0]
        is_in_the_line = formula.discount if kind == LINE_DISCOUNT else formula.tax
        if is_in_the_line and best >= NEARLY_ALL and not found.get(kind):
            found = found | {kind: found.get(of_order, []), of_order: []}
    return found


def find_sums(evidence: Evidence, roles: dict[str, int], platform: OrderExport | None, options: ReadOptions) -> Sums:
    """Find the sums from the user's choice, then from the platform's profile, then by headers and arithmetic."""
    profile = {kind: [] if at is None else [at] for kind, at in (platform.sums if platform else {}).items()}
    profile = {
        kind: [at for at in columns if at not in roles.values() or kind in (TOTAL, LINE_GROSS)]
        for kind, columns in profile.items()
    }
    named = _named_sums(evidence, roles, [*roles.values(), *(at for columns in profile.values() for at in columns)])
    settled = profile | _chosen_sums(evidence, roles, options, named | profile)
    found = {kind: columns[:1] for kind, columns in named.items()} | settled
    found = _make_it_add_up(evidence, roles, found, named, settled)
    if options.discount_is:
        columns = [*found.pop(LINE_DISCOUNT, []), *found.pop(DISCOUNT, [])]
        found[DISCOUNT if options.discount_is == "order" else LINE_DISCOUNT] = columns
    return {kind: columns for kind, columns in found.items() if columns}
