"""Giving each category the best title that its ancestors and siblings have not taken."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from hltaf.data.catalogue import DEPARTMENT
from hltaf.data.interactions import Interactions
from hltaf.text.languages import ENGLISH, Language
from hltaf.text.lexicon import fold
from hltaf.text.meaning.kinds import Kinds, may_be_goods, sort_names
from hltaf.text.phrases import Phrasebook, gist
from hltaf.text.tokens import GLUED, HYPHEN
from hltaf.tree.titles.goods import Goods
from hltaf.tree.titles.wording import MENU_CHARACTERS, MOST_CHARACTERS, Title, any_of, calm, clipped, short_name
from hltaf.tree.titles.works import Details, Facets, Series, facets_of, series_title

if TYPE_CHECKING:
    from hltaf.tree.categories import CategoryTree

EXAMPLES = 4


class Sources:
    """What titles are made of. It outlasts edits."""

    def __init__(self, data: Interactions, kinds: Kinds | None) -> None:
        self.data, self.learned_kinds = data, kinds

    @property
    def kinds(self) -> Kinds | None:
        """Of the products; None if they are no goods."""
        return self.learned_kinds.take(self.data.products.first_items) if self.learned_kinds else self._by_terms

    @cached_property
    def _by_terms(self) -> Kinds | None:
        words = self.data.product_words
        return sort_names(words, None) if len(words.item) and may_be_goods(words) else None

    @property
    def language(self) -> Language:
        is_goods = self.learned_kinds or self._by_terms
        return self.data.product_words.language if is_goods else ENGLISH

    @cached_property
    def book(self) -> Phrasebook:
        words = self.data.product_words
        return Phrasebook(words, self.kinds.key_of_item() if self.kinds else np.full(words.items, "", object))

    @cached_property
    def facets(self) -> Facets:
        return facets_of(self.data)


def _members(tree: "CategoryTree", categories: np.ndarray) -> sp.csr_matrix:
    """A row of products for each, and a last one of all. Hidden items count only in a hidden category."""
    row_of, products = np.full(len(tree.sizes), -1), tree.data.products
    row_of[categories] = np.arange(len(categories))
    rows = np.where(tree.hidden_items & ~tree.hidden[tree.assignment], -1, row_of[tree.assignment])
    rows = np.vstack((rows, np.full(rows.shape[1], len(categories))))
    cells = rows[rows >= 0], np.broadcast_to(products.of_item, rows.shape)[rows >= 0]
    return sp.csr_matrix((np.ones(len(cells[0]), bool), cells), (len(categories) + 1, len(products.names))).astype("f")


class _Writer:
    def __init__(self, tree: "CategoryTree", categories: np.ndarray) -> None:
        self.tree, self.data, sources = tree, tree.data, tree.title_sources
        self.row = dict(zip(categories.tolist(), count(), strict=False)) | {-1: len(categories)}
        members = _members(tree, categories)
        parent = np.array([self.row[above] for above in [*tree.forest.parent[categories].tolist(), -1]])
        self.language = sources.language
        self.goods = sources.kinds and Goods(sources.book, sources.kinds, members, parent, tree.basis.is_by_kind)
        self.series = Series(sources.book, members, parent) if len(sources.book.length) and not self.goods else None
        has_details = any(values.texts for values in sources.facets)
        self.details = Details(sources.facets, members, parent, self.language) if has_details else None
        self.unwanted = any_of(tree.not_in_titles)

    def title(self, category: int, siblings: list[int], parent_title: str, taken: set[frozenset[str]]) -> Title:
        if own := self._own_department(category):
            return Title(next(text for text in _numbered(own) if text == own or gist(text) not in taken))
        offers = (one for one in self._offers(category, siblings, parent_title) if 0 < len(one.text) <= MOST_CHARACTERS)
        return next(one for one in offers if gist(one.text) not in taken and self._is_wanted(one))

    def _is_wanted(self, title: Title) -> bool:
        return title.is_vague or not (self.unwanted and self.unwanted.search(fold(title.text)))

    def _own_department(self, category: int) -> str:
        tree, given = self.tree, self.data.detail(DEPARTMENT)
        if not given or tree.forest.parent[category] >= 0 or category >= len(tree.learned.parent):
            return ""
        values = given.values[tree.items_of(category, with_hidden=True)]
        return next(iter(values[values != ""].value_counts().index), "")

    def _offers(self, category: int, siblings: list[int], parent_title: str) -> Iterator[Title]:
        """The best first, and without end."""
        row = self.row[category]
        if self.tree.forest.unplaced[category]:
            yield from (Title(text, True) for text in _numbered(self.language.nowhere))
        if self.details and "describe" in self.data.report.options:  # the owner chose these columns for the purpose
            yield from map(Title, self.details.offers(row))
        if self.goods:
            yield from map(Title, self.goods.offers(row, [self.row[one] for one in siblings], parent_title))
        items = self.tree.items_of(category)
        if self.series and (phrase := self.series.phrase(row)):
            yield Title(series_title(phrase, self.data.name_array[items[:12]].tolist()))
        lead = ""
        if self.details:
            yield from map(Title, self.details.offers(row))
            lead = self.details.kind(row) or self.details.period(row)
        names = [name for name in dict.fromkeys(map(self._example, items[: 2 * EXAMPLES].tolist())) if name][:EXAMPLES]
        lead = lead if self.language is ENGLISH and self._is_wanted(Title(lead)) else ""
        if self.goods and self.goods.sizes[row] == 1:  # one product, in whatever sizes
            yield from (Title(name) for name in names[:1] if len(name) <= MENU_CHARACTERS)
        yield from (Title(text, not text.startswith(lead or "\0")) for text in self._likenesses(lead, names))

    def _example(self, item: int) -> str:
        if self.goods:  # its first words, without sizes and codes
            words, product = self.data.product_words, self.data.products.of_item[item]
            entries = np.arange(*np.searchsorted(words.item, [product, product + 1]))
            entries = entries[~words.is_measure[words.term[entries]]]
            joints = [{GLUED: "", HYPHEN: "-"}.get(tie, " ") for tie in words.tie[entries].tolist()]
            name = "".join(map(str.__add__, joints, words.spellings[words.spelling[entries]]))
        else:
            name = short_name(self.data.name_array[item])
        kept = [word for word in re.split(r"\s+", name) if not (self.unwanted and self.unwanted.search(fold(word)))]
        if self.unwanted and self.unwanted.search(fold(" ".join(kept))):
            return ""
        return calm(" ".join(list(filter(None, kept))[: 3 if self.goods else None]))

    def _likenesses(self, lead: str, names: list[str]) -> Iterator[str]:
        like = self.language.like.format
        if self.goods:
            yield from (like(name) for name in names if len(like(name)) <= MENU_CHARACTERS)
        else:
            examples = [f"{first} and {second}" for n, second in enumerate(names) for first in names[:n]] + names
            yield from (f"{lead} like {text}" for text in examples if lead)
            yield from map(like, examples)
        yield from (clipped(like(name)) for name in names)
        yield from _numbered(clipped(like(names[0]), MOST_CHARACTERS - 7) if names else self.language.rest)


def _numbered(text: str) -> Iterator[str]:
    yield text
    yield from (f"{text} ({n})" for n in count(2))


def write_titles(tree: "CategoryTree", wanted: list[int], standing: dict[int, Title]) -> dict[int, Title]:
    """Titles for the `wanted` categories. The others keep theirs, which are in `standing`."""
    if not wanted:
        return {}
    parents = np.unique(tree.forest.parent[wanted])
    families = {above: tree.children(above, with_hidden=True).tolist() for above in parents.tolist()}
    involved = {child for children in families.values() for child in children}
    for above in families:
        involved.update(tree.path(above))
    writer, found, is_wanted = _Writer(tree, np.array(sorted(involved))), dict[int, Title](), set(wanted)

    def title_of(category: int) -> Title:
        return found.get(category) or standing[category]

    for above in sorted(families, key=tree.level_of, reverse=True):
        children, path = families[above], tree.path(above)
        if len(children) == 1 and path:  # it is its parent over again, and is looked through
            found[children[0]] = title_of(above)
            continue
        taken = {gist(title_of(one).text) for one in path + [child for child in children if child not in is_wanted]}
        parent_title = title_of(above).text if path else ""
        for child in sorted(is_wanted.intersection(children), key=lambda one: (-tree.sizes[one], one)):
            found[child] = writer.title(child, children, parent_title, taken)
            taken.add(gist(found[child].text))
    return found
