"""Titles for things, such as “Dairy & eggs”, “Greek yogurt” and “Helmets & locks”, true of nearly all their items.

The vocabulary's trades, departments and kinds compete with the names' own phrases on one measure: how many of the
products they cover. The vocabulary takes part only in a shop that it knows.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.matrices.arrays import member_matrix
from hltaf.remembering import attached
from hltaf.text.vocabulary.entries import DEPARTMENT, KIND, TRADE, outline, vocabulary
from hltaf.text.vocabulary.matching import matches_of
from hltaf.titles.phrases import HEAD, TERM, Phrasebook
from hltaf.titles.settings import TITLES
from hltaf.titles.tally import Held, Members, Tally
from hltaf.titles.wording import MENU_CHARACTERS, Title, fits_a_menu, gist, inside, is_a_rest, listed

NODE_MERIT = {TRADE: HEAD, DEPARTMENT: TERM, KIND: TERM}
SAYS_WHAT = HEAD - 1  # a phrase of this mean merit mostly says what things are, and needs no noun
MOST_COMBINED = 8  # features that are tried together
MOST_PARTS = 3  # of a title; a longer list is no menu entry
FEWEST_OF_A_DEPARTMENT = 10  # products, for one to be given as an example
ALL_BUT_STRAYS = 0.9  # of the products with one feature, for another to stand for it


class _Features(NamedTuple):
    """What could title a catalogue's products."""

    merit: sp.csr_matrix  # (products, nodes of the outline and then phrases)
    is_unknown: np.ndarray  # (products,) to the vocabulary
    senses: sp.csr_matrix  # (products, senses) the term that decided each product's kind, in that sense
    nodes_of_sense: list[list[int]]


@attached
def _features_of(book: Phrasebook) -> _Features:
    matches = matches_of(book.words)
    count = len(outline().keys)
    titles = vocabulary(book.words.language)
    is_usable = np.array([bool(titles.title(node)) for node in range(count)]) & (
        matches.certain_share >= TITLES.trusted_shop
    )
    nodes = sum(merit * member_matrix(outline().above(matches.kind, rank), count) for rank, merit in NODE_MERIT.items())
    nodes = sp.csr_matrix(nodes @ sp.diags(is_usable, dtype=np.float32))
    senses, sense = np.unique(matches.term * count + matches.kind, return_inverse=True)
    return _Features(
        merit=sp.hstack((nodes, book.merit), "csr"),
        is_unknown=nodes.getnnz(axis=1) == 0,
        senses=member_matrix(np.where(matches.kind >= 0, sense, -1), len(senses)),
        nodes_of_sense=np.column_stack([outline().above(senses % count, rank) for rank in NODE_MERIT]).tolist(),
    )


class Goods:
    """Offers titles for the rows of `members`. Features are the outline's nodes, and then the book's phrases."""

    def __init__(self, book: Phrasebook, members: Members) -> None:
        self.book = book
        self.language = book.words.language
        self.vocabulary = vocabulary(self.language)
        self.nodes = len(outline().keys)
        self.sizes = members.sizes
        self.parent = members.parent
        self.is_top = members.parent == len(members.parent) - 1
        features = _features_of(book)
        self.tally = Tally(members, features.merit, TITLES.least_example)
        self.senses = Tally(members, features.senses, TITLES.least_example)
        self.nodes_of_sense = features.nodes_of_sense
        self._last_held: tuple[int, list[Held]] = (-1, [])
        self.unknown = members.products @ features.is_unknown / np.maximum(self.sizes, 1)

    def offers(self, row: int, parent_title: str) -> Iterator[Title]:
        """Yield the titles that are true of a category, the best first."""
        for text, is_vague in self._offers(row, parent_title):
            if 0 < len(text) <= MENU_CHARACTERS:
                yield Title(self.language.capitalize(text), is_vague)

    def noun(self, row: int) -> str:
        """Return the plainest word for what nearly all of a category's products are, or ""."""
        nouns = [one for one in self._held(row) if one.share >= TITLES.nearly_all and one.merit >= SAYS_WHAT]
        nouns = [one for one in nouns if self._is_single(one) and not self._is_broad(one)]
        longest_first = -1 if self.language.shortest_noun > 1 else 1
        nouns.sort(key=lambda one: (longest_first * len(self._text(one).split()), -one.merit))
        return self._text(nouns[0]) if nouns else ""

    def kinds(self, row: int) -> list[str]:
        """Return the commonest kinds of thing in a category that no title is true of, to give as its examples."""
        held = [one for one in self._held(row) if one.merit >= SAYS_WHAT and one.share < TITLES.nearly_all]
        phrases = [one for one in held if one.feature >= self.nodes]
        departments = [one for one in held if one.feature < self.nodes and outline().rank[one.feature] == DEPARTMENT]
        departments = [one for one in departments if one.share * self.sizes[row] >= FEWEST_OF_A_DEPARTMENT]
        return self._commonest(row, phrases) or self._commonest(row, departments)

    def _commonest(self, row: int, nouns: list[Held]) -> list[str]:
        """Return two or three of these features, each for the products that it adds; or none if they cover too few."""
        bits, count = self.tally.holders(row, nouns)
        chosen: list[str] = []
        covered = 0
        least = TITLES.least_part
        while nouns and len(chosen) < MOST_PARTS:
            best = max(nouns, key=lambda one: (bits[one.feature] & ~covered).bit_count() * one.merit * np.sqrt(one.own))
            chosen.append(self.vocabulary.halves(self._text(best))[0])
            covered |= bits[best.feature]
            if best.merit < TERM:  # a mere last word may be a colour or a model's name, so it must be commoner
                least = 2 * TITLES.least_part
            nouns = [
                one for one in nouns if 2 * (bits[one.feature] & ~covered).bit_count() > bits[one.feature].bit_count()
            ]
        return chosen if len(chosen) > 1 and covered.bit_count() >= least * count else []

    def _is_borne_out(self, row: int, node: Held) -> bool:
        """Tell whether several different words point to a node of the vocabulary."""
        under = (one.share for one in self.senses.of(row) if node.feature in self.nodes_of_sense[one.feature])
        return next(under, 1 / self.sizes[row]) <= TITLES.one_word * node.share

    def _held(self, row: int) -> list[Held]:
        """Return a row's features, without those that only restate another."""
        if self._last_held[0] != row:  # the steps for one title ask several times
            self._last_held = (row, self._find_held(row))
        return self._last_held[1]

    def _find_held(self, row: int) -> list[Held]:
        held = self.tally.of(row)
        held = [one for one in held if one.feature >= self.nodes or self._is_borne_out(row, one)]
        if self.language.shortest_noun == 1:
            return held
        # Where syllables are written apart, a phrase that nearly always goes on is half a word.
        texts = [f"{self._text(one)} " for one in held]
        return [
            one
            for one, text in zip(held, texts, strict=True)
            if not any(
                longer != text and longer.startswith(text) and other.share >= ALL_BUT_STRAYS * one.share
                for other, longer in zip(held, texts, strict=True)
            )
        ]

    def _offers(self, row: int, parent_title: str) -> Iterator[tuple[str, bool]]:
        """Yield each title with whether it is vague: what the things are, then what marks them, then “other”."""
        held = [one for one in self._held(row) if one.share >= TITLES.least_part]
        covers = self._covers(row, [one for one in held if one.merit >= SAYS_WHAT and not self._is_too_broad(row, one)])
        telling = [parts for parts in covers if min(one.own for one in parts) >= TITLES.telling]
        yield from ((text, False) for text in map(self._listed, telling) if fits_a_menu(text))
        if self.is_top[row]:  # a department is known by what it holds, even if another holds more of that
            yield from ((text, False) for text in map(self._listed, covers) if fits_a_menu(text))

        marks = [one for one in held if one.merit < SAYS_WHAT and (one.own >= TITLES.telling or self.is_top[row])]
        marked = [parts for parts in self._covers(row, marks) if len(parts) < MOST_PARTS]
        if noun := self.noun(row):
            yield from ((self._marked(parts, noun), False) for parts in marked)
        # Three last words that are no known terms say less than one phrase that all the names have.
        has_one_mark = bool(marked) and len(marked[0]) == 1
        for parts in covers:
            if not (has_one_mark and len(parts) == MOST_PARTS and min(one.merit for one in parts) < TERM):
                yield self._listed(parts), False
        yield from ((self._listed(parts), True) for parts in marked)

        broad = [one for one in held if self._is_broad(one) and one.share >= TITLES.nearly_all and self.is_top[row]]
        others = [noun] if noun else [self._text(one) for one in sorted(broad, key=lambda one: -one.feature)[:1]]
        if not is_a_rest(parent_title, self.language):
            yield from ((self.language.other.format(text), True) for text in others)

    def _is_too_broad(self, row: int, held: Held) -> bool:
        """Tell whether a whole department or trade would mislead: a sibling has more of it, or the parent is it."""
        if not self._is_broad(held):
            return False
        share_above = held.share * self.sizes[row] / held.own / self.sizes[self.parent[row]]
        return held.own < TITLES.telling or (not self.is_top[row] and share_above >= TITLES.telling)

    def _covers(self, row: int, held: list[Held]) -> list[tuple[Held, ...]]:
        """Return the sets of up to three features that cover nearly all of the products, the best first."""
        scored: list[tuple[tuple[Held, ...], float]] = [((one,), one.share) for one in held]
        singles = [one for one in held if self._is_single(one) and one.share < 1 - TITLES.part_cost]
        singles = sorted(singles, key=lambda one: -one.share * one.merit)[:MOST_COMBINED]
        if len(singles) > 1 and sum(one.share for one in singles) >= TITLES.nearly_all:
            bits, count = self.tally.holders(row, singles)
            fewest = max(TITLES.least_part * count, 1 + self.is_top[row])
            for size in range(2, MOST_PARTS + 1):
                for parts in filter(self._go_together, combinations(singles, size)):
                    covered = _covered([bits[one.feature] for one in parts], fewest)
                    scored.append((parts, covered / count))
        worth = {parts: self._worth(row, parts, share) for parts, share in scored if share}
        return sorted((parts for parts in worth if worth[parts]), key=worth.__getitem__, reverse=True)

    def _go_together(self, parts: tuple[Held, ...]) -> bool:
        """Tell whether features make a list. A whole department stands only beside one other of its trade."""
        if not any(map(self._is_broad, parts)):
            return True
        first, *others = (outline().parent[one.feature] if one.feature < self.nodes else None for one in parts)
        return others == [first] and first != -1

    def _worth(self, row: int, parts: tuple[Held, ...], share: float) -> float:
        """Weigh a title by its truth first, then by how well it names and how much it narrows. A false one gets 0."""
        if all(one.feature < self.nodes for one in parts):
            # A name that the vocabulary does not know is as likely to belong under its neighbours' title as not.
            share /= 1 - self.unknown[row] / 2
        if share < TITLES.nearly_all:
            return 0
        merit = min(one.merit for one in parts) / TERM
        own = min(one.own for one in parts)
        # Of two features that cover the same products, the rarer in the catalogue says more.
        specificity = 1 - 1 / min(one.lift / one.share for one in parts)
        return float(share + TITLES.part_cost * (2 * merit + 2 * own + specificity - len(parts)))

    def _text(self, held: Held) -> str:
        if held.feature < self.nodes:
            return inside(self.vocabulary.title(held.feature), self.language)
        return self.book.write(held.feature - self.nodes)

    def _is_single(self, held: Held) -> bool:
        """Tell whether a feature can be part of a list, which “Dairy & eggs” cannot."""
        return held.feature >= self.nodes or len(self.vocabulary.halves(self._text(held))) == 1

    def _is_broad(self, held: Held) -> bool:
        return held.feature < self.nodes and outline().rank[held.feature] != KIND

    def _listed(self, parts: tuple[Held, ...]) -> str:
        """Write “Helmets & locks”. “Yogurt & Greek yogurt” is just yogurt."""
        texts = list(dict.fromkeys(self._text(one) for one in sorted(parts, key=lambda one: -one.share)))

        def is_a_sort_of(text: str, noun: str) -> bool:
            return text.startswith(f"{noun} ") if self.language.noun_first else text.endswith((f" {noun}", f"-{noun}"))

        return listed([text for text in texts if not any(is_a_sort_of(text, other) for other in texts)], self.language)

    def _marked(self, parts: tuple[Held, ...], noun: str) -> str:
        """Write “Peach & mango yogurt”."""
        marks = self._listed(parts)
        if gist(noun, self.language) & gist(marks, self.language) or (not self.language.space and noun in marks):
            return marks
        follows = self.language.marked.startswith("{noun}")
        return self.language.marked.format(mark=self.language.capitalize(marks) if follows else marks, noun=noun)


def _covered(parts: list[int], fewest: float) -> int:
    """Count the products that have any of these sets of bits, or return 0 if one set adds too few to the others."""
    whole = 0
    for bits in parts:
        whole |= bits
    for place, bits in enumerate(parts):
        for other in parts[:place] + parts[place + 1 :]:
            bits &= ~other
        if bits.bit_count() < fewest:
            return 0
    return whole.bit_count()
