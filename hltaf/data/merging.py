"""Joining exports, so that each order counts once, in its latest state."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hltaf.data import lines as states
from hltaf.data.catalogue import union
from hltaf.data.days import UNDATED
from hltaf.data.lines import COLUMNS, Lines
from hltaf.data.marks import mixed, text_marks, time_marks
from hltaf.data.time_zones import on_one_clock

SHARED_NUMBERS = 0.02  # if more of the order numbers have several customers on one day, each numbers their own orders
# How far an order has come. A payment that failed may be made later, but one that was made is only ever undone.
STAGE = {states.UNPAID: 0, states.OPEN_SALE: 0, states.CHARGE: 0, states.NO_ITEM: 0, states.FAILED: 1}
PAID = 2  # the stage of every other state


def stacked(old: Lines, new: Lines) -> Lines:
    """Return all lines of both sides, with common tables of users, items, orders and currencies."""
    (users, *user_places) = union(old.users, new.users)
    (catalogue, *item_places) = old.catalogue.joined(new.catalogue)
    order_places, marks = pd.factorize(np.append(old.order_marks, new.order_marks))
    currencies = list(dict.fromkeys(name for side in (old, new) if "gross" in side for name in side.currencies)) or [""]
    places = {
        "user": user_places,
        "item": item_places,
        "order": np.split(order_places, [len(old.order_marks)]),
        "export": np.split(np.arange(len(old.exports) + len(new.exports)), [len(old.exports)]),
        "currency": [np.maximum(pd.Index(currencies).get_indexer(side.currencies), 0) for side in (old, new)],
    }
    wanted = {*old.columns, *new.columns, "export"} | ({"currency"} if len(currencies) > 1 else set())
    columns = {
        name: np.concatenate(
            [
                np.append(places[name][n], -1).astype(kind)[side[name]] if name in places else side[name]
                for n, side in enumerate((old, new))
            ]
        )
        for name, kind in COLUMNS.items()
        if name in wanted
    }
    is_guest = np.zeros(len(users), bool)
    for side, place in zip((old, new), user_places, strict=True):
        is_guest[place] |= side.is_guest
    return Lines(columns, users, is_guest, catalogue, marks, currencies, old.exports + new.exports, opening=old.opening)


def _keys(lines: Lines, by_order: bool, by_time: bool) -> np.ndarray:
    """Return a key that lines share if they replace each other.

    It stands for an order of one day, or else for one user's item at one time. A return is a document of its own, even
    under the number of its sale.
    """
    user = lines["user"].astype(np.uint64)
    item = np.append(lines.catalogue.same_as(), -1)[lines["item"]]
    is_return = (lines["state"] == states.SALE_ONLY) & (lines["units"] < 0)
    day = lines.days().astype(np.uint64) * by_time
    moment = time_marks(lines["time"]) * by_time
    alone = mixed(mixed(user, item), moment if by_order or "order" not in lines else day)
    if not by_order or "order" not in lines:
        return np.asarray(alone + is_return)
    keys = mixed(lines["order"].astype(np.uint64), np.where(is_return, moment + np.uint64(1), day))
    is_known = (lines["user"] >= 0) & ~lines.is_guest[lines["user"]] & (lines["order"] >= 0)
    owners = pd.DataFrame({"key": mixed(keys, lines["export"])[is_known], "user": user[is_known]}).drop_duplicates()
    if len(owners) and owners["key"].duplicated().mean() > SHARED_NUMBERS:
        keys = mixed(keys, np.where(is_known, user, 0))
    return np.where(lines["order"] >= 0, _cut_orders_by_item(lines, keys, item), alone + is_return)


def _cut_orders_by_item(lines: Lines, keys: np.ndarray, item: np.ndarray) -> np.ndarray:
    """Key by item the orders in which a file begins or ends, so that a piece replaces no more than itself."""
    export = lines["export"]
    state = lines["state"]
    ends = np.flatnonzero(np.diff(export))
    edges = np.unique(np.concatenate(([0, len(keys) - 1], ends, ends + 1)))
    rows = np.flatnonzero(pd.Index(keys).isin(keys[edges]))
    for edge in edges.tolist():
        whole = rows[keys[rows] == keys[edge]]
        is_own = export[whole] == export[edge]
        own, other = (set(item[part].tolist()) for part in (whole[is_own], whole[~is_own]))
        if other and (own < other or not own & other) and len(set(state[whole].tolist()) - {states.CHARGE}) == 1:
            keys[whole] = mixed(keys[whole], item[whole])
    return keys


def _winners(lines: Lines, keys: np.ndarray) -> np.ndarray:
    """Mark the lines of the version of each order that has come furthest, or else of the latest export."""
    order = pd.factorize(keys)[0]
    export = lines["export"]
    version, versions = pd.factorize(order * len(lines.exports) + export)
    order_of, export_of = np.divmod(versions, len(lines.exports))
    stage = np.array([STAGE.get(state, PAID) for state in range(states.IGNORED)])[lines["state"]]
    has_no_one = (lines["user"] < 0) | np.append(lines.is_guest, True)[lines["user"]]
    progress = [
        np.bincount(version, stage == PAID) > 0,
        np.bincount(version, stage) > 0,
        np.bincount(version, lines["state"] == states.UNDONE),
        np.round(np.bincount(version, np.abs(lines["refund"])), 2),
        np.bincount(version, has_no_one) == 0,
        np.bincount(version, np.append(lines.catalogue.lacks_id, True)[lines["item"]]) == 0,
        np.bincount(version, np.isnan(lines["gross"])) == 0,
        np.bincount(version) * (np.bincount(version, lines["order"] >= 0) == 0),  # equal lines that have no order
        np.array([one.last_time for one in lines.exports])[export_of],
        export_of,
    ]
    ranked = np.lexsort((*progress[::-1], order_of))
    is_best = np.zeros(len(versions), bool)
    is_best[ranked[np.diff(order_of[ranked], append=-1) != 0]] = True
    return np.asarray(is_best[version])


def _may_recur(lines: Lines, among: np.ndarray) -> np.ndarray:
    """Mark those of `among` that lie on a day that several exports have.

    This spares an update the work on all the earlier years.
    """
    day = lines.days()
    if (day[among] == UNDATED).any():
        return among
    some_export = np.zeros(day.max() + 1, np.int16)
    day = np.where(among, day, 0)
    some_export[day] = lines["export"]
    is_shared = np.bincount(day[among & (some_export[day] != lines["export"])], minlength=len(some_export)) > 0
    return np.asarray(among & is_shared[day])


def latest(lines: Lines, by_order: bool = True, by_time: bool = True) -> Lines:
    """Drop the versions of orders that another export has overtaken. The flags say what all exports have."""
    if len(lines.exports) < 2:
        return lines
    asked = ~lines.is_opening()
    lines = on_one_clock(lines, asked) if by_time else lines
    asked = _may_recur(lines, asked) if by_time else asked
    if not asked.any():
        return lines
    some = lines.where(asked)
    kept = np.ones(len(lines), bool)
    kept[asked] = _winners(some, _keys(some, by_order, by_time))
    return lines.where(kept)


def with_guests_named(lines: Lines) -> Lines:
    """Make guests of users that are order ids, so that their lines can stand beside lines with customers."""
    return replace(lines, users=states.GUEST + lines.users, is_guest=np.ones(len(lines.users), bool))


def content_marks(group: np.ndarray, user: np.ndarray, item: np.ndarray, lines: Lines) -> np.ndarray:
    """Hash each order by its user and its items. Equal orders are numbered, so that their hashes differ."""
    cells = pd.DataFrame({"group": group, "item": item}).drop_duplicates()
    sums = np.zeros(group.max(initial=-1) + 1, np.uint64)
    owner = np.zeros(group.max(initial=-1) + 1, int)
    np.add.at(sums, cells["group"], text_marks(lines.catalogue.ids)[cells["item"]])
    owner[group] = user
    content = mixed(text_marks(lines.users)[owner], sums)
    return mixed(content, pd.Series(content).groupby(content).cumcount().to_numpy())
