"""Settling who and what each row is about, before any rule judges it."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.days import UNDATED, days_of
from hltaf.data.lines import GUEST, numbers_restart
from hltaf.data.recipe import ORDERS
from hltaf.phrases import counted
from hltaf.reading.cleaning.rows import LogRows
from hltaf.reading.columns import signals
from hltaf.reading.columns.arithmetic import agree
from hltaf.reading.columns.patterns import PATTERNS, means, written_as
from hltaf.reading.layouts.events import TOTAL
from hltaf.reading.values import Coded, encode

ADDRESS = r"[\pL\pN._%+'-]+@[\pL\pN-]+(\.[\pL\pN-]+)*\.\pL{2,}"
LEAST_NUMBERS = 10  # among that many ids that are numbers, "NA" is none
GIANT = 3  # times the orders of any other customer


def drop_repeated_headers(rows: LogRows) -> None:
    """Drop the header where it stands again, as in files that were joined end to end."""
    roles = [role for role in ("user", "item") if role in rows.events.names]
    matches = [pc.equal(rows.coded[role].texts, rows.events.names[role]) for role in roles]
    if matches and all(pc.any(match).as_py() for match in matches):
        found = rows.coded["user"].where(matches[0]) & rows.coded["item"].where(matches[1])
        rows.drop(found, "a repeat of the header")
        for role in roles:  # without the header's text, 501.0 may turn out to be 501
            column = pc.if_else(found, pa.scalar(None, pa.string()), rows.coded[role].column())
            rows.coded[role] = encode(pa.chunked_array([column]), rows.file)


def drop_totals(rows: LogRows) -> None:
    """Leave out rows such as a month's “Total”, which have that word in place of an order, a user or an item."""
    item = rows.coded["item"]
    who = [role for role in ("user", "order") if role in rows.coded]
    for role in (*who, "item") if rows.has_money else ():
        column = rows.coded[role]
        is_total = written_as(column.texts, f"(?i:{TOTAL.pattern})")
        if is_total.any():
            has_no_one = np.logical_and.reduce([rows.coded[other].codes < 0 for other in who])
            rows.drop(column.where(is_total) & (has_no_one if role == "item" else item.codes < 0), "a totals row")
    if "amount" in rows.measured and len(rows.keep) > 2 and item.codes[-1] < 0:  # a last row may need no label
        amount = rows.measured["amount"]
        if agree(np.nansum(amount[:-1]), amount[-1]):
            rows.drop(np.arange(len(amount)) == len(amount) - 1, "a totals row")


def mark_credits(rows: LogRows) -> None:
    """Make the rows whose type is “Refund” or the like negative, if the file writes them all as positive."""
    kinds = [*rows.texts(signals.LINE_TYPE), *filter(None, [rows.coded.get("event")])] if rows.has_money else []
    for kind in kinds:
        is_credit = kind.where(means(kind.texts, PATTERNS["credit"]))
        if is_credit.any() and not rows.sales_are_negative and not rows.is_negative()[is_credit].any():
            role = "amount" if "amount" in rows.measured else "price"
            rows.measured[role] = np.where(is_credit, -np.abs(rows.measured[role]), rows.measured[role])
            rows.report.notes.append(f"Took {counted(is_credit.sum(), 'row')} of refunds off the sales.")


def hide_addresses(rows: LogRows) -> None:
    """Take e-mail addresses out of items such as “Charge for ann@example.com”, so that no report shows them."""
    for role in ("item", "name"):
        coded = rows.coded.get(role)
        if not coded or not pc.any(pc.match_substring(coded.texts, "@")).as_py():
            continue
        if pc.any(pc.match_substring_regex(coded.texts, ADDRESS)).as_py():
            if pc.all(pc.match_substring_regex(coded.texts, f"^{ADDRESS}$")).as_py():
                continue  # then addresses are what is chosen, as in a log of who wrote to whom
            rows.coded[role] = coded.renamed(pc.replace_substring_regex(coded.texts, ADDRESS, "a customer"))
            rows.report.notes.append(f"E-mail addresses were taken out of “{rows.events.names.get(role, role)}”.")


def name_unnumbered_items(rows: LogRows) -> None:
    """Give a line with no item id the id that its name has elsewhere, or else its name as its id."""
    item = rows.coded["item"]
    name = rows.coded.get("name")
    if name and (count := np.count_nonzero((item.codes < 0) & (name.codes >= 0) & rows.keep)):
        both = (item.codes >= 0) & (name.codes >= 0)
        pairs = pd.DataFrame({"name": name.codes[both], "item": item.codes[both]}).drop_duplicates()
        pairs = pairs.drop_duplicates("name", keep=False)
        item_of_name = np.full(len(name.texts) + 1, -1, np.int32)
        item_of_name[pairs["name"]] = pairs["item"]
        known = item._replace(codes=np.where(item.codes < 0, item_of_name[name.codes], item.codes))
        rows.unnumbered = pd.Index(
            pd.array(name.texts.take(np.unique(name.codes[(known.codes < 0) & (name.codes >= 0)])), "str")
        )
        rows.coded["item"] = encode(
            pa.chunked_array([pc.coalesce(known.column(), name.column())]), rows.file, ids=False
        )
        rows.report.notes.append(
            f"In {counted(count, 'row')} with no “{rows.events.names['item']}”, the name identifies the item."
        )


def open_packs(rows: LogRows) -> None:
    """Join the lines under a row such as “Pack of 3 products” into one order, though each has its own number."""
    for status in rows.texts(signals.STATUS) if "order" in rows.coded else ():
        is_pack = means(status.texts, PATTERNS["pack"])
        for head in np.flatnonzero(status.where(is_pack)).tolist():
            lines = slice(head + 1, head + 1 + int(re.sub(r"\D", "", status.text(head))))
            for role in ("order", "user"):
                rows.coded[role].codes[lines] = rows.coded[role].codes[head]
        rows.drop(status.where(is_pack), "being the heading of a pack")


def _orders_in_files(rows: LogRows, order: np.ndarray) -> np.ndarray:
    """Number the orders.

    A number is another order in each file that it does not run on into, and on each day if numbers restart.
    """
    keys = order.astype(np.int64)
    part = rows.part_of()
    if part is not None:
        for start in (start for start in rows.events.part_starts if 0 < start < len(order)):
            is_it = order == order[start]
            item = rows.coded["item"].codes
            before, after = (is_it & (part == part[at]) for at in (start - 1, start))
            if order[start - 1] == order[start] and not np.isin(item[after], item[before]).any():
                part[after] = part[start - 1]
        keys = keys * len(rows.events.part_starts) + part
    customer = rows.coded["user"].codes if "order" in rows.coded else None
    if rows.times is not None and numbers_restart(
        order, days := days_of(rows.times, len(order)), customer, ~rows.is_negative()
    ):
        dated = np.maximum.accumulate(np.where(days != UNDATED, np.arange(len(days)), 0))
        keys = keys << 20 | np.maximum(days[dated], 0)
    elif part is None:
        return order
    return np.where(order >= 0, pd.factorize(keys)[0], -1)


def fill_orders(rows: LogRows) -> None:
    """Give each line of an order the customer and time that stand on one of its lines."""
    user = rows.coded["user"]
    if "order" not in rows.coded or not len(rows.keep):
        rows.order_of = _orders_in_files(rows, user.codes) if rows.events.users == ORDERS and len(rows.keep) else None
        return
    order = rows.coded["order"].codes
    stated = order >= 0
    # Where no order number stands twice and the lines between have no customer either, they continue it.
    if not stated.all() and stated.sum() == len(rows.coded["order"].texts) and (user.codes[~stated] < 0).all():
        above = order[np.maximum.accumulate(np.where(stated, np.arange(len(order)), 0))]
        order[:] = np.where(rows.coded["item"].codes >= 0, above, order)
    order = rows.order_of = _orders_in_files(rows, order)
    blank = user.codes < 0
    if blank.any():
        owner = np.full(order.max() + 2, -1, np.int32)
        owner[order[~blank][::-1]] = user.codes[~blank][::-1]
        owner[-1] = -1
        user.codes[blank] = owner[order[blank]]
        if count := np.count_nonzero(user.codes[blank] >= 0):
            rows.report.notes.append(f"{counted(count, 'row')} took the customer from another line of the order.")
    if rows.times is not None and np.isnan(rows.times).any():
        earliest = np.full(order.max() + 2, np.nan)
        np.fmin.at(earliest, order[order >= 0], rows.times[order >= 0])
        rows.times = np.where(np.isnan(rows.times), earliest[order], rows.times)


def placeholders(texts: pa.Array, is_shop: bool) -> np.ndarray:
    """Mark texts such as NULL, but only among ordinary names. Where most look like that, they are the names."""
    sure, possible = (written_as(texts, PATTERNS[name]) for name in ("placeholder", "placeholder_in_shops"))
    digits = pc.sum(pc.utf8_is_digit(texts)).as_py() or 0
    is_numbered = digits >= LEAST_NUMBERS and digits + np.count_nonzero(sure | possible) == len(texts)
    found = sure | possible if is_shop or is_numbered else sure
    return found if 2 * np.count_nonzero(sure | possible) < len(texts) else found & False


def _blanked(coded: Coded, marked: np.ndarray) -> Coded:
    return coded.renamed(pc.if_else(marked, pa.scalar(None, pa.string()), coded.texts), ids=True)


def blank_placeholders(rows: LogRows) -> None:
    """Empty the cells that hold a placeholder. A name may still identify the item, and an order the user."""
    for role in ("item", "name", "order", "user") if "placeholders" not in rows.options.keep else ():
        if (coded := rows.coded.get(role)) and (found := placeholders(coded.texts, rows.is_shop)).any():
            if role == "item" or (role == "user" and "order" not in rows.coded):
                rows.had_placeholder = np.append(rows.had_placeholder, np.flatnonzero(coded.where(found)))
            rows.coded[role] = _blanked(coded, found)


def _stands_for_guests(user: Coded, order: Coded, text: str) -> bool:
    """Tell whether an id such as 0 stands for all guests.

    In a log that counts from zero it does only if it has far more orders than any other.
    """
    code = pc.index(user.texts, text).as_py()
    if code < 0:
        return False
    if text != "0" or pc.index(user.texts, "1").as_py() < 0:
        return True
    owner = np.full(len(order.texts) + 1, -1)
    owner[order.codes] = user.codes
    orders = np.bincount(owner[:-1] + 1, minlength=len(user.texts) + 1)[1:]
    return bool(orders[code] > max(1.5 * np.delete(orders, code).max(), GIANT * np.median(orders)))


def blank_stand_ins(rows: LogRows) -> None:
    """Empty the user where it is a stand-in such as “Guest”."""
    user = rows.coded["user"]
    order = rows.coded.get("order")
    found = means(user.texts, PATTERNS["guest"])
    if order:
        found |= np.asarray(
            pc.is_in(
                user.texts,
                pa.array([text for text in ("0", "-1") if _stands_for_guests(user, order, text)], pa.string()),
            )
        )
    elif "placeholders" in rows.options.keep or 2 * found.sum() >= len(found):
        return
    else:  # with no order to tell them apart, they would be one giant customer
        rows.had_placeholder = np.append(rows.had_placeholder, np.flatnonzero(user.where(found)))
    if found.any():
        rows.coded["user"] = _blanked(user, found)


def name_guests(rows: LogRows) -> None:
    """Make each order that has no customer a user of its own."""
    user = rows.coded["user"]
    order = rows.coded.get("order")
    if order is None or not (blank := (user.codes < 0) & (order.codes >= 0)).any():
        return
    if not (user.codes[rows.keep] >= 0).any():
        rows.coded["user"] = order._replace(codes=order.codes.copy())
        rows.report.recipe.users = ORDERS
    else:
        orders, place = np.unique(order.codes[blank], return_inverse=True)
        rows.guests = pc.binary_join_element_wise(GUEST, order.texts.take(orders), "")
        both = encode(pa.chunked_array([user.texts, rows.guests]), rows.file, ids=False)
        codes = np.append(both.codes[: len(user.texts)], np.int32(-1))[user.codes]
        codes[blank] = both.codes[len(user.texts) + place]
        rows.coded["user"] = Coded(codes, both.texts)
