"""Data that kept no lines, as lines: a log of bare pairs, or a project of format version 1 or 2."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hltaf.data.catalogue import UNNAMED, Catalogue
from hltaf.data.days import DAY, UNDATED
from hltaf.data.interactions import Interactions
from hltaf.data.lines import GUEST, INTERACTION_ONLY, SALE, SALE_ONLY, UNDONE, Export, Lines, Opening
from hltaf.data.marks import mixed, text_marks, time_marks
from hltaf.data.merging import content_marks, stacked
from hltaf.phrases import counted


def _over(data: Interactions, columns: dict[str, np.ndarray], export: Export, marks: np.ndarray) -> Lines:
    named_at = np.where(data.item_names == data.item_ids, UNNAMED, 0.0)
    items = len(data.item_ids)
    catalogue = Catalogue(data.item_ids, data.item_names, named_at, np.zeros(items, bool), data.details, data.unsold)
    is_guest = np.zeros(len(data.user_ids), bool) if data.guests is None else data.guests
    return Lines(columns, data.user_ids, is_guest, catalogue, marks, [""], [export], np.arange(items, dtype=np.int32))


def _interaction_lines(data: Interactions, export: Export, state: int) -> Lines:
    """Return a line for each pair, or for each item of each order."""
    user = data.pair_users()
    item = data.matrix.indices
    time = data.times
    columns = {}
    if data.orders is not None and data.order_user is not None:
        order, item = data.orders.nonzero()
        pairs = user.astype(np.int64) * len(data.item_ids) + data.matrix.indices
        user = data.order_user[order].astype(np.int32)
        columns = {"order": order.astype(np.int32)}
        if time is not None:
            first = time[np.searchsorted(pairs, user * np.int64(len(data.item_ids)) + item)]
            ordered = data.times_of_orders()
            time = np.where(np.isfinite(ordered[order]), ordered[order], first)
    columns |= {"user": user, "item": item.astype(np.int32), "state": np.full(len(user), state, np.int8)}
    count = 0 if data.order_user is None else len(data.order_user)
    marks = mixed(np.arange(count, dtype=np.uint64), np.ones(count))  # they match no export's
    return _over(data, columns | ({} if time is None else {"time": time}), export, marks)


def balance(data: Interactions, sums: pd.DataFrame, currencies: list[str], opening: Opening) -> Lines:
    """Turn version 2's pairs, and its sums by item, period and currency, into lines that no export replaces."""
    export = Export(is_opening=True)
    count = len(sums)
    columns = {
        "user": np.full(count, -1, np.int32),
        "item": sums["item"].to_numpy(),
        "state": np.full(count, SALE_ONLY, np.int8),
    }
    columns |= {
        "time": sums["day"].where(sums["day"] != UNDATED).to_numpy(float) * DAY,
        "units": sums["units"].to_numpy(),
    }
    columns |= {"gross": sums["amount"].to_numpy(), "currency": sums["currency"].to_numpy()}
    money = replace(_over(data, columns, export, np.zeros(0, np.uint64)), currencies=currencies)
    both = stacked(_interaction_lines(data, export, INTERACTION_ONLY), money)
    del both.columns["export"]
    if data.times is None:
        del both.columns["time"]
    return replace(both, exports=[export], counted_as=money.counted_as, opening=opening)


def lines_of(data: Interactions) -> Lines:
    """Return the data's lines, or lines that stand for its pairs if it kept none."""
    if data.lines is not None:
        return data.lines
    order = data.report.recipe.date_order
    if data.orders is None:  # each pair stands for its first line, which a later export may name again
        return _interaction_lines(data, Export(guessed_dates=bool(order and order.basis == "guessed")), SALE)
    return _interaction_lines(data, Export(is_opening=True), INTERACTION_ONLY)


def _is_in_the_balance(old: Lines, new: Lines, opening: Opening) -> np.ndarray:
    """Mark the new lines that version 2 has counted.

    Its hashes are of the user and the order, or else of the user and the time.
    """
    user, item = (
        np.append(text_marks(ids), np.uint64(0))[new[name]]
        for name, ids in (("user", new.users), ("item", new.catalogue.ids))
    )
    is_return = (new["state"] == SALE_ONLY) & (new["units"] < 0)
    if "order" in new and len(opening.order_marks):
        order = np.append(new.order_marks, np.uint64(0))[new["order"]]
        occasion = mixed(user, order)
        guests = old.users[old.is_guest]  # it may have been given a customer since
        is_known = pd.Index(occasion).isin(opening.order_marks) | pd.Index(order).isin(
            text_marks(guests.str[len(GUEST) :])
        )
    else:
        occasion = mixed(user, time_marks(new["time"]))
        pairs = old.where(old["state"] == INTERACTION_ONLY)
        had = mixed(text_marks(old.users)[pairs["user"]], text_marks(old.catalogue.ids)[pairs["item"]])
        is_known = (
            pd.Index(mixed(user, item)).isin(had) | (new["user"] < 0) | (new.days() != UNDATED) & ("order" in new)
        )
    is_known = (is_known & ~is_return) | pd.Index(mixed(occasion, item) + is_return).isin(opening.line_marks)
    day = new.days()
    slack = int("order" in new and bool(len(opening.order_marks)))  # version 2's days were in UTC
    is_within = (day >= opening.first_day - slack) & (day <= opening.last_day + slack)
    return np.asarray(is_known & (is_within | (day == UNDATED) | (opening.last_day == UNDATED)))


def beside_the_opening(old: Lines, new: Lines) -> tuple[Lines, Lines, list[str]]:
    """Return the old and the new lines without what they would have twice, and notes for the user."""
    is_opening = old.is_opening()
    if old.opening:
        is_known = _is_in_the_balance(old.where(is_opening), new, old.opening)
        changed = np.count_nonzero(
            is_known & ((new["state"] == UNDONE) | (new["refund"] != 0) | (new["discount"] != 0))
        )
        note = (
            f"{counted(changed, 'line')} with a discount, refund or cancellation belong to the sums that an earlier "
            "release saved, which cannot be corrected. For net sales throughout, start a project from a full export."
        )
        return old, new.where(~is_known), [note] if changed else []
    if not (is_opening.any() and "order" in old and "order" in new):
        return old, new, []
    # Version 1 has neither sums nor marks. Its orders give way to new ones with the same user and items.
    before = old.where(is_opening)
    again = new.where(new.is_interaction() & ~(new["time"] > np.nanmax(old["time"], initial=0)))
    groups = [pd.factorize(mixed(side["order"].astype(np.uint64), side["user"]))[0] for side in (before, again)]
    own, other = (
        content_marks(group, side["user"], side["item"], side)
        for group, side in zip(groups, (before, again), strict=True)
    )
    kept = np.ones(len(old), bool)
    kept[is_opening] = ~np.isin(own, other)[groups[0]]
    is_first = len(old.exports) == 1
    return old.where(kept), new, ["The project had no sales figures, so they begin with this file."] if is_first else []
