"""What the first rows' values say about a column."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from hltaf.reading.columns.table import Table
from hltaf.reading.columns.vocabulary import name_scores
from hltaf.reading.grid import text_column
from hltaf.reading.values import has_dots_for_thousands, numbers

DATE = re.compile(
    r"([^\W\d]{2,12}\.?,? )?("  # a weekday
    r"\d{4}[-/.] ?\d\d?[-/.] ?\d\d?\.?([ T].*)?|\d\d?[-/. ](\d\d?|[^\W\d]{3,9}\.?)[-/. ]\d{2,4}(,? .*)?|"
    r"[^\W\d]{3,9}\.? \d\d?(st|nd|rd|th)?,? .*\d{4}.*|"
    r"\d{4} ?[年년] ?\d\d? ?[月월].*|\d\d?(\.|[a-z]{2})? (de )?[^\W\d]{3,12}\.?,? (de )?\d{4}.*)|"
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
WITH_CENTS = re.compile(r"-?\d[\d,' ]*\.\d\d?|-?\d[\d.' ]*,\d\d?")
FRACTION = re.compile(r"[-+]?[$€£]?\d*[.,](?!0+$)\d+ ?[$€£]?")
THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")  # an id that a spreadsheet took for a number
SMALL = re.compile(r"-?(\d|10)([.,]\d+)?")
EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
EVENT = re.compile(
    r"(page_?|product_?)?(view|click|purchase|buy|cart|add_?to_?cart|transaction|like|play|fav|pv|remove_from_cart)(e?d)?",
    re.I,
)
HANDFUL = 5  # distinct values
MANY_ROWS = 30  # so few values in so many rows are a kind of thing, and no ids
SENTENCE_WORDS = 8  # a product's name seldom has more
NEARLY_AS_FULL = 0.8  # a customer column gives way to one that is much better filled
MOST_COLUMNS = 200  # of a wider table, only these are searched for a use
MOST_NUMBERS = 2000  # rows on which arithmetic is tried
ENOUGH_ROWS = 10  # to tell anything from uniqueness
ENOUGH_GROUPS = 3  # to tell anything from repetition
BLANKS = {"", "0", "-", "NULL", "null", "N/A", "NA", "nan"}


def is_prose(values: list[str]) -> bool:
    """Tell whether most values are sentences, as descriptions are."""
    some = values[:200]
    ends = sum(len(value.split()) >= SENTENCE_WORDS and bool(re.search(r"[a-z][.!](\s|$)", value)) for value in some)
    return 2 * ends > len(some)


class Evidence:
    """The first rows of a table, with the questions that the guesses and the checks ask of its columns."""

    def __init__(self, table: Table, decimal_mark: str | None = None) -> None:
        self.table = table
        self.values = [table.values(at) for at in range(len(table.names))]
        self._decimal_mark = decimal_mark
        self._numbers: dict[int, np.ndarray] = {}

    def filled(self) -> list[int]:
        """Return the columns that have any value."""
        return [at for at, values in enumerate(self.values[:MOST_COLUMNS]) if values]

    def mostly(self, column: int, pattern: re.Pattern[str], share: float = 0.9) -> bool:
        """Tell whether at least this share of the column's first values match the pattern."""
        values = self.values[column][:500]
        return sum(bool(pattern.fullmatch(value)) for value in values) >= share * len(values)

    def decimal_mark(self, column: int) -> str | None:
        """Return the decimal mark of a column of money, if it was given or if its dots plainly mark thousands."""
        if "quantity" in name_scores(self.table.names[column]):
            return None
        return self._decimal_mark or ("," if has_dots_for_thousands(self.values[column]) else None)

    def numbers(self, column: int) -> np.ndarray:
        """Return a number for each of the first rows, or NaN where there is none."""
        if column not in self._numbers:
            cells = text_column(row[column] for row in self.table.body[:MOST_NUMBERS])
            values = numbers(cells, self.decimal_mark(column))
            self._numbers[column] = np.where(np.abs(values) < 1e100, values, np.nan)
        return self._numbers[column]

    def is_much_fuller(self, column: int, other: int, order: int | None, share: float = NEARLY_AS_FULL) -> bool:
        """Tell whether a column has a value for many more orders, or else rows, than another."""

        def count(at: int) -> int:
            rows = (row for row in self.table.body if row[at] not in BLANKS)
            return sum(1 for _ in rows) if order is None else len({row[order] for row in rows})

        return count(other) < share * count(column)

    def is_money(self, column: int) -> bool:
        """Tell whether a column is money by its currency sign, or by its cents."""
        if self.mostly(column, DATE, 0.5) or not self.mostly(column, MONEY):
            return False
        has_cents = self.mostly(column, WITH_CENTS, 0.3) and not self.mostly(column, re.compile(r"-?\d+[.,]0+"))
        return has_cents or self.mostly(column, SIGNED, 0.5)

    def is_a_handful(self, column: int) -> bool:
        return self.variety(column) <= HANDFUL and len(self.values[column]) >= MANY_ROWS

    def is_prose(self, column: int) -> bool:
        return is_prose(self.values[column])

    def determines(self, source: int, target: int, slack: float = 1.05) -> bool:
        """Tell whether each value of `source` goes with one of `target`, or with `slack` of them on average."""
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
        """Return the column's cells for each group of several rows. A row without a group continues the one above."""
        found: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
        key: tuple[str, ...] = ()
        for row in self.table.body:
            key = own if any(own := tuple(row[at] for at in groups)) else key
            found[key].append(row[column])
        return [cells for cells in found.values() if len(cells) > 1 and any(cells)]

    def varies_within(self, groups: Sequence[int], column: int, besides: str = "") -> float | None:
        """Return the share of the groups, such as orders, in which a column has several values.

        Groups that have nothing `besides` such values, as zeros, tell nothing. Returns None if too few can tell.
        """
        cells = [own for own in self._within(groups, column) if not all(re.fullmatch(besides, cell) for cell in own)]
        return sum(len(set(own) - {""}) > 1 for own in cells) / len(cells) if len(cells) >= ENOUGH_GROUPS else None

    def repeats_within(self, group: int, column: int) -> float:
        """Return the share of the rows whose value stood earlier in their group."""
        cells = self._within([group], column)
        return sum(len(own) - len(set(own)) for own in cells) / max(sum(map(len, cells)), 1)

    def numbers_lines(self, group: int, column: int) -> bool:
        """Tell whether a column counts 1, 2, 3 … afresh in each group."""
        runs = Counter(own == [str(n) for n in range(1, len(own) + 1)] for own in self._within([group], column))
        return runs[True] >= max(ENOUGH_GROUPS, 4 * runs[False])
