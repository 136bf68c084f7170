"""Giving each category the best title that its ancestors and siblings have not taken."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.titles.examples import and_more, example_names, likenesses, numbered
from hltaf.titles.goods import Goods
from hltaf.titles.sources import TitleSources
from hltaf.titles.tally import Members
from hltaf.titles.wording import MENU_CHARACTERS, MOST_CHARACTERS, Title, fits_a_menu, gist, mentions
from hltaf.titles.works import Details, Series, series_title

TOP = -1  # the parent of a top category


class Outline(NamedTuple):
    """All that titles need to know of a tree."""

    parent: np.ndarray  # (categories,)
    sizes: np.ndarray  # (categories,) items; 0 for one that edits have emptied
    unplaced: np.ndarray  # (categories,) bool
    counted: np.ndarray  # (levels, items) each item's category, or -1 where a hidden item does not count
    typical_items: Callable[[int], np.ndarray]  # a category's items, the best representative first
    own_titles: dict[int, Title]  # the titles of the owner's departments
    names: dict[int, str]  # those that the owner gave
    unwanted: tuple[str, ...]  # words to keep out

    def path(self, category: int) -> list[int]:
        """Return a category and its ancestors."""
        return [] if category == TOP else [category, *self.path(int(self.parent[category]))]


def _members(outline: Outline, sources: TitleSources, categories: np.ndarray) -> Members:
    products = sources.data.products
    row_of = np.full(len(outline.sizes) + 1, -1)
    row_of[categories] = np.arange(len(categories))
    rows = np.vstack((row_of[outline.counted], np.full(len(products.of_item), len(categories))))
    cells = (rows[rows >= 0], np.broadcast_to(products.of_item, rows.shape)[rows >= 0])
    matrix = sp.csr_matrix((np.ones(len(cells[0]), bool), cells), (len(categories) + 1, len(products.names)))
    row_of[TOP] = len(categories)
    return Members(matrix.astype(np.float32), row_of[np.append(outline.parent[categories], TOP)])


class _Writer:
    """Offers titles for some categories, which must come with their ancestors."""

    def __init__(self, outline: Outline, sources: TitleSources, categories: np.ndarray) -> None:
        self.outline = outline
        self.sources = sources
        self.language = sources.language
        self.row = {category: row for row, category in enumerate(categories.tolist())}
        members = _members(outline, sources, categories)
        self.goods = Goods(sources.book, members) if sources.are_goods else None
        self.series = Series(sources.book, members) if len(sources.book.length) and not self.goods else None
        has_details = any(values.texts for values in sources.facets)
        self.details = Details(sources.facets, members, self.language) if has_details else None

    def title(self, category: int, parent_title: str, taken: set[frozenset[str]]) -> Title:
        """Return the best title whose gist is not taken."""
        if category in self.outline.own_titles:
            return self.outline.own_titles[category]
        if self.outline.unplaced[category]:
            offers = (Title(text, True) for text in numbered(self.language.nowhere))
        else:
            offers = (one for one in self._claims(category, parent_title) if self._is_wanted(one.text))
        for offer in chain(offers, self._examples(category)):
            if 0 < len(offer.text) <= MOST_CHARACTERS and gist(offer.text, self.language) not in taken:
                return offer
        raise AssertionError("The examples have no end.")

    def _is_wanted(self, text: str) -> bool:
        return not mentions(text, self.outline.unwanted, self.language)

    def _is_short_enough(self, detail: str) -> bool:
        """Tell whether a column's value may stand in a title. That of goods must fit a shop's menu."""
        return not self.goods or fits_a_menu(detail)

    def _claims(self, category: int, parent_title: str) -> Iterator[Title]:
        """Yield the titles that say what a category holds, the best first."""
        row = self.row[category]
        if self.details and "describe" in self.sources.data.report.options:  # the owner chose these columns
            yield from map(Title, self.details.offers(row))
        vague = []
        for title in self.goods.offers(row, parent_title) if self.goods else ():
            if title.is_vague:
                vague.append(title)
            else:
                yield title
        if self.series and (phrase := self.series.phrase(row)):
            names = self.sources.data.name_array[self.outline.typical_items(category)[:12]]
            yield Title(series_title(phrase, names.tolist()))
        if self.details:
            yield from (Title(text) for text in self.details.offers(row) if self._is_short_enough(text))
        if self.goods and self.goods.sizes[row] == 1:  # one product, in whatever sizes
            names = example_names(self.sources, self.outline.typical_items(category), self.outline.unwanted)
            yield from (Title(name) for name in names[:1] if len(name) <= MENU_CHARACTERS)
        yield from vague

    def _examples(self, category: int) -> Iterator[Title]:
        row = self.row[category]
        genre = self.details.lead(row) if self.details else ""
        genre = genre if self._is_short_enough(genre) else ""
        lead = self.language.capitalize(self.goods.noun(row) if self.goods else "") or genre
        lead = lead if self._is_wanted(lead) else ""
        names = example_names(self.sources, self.outline.typical_items(category), self.outline.unwanted)
        kinds = [kind for kind in self.goods.kinds(row) if self._is_wanted(kind)] if self.goods and not lead else []
        for count in range(len(kinds), 1, -1):
            yield Title(self.language.capitalize(and_more(kinds[:count], self.language)), is_vague=True)
        for text in likenesses(self.sources, names, lead):
            yield Title(text, is_vague=not (lead and text.startswith(f"{lead} like")))


def write_titles(
    outline: Outline, sources: TitleSources, wanted: list[int], standing: dict[int, Title]
) -> dict[int, Title]:
    """Write titles from the top down, and among siblings from the largest.

    Args:
        outline: The tree.
        sources: Its items' names and details.
        wanted: The categories that need a title.
        standing: The titles of all the others, which keep them.
    """
    if not wanted:
        return {}
    families: dict[int, list[int]] = defaultdict(list)
    related = np.flatnonzero(np.isin(outline.parent, outline.parent[wanted]) & (outline.sizes > 0))
    for child in related[np.argsort(-outline.sizes[related], kind="stable")].tolist():
        families[int(outline.parent[child])].append(child)
    involved = {*wanted, *(one for parent in families for one in outline.path(parent))}
    writer = _Writer(outline, sources, np.array(sorted(involved)))

    is_wanted = set(wanted)
    titles = {category: title for category, title in standing.items() if category not in is_wanted}
    for parent in sorted(families, key=lambda parent: len(outline.path(parent))):
        children = families[parent]
        if len(children) == 1 and parent != TOP:  # it is its parent over again, and is looked through
            titles[children[0]] = Title(outline.names[parent]) if parent in outline.names else titles[parent]
            continue
        near = outline.path(parent) + children
        known = filter(None, (outline.own_titles.get(one) or titles.get(one) for one in near))
        taken = {gist(title.text, sources.language) for title in known}
        for child in (child for child in children if child in is_wanted):
            titles[child] = writer.title(child, "" if parent == TOP else titles[parent].text, taken)
            taken.add(gist(titles[child].text, sources.language))
    return {category: titles[category] for category in wanted}
