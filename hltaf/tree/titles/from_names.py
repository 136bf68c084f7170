"""Titles from the items' names: “Soap & laundry detergent” for goods, “Star Trek” for a series."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hltaf.text.lexicon import FILLERS, fold
from hltaf.tree.titles.covering import Cells, Picks
from hltaf.tree.titles.phrasebook import Phrasebook
from hltaf.tree.titles.wording import MOST_CHARACTERS, calm, capitalized, gist, listed

ROUNDS, MOST_PARTS = 6, 5
WIDENING = 0.2  # “coconut water” gives way to “water” if that adds this much
NARROWING = 2.0  # the merit of telling a category apart by a longer form of its own word: “Greek yogurt”
LENGTH_MERIT = np.array([0, 1, 1.4, 1.5])  # by words: “ice cream” beats “cream” if it covers 70% as many
ENOUGH, MOST = 0.8, 0.5  # shares of the items: covered well enough to stop; covered well enough to drop “& more”
LEAST_ADDITION = 0.12  # of what the first phrase covers, for another to be worth naming
QUALIFIER_MERIT = 0.4
SERIES_SHARE, SERIES_ITEMS, SERIES_PURITY = 0.6, 3, 0.25


class KindTitles:
    """For one level. `top` and `above` are the cells of the top level and of the one above, if there is one."""

    def __init__(
        self, book: Phrasebook, cells: Cells, top: Cells, above: Cells | None, ancestors: np.ndarray, weight: np.ndarray
    ) -> None:
        """`ancestors` is (2, categories): each one's top category and parent."""
        self.book, self.cells, self.above, self.parent, self.weight = book, cells, above, ancestors[1], weight
        phrase = cells.feature
        # “Mix” and “bar” are found all over the shop, so they say little by themselves.
        at_home = top.count[top.find(ancestors[0][cells.category], phrase)] / book.uses[phrase]
        length = np.where(cells.count > 1, LENGTH_MERIT[book.length[phrase]], 1 + 0.05 * book.length[phrase])
        usable = ~(book.is_qualified | book.is_stub)[phrase]
        self.picks = cells.cover(length * at_home**0.35 * usable, weight, ROUNDS)
        covered = np.cumsum(self.picks.items, axis=1) - self.picks.items
        self.worth = (covered < ENOUGH * cells.sizes[:, None]) & (self.picks.items > 0)
        self.worth &= self.picks.items >= LEAST_ADDITION * self.picks.items[:, :1]

    @cached_property
    def distinctions(self) -> Picks:
        """The words that a category has more of than its parent."""
        book, cells, phrase = self.book, self.cells, self.cells.feature
        around = book.uses[phrase] / cells.items
        if self.above:
            around = self.above.share[self.above.find(self.parent[cells.category], phrase)]
        merit = np.maximum(1 - around / cells.share, 0)
        # “Organic tea” tells a category apart no better than “organic” does.
        merit = np.minimum(merit, merit[cells.find(cells.category, book.qualifier[phrase])])
        merit *= np.where(book.is_qualified[phrase], QUALIFIER_MERIT, 1)
        merit *= LENGTH_MERIT[book.length[phrase]] * ~book.is_stub[phrase] * (cells.count > 1)
        merit *= cells.count / np.bincount(cells.cell, cells.value, len(merit))  # wherever in a name it stands
        own = self.picks.feature[cells.category, 0]
        merit *= np.where(
            book.last_term[phrase] == book.last_term[own], NARROWING * (book.length[phrase] > book.length[own]), 1
        )
        return cells.cover(merit, self.weight, 2)

    def theme(self, category: int) -> tuple[list[str], float]:
        """The phrases that fit in a title, and the share of the items that they cover."""
        parts, covered, size = list[str](), 0, int(self.cells.sizes[category])
        row = self.picks.feature[category].tolist(), self.picks.items[category].tolist(), self.worth[category].tolist()
        for phrase, items, is_worth in zip(*row, strict=True):
            if not is_worth:
                continue
            text = self.book.write(phrase)
            narrower = next((part for part in parts if fold(part).rstrip("s").endswith(fold(text).rstrip("s"))), None)
            if narrower and items < WIDENING * covered:
                continue
            more = [text if part == narrower else part for part in parts] if narrower else [*parts, text]
            if len(more) <= MOST_PARTS and len(listed(more, covered + items < MOST * size)) <= MOST_CHARACTERS:
                parts, covered = more, covered + items
        return parts, covered / max(size, 1)

    def titles(self, category: int, parts: list[str], share: float) -> Iterator[str]:
        """The plainest first."""
        yield capitalized(listed(parts, share < MOST))
        picks, size, named = self.distinctions, self.cells.sizes[category], gist(" ".join(parts))
        marks, covered = list[str](), 0
        for phrase, items in zip(picks.feature[category].tolist(), picks.items[category].tolist(), strict=True):
            if phrase >= 0 and covered < MOST * size and not gist(self.book.write(phrase)) <= named:
                marks, covered = [*marks, self.book.write(phrase)], covered + items
                named |= gist(marks[-1])
        if not marks:
            return
        more, head = covered < MOST * size, fold(parts[0].rpartition(" ")[2]).rstrip("s")
        if len(parts) == 1 and all(head in fold(mark) for mark in marks):
            yield capitalized(listed(marks, more))
        bare = [" ".join(word for word in mark.split() if fold(word).rstrip("s") != head) or mark for mark in marks]
        for count in range(min(len(parts), 2), 0, -1):
            yield capitalized(f"{listed(parts[:count], count < len(parts))}: {listed(bare, more)}")


def series(book: Phrasebook, cells: Cells) -> Picks:
    """A phrase in most of a category's names that few others have."""
    fits = (cells.share >= SERIES_SHARE) & (
        cells.count >= np.maximum(SERIES_ITEMS, SERIES_PURITY * book.uses[cells.feature])
    )
    merit = fits * LENGTH_MERIT[book.length[cells.feature]] * ~(book.is_qualified | book.is_stub)[cells.feature]
    return cells.cover(merit * cells.count / np.bincount(cells.cell, cells.value, len(merit)), np.ones(cells.items), 1)


def series_title(phrase: str, names: list[str]) -> str:
    """The longest run of words around `phrase` that the names which hold it have in common."""
    clauses = [clause.split() for name in names for clause in re.split(r"[,:;()#\[\]]", name)]
    runs = [
        " ".join(clause[start:stop])
        for clause in [clause for clause in clauses if fold(phrase) in fold(" ".join(clause))][:2]
        for start in range(len(clause))
        for stop in range(start + 1, min(len(clause), start + 7) + 1)
        if fold(clause[stop - 1]) not in FILLERS and (not start or fold(clause[start]) not in FILLERS)
    ]
    holding = [folded for name in names if fold(phrase) in (folded := fold(name))]
    common = [
        run
        for run in runs
        if fold(phrase) in fold(run) and sum(fold(run) in name for name in holding) >= 0.8 * len(holding)
    ]
    return calm(max(common, key=len, default=capitalized(phrase)))
