"""The rows on their way through cleaning, with an account of each that is left out."""

import re
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from hltaf.data.lines import IGNORED, SALE, SALE_ONLY
from hltaf.data.recipe import ORDERS, Dropped, ReadReport
from hltaf.errors import HltafError
from hltaf.reading.cleaning.date_checks import date_checks
from hltaf.reading.cleaning.dates import Dates, read_dates
from hltaf.reading.columns import signals, sums
from hltaf.reading.columns.vocabulary import sure_roles
from hltaf.reading.grid import cell_text
from hltaf.reading.layouts.events import Events
from hltaf.reading.options import ROLES, ReadOptions
from hltaf.reading.values import Coded, encode, numbers

EXAMPLES = 3  # of each reason for dropping rows
TRADE = r"customer|client|kunde|buyer|product|sku|order|payment|financial|invoice|email"
NUMERIC = ("quantity", "rating", "price", "amount", signals.WEIGHT, *sums.KINDS)


class LogRows:
    """The parsed columns of a log. `keep` marks the rows that become pairs, and `state` says what each counts as."""

    def __init__(self, events: Events, options: ReadOptions, report: ReadReport) -> None:
        self.events = events
        self.options = options
        self.report = report
        self.file = ", ".join(report.files[:3])
        self.keep = np.ones(len(events.columns["item"]), bool)
        self.state = np.full(len(self.keep), SALE, np.int8)
        report.rows = len(self.keep)
        for reason, rows in events.set_aside.items():
            if rows:
                report.rows += len(rows)
                report.dropped.append(
                    Dropped(reason, len(rows), list(dict.fromkeys(", ".join(row)[:200] for row in rows[:EXAMPLES])))
                )
        with ThreadPoolExecutor(2) as pool:
            parsed = dict(zip(events.columns, pool.map(self._parse, events.columns), strict=True))
        self.coded = {role: value for role, value in parsed.items() if isinstance(value, Coded)}
        self.measured = {role: value for role, value in parsed.items() if isinstance(value, np.ndarray)}
        self.times = next((self._note_dates(value) for value in parsed.values() if isinstance(value, Dates)), None)
        self.names = pd.Index([], dtype="str")  # one for each of the item column's texts
        self.guests: pa.Array = pa.array([], pa.string())
        self.unnumbered = pd.Index([], dtype="str")  # the items that are known by their names alone
        self.order_of: np.ndarray | None = None  # (rows,) an order as one file has it, on one day if numbers restart
        self.order_labels = pd.Series([], dtype="str")  # order id -> with its branch, where the id lacks that
        self.had_placeholder = np.zeros(0, np.int64)  # rows

    def _parse(self, key: str) -> Coded | Dates | np.ndarray:
        column = self.events.columns[key]
        if key == "time":
            by_flag = {None: None, True: "dmy", False: "mdy"}[self.options.day_first]
            return read_dates(column, self.options.date_format or by_flag)
        if key.partition(":")[0] in NUMERIC:
            return numbers(column, self.events.decimal_marks.get(key))
        return encode(column, self.file, ids=key != "name")

    def _note_dates(self, dates: Dates) -> np.ndarray | None:
        column = self.events.names["time"]
        self.report.checks += date_checks(column, self.events.columns["time"], dates, self.has_money)
        if np.isnan(dates.seconds).all():
            return None
        self.report.notes += [f"“{column}” was read as {dates.style}."] if dates.style else []
        self.report.recipe.date_order = dates.order
        return dates.seconds

    @property
    def has_money(self) -> bool:
        return bool(self.events.columns.keys() & {"price", "amount"})

    @property
    def is_shop(self) -> bool:
        """Tell whether the log has orders or money. Elsewhere "Delivery" is a film and "None" a band."""
        user = self.events.names.get("user", "")
        return bool(self.events.columns.keys() & {"order", "price", "amount"}) or (
            "order" in sure_roles([user]) and "playlist" not in user.lower()
        )

    @property
    def is_trade(self) -> bool:
        """Tell whether statuses are those of orders.

        Elsewhere "expired" is said of a subscription, which was chosen all the same.
        """
        statuses = [key for key in self.events.columns if key.startswith((signals.STATUS, signals.UNDONE_MARK))]
        headers = " ".join([*self.events.names.values(), *statuses])
        return self.is_shop or "quantity" in self.events.columns or bool(re.search(TRADE, sums.words_of(headers)))

    @cached_property
    def sales_are_negative(self) -> bool:
        """Tell whether sales are written as negative, as in some books.

        In a later file of a project whose sales are not, negative amounts are credit notes.
        """
        if self.events.sales_are_negative is None:
            money = [self.measured[role] for role in ("amount", "price") if role in self.measured]
            self.events.sales_are_negative = any(np.mean(values < 0) >= 0.5 for values in money[:1])
        self.report.recipe.sales_are_negative = self.events.sales_are_negative
        return self.events.sales_are_negative

    @property
    def order_ids(self) -> Coded | None:
        """Return the column that identifies orders, which may be the user's."""
        is_own = self.events.users == ORDERS and bool(
            self.events.columns.keys() & {"quantity", "price", "amount", "time"}
        )
        return self.coded.get("order") or (self.coded["user"] if is_own else None)

    def part_of(self) -> np.ndarray | None:
        """Return each row's file or sheet, or None if there is only one."""
        starts = self.events.part_starts
        return (
            np.repeat(np.arange(len(starts), dtype=np.int16), np.diff([*starts, len(self.keep)]))
            if starts[1:]
            else None
        )

    def is_negative(self) -> np.ndarray:
        signs = [self.measured[role] < 0 for role in ("quantity", "amount") if role in self.measured]
        return np.asarray(np.logical_or.reduce([np.zeros(len(self.keep), bool), *signs]))

    def is_sale(self) -> np.ndarray:
        """Mark the rows on which something was bought. Returns and stock corrections often carry remarks as names."""
        is_sale = np.ones(len(self.keep), bool)
        for role in self.measured.keys() & {"quantity", "price", "amount"}:
            is_flipped = role != "quantity" and self.sales_are_negative
            is_sale &= ~(self.measured[role] >= 0 if is_flipped else self.measured[role] <= 0)
        return is_sale

    def name_texts(self) -> pa.Array:
        return pa.array(self.names.to_numpy(object), pa.string())

    def texts(self, kind: str) -> list[Coded]:
        return [column for key, column in self.coded.items() if key.startswith(f"{kind}:")]

    def figures(self, kind: str) -> list[np.ndarray]:
        return [column for key, column in self.measured.items() if key.startswith(f"{kind}:")]

    def require(self, role: str) -> None:
        """Raise an error if a filter needs a column that the log lacks."""
        if role not in self.events.columns:
            raise HltafError(
                f"{self.file} has no {ROLES[role]} column to filter by. Choose that column, or drop the filter."
            )

    def in_orders_with(self, marked: np.ndarray) -> np.ndarray:
        """Mark the marked rows, and all other lines of their orders."""
        if (order := self.order_of) is None:
            return marked
        is_marked = np.bincount(order[marked] + 1, minlength=order.max() + 2) > 0
        return np.asarray(marked | (is_marked[order + 1] & (order >= 0)))

    def drop(self, rows: np.ndarray, reason: str, rule: str = "", state: int = IGNORED) -> None:
        """Leave rows out of the pairs, record why, and set the `state` that they still count as."""
        found = np.flatnonzero(rows & self.keep)
        self.state[rows & (self.state <= SALE_ONLY)] = state
        if len(found):
            self.keep[found] = False
            if same := next((entry for entry in self.report.dropped if entry.reason == reason), None):
                same.rows += len(found)
            else:
                self.report.dropped.append(
                    Dropped(reason, len(found), [self._example(row) for row in found[:EXAMPLES]], rule)
                )

    def release(self) -> None:
        """Free the cells as they were written. Call it once no more rows are dropped, as examples need them."""
        self.events.columns = dict.fromkeys(self.events.columns, pa.chunked_array([], pa.null()))
        pa.default_memory_pool().release_unused()

    def _example(self, row: int) -> str:
        cells = {key: cell_text(column[int(row)].as_py()).strip()[:60] for key, column in self.events.columns.items()}
        names = {key: self.events.names.get(key) or key.partition(":")[2] or key for key in cells}
        return ", ".join(f"{names[key]}: {cell or '(empty)'}" for key, cell in cells.items() if cell or ":" not in key)
