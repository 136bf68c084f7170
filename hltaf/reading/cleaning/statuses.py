"""Which status values count as sales: by the user's ticks, then the platform's profile, then the general words."""

import re

import numpy as np

from hltaf.data.lines import FAILED, IGNORED, NO_ITEM, OPEN_SALE, SALE, UNDONE, UNPAID
from hltaf.data.recipe import FailedCheck, Fix, StatusValue
from hltaf.phrases import counted, spoken_list
from hltaf.reading.cleaning.rows import LogRows
from hltaf.reading.columns import signals
from hltaf.reading.columns.patterns import PATTERNS, means, undoes
from hltaf.reading.values import Coded
from hltaf.text.lexicon import fold

MOST_LISTED = 40  # values of one column; with more it is free text, of which nothing is kept
MOST_NAMED = 5  # in a warning
OF_SHIPPING = re.compile(r"ship|deliver|fulfil|envio|liefer|livraison")


def _columns(rows: LogRows) -> dict[str, Coded]:
    """Return the status columns by name. Outside a trade they count only if the user speaks of them."""
    options = rows.options
    if not (rows.is_trade or options.status or options.skip_status):
        return {}
    prefix = f"{signals.STATUS}:"
    return {key.removeprefix(prefix): column for key, column in rows.coded.items() if key.startswith(prefix)}


def _among(status: Coded, values: tuple[str, ...]) -> np.ndarray:
    wanted = set(map(fold, values))
    return np.array([fold(text) in wanted for text in status.texts.to_pylist()], bool)


def _meaning(rows: LogRows, status: Coded, kind: str) -> np.ndarray:
    """Mark the column's values that are of one kind, such as "unpaid", unless the user says that they count."""
    events = rows.events
    if kind == "skipped":
        return _among(status, rows.options.skip_status)
    if kind == "undone":
        found = undoes(status.texts) | means(status.texts, "|".join(events.undone) or "$.")
        found |= means(status.texts, PATTERNS["returned"]) & rows.has_money
    else:
        found = means(status.texts, "|".join([PATTERNS[kind], *(events.unpaid if kind == "unpaid" else ())]))
    if kind in ("delivered", "counted"):
        return found
    is_a_sale = _among(status, rows.options.count_status) | means(status.texts, "|".join(events.counted) or "$.")
    return np.asarray(found & ~is_a_sale)


def with_status(rows: LogRows, kind: str, header: str = "") -> np.ndarray:
    """Mark the rows with a status of this kind, in a column whose name has `header`.

    What one line says of its order holds for the lines that say nothing.
    """
    found = np.zeros(len(rows.keep), bool)
    for name, status in _columns(rows).items():
        if re.search(header, fold(name)) and (values := _meaning(rows, status, kind)).any():
            stated = status.where(values)
            found |= stated | (rows.in_orders_with(stated) & (status.codes < 0))
    return found


def unpaid(rows: LogRows) -> np.ndarray | None:
    """Mark unpaid orders. One that is paid on delivery counts at once, as does a pending one with no way to pay."""
    not_paid = with_status(rows, "unpaid")
    pending = with_status(rows, "pending", PATTERNS["about_payment_header"])
    if not (not_paid.any() or pending.any()):
        return None
    has_method = np.zeros(len(not_paid), bool)
    is_due = with_status(rows, "delivered") & ~not_paid
    for method in rows.texts(signals.PAYMENT):
        has_method |= rows.in_orders_with(method.codes >= 0)
        is_due |= rows.in_orders_with(method.where(means(method.texts, PATTERNS["on_delivery"])))
    rows.state[(not_paid | pending) & (rows.state == SALE)] = OPEN_SALE
    return np.asarray(((not_paid | (pending & has_method)) & ~is_due) | with_status(rows, "draft"))


def report_statuses(rows: LogRows) -> None:
    """List each status value with whether it counted, and fail a check for those that nothing is known of."""
    options = rows.options
    for name, status in _columns(rows).items():
        is_bad = np.logical_or.reduce(
            [_meaning(rows, status, kind) for kind in ("undone", "failed", "unpaid", "skipped")]
        )
        is_pending = _meaning(rows, status, "pending")
        is_known = is_bad | _meaning(rows, status, "counted") | _among(status, options.count_status)
        is_known |= means(status.texts, "|".join(rows.events.counted) or "$.")
        is_known |= len(_columns(rows)) > 1 and bool(OF_SHIPPING.search(fold(name)))  # the other column decides
        if len(status.texts) > MOST_LISTED:
            continue
        is_of_payment = bool(re.search(PATTERNS["about_payment_header"], fold(name)))
        is_known |= is_pending & (is_of_payment or not rows.has_money or bool(rows.events.platform))
        is_left_out = np.isin(rows.state, (UNDONE, FAILED, UNPAID, NO_ITEM, IGNORED)) | (
            status.where(is_bad) & rows.is_negative()
        )
        totals, standing = (
            np.bincount(codes + 1, minlength=len(status.texts) + 1)[1:]
            for codes in (status.codes, status.codes[~is_left_out])
        )
        counts = (standing > 0) | ~(is_bad | (is_pending & is_of_payment))
        values = [
            StatusValue(name, text[:100], int(total), bool(is_counted))
            for text, total, is_counted in zip(status.texts.to_pylist(), totals, counts, strict=True)
        ]
        rows.report.statuses += sorted(values, key=lambda value: -value.rows)
        unknown = [value for value, is_open in zip(values, ~is_known & (standing > 0), strict=True) if is_open]
        if unknown and len(values) > 1:
            rows.report.checks.append(
                _unknown_check(name, sorted(unknown, key=lambda value: -value.rows), options.count_status)
            )


def _unknown_check(column: str, unknown: list[StatusValue], counting: tuple[str, ...]) -> FailedCheck:
    named = [f"“{value.value}” ({counted(value.rows, 'row')})" for value in unknown[:MOST_NAMED]]
    named += [f"{len(unknown) - MOST_NAMED} more"] if unknown[MOST_NAMED:] else []
    problem = f"In “{column}”, it is not known whether {spoken_list(named)} are sales. They were counted."
    remedy = "Say so of each with --count-status or --skip-status."
    fix = Fix("They all count", {"count_status": [*counting, *(value.value for value in unknown)]})
    return FailedCheck(column, problem, remedy, [fix])
