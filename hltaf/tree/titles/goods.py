"""Titles for things: “Dairy & eggs”, “Yogurt”, “Greek yogurt”, “Other yogurt”."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import scipy.sparse as sp

from hltaf.text.meaning.evidence import member_matrix
from hltaf.text.meaning.kinds import Kinds
from hltaf.text.phrases import HEAD, TERM, Phrasebook, gist, written
from hltaf.text.vocabulary.entries import is_kind, title_of, vocabulary
from hltaf.tree.titles.tally import NEARLY_ALL, Held, Tally
from hltaf.tree.titles.wording import MENU_WORDS, capitalized, fits_a_menu, inside, is_a_rest

ALL_BUT_STRAYS = 0.9
TELLING = 0.5  # of the parent's products with a phrase must be in the category that it titles
STANDS_ALONE = HEAD - 0.2  # a phrase of this merit mostly says what things are, and needs no noun
LEADERS, FEWEST_FOR_TWO = 4, 6  # products
MUCH, FEW = 1 / 3, 0.03  # of a trade, and of the shop: a smaller rest may not bear the trade's name
LEAST_PART = 0.2  # of a category, for a phrase to be half of its title


class Goods:
    """Rows are those of `members`. Unless the tree `is_by_kind`, a name of unknown kind counts against any."""

    def __init__(
        self, book: Phrasebook, kinds: Kinds, members: sp.csr_matrix, parent: np.ndarray, is_by_kind: bool
    ) -> None:
        self.book, self.keys, self.language, self.is_by_kind = book, kinds.keys, book.words.language, is_by_kind
        known = member_matrix(np.where(kinds.is_sure, kinds.of_item, -1), len(kinds.keys))
        self.kinds, self.phrases = Tally(members, parent, known), Tally(members, parent, book.merit, LEAST_PART)
        self.sizes, self.title_of = np.diff(members.indptr), cache(partial(title_of, language=self.language))
        self.members = members
        self._keys: dict[int, str] = {}

    def _shares(self, row: int, steps: int) -> list[tuple[str, float]]:
        """Of trades, departments or kinds, the commonest first."""
        held, shares = self.kinds.of(row), dict[str, float]()
        whole = sum(one.share for one in held) if self.is_by_kind else 1
        for one in held:
            key = "/".join(self.keys[one.feature].split("/")[:steps])
            shares[key] = shares.get(key, 0) + one.share / whole
        return sorted(shares.items(), key=lambda entry: -entry[1])

    def key(self, row: int) -> str:
        """The narrowest that is true of it."""
        if row not in self._keys:
            bars = {3: ALL_BUT_STRAYS if self.is_by_kind else NEARLY_ALL, 2: NEARLY_ALL, 1: ALL_BUT_STRAYS}
            found = (key for steps, bar in bars.items() for key, share in self._shares(row, steps)[:1] if share >= bar)
            self._keys[row] = next(found, "")
        return self._keys[row]

    def _both(self, first: str, second: str) -> str:
        return self.language.both.format(first, inside(second, self.language))

    def _is_single(self, title: str) -> bool:
        return bool(title) and len(vocabulary(self.language).halves(title)) == 1

    def _marked(self, mark: str, noun: str) -> str:
        if not noun or gist(noun) & gist(mark) or (not self.language.space and noun in mark):
            return mark
        follows = self.language.marked.startswith("{noun}")
        return self.language.marked.format(
            mark=capitalized(mark) if follows else mark, noun=inside(noun, self.language)
        )

    def _telling(self, row: int, title: str) -> tuple[list[Held], str]:
        """The phrases that set it apart from its siblings, and a noun for what they all are."""
        held, write = self.phrases.of(row), self.book.write
        telling = [one for one in held if one.own >= TELLING]
        shared = [one for one in held if one.own < TELLING and one.share >= NEARLY_ALL and one.merit >= STANDS_ALONE]
        nouns = [
            write(one.feature) for one in sorted(shared, key=lambda one: self.book.length[one.feature] - one.merit)
        ]
        nouns = nouns if self.language.shortest_noun == 1 else sorted(nouns, key=len)[-1:]
        if self._is_single(title):
            nouns = sorted([title, *nouns[:1]], key=lambda text: len(text.split()))
            telling = [one for one in telling if not gist(write(one.feature)) <= gist(title)]
        return telling, next(iter(nouns), "")

    def _by_phrases(self, row: int, title: str) -> Iterator[str]:
        def worth(one: Held) -> float:
            return float(one.merit * one.share**2 * one.own * (1 + 0.1 * self.book.length[one.feature]))

        (telling, noun), write = self._telling(row, title), self.book.write
        for one in sorted((one for one in telling if one.share >= NEARLY_ALL), key=worth, reverse=True)[:4]:
            if one.merit < STANDS_ALONE:
                yield self._marked(write(one.feature), noun)
            if one.merit >= STANDS_ALONE or title or noun:
                yield write(one.feature)
        yield from self._two_things(row, TERM if self.is_by_kind and title else STANDS_ALONE)

    def _two_things(self, row: int, least_merit: float) -> Iterator[str]:
        if self.is_by_kind and not self.key(row) and len(self._shares(row, 2)) > 1:  # they do not belong together
            return
        telling = [one for one in self.phrases.of(row) if one.own >= TELLING and one.merit >= least_merit]
        for pair in self.phrases.pairs(row, telling, ALL_BUT_STRAYS):
            yield self._both(*(self.book.write(one.feature) for one in pair))

    def _by_two_marks(self, row: int, title: str) -> Iterator[str]:
        """“Peach & mango yogurt”."""
        telling, noun = self._telling(row, title)
        for pair in self.phrases.pairs(row, telling):
            texts = [self.book.write(one.feature).split() for one in pair]
            first, second = (" ".join(word for word in text if not gist(word) <= gist(noun)) for text in texts)
            if first and second and (noun or title):
                yield self._marked(self._both(first, second), noun)

    def _of_a_kind(self, row: int, title: str) -> Iterator[str]:
        """Half of a title, or a term, if it is true of all."""
        halves = [gist(half) for half in vocabulary(self.language).halves(title)]
        for one in self.phrases.of(row):
            if one.merit >= TERM and one.share >= ALL_BUT_STRAYS:
                text = self.book.write(one.feature)
                if gist(text) in halves or (self.sizes[row] > 2 and not gist(text) <= gist(title)):
                    yield text
        yield title

    def _leading(self, row: int) -> Iterator[str]:
        """Where the language has no word for a department, its two commonest things stand for it."""
        names = [self.title_of(key) for key, _ in self._shares(row, 3)]
        names += [self.book.write(one.feature) for one in self.phrases.of(row) if one.merit >= STANDS_ALONE]
        words, products = self.book.words, self.members[row].indices[:LEADERS]
        names += [
            written(words, np.array([end]), 1) for end in np.flatnonzero(words.is_head & np.isin(words.item, products))
        ]
        names = list({gist(name): name for name in names if name}.values())
        yield from (self._both(names[0], second) for second in names[1:4])
        yield from names[:1] if self._shares(row, 3)[0][1] >= TELLING else []

    def _is_much_of_its_trade(self, row: int, siblings: list[int]) -> bool:
        kin = [other for other in siblings if self.key(other).partition("/")[0] == self.key(row)]
        return bool(kin) and bool(self.sizes[row] >= max(MUCH * self.sizes[kin].sum(), FEW * self.sizes[-1]))

    def _other(self, title: str) -> str:
        form = self.language.other
        return form.format(title if form.startswith("{}") else inside(title, self.language)) if title else ""

    def offers(self, row: int, siblings: list[int], parent_title: str) -> Iterator[str]:
        """The most specific first."""
        return (capitalized(text) for text in self._offers(row, siblings, parent_title) if fits_a_menu(text))

    def _offers(self, row: int, siblings: list[int], parent_title: str) -> Iterator[str]:
        key, others = self.key(row), [self.key(other) for other in siblings if other != row]
        title = self.title_of(key)
        is_shared = any(other == key or other.startswith(f"{key}/") for other in others)
        if is_kind(key) and not is_shared:
            yield from self._of_a_kind(row, title)
        elif key not in others or not key:
            yield from (
                self._two_things(row, TERM)
                if self.sizes[row] >= FEWEST_FOR_TWO and (is_shared or "/" not in key)
                else ()
            )
            for steps in (3, 2):
                leaders = [(one, share) for one, share in self._shares(row, steps)[:2] if share >= LEAST_PART]
                names = [self.title_of(one) for one, _ in leaders if one.count("/") == steps - 1]
                is_apart = not any(other.startswith(one) for one, _ in leaders for other in others)
                is_pair = len(names) == 2 and all(map(self._is_single, names)) and not gist(names[0]) & gist(names[1])
                is_kin = key.count("/") == steps - 2 and bool(key) and (steps == 3 or self.sizes[row] >= FEWEST_FOR_TWO)
                if (
                    is_pair
                    and len(" ".join(names).split()) < MENU_WORDS
                    and is_apart
                    and is_kin
                    and sum(share for _, share in leaders) >= ALL_BUT_STRAYS
                ):
                    yield self._both(*names)
            if key and title:
                yield "" if is_shared and not self._is_much_of_its_trade(row, siblings) else title
                yield self._other(title)
        has_phrases = is_kind(key) or not (self.is_by_kind and title)
        yield from self._by_phrases(row, title if is_kind(key) else "") if has_phrases else ()
        if key and not title and self.is_by_kind and not is_shared:
            yield from self._leading(row)
        if not self.is_by_kind:
            yield self._other(self._telling(row, "")[1])
            yield title if is_kind(key) else ""
        if (key or self.is_by_kind) and not is_a_rest(parent_title, self.language):
            yield self._other(parent_title)
            yield self._other(title)
        if self.is_by_kind and (not parent_title or is_a_rest(parent_title, self.language)):
            yield self.language.leftovers if parent_title else self.language.rest
        yield from self._by_two_marks(row, title if is_kind(key) else "") if has_phrases else ()
