"""Titles from the other columns of the items file: “Horror of the 1980s”, “Terry Pratchett”."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import KIND, MAKER, YEAR, Detail, Interactions
from hltaf.text.lexicon import PROPER
from hltaf.tree.titles.covering import Cells
from hltaf.tree.titles.wording import calm, capitalized, listed

TRUE_OF = 0.55  # the share of a category's items that its title must cover
LEAST_LIFT = 1.25  # over the catalogue, for a period to be worth naming
NEARLY_ALL = 0.8  # a value that this much of the catalogue has tells nothing apart
BROAD = 0.35  # a value that more of the catalogue has, such as drama, is no title by itself
LEAST_NARROWING = 0.15  # over its parent's share, for a value that is true of the parent to title a child
MOST_OPTIONS, MOST_VALUES, LEAST_PART = 3, 3, 0.08  # titles tried; values in one; the share that each must add
FIRST_DECADE, DECADES, MOST_DECADES = 150, 60, 4
NO_VALUE = re.compile(
    r"to.read.*|.*\b(owned|favou?rites?|book.?club|audio.?books?|kindle)\b.*|"  # a reader's shelves, and no genres
    r"\(no .*\)|n/?a|none|null|nan|unknown|missing|other|misc\w*|uncategori[sz]ed|various.*|[\W\d]*",
    re.I,
)


class Values(NamedTuple):
    matrix: sp.csr_matrix  # (items, values)
    texts: list[str]


def values_of(details: list[Detail], items: int) -> Values:
    """A cell may list several values, as in Horror|Comedy."""
    matrices, texts = [sp.csr_matrix((items, 0))], list[str]()
    for detail in details:
        cell, cells = pd.factorize(detail.values)
        lists = [re.split(r"\s*(?:[|;,>]| / )\s*", text.strip("[]")) for text in cells]
        if detail.role == MAKER and np.mean([len(parts) == 2 for parts in lists]) > 0.7:  # Pratchett, Terry
            lists = [[" ".join(parts[::-1])] if len(parts) == 2 else parts for parts in lists]
        value, found = pd.factorize(np.array([part.strip("'\"") for parts in lists for part in parts], object))
        owner = np.repeat(np.arange(len(cells)), [len(parts) for parts in lists])
        kept = np.array([not NO_VALUE.fullmatch(text) for text in found], bool)[value]
        by_cell = sp.csr_matrix((np.ones(kept.sum(), bool), (owner[kept], value[kept])), (len(cells), len(found)))
        matrices.append(by_cell[cell])
        texts += [_plain(text, detail.role) for text in found]
    return Values(sp.hstack(matrices, "csr", float), texts)


def _plain(text: str, role: str) -> str:
    if role == MAKER:
        return calm(text)
    if text.islower():  # a tag such as children-s-books
        text = re.sub(r"(?<!sci)(?<!non)[-_]", " ", re.sub(r"-s\b", "'s", text))
    return " ".join(PROPER.get(word, word) for word in text.lower().split())


def decades_of(data: Interactions) -> np.ndarray:
    """(items,) from a column of years, or from a year in brackets after the name; -1 where unknown."""
    years = next((detail.values for detail in data.details if detail.role == YEAR), None)
    texts, pattern = (data.item_names, r"\((\d{4})\)\s*$") if years is None else (years, r"\b(\d{4})\b")
    if years is None and not texts.str.endswith(")").any():
        return np.full(len(texts), -1)
    decade = pd.to_numeric(texts.str.extract(pattern, expand=False)).to_numpy(float) // 10 - FIRST_DECADE
    return np.where((decade >= 0) & (decade < DECADES), decade, -1).astype(int)


class Facets:
    """What the details say of every item."""

    def __init__(self, data: Interactions) -> None:
        self.kinds, self.makers = (
            values_of([detail for detail in data.details if detail.role == role], len(data.item_ids))
            for role in (KIND, MAKER)
        )
        self.decade = decades_of(data)


class Choices:
    """For each category of a level, the values of one facet that are true of most of it, the most telling first."""

    def __init__(
        self, values: Values, category_of: np.ndarray, weight: np.ndarray, parent: np.ndarray, above: "Choices | None"
    ) -> None:
        self.values, self.cells = values, Cells(values.matrix, category_of, len(parent))
        cells, self.overall = self.cells, values.matrix.getnnz(axis=0) / len(category_of)
        around = overall = self.overall[cells.feature]
        self.inherited: set[tuple[int, int]] = set()
        if above:
            outer = above.cells.share[above.cells.find(parent[cells.category], cells.feature)]
            around, same = (overall + outer) / 2, (outer >= TRUE_OF) & (cells.share < outer + LEAST_NARROWING)
            self.inherited = set(zip(cells.category[same].tolist(), cells.feature[same].tolist(), strict=True))
        merit = (
            np.maximum(cells.share - around, 1e-3 * (cells.share > overall))
            * (cells.count > 1)
            * (overall < NEARLY_ALL)
        )
        self.options: dict[int, list[list[int]]] = {}
        alone = np.flatnonzero((cells.share >= TRUE_OF) & (merit > 0))
        for cell in alone[np.argsort(-(merit * cells.share)[alone], kind="stable")].tolist():
            if len(options := self.options.setdefault(int(cells.category[cell]), [])) < MOST_OPTIONS:
                options.append([int(cells.feature[cell])])
        picks = cells.cover(merit / cells.share**0.5, weight, MOST_VALUES)
        shares = picks.items / np.maximum(cells.sizes, 1)[:, None]
        needed = (np.cumsum(shares, axis=1) < TRUE_OF).sum(axis=1) + 1
        for category in np.flatnonzero((needed > 1) & (needed <= MOST_VALUES)).tolist():
            if shares[category, : needed[category]].min() >= LEAST_PART:
                options = self.options.setdefault(category, [])
                is_dull = bool(options) and self.overall[options[0][0]] > BROAD
                options.insert(0 if is_dull else len(options), picks.feature[category, : needed[category]].tolist())

    def narrows(self, category: int, option: list[int]) -> bool:
        """“YA” under “Teen” is another word, but tells the reader nothing new."""
        return len(option) > 1 or (category, option[0]) not in self.inherited

    def texts(self, category: int) -> list[str]:
        return [listed([self.values.texts[value] for value in option]) for option in self.options.get(category, [])]

    def held(self, categories: list[int], category_of: np.ndarray) -> np.ndarray:
        """(items,) whether it is in one of these categories, and has that one's most telling value."""
        (item, value), width = self.values.matrix.nonzero(), self.values.matrix.shape[1]
        wanted = [category * width + one for category in categories for one in self.options[category][0]]
        found = item[np.isin(category_of[item].astype(np.int64) * width + value, wanted)]
        return np.asarray(np.bincount(found, minlength=len(category_of)) > 0)

    def holders(self, category: int, items: np.ndarray) -> np.ndarray:
        """Those of the items that have the category's most telling value, if it has one."""
        if category not in self.options:
            return items
        start, column, wanted = self.values.matrix.indptr, self.values.matrix.indices, set(self.options[category][0])
        found = [item for item in items.tolist() if wanted.intersection(column[start[item] : start[item + 1]].tolist())]
        return np.array(found) if found else items


class DetailTitles:
    """For one level. `parent` is each category's."""

    def __init__(
        self,
        facets: Facets,
        category_of: np.ndarray,
        weight: np.ndarray,
        parent: np.ndarray,
        above: "DetailTitles | None",
    ) -> None:
        self.kinds: Choices = Choices(facets.kinds, category_of, weight, parent, above.kinds if above else None)
        self.makers = Choices(facets.makers, category_of, weight, parent, None)
        self.sizes = self.kinds.cells.sizes
        self.periods = self._periods(facets.decade, category_of)

    def _periods(self, decade: np.ndarray, category_of: np.ndarray) -> dict[int, str]:
        """The shortest run of decades that holds most of a category."""
        dated, found = (decade >= 0) & (category_of >= 0), dict[int, str]()
        if not dated.any():
            return found
        counts = np.bincount(category_of[dated] * DECADES + decade[dated], minlength=len(self.sizes) * DECADES)
        before = np.pad(np.cumsum(counts.reshape(-1, DECADES), axis=1), ((0, 0), (1, 0)))
        for span in range(MOST_DECADES, 0, -1):
            within = before[:, span:] - before[:, :-span]
            first, share = within.argmax(axis=1), within.max(axis=1) / np.maximum(self.sizes, 1)
            overall = within.sum(axis=0)[first] / self.sizes.sum()
            for category in np.flatnonzero((share >= TRUE_OF + 0.03 * span) & (share >= LEAST_LIFT * overall)).tolist():
                start = 10 * (FIRST_DECADE + int(first[category]))
                end = start + 10 * (span - 1)
                found[category] = f"{start}s" + (f"–{end % 100 if end // 100 == start // 100 else end}s" * (span > 1))
        return found

    def titles(self, category: int) -> Iterator[str]:
        yield from self.makers.texts(category)[:1]
        period = self.periods.get(category)
        for option, text in zip(self.kinds.options.get(category, []), self.kinds.texts(category), strict=True):
            is_dull = len(option) == 1 and self.kinds.overall[option[0]] > BROAD
            if period or (not is_dull and self.kinds.narrows(category, option)):
                yield capitalized(text) + f" of the {period}" * bool(period)

    def kind(self, category: int) -> str:
        return capitalized(next(iter(self.kinds.texts(category)), ""))

    def facts(self, category: int) -> list[str]:
        found = [self.kind(category), *self.makers.texts(category)[:1], self.periods.get(category, "")]
        return [fact for fact in found if fact]
