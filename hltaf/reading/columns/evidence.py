"""What the first rows' values say about a column."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from hltaf.reading.columns.table import Table
from hltaf.reading.grid import text_column
from hltaf.reading.values import numbers

DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?([ T].*)?|\d\d?[-/. ](\d\d?|[A-Za-z]{3,9}\.?)[-/. ]\d{2,4}(,? .*)?|"
    r"([A-Za-z]{3},? )?[A-Za-z]{3,9}\.? \d\d?,? .*\d{4}.*|"
    r"\d{4} ?[年년] ?\d\d? ?[月월].*|\d\d?\.? (de )?[^\W\d]{3,12}\.? (de )?\d{4}.*|"
    r"(19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])(([01]\d|2[0-3])([0-5]\d){0,2})"
)
CLOCK = re.compile(r"\d\d?:\d\d.*")
SIGNED = re.compile(
    r"[-+(−]?([A-Z]{0,2}[$€£¥₹₩₽₺₪฿₫₴]|Rp\.?|[A-Z]{3} ) ?-?[\d.,' ]+\)?|"
    r"[-\d.,' ]+ ?([$€£₽₺₫₴円元원]|zł|Kč|kr|руб\.?| [A-Z]{3})"
)
EPOCH = re.compile(r"([6-9]\d{8}|[12]\d{9})(\d{3})?(\.\d+)?")
NUMBER = re.compile(r"[-+(−]?[$€£]?\d[\d.,' ]*([eE][-+]?\d+)?[-)]?")
MONEY = re.compile(r"[-+(−]?[^\d.,]{0,5}[.,]?\d[\d.,'’\s]*[^\d]{0,6}")
FRACTION = re.compile(r"[-+]?[$€£]?\d*[.,](?!0+$)\d+ ?[$€£]?")
THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")  # an id that a spreadsheet took for a number
SMALL = re.compile(r"-?(\d|10)([.,]\d+)?")
EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
EVENT = re.compile(
    r"(page_?|product_?)?(view|click|purchase|buy|cart|add_?to_?cart|transaction|like|play|fav|pv|remove_from_cart)(e?d)?",
    re.I,
)
HANDFUL = 5
MANY_ROWS = 30  # so few values in so many rows are a kind of thing, and no ids
SENTENCE_WORDS = 8
ENOUGH_ROWS = 10
ENOUGH_GROUPS = 3  # to tell anything from repetition


def is_prose(values: list[str]) -> bool:
    """A description has sentences."""
    some = values[:200]
    ends = sum(len(value.split()) >= SENTENCE_WORDS and bool(re.search(r"[a-z][.!](\s|$)", value)) for value in some)
    return 2 * ends > len(some)


class Evidence:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.values = [table.values(at) for at in range(len(table.names))]

    def mostly(self, column: int, pattern: re.Pattern[str], share: float = 0.9) -> bool:
        values = self.values[column][:500]
        return sum(bool(pattern.fullmatch(value)) for value in values) >= share * len(values)

    def numbers(self, column: int) -> np.ndarray:
        """One for each of the first rows; NaN where there is none."""
        return numbers(text_column(row[column] for row in self.table.body[:2000]))

    def is_money(self, column: int) -> bool:
        """By a currency's sign, or by cents."""
        if self.mostly(column, DATE, 0.5) or not self.mostly(column, MONEY):
            return False
        return (
            self.mostly(column, SIGNED, 0.5)
            or self.mostly(column, re.compile(r"-?\d[\d.,' ]*[.,]\d\d?"), 0.3)
            and not self.mostly(column, re.compile(r"-?\d+[.,]0+"))
        )

    def is_a_handful(self, column: int) -> bool:
        return self.variety(column) <= HANDFUL and len(self.values[column]) >= MANY_ROWS

    def is_prose(self, column: int) -> bool:
        return is_prose(self.values[column])

    def determines(self, source: int, target: int, slack: float = 1.05) -> bool:
        pairs = {(row[source], row[target]) for row in self.table.body if row[source] and row[target]}
        return len(pairs) <= slack * len({key for key, _ in pairs})

    def are_twins(self, first: int, second: int) -> bool:
        return self.determines(first, second) and self.determines(second, first)

    def variety(self, column: int) -> int:
        return len(set(self.values[column]))

    def never_repeats(self, column: int) -> bool:
        return self.variety(column) == len(self.values[column]) >= ENOUGH_ROWS

    def never_varies(self, column: int) -> bool:
        return self.variety(column) == 1 and len(self.values[column]) >= ENOUGH_ROWS

    def _within(self, groups: Sequence[int], column: int) -> list[list[str]]:
        """The column's cells for each group of several rows. A row without a group continues the one above."""
        found: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
        key: tuple[str, ...] = ()
        for row in self.table.body:
            key = own if any(own := tuple(row[at] for at in groups)) else key
            found[key].append(row[column])
        return [cells for cells in found.values() if len(cells) > 1 and any(cells)]

    def varies_within(self, groups: Sequence[int], column: int, besides: str = "") -> float | None:
        """The share of the groups, such as orders, in which it has several values; None if too few can tell.

        Groups that have nothing `besides` such values, as zeros, tell nothing.
        """
        cells = [own for own in self._within(groups, column) if not all(re.fullmatch(besides, cell) for cell in own)]
        return sum(len(set(own) - {""}) > 1 for own in cells) / len(cells) if len(cells) >= ENOUGH_GROUPS else None

    def repeats_within(self, group: int, column: int) -> float:
        """The share of the rows whose value stood earlier in their group."""
        cells = self._within([group], column)
        return sum(len(own) - len(set(own)) for own in cells) / max(sum(map(len, cells)), 1)

    def numbers_lines(self, group: int, column: int) -> bool:
        """1, 2, 3 … afresh in each group."""
        runs = Counter(own == [str(n) for n in range(1, len(own) + 1)] for own in self._within([group], column))
        return runs[True] >= max(ENOUGH_GROUPS, 4 * runs[False])
