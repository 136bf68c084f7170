"""The reasons for leaving a row out. Each finds its rows, and `RULES` says in which order."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hltaf.data.lines import CHARGE, FAILED, IGNORED, NO_ITEM, SALE_ONLY, UNDONE, UNPAID
from hltaf.reading.cleaning import statuses
from hltaf.reading.cleaning.rows import LogRows
from hltaf.reading.columns import signals, sums
from hltaf.reading.columns.patterns import PATTERNS, means, written_as

UNSET = r"(?i:0+([.,]0+)?|0000-00-00.*|false|no|nein|non|n|f|null|none|nan|nat|na|n/a|\\N|-)"
LEAST_LONG_SCALE = 5  # on such a scale -1 stands for "not rated"


class Rule(NamedTuple):
    """One reason for leaving rows out."""

    find: Callable[[LogRows], np.ndarray | None]
    reason: str
    switch: str = ""  # the word in ReadOptions.keep that turns it off
    state: int = IGNORED  # what such a line still counts as


def _any(masks: list[np.ndarray]) -> np.ndarray | None:
    return np.logical_or.reduce(masks) if masks else None


def _placeholder(rows: LogRows) -> np.ndarray:
    found = np.zeros(len(rows.keep), bool)
    found[rows.had_placeholder] = True
    return found & ((rows.coded["item"].codes < 0) | (rows.coded["user"].codes < 0))


def _undone(rows: LogRows) -> np.ndarray | None:
    """Mark the orders that a status, a date of cancellation or a full refund undoes."""
    if not rows.is_trade or not any(":" in key for key in rows.events.columns):
        return None
    masks = [statuses.with_status(rows, "undone")]
    for mark in rows.texts(signals.UNDONE_MARK):
        stated = mark.where(
            written_as(mark.texts, r"(?i:1|true|yes|ja|oui|y|t|x|.*\d[-/.:]\d+[-/.:]\d.*|\d{9,13})")
            & ~written_as(mark.texts, UNSET)
        )
        masks.append(stated | (rows.in_orders_with(stated) & (mark.codes < 0) & _is_said_once(rows, stated)))
    for refund, total in zip(rows.figures(sums.REFUND), rows.figures(sums.TOTAL), strict=False):
        whole = (np.abs(refund) >= total) & (total > 0)
        masks.append(
            whole & ~rows.in_orders_with(np.abs(refund) < total)
            | (rows.in_orders_with(whole) & np.isnan(refund) & np.isnan(total))
        )
    return _any(masks)


def _is_said_once(rows: LogRows, stated: np.ndarray) -> bool:
    """Tell whether marks stand only on the first lines of orders. One on a later line is about that line alone."""
    order = rows.coded.get("order")
    return order is not None and not (stated[1:] & (order.codes[1:] == order.codes[:-1])).any()


def _charge(rows: LogRows) -> np.ndarray | None:
    pattern = "|".join(
        PATTERNS[kind] for kind in (("charge", "discount", "protection") if rows.is_shop else ("protection",))
    )
    named = rows.coded["item"].where(means(rows.name_texts(), pattern))
    if not rows.is_shop:
        return named
    return _any(
        [named, *(kind.where(means(kind.texts, PATTERNS["charge_type"])) for kind in rows.texts(signals.LINE_TYPE))]
    )


def _gift_card(rows: LogRows) -> np.ndarray | None:
    """Mark the gift cards, whose money counts when it buys goods. A card that is taxed and shipped is stationery."""
    if not rows.has_money:
        return None
    is_named = rows.coded["item"].where(means(rows.name_texts(), PATTERNS["gift_card"]))
    is_goods = [flag.where(means(flag.texts, "true|yes")) for flag in rows.texts(signals.GOODS)]
    return is_named & ~np.logical_and.reduce(is_goods) if is_goods else is_named


def _unchosen(rows: LogRows) -> np.ndarray | None:
    masks = [
        flag.where(means(flag.texts, "false|no|n|f") | written_as(flag.texts, r"(0|-1)([.,]0+)?"))
        for flag in rows.texts(signals.CHOSEN)
    ]
    for scale in [*rows.figures(signals.WEIGHT), *([rows.measured["rating"]] if "rating" in rows.measured else [])]:
        if np.nanmax(scale, initial=0) == 1 and not ((scale != 0) & (np.abs(scale) < 1)).any():
            masks.append(scale == 0)
    return _any([mask for mask in masks if not mask.all()])


def _negative(rows: LogRows) -> np.ndarray | None:
    masks = [weight < 0 for weight in rows.figures(signals.WEIGHT)]
    if (rating := rows.measured.get("rating")) is not None and rows.options.min_rating is None:
        is_unrated = np.nanmin(rating, initial=0) == -1 and np.nanmax(rating, initial=0) >= LEAST_LONG_SCALE
        masks += [] if is_unrated else [rating < 0]
    return _any([mask for mask in masks if not mask.all()])


def _no_quantity(rows: LogRows) -> np.ndarray | None:
    return rows.measured["quantity"] <= 0 if "quantity" in rows.measured else None


def _paid_back(rows: LogRows) -> np.ndarray | None:
    masks = [rows.measured[role] < 0 for role in ("amount", "price") if role in rows.measured]
    if "charges" in rows.options.keep and (charges := _charge(rows)) is not None:
        masks = [mask & ~charges for mask in masks]
    return None if rows.sales_are_negative else _any(masks)


RULES = [
    Rule(_placeholder, "a placeholder such as NULL", "placeholders", state=SALE_ONLY),
    Rule(
        lambda rows: (rows.coded["user"].codes < 0) & (rows.coded["item"].codes < 0),
        "no user and no item",
        state=NO_ITEM,
    ),
    Rule(lambda rows: rows.coded["user"].codes < 0, "no user", state=SALE_ONLY),
    Rule(lambda rows: rows.coded["item"].codes < 0, "no item", state=NO_ITEM),
    Rule(lambda rows: statuses.with_status(rows, "skipped"), "a status that does not count", state=UNDONE),
    Rule(_undone, "an order that was cancelled, voided, failed or refunded", "cancelled", UNDONE),
    Rule(
        lambda rows: statuses.with_status(rows, "failed"),
        "an order that was cancelled, voided, failed or refunded",
        "cancelled",
        FAILED,
    ),
    Rule(statuses.unpaid, "an unpaid or draft order", "unpaid", UNPAID),
    Rule(_charge, "shipping, a discount, a tip or a fee", "charges", CHARGE),
    Rule(_gift_card, "a gift card", "gift-cards", CHARGE),
    Rule(_unchosen, "being marked as not chosen", "unclicked"),
    Rule(_negative, "a negative weight", "negative"),
    Rule(_no_quantity, "a quantity of 0 or less", "returns", state=SALE_ONLY),
    Rule(_paid_back, "a negative amount", "returns", state=SALE_ONLY),
]


def apply_rules(rows: LogRows) -> None:
    """Apply in turn each rule that is not turned off."""
    for rule in RULES:
        if rule.switch not in rows.options.keep and (found := rule.find(rows)) is not None:
            refunds = _refunds_of_standing_sales(rows, found) if rule.find is _undone else None
            rows.drop(found, rule.reason, rule.switch, rule.state)
            if refunds is not None:
                rows.state[refunds] = SALE_ONLY
    statuses.report_statuses(rows)


def _refunds_of_standing_sales(rows: LogRows, undone: np.ndarray) -> np.ndarray | None:
    """Mark the refunded negative lines that still offset a sale, because that sale is not left out too."""
    negative = rows.is_negative()
    return np.asarray((rows.state <= SALE_ONLY) & undone & negative & ~rows.in_orders_with(undone & ~negative))
