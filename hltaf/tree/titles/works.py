"""Titles for films, books and bands: “Horror of the 1980s”, “Terry Pratchett”, “Star Trek”."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.catalogue import KIND, MAKER, YEAR
from hltaf.data.interactions import Interactions
from hltaf.text.languages import ENGLISH, Language
from hltaf.text.lexicon import PROPER, fold
from hltaf.text.meaning.evidence import member_matrix
from hltaf.text.phrases import Phrasebook
from hltaf.tree.titles.tally import Tally
from hltaf.tree.titles.wording import calm, capitalized

MOST = 0.6  # of a category's works; genres and series are looser than kinds of thing
LEAST_LIFT = 1.25  # over the catalogue, for a value or period to be worth naming
BROAD = 0.35  # a value that more of the catalogue has, such as drama, is no title by itself
LEAST_SERIES, SERIES_PURITY = 3, 0.25  # works with the phrase; their share of all that have it
NO_VALUE = re.compile(
    r"to.read.*|.*\b(owned|favou?rites?|book.?club|audio.?books?|kindle)\b.*|"  # a reader's shelves, and no genres
    r"\(no .*\)|n/?a|none|null|nan|unknown|missing|other|misc\w*|uncategori[sz]ed|various.*|[\W\d]*",
    re.I,
)


class Values(NamedTuple):
    matrix: sp.csr_matrix  # (products, values)
    texts: list[str]


class Facets(NamedTuple):
    kinds: Values
    makers: Values
    decades: Values


def _values(data: Interactions, role: str) -> Values:
    """A cell may list several values, as in Horror|Comedy."""
    matrices, texts = [sp.csr_matrix((len(data.products.names), 0))], list[str]()
    for detail in (detail for detail in data.details if detail.role == role):
        cell, cells = pd.factorize(detail.values[data.products.first_items])
        lists = [re.split(r"\s*(?:[|;,>]| / )\s*", text.strip("[]")) for text in cells]
        if role == MAKER and np.mean([len(parts) == 2 for parts in lists]) > 0.7:  # Pratchett, Terry
            lists = [[" ".join(parts[::-1])] if len(parts) == 2 else parts for parts in lists]
        value, found = pd.factorize(np.array([part.strip("'\"") for parts in lists for part in parts], object))
        owner = np.repeat(np.arange(len(cells)), [len(parts) for parts in lists])
        kept = np.array([not NO_VALUE.fullmatch(text) for text in found], bool)[value]
        by_cell = sp.csr_matrix((np.ones(kept.sum(), bool), (owner[kept], value[kept])), (len(cells), len(found)))
        matrices.append(by_cell[cell])
        texts += [calm(text) if role == MAKER else _plain(text) for text in found]
    return Values(sp.hstack(matrices, "csr", np.float32), texts)


def _plain(text: str) -> str:
    if text.islower():  # a tag such as children-s-books
        text = re.sub(r"(?<!sci)(?<!non)[-_]", " ", re.sub(r"-s\b", "'s", text))
    return " ".join(PROPER.get(word, word) for word in text.lower().split())


def _decades(data: Interactions) -> Values:
    """From a column of years, or from a year in brackets after the name."""
    years = data.detail(YEAR)
    texts, pattern = (
        (years.values, r"\b(1[5-9]\d|20\d)\d\b") if years else (data.item_names, r"\((1[5-9]\d|20\d)\d\)\s*$")
    )
    texts = texts[data.products.first_items]
    if not years and not texts.str.endswith(")").any():
        return Values(sp.csr_matrix((len(texts), 0)), [])
    codes, decades = pd.factorize(texts.str.extract(pattern, expand=False), sort=True)
    return Values(member_matrix(codes, len(decades)), [f"{decade}0s" for decade in decades])


def facets_of(data: Interactions) -> Facets:
    return Facets(_values(data, KIND), _values(data, MAKER), _decades(data))


class Details:
    """What the items file's other columns say. Rows are those of `members`."""

    def __init__(self, facets: Facets, members: sp.csr_matrix, parent: np.ndarray, language: Language) -> None:
        self.facets, self.language, self.sizes, self.parent = facets, language, np.diff(members.indptr), parent
        self.kinds, self.makers, self.decades = (Tally(members, parent, one.matrix, 0.15) for one in facets)

    def period(self, row: int) -> str:
        held, texts = self.decades.of(row)[:2], self.facets.decades.texts
        for count in range(1, len(held) + 1) if self.language is ENGLISH else ():
            first, last = (pick(one.feature for one in held[:count]) for pick in (min, max))
            share = sum(one.share for one in held[:count])
            is_telling = share >= LEAST_LIFT * sum(one.share / one.lift for one in held[:count])
            if share >= MOST and is_telling and int(texts[last][:3]) - int(texts[first][:3]) < count:
                end = texts[last][2:] if texts[first][:2] == texts[last][:2] else texts[last]
                return texts[first] if count == 1 else f"{texts[first]}–{end}"
        return ""

    def _kinds(self, row: int) -> Iterator[tuple[str, bool]]:
        """Each with whether it narrows the parent by itself: “YA” under “Teen” tells the reader nothing new."""
        held, texts = [one for one in self.kinds.of(row) if one.lift >= LEAST_LIFT], self.facets.kinds.texts
        part = self.sizes[row] / self.sizes[self.parent[row]]
        for one in sorted(held, key=lambda one: -one.share * (one.share - one.share / one.lift)):
            if one.share >= MOST and self.sizes[row] > 1:
                above = one.share * part / one.own
                yield texts[one.feature], one.share / one.lift <= BROAD and (above < MOST or one.share > above + 0.15)
        for first, second in self.kinds.pairs(row, held, MOST)[:2]:
            yield self.language.both.format(texts[first.feature], texts[second.feature]), True

    def kind(self, row: int) -> str:
        return capitalized(next(self._kinds(row), ("",))[0])

    def offers(self, row: int) -> Iterator[str]:
        for maker in self.makers.of(row)[:1]:
            if maker.share >= MOST and maker.lift >= LEAST_LIFT and self.sizes[row] > 1:
                yield self.facets.makers.texts[maker.feature]
        period = self.period(row)
        for text, narrows in self._kinds(row):
            if period or narrows:
                yield capitalized(f"{text} of the {period}" if period else text)


class Series:
    def __init__(self, book: Phrasebook, members: sp.csr_matrix, parent: np.ndarray) -> None:
        self.book, self.phrases, self.sizes = book, Tally(members, parent, book.merit, MOST), np.diff(members.indptr)

    def phrase(self, row: int) -> str:
        """One that most of its names have, and few others."""
        size = self.sizes[row]
        held = [
            one
            for one in self.phrases.of(row)
            if one.share * size >= LEAST_SERIES and one.lift * size / self.sizes[-1] >= SERIES_PURITY
        ]
        best = max(held, key=lambda one: one.share * (1 + 0.3 * self.book.length[one.feature]), default=None)
        return self.book.write(best.feature) if best else ""


def series_title(phrase: str, names: list[str]) -> str:
    """The longest run of words around `phrase` that the names which hold it have in common."""
    small, wanted = ENGLISH.small_words, fold(phrase)
    clauses = [clause.split() for name in names for clause in re.split(r"[,:;()#\[\]]", name)]
    runs = [
        " ".join(clause[start:stop])
        for clause in [clause for clause in clauses if wanted in fold(" ".join(clause))][:2]
        for start in range(len(clause))
        for stop in range(start + 1, min(len(clause), start + 7) + 1)
        if fold(clause[stop - 1]) not in small and (not start or fold(clause[start]) not in small)
    ]
    holding = [folded for name in names if wanted in (folded := fold(name))]
    common = [run for run in runs if wanted in fold(run) and sum(fold(run) in x for x in holding) >= 0.8 * len(holding)]
    return calm(max(common, key=len, default=capitalized(phrase)))
