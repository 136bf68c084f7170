"""From a column for each role to `Interactions`, accounting for every row."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from hltaf.data.cleaning.dates import Dates, read_dates
from hltaf.data.columns.vocabulary import fold
from hltaf.data.grid import cell_text
from hltaf.data.interactions import Dropped, Interactions, ReadReport, binary_matrix
from hltaf.data.layouts.events import Events
from hltaf.data.options import ROLES, ReadOptions
from hltaf.data.values import Coded, clean, commonest_names, encode, numbers
from hltaf.errors import HltafError
from hltaf.phrases import counted

EXAMPLES = 3
MOST_EVENT_TYPES = 100
NameSource = Callable[[pa.Array], pd.Series]


def build(events: Events, options: ReadOptions, report: ReadReport, more_names: NameSource | None) -> Interactions:
    return _Cleaner(events, options, report).run(more_names)


class _Cleaner:
    def __init__(self, events: Events, options: ReadOptions, report: ReadReport) -> None:
        self.events, self.options, self.report = events, options, report
        self.file = ", ".join(report.files[:3])
        self.keep = np.ones(len(events.columns["item"]), bool)
        report.rows = len(self.keep)
        for reason, rows in events.set_aside.items():
            if rows:
                report.rows += len(rows)
                report.dropped.append(Dropped(reason, len(rows), [", ".join(row)[:200] for row in rows[:EXAMPLES]]))
        with ThreadPoolExecutor(2) as pool:
            parsed = dict(zip(events.columns, pool.map(self.parse, events.columns), strict=True))
        self.coded = {role: value for role, value in parsed.items() if isinstance(value, Coded)}
        self.measured = {role: value for role, value in parsed.items() if isinstance(value, np.ndarray)}
        self.times = next((self.note_dates(value) for value in parsed.values() if isinstance(value, Dates)), None)

    def parse(self, role: str) -> Coded | Dates | np.ndarray:
        column = self.events.columns[role]
        if role == "time":
            return read_dates(column, self.options.day_first)
        return numbers(column) if role in ("quantity", "rating") else encode(column, self.file, ids=role != "name")

    def note_dates(self, dates: Dates) -> np.ndarray | None:
        column = self.events.names["time"]
        if np.isnan(dates.seconds).all():
            self.report.warnings.append(f"No date in “{column}” could be read, so the data has no times.")
            return None
        self.report.notes += [f"“{column}” was read as {dates.style}."] if dates.style else []
        self.report.warnings += [dates.doubt] if dates.doubt else []
        return dates.seconds

    def drop(self, rows: np.ndarray, reason: str) -> None:
        found = np.flatnonzero(rows & self.keep)
        if len(found):
            self.keep[found] = False
            same = next((entry for entry in self.report.dropped if entry.reason == reason), None)
            if same:
                same.rows += len(found)
            else:
                self.report.dropped.append(Dropped(reason, len(found), [self.example(row) for row in found[:EXAMPLES]]))

    def example(self, row: int) -> str:
        cells = {role: cell_text(column[int(row)].as_py()).strip()[:60] for role, column in self.events.columns.items()}
        return ", ".join(f"{self.events.names.get(role, role)}: {cell or '(empty)'}" for role, cell in cells.items())

    def run(self, more_names: NameSource | None) -> Interactions:
        self.drop_repeated_headers()
        self.name_unnumbered_items()
        self.fill_orders()
        user, item = self.coded["user"], self.coded["item"]
        self.drop((user.codes < 0) & (item.codes < 0), "no user and no item")
        self.drop(user.codes < 0, "no user")
        self.drop(item.codes < 0, "no item")
        names = pd.Series(pd.array(item.texts, "str"))
        ids = names.copy()
        if "name" in self.coded:
            names = commonest_names(item.codes, self.coded["name"], len(ids)).fillna(names)
        if more_names and self.keep.any():
            names = more_names(item.texts).fillna(names)
        self.apply_choices(ids, names)
        if not self.keep.any():
            reasons = "; ".join(f"{entry.rows:,} for {entry.reason}" for entry in self.report.dropped) or "it has none"
            raise HltafError(
                f"No rows of {self.file} are left to use: {reasons}. Check the columns and loosen the filters."
            )
        return self.assemble(names)

    def drop_repeated_headers(self) -> None:
        """Files that were joined end to end carry their header several times."""
        roles = [role for role in ("user", "item") if role in self.events.names]
        matches = [pc.equal(self.coded[role].texts, self.events.names[role]) for role in roles]
        if matches and all(pc.any(match).as_py() for match in matches):
            rows = self.coded["user"].where(matches[0]) & self.coded["item"].where(matches[1])
            self.drop(rows, "a repeat of the header")
            for role in roles:  # without the header's text, 501.0 may turn out to be 501
                column = pc.if_else(rows, pa.scalar(None, pa.string()), self.coded[role].column())
                self.coded[role] = encode(pa.chunked_array([column]), self.file)

    def name_unnumbered_items(self) -> None:
        item, name = self.coded["item"], self.coded.get("name")
        if name and (count := np.count_nonzero((item.codes < 0) & (name.codes >= 0) & self.keep)):
            both = (item.codes >= 0) & (name.codes >= 0)
            pairs = pd.DataFrame({"name": name.codes[both], "item": item.codes[both]}).drop_duplicates()
            pairs = pairs.drop_duplicates("name", keep=False)
            item_of_name = np.full(len(name.texts) + 1, -1, np.int32)
            item_of_name[pairs["name"]] = pairs["item"]
            known = item._replace(codes=np.where(item.codes < 0, item_of_name[name.codes], item.codes))
            self.coded["item"] = encode(
                pa.chunked_array([pc.coalesce(known.column(), name.column())]), self.file, ids=False
            )
            self.report.notes.append(
                f"In {counted(count, 'row')} with no “{self.events.names['item']}”, the name identifies the item."
            )

    def fill_orders(self) -> None:
        """Give each line of an order the customer and time that stand on one of its lines."""
        user = self.coded["user"]
        if "order" not in self.coded or not len(self.keep):
            return
        order = self.coded["order"].codes
        stated = order >= 0
        # Where no order number stands twice and the lines between have no customer either, they continue it.
        if not stated.all() and stated.sum() == len(self.coded["order"].texts) and (user.codes[~stated] < 0).all():
            above = order[np.maximum.accumulate(np.where(stated, np.arange(len(order)), 0))]
            order[:] = np.where(self.coded["item"].codes >= 0, above, order)
        blank = user.codes < 0
        if blank.any():
            owner = np.full(len(self.coded["order"].texts) + 1, -1, np.int32)
            owner[order[~blank][::-1]] = user.codes[~blank][::-1]
            owner[-1] = -1
            user.codes[blank] = owner[order[blank]]
            if count := np.count_nonzero(user.codes[blank] >= 0):
                self.report.notes.append(f"{counted(count, 'row')} took the customer from another line of the order.")
        if self.times is not None and np.isnan(self.times).any():
            earliest = np.full(len(self.coded["order"].texts) + 1, np.nan)
            np.fmin.at(earliest, order[order >= 0], self.times[order >= 0])
            self.times = np.where(np.isnan(self.times), earliest[order], self.times)

    def require(self, role: str) -> None:
        if role not in self.events.columns:
            raise HltafError(
                f"{self.file} has no {ROLES[role]} column to filter by. Choose that column, or drop the filter."
            )

    def apply_choices(self, ids: pd.Series, names: pd.Series) -> None:
        options, item = self.options, self.coded["item"]
        if "quantity" in self.measured:
            self.drop(self.measured["quantity"] <= 0, "a quantity of 0 or less")
            if count := np.count_nonzero(np.isnan(self.measured["quantity"]) & self.keep):
                self.report.notes.append(f"Kept {counted(count, 'row')} with no readable quantity.")
        if options.min_rating is not None:
            self.require("rating")
            self.drop(np.isnan(self.measured["rating"]), "no rating")
            self.drop(self.measured["rating"] < options.min_rating, f"a rating below {options.min_rating:g}")
        if (event := self.coded.get("event")) and len(event.texts) <= MOST_EVENT_TYPES:
            counts = np.bincount(event.codes[self.keep] + 1, minlength=len(event.texts) + 1)[1:]
            self.report.event_counts = {
                kind: int(n) for kind, n in zip(event.texts.to_pylist(), counts, strict=True) if n
            }
        if options.events is not None:
            self.require("event")
            kinds, wanted = (
                [fold(kind) for kind in self.coded["event"].texts.to_pylist()],
                set(map(fold, options.events)),
            )
            if unknown := wanted - set(kinds):
                raise HltafError(f"There is no event type “{min(unknown)}”. Choose from: {', '.join(kinds[:20])}.")
            self.drop(~self.coded["event"].where(np.isin(kinds, list(wanted))), "an event type that does not count")
        if options.leave_out:
            unwanted = set(map(clean, options.leave_out))
            by_name = {text.lower() for text in unwanted - set(ids[ids.isin(unwanted)])}
            self.drop(
                item.where((ids.isin(unwanted) | names.str.lower().isin(by_name)).to_numpy()),
                "an item that was left out",
            )
            if unknown := by_name - set(names.str.lower()):
                self.report.warnings.append(f"There is no item “{min(unknown)}” to leave out.")
        if max(options.min_users_per_item, options.min_items_per_user) > 1:
            self.drop_rare()

    def drop_rare(self) -> None:
        """Dropping users thins items and the other way round, so repeat until both rules hold."""
        user, item = self.coded["user"], self.coded["item"]
        least_users, least_items = self.options.min_users_per_item, self.options.min_items_per_user
        users, items = binary_matrix(
            user.codes[self.keep], item.codes[self.keep], (len(user.texts), len(item.texts))
        ).nonzero()
        rare_items, rare_users = np.zeros(len(item.texts), bool), np.zeros(len(user.texts), bool)
        while True:
            thin_item, thin_user = np.bincount(items)[items] < least_users, np.bincount(users)[users] < least_items
            rare_items[items[thin_item]], rare_users[users[thin_user]] = True, True
            stay = ~(thin_item | thin_user)
            if stay.all():
                break
            users, items = users[stay], items[stay]
        self.drop(item.where(rare_items), f"an item with fewer than {least_users} users")
        self.drop(user.where(rare_users), f"a user with fewer than {least_items} items")

    def assemble(self, names: pd.Series) -> Interactions:
        rows = slice(None) if self.keep.all() else self.keep
        (users, used_users), (items, used_items) = (_compact(self.coded[role], rows) for role in ("user", "item"))
        matrix, times = _first_events(
            users, items, (len(used_users), len(used_items)), None if self.times is None else self.times[rows]
        )
        self.report.kept, self.report.repeated = matrix.nnz, len(users) - matrix.nnz
        if times is not None and (count := np.count_nonzero(np.isnan(times))):
            self.report.warnings.append(
                f"Kept {counted(count, 'pair')} with no readable date. Such pairs count as the oldest."
            )
        orders = order_user = order_times = None
        if "order" in self.coded:
            # An order number that two customers share is two orders; lines with none form one for their customer.
            keys = users.astype(np.int64) * (len(self.coded["order"].texts) + 1) + self.coded["order"].codes[rows] + 1
            order, distinct = pd.factorize(keys, sort=True)
            orders = binary_matrix(order, items, (len(distinct), len(used_items)))
            order_user = (distinct // (len(self.coded["order"].texts) + 1)).astype(np.int32)
            if self.times is not None:
                order_times = np.full(len(distinct), np.nan)
                np.fmax.at(order_times, order, self.times[rows])
        user_ids, item_ids = (
            pd.Index(pd.array(self.coded[role].texts.take(used), "str"))
            for role, used in (("user", used_users), ("item", used_items))
        )
        return Interactions(
            matrix,
            user_ids,
            item_ids,
            pd.Index(names.iloc[used_items].array),
            times,
            orders,
            order_user,
            self.report,
            order_times=order_times,
        )


def _compact(coded: Coded, rows: slice | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows' codes without gaps, and the old code of each new one."""
    codes, used = coded.codes[rows], np.zeros(len(coded.texts), bool)
    used[codes] = True
    return (codes if used.all() else (np.cumsum(used, dtype=np.int32) - 1)[codes]), np.flatnonzero(used)


def _first_events(
    users: np.ndarray, items: np.ndarray, shape: tuple[int, int], times: np.ndarray | None
) -> tuple[sp.csr_matrix, np.ndarray | None]:
    """The distinct pairs as a matrix, and the earliest time of each."""
    # Transposing is a counting sort. Twice over, it orders by user and item far faster than a comparison sort.
    rows = len(users)
    by_item = sp.csr_matrix((users, items, np.arange(rows + 1, dtype=np.int32)), (rows, shape[1])).tocsc()
    values = np.ones(rows, np.bool_) if times is None else times[by_item.indices]
    by_user = sp.csc_matrix((values, by_item.data, by_item.indptr), shape).tocsr()
    del by_item, values
    is_repeat = np.append(False, by_user.indices[1:] == by_user.indices[:-1])
    is_repeat[by_user.indptr[:-1]] = False
    repeats, columns = np.flatnonzero(is_repeat), by_user.indices[~is_repeat]
    if times is not None:
        times = by_user.data[~is_repeat]
        np.fmin.at(times, repeats - np.arange(1, len(repeats) + 1), by_user.data[repeats])
    starts = by_user.indptr - np.searchsorted(repeats, by_user.indptr)
    return sp.csr_matrix((np.ones(len(columns), np.bool_), columns, starts), shape), times
