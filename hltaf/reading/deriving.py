"""From lines to `Interactions`. Whatever is decided here is decided over all files at once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hltaf.data.catalogue import PARENT, Catalogue
from hltaf.data.interactions import Interactions, binary_matrix
from hltaf.data.lines import LEFT_OUT, NO_CATEGORY, Lines
from hltaf.data.pairs import compact, pairs_of
from hltaf.data.products import products_of
from hltaf.data.recipe import CUSTOMERS, ORDERS, Dropped, ReadReport
from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.reading.currencies import in_chosen_currency
from hltaf.reading.options import ReadOptions
from hltaf.reading.values import clean

EXAMPLES = 3  # of each reason for dropping rows


class Items(NamedTuple):
    """What the tree calls items: the catalogue's, or their products."""

    of_entry: np.ndarray  # (catalogue,)
    ids: pd.Index  # sorted
    names: pd.Index
    first: np.ndarray  # (items,) an entry of the catalogue that stands for it


def _items(catalogue: Catalogue, options: ReadOptions, report: ReadReport) -> Items:
    """Decide what the tree's items are: the catalogue's entries or, if the user joins variants, their products."""
    of_entry, first = compact(catalogue.same_as(), len(catalogue.ids))
    ids = catalogue.ids[first]
    names = catalogue.names[first]
    parent = catalogue.detail(PARENT)
    parents, basis = (parent.values[first], f"“{parent.column}”") if parent else (None, "their names")
    products = products_of(names, parents)
    before = len(names)
    after = len(products.names)
    report.variants = ""
    if not options.join_variants:
        if products.is_clear:
            report.variants = f"By {basis}, the {before:,} items look like sizes and colours of {after:,} products."
        return Items(of_entry, ids, names, first)
    stems = products.names[products.of_item]
    ids = stems.where(stems.isin(stems[stems != names]), ids)
    joined, ids = pd.factorize(ids if parents is None else parents.where(parents != "", ids), sort=True)
    leader = np.unique(joined, return_index=True)[1]
    report.variants = f"By {basis}, {before:,} sizes and colours were joined into {len(ids):,} products."
    return Items(joined[of_entry], ids, stems[leader], first[leader])


def _users(lines: Lines) -> tuple[np.ndarray, pd.Index, np.ndarray]:
    """Return each line's user, their ids, and who is a guest. Where numbers restart, a guest is one of one day."""
    user = lines["user"]
    ids = lines.users
    is_order = lines.is_guest | (not lines.has_customers)
    if not (is_order.any() and lines.numbers_restart):
        return user, ids, lines.is_guest
    rows = np.flatnonzero(np.append(is_order, False)[user])
    place, visits = pd.factorize(user[rows].astype(np.int64) << 32 | np.maximum(lines.days()[rows], 0))
    dates = pd.Index((visits & 0xFFFFFFFF).astype("datetime64[D]").astype(str), dtype="str")
    codes, distinct = pd.factorize(ids.append(ids[visits >> 32] + " " + dates), sort=True)
    is_guest = np.zeros(len(distinct), bool)
    user = np.append(codes[: len(ids)], -1).astype(np.int32)[user]
    user[rows] = codes[len(ids) + place]
    is_guest[codes] = np.append(lines.is_guest, lines.is_guest[visits >> 32])
    return user, distinct, is_guest


class _Selection:
    """The lines that become pairs, while the user's filters are applied."""

    def __init__(self, lines: Lines, options: ReadOptions, report: ReadReport) -> None:
        self.report = report
        self.items = _items(lines.catalogue, options, report)
        self.keep = lines.is_interaction()
        self.user, self.user_ids, self.is_guest = _users(lines)
        is_same = np.array_equal(self.items.of_entry, np.arange(len(self.items.of_entry)))
        self.item = lines["item"] if is_same else np.append(self.items.of_entry, -1).astype(np.int32)[lines["item"]]
        self.is_left_out = np.zeros(len(self.items.ids), bool)

    def drop(self, rows: np.ndarray, reason: str, rule: str = "") -> None:
        """Leave rows out of the pairs, and record why."""
        if len(found := np.flatnonzero(rows & self.keep)):
            self.keep[found] = False
            examples = [f"{self.user_ids[self.user[at]]}: {self.items.names[self.item[at]]}" for at in found[:EXAMPLES]]
            self.report.dropped.append(Dropped(reason, len(found), examples, rule, is_of_all=True))

    def leave_out(self, unwanted: set[str]) -> None:
        """Drop the items with these ids or names."""
        ids = self.items.ids
        names = self.items.names.str.lower()
        by_name = {text.lower() for text in unwanted - set(ids[ids.isin(unwanted)])}
        self.is_left_out = np.asarray(ids.isin(unwanted) | names.isin(by_name))
        self.drop(self.is_left_out[self.item], "an item that was left out")
        if unknown := by_name - set(names):
            self.report.warnings.append(f"There is no item “{min(unknown)}” to leave out.")

    def drop_rare(self, least_users: int, least_items: int) -> None:
        """Drop rare items and rare users in turn until both rules hold, since each thins the other."""
        shape = len(self.user_ids), len(self.items.ids)
        users, items = binary_matrix(self.user[self.keep], self.item[self.keep], shape).nonzero()
        rare_users = np.zeros(shape[0], bool)
        rare_items = np.zeros(shape[1], bool)
        while True:
            thin_item = np.bincount(items)[items] < least_users
            thin_user = np.bincount(users)[users] < least_items
            rare_items[items[thin_item]] = True
            rare_users[users[thin_user]] = True
            if (stay := ~(thin_item | thin_user)).all():
                break
            users = users[stay]
            items = items[stay]
        self.drop(rare_items[self.item], f"an item with fewer than {least_users} users")
        self.drop(rare_users[self.user], f"a user with fewer than {least_items} items")


def _with_orders(
    data: Interactions, lines: Lines, at: slice | np.ndarray, users: np.ndarray, items: np.ndarray
) -> Interactions:
    """Add the matrix of orders.

    A number that two customers share is two orders, and lines with none form one for their customer.
    """
    order = lines["order"][at]
    times = lines["time"][at] if "time" in lines else None
    if lines.numbers_restart:
        order = pd.factorize(order.astype(np.int64) << 32 | np.maximum(lines.days()[at], 0), sort=True)[0]
    width = int(order.max()) + 2
    of_line, keys = pd.factorize(users.astype(np.int64) * width + order + 1, sort=True)
    orders = pairs_of(of_line.astype(np.int32), items, (len(keys), len(data.item_ids)), None)[0]
    latest = None if times is None else np.full(len(keys), np.nan)
    if latest is not None and times is not None:
        np.fmax.at(latest, of_line, times)
    return replace(data, orders=orders, order_user=(keys // width).astype(np.int32), order_times=latest)


def derive(
    lines: Lines, options: ReadOptions, report: ReadReport, standing: np.ndarray | None = None
) -> tuple[Interactions, np.ndarray]:
    """Derive the interactions from the lines, and complete `report`.

    Also returns the item that each entry of the catalogue counts as. The `standing` entries stay items even if nobody
    has them any more, since a tree has them.
    """
    lines = replace(lines, has_customers=report.recipe.users != ORDERS)
    selection = _Selection(lines, options, report)
    if options.drop_guests:
        selection.drop(np.append(selection.is_guest, False)[selection.user], "no user", "guests")
    if options.leave_out:
        selection.leave_out(set(map(clean, options.leave_out)))
    if max(options.min_users_per_item, options.min_items_per_user) > 1:
        selection.drop_rare(options.min_users_per_item, options.min_items_per_user)
    if not selection.keep.any():
        reasons = "; ".join(f"{entry.rows:,} for {entry.reason}" for entry in report.dropped) or "it has none"
        raise HltafError(
            f"No rows of {', '.join(report.files[:3])} are left to use: {reasons}. Check the columns and "
            "loosen the filters."
        )
    at = slice(None) if selection.keep.all() else selection.keep
    found = selection.items
    users, used_users = compact(selection.user[at], len(selection.user_ids))
    is_used = np.zeros(len(found.ids), bool)
    is_used[selection.item[at]] = is_used[found.of_entry[[] if standing is None else standing]] = True
    place = np.where(is_used, np.cumsum(is_used) - 1, np.where(selection.is_left_out, LEFT_OUT, NO_CATEGORY)).astype(
        np.int32
    )
    items = selection.item[at] if is_used.all() else place[selection.item[at]]
    times = lines["time"][at] if "time" in lines else None
    matrix, first_times = pairs_of(users, items, (len(used_users), int(is_used.sum())), times)
    report.kept = matrix.nnz
    report.repeated = len(users) - matrix.nnz
    if first_times is not None and (count := np.count_nonzero(np.isnan(first_times))):
        report.warnings.append(f"Kept {counted(count, 'pair')} with no readable date. Such pairs count as the oldest.")
    guests = selection.is_guest[used_users]
    catalogue = lines.catalogue
    data = Interactions(
        matrix,
        selection.user_ids[used_users],
        found.ids[is_used],
        found.names[is_used],
        first_times,
        report=report,
        details=tuple(detail._replace(values=detail.values[found.first[is_used]]) for detail in catalogue.details),
        unsold=catalogue.unsold,
        guests=guests if guests.any() else None,
    )
    if "order" in lines and (report.recipe.users == CUSTOMERS or "order" in report.columns):
        data = _with_orders(data, lines, at, users, items)
    has_more_than_pairs = "units" in lines or "gross" in lines or data.orders is not None
    if has_more_than_pairs or (report.repeated and times is not None):
        data = replace(data, lines=in_chosen_currency(replace(lines, counted_as=place[found.of_entry]), options))
    return data, place[found.of_entry]
