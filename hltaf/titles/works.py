"""Titles for films, books and bands, such as “Horror of the 1980s”, “Terry Pratchett” and “Star Trek”."""

import re
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.catalogue import KIND, MAKER, YEAR
from hltaf.data.interactions import Interactions
from hltaf.matrices.arrays import member_matrix
from hltaf.text.languages import ENGLISH, Language
from hltaf.text.lexicon import PROPER, fold
from hltaf.titles.phrases import Phrasebook
from hltaf.titles.settings import TITLES
from hltaf.titles.tally import Held, Members, Tally
from hltaf.titles.wording import calm

FEWEST_IN_A_SERIES = 3  # works; two can share a phrase by accident
MOST_PAIRED = 5  # genres that are tried in pairs
LONGEST_SERIES = 7  # words
NO_VALUE = re.compile(
    r"to.read.*|.*\b(owned|favou?rites?|book.?club|audio.?books?|kindle)\b.*|"  # a reader's shelves, and no genres
    r"\(no .*\)|n/?a|none|null|nan|unknown|missing|other|misc\w*|uncategori[sz]ed|various.*|[\W\d]*",
    re.I,
)


class Values(NamedTuple):
    """The values of the columns that have one role."""

    matrix: sp.csr_matrix  # (products, values)
    texts: list[str]


class Facets(NamedTuple):
    """What the items file's other columns say of each product."""

    kinds: Values
    makers: Values
    decades: Values


def _values(data: Interactions, role: str) -> Values:
    """Read the columns of a role. A cell may list several values, as in Horror|Comedy."""
    matrices = [sp.csr_matrix((len(data.products.names), 0))]
    texts: list[str] = []
    for detail in (detail for detail in data.details if detail.role == role):
        cell, cells = pd.factorize(detail.values[data.products.first_items])
        lists = [re.split(r"\s*(?:[|;,>]| / )\s*", text.strip("[]")) for text in cells]
        if role == MAKER and np.mean([len(parts) == 2 for parts in lists]) > TITLES.nearly_all:  # Pratchett, Terry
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
    return " ".join(PROPER.get(word, word) for word in ENGLISH.lower(text).split())


def _decades(data: Interactions) -> Values:
    """Read each product's decade from a column of years, or from a year in brackets after its name."""
    years = data.detail(YEAR)
    texts = (years.values if years else data.item_names)[data.products.first_items]
    if not years and not texts.str.endswith(")").any():
        return Values(sp.csr_matrix((len(texts), 0)), [])
    pattern = r"\b(1[5-9]\d|20\d)\d\b" if years else r"\((1[5-9]\d|20\d)\d\)\s*$"
    codes, decades = pd.factorize(texts.str.extract(pattern, expand=False), sort=True)
    return Values(member_matrix(codes, len(decades)), [f"{decade}0s" for decade in decades])


def facets_of(data: Interactions) -> Facets:
    """Read the genres, makers and decades of the products."""
    return Facets(_values(data, KIND), _values(data, MAKER), _decades(data))


class Details:
    """Offers titles from the items file's other columns, for the rows of `members`."""

    def __init__(self, facets: Facets, members: Members, language: Language) -> None:
        self.facets = facets
        self.language = language
        self.sizes = members.sizes
        self.parent = members.parent
        self.kinds, self.makers, self.decades = (Tally(members, one.matrix) for one in facets)

    def offers(self, row: int) -> Iterator[str]:
        """Yield a maker, and then genres with their period."""
        for maker in self.makers.of(row)[:1]:
            if maker.share >= TITLES.most_works and maker.lift >= TITLES.least_lift and self.sizes[row] > 1:
                yield self.facets.makers.texts[maker.feature]
        period = self._period(row)
        for text, narrows in self._genres(row):
            if period or narrows:
                yield self.language.capitalize(f"{text} of the {period}" if period else text)

    def lead(self, row: int) -> str:
        """Return a genre or period to put before examples, as in “Comedy like Airplane!”, or ""."""
        genre, _ = next(self._genres(row), ("", False))
        return self.language.capitalize(genre) or self._period(row)

    def _period(self, row: int) -> str:
        """Return the decade, or two in a row, that most of the works are from."""
        texts = self.facets.decades.texts
        held = self.decades.of(row)[:2] if self.language is ENGLISH else []
        for some in (held[:count] for count in range(1, len(held) + 1)):
            first = texts[min(one.feature for one in some)]
            last = texts[max(one.feature for one in some)]
            share = sum(one.share for one in some)
            is_telling = share >= TITLES.least_lift * sum(one.share / one.lift for one in some)
            if share >= TITLES.most_works and is_telling and int(last[:3]) - int(first[:3]) < len(some):
                return first if len(some) == 1 else f"{first}–{last[2:] if first[:2] == last[:2] else last}"
        return ""

    def _narrows(self, row: int, genre: Held) -> bool:
        """Tell whether a genre says anything by itself. “YA” under “Teen” does not."""
        share_above = genre.share * self.sizes[row] / self.sizes[self.parent[row]] / genre.own
        is_new = share_above < TITLES.most_works or genre.share > share_above + TITLES.least_part
        return bool(is_new and genre.share / genre.lift <= TITLES.broad_genre)

    def _genres(self, row: int) -> Iterator[tuple[str, bool]]:
        """Yield the genres and pairs of genres that most of the works have, each with whether it narrows."""
        texts = self.facets.kinds.texts
        held = [one for one in self.kinds.of(row) if one.lift >= TITLES.least_lift]
        for one in sorted(held, key=lambda one: -one.share * (one.share - one.share / one.lift)):
            if one.share >= TITLES.most_works and self.sizes[row] > 1:
                yield texts[one.feature], self._narrows(row, one)
        partial = [one for one in held[:MOST_PAIRED] if one.share < TITLES.most_works]
        bits, count = self.kinds.holders(row, partial) if len(partial) > 1 else ({}, 0)
        covered = {pair: (bits[pair[0]] | bits[pair[1]]).bit_count() for pair in combinations(bits, 2)}
        for first, second in sorted(covered, key=lambda pair: -covered[pair])[:2]:
            if covered[first, second] >= TITLES.most_works * count:
                yield self.language.both.format(texts[first], texts[second]), True


class Series:
    """Offers the name of a series, for the rows of `members`."""

    def __init__(self, book: Phrasebook, members: Members) -> None:
        self.book = book
        self.phrases = Tally(members, book.merit)
        self.sizes = members.sizes

    def phrase(self, row: int) -> str:
        """Return a phrase that most of a category's names have and few others, or ""."""
        size = self.sizes[row]
        least_share = max(TITLES.most_works, FEWEST_IN_A_SERIES / max(size, 1))
        held = [one for one in self.phrases.of(row) if one.share >= least_share]
        held = [one for one in held if one.lift * size / self.sizes[-1] >= TITLES.series_purity]
        best = max(held, key=lambda one: one.share * (3 + self.book.length[one.feature]), default=None)
        return self.book.write(best.feature) if best else ""


def series_title(phrase: str, names: list[str]) -> str:
    """Return the longest run of words around `phrase` that nearly all the names which hold it have in common."""
    small = ENGLISH.small_words
    wanted = fold(phrase)
    clauses = [clause.split() for name in names for clause in re.split(r"[,:;()#\[\]]", name)]
    runs = [
        " ".join(clause[start:stop])
        for clause in [clause for clause in clauses if wanted in fold(" ".join(clause))][:2]
        for start in range(len(clause))
        for stop in range(start + 1, min(len(clause), start + LONGEST_SERIES) + 1)
        if fold(clause[stop - 1]) not in small and (not start or fold(clause[start]) not in small)
    ]
    holders = [folded for name in names if wanted in (folded := fold(name))]

    def is_common(run: str) -> bool:
        return wanted in fold(run) and sum(fold(run) in name for name in holders) > TITLES.nearly_all * len(holders)

    return calm(max(filter(is_common, runs), key=len, default=ENGLISH.capitalize(phrase)))
