"""Finding the vocabulary's terms in names, and how much each says where it stands."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.remembering import attached
from hltaf.text.languages import ENGLISH, Language
from hltaf.text.lexicon import fold
from hltaf.text.tokens import CLAUSE, GLUED
from hltaf.text.vocabulary.entries import outline, vocabulary
from hltaf.text.words import Words, read_words

LONGEST_TERM = 4  # words
BREAK = "|"  # stands in a term's key where it has a preposition
NO_TERM = -1  # for words that the vocabulary lacks
SHORTEST_LOAN = 5  # letters of an English term among another language's; short ones are too often false friends
SHORTEST_ENDING = 4  # letters of a term that only ends a compound
# A plain term at the head of a name says 1. Each of these doubts multiplies that.
WEAK = 0.65  # the term is also a flavour or a part
ASIDE = 0.75  # it stands away from the head, or in a later clause, or is borrowed from English or another kind


class Spotted(NamedTuple):
    """One entry per term found, in the order of the names."""

    item: np.ndarray
    first: np.ndarray  # the term's first word, among the entries of `Words`
    last: np.ndarray
    term: np.ndarray  # a row of `TermIndex.kinds`
    weight: np.ndarray  # for its place in the name

    def where(self, kept: np.ndarray) -> "Spotted":
        """Return only some of the entries."""
        return Spotted(*(field[kept] for field in self))


class TermIndex:
    """A language's terms, keyed by their stems without spaces, so that “soy milk” and “soymilk” are one."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.place: dict[str, int] = {}
        self.texts: list[str] = []  # as a title would show each; "" for an English term in another language
        self._strengths: dict[tuple[int, int], float] = {}
        self._add(language)
        if language is not ENGLISH:
            self._add(ENGLISH)
        cells = tuple(np.array(list(self._strengths)).T)
        shape = (len(self.texts), len(outline().keys))
        self.kinds = sp.csr_matrix((list(self._strengths.values()), cells), shape)  # how much a term says of a kind
        self.beginnings = {key[:length] for key in self.place for length in range(1, len(key))}

    def _add(self, source: Language) -> None:
        is_loan = source is not self.language
        native_terms = len(self.texts)
        terms = vocabulary(source).terms
        if is_loan:  # this language's stemmer does not know English plurals
            terms = terms + [term._replace(text=ENGLISH.stem(term.text)) for term in terms]
        for term, keys in zip(terms, self._keys([term.text for term in terms]), strict=True):
            key = keys[0]
            is_native = self.place.get(key, native_terms) < native_terms
            if not key or (is_loan and (len(key) < SHORTEST_LOAN or is_native)):
                continue
            if key not in self.place:
                self.place[key] = len(self.texts)
                self.texts.append("" if is_loan else term.text)
            self.place.setdefault(keys[1], self.place[key])
            strength = (WEAK if term.is_weak else 1) * (ASIDE if is_loan or term.is_borrowed else 1)
            cell = (self.place[key], term.kind)
            self._strengths[cell] = max(self._strengths.get(cell, 0), strength)

    def _keys(self, texts: list[str]) -> list[tuple[str, str]]:
        """Return two keys for each text: with all its words stemmed, and as if it were written as one word."""
        words = read_words(pd.Index(texts, dtype="str"), self.language, whole=True)
        keys = [BREAK if text.lower().split()[0] in self.language.clause_words else "" for text in texts]
        is_break = (np.diff(words.item, prepend=-1) == 0) & (words.tie == CLAUSE)
        for item, term, breaks in zip(words.item, words.term, is_break, strict=True):
            keys[item] += (BREAK if breaks else "") + words.terms[term]
        return [(key, self.language.stem(text.replace(" ", ""))) for key, text in zip(keys, texts, strict=True)]

    def ending_of(self, word: str) -> int:
        """Return the longest term that a compound ends in."""
        shortest = SHORTEST_ENDING if word.isascii() else 1
        tails = (word[at:] for at in range(min(shortest, 3), len(word) - shortest + 1))
        return next((self.place[tail] for tail in tails if tail in self.place), NO_TERM)

    def step(self, begun: str, stem: str) -> tuple[int, str]:
        """Add a word to a run. Returns the term that the run now is, and its key if a longer term begins so."""
        key = begun + stem
        term = self.place.get(key, NO_TERM)
        if term == NO_TERM and not begun and self.language.compounds:
            term = self.ending_of(fold(stem))
        return term, key if key in self.beginnings else ""


@cache
def term_index(language: Language) -> TermIndex:
    """Return the index of a language's terms."""
    return TermIndex(language)


def _runs(words: Words, index: TermIndex) -> Spotted:
    """Find every run of words that is a term. A run grows only while it is the beginning of one."""
    is_inner = np.append(np.diff(words.item, prepend=-1) == 0, False)
    after_break = np.flatnonzero(is_inner[:-1] & (words.tie == CLAUSE))
    first = np.append(np.arange(len(words.item)), after_break)
    begun = ["", BREAK]  # the distinct keys so far; `state` is each run's
    state = np.repeat([0, 1], [len(words.item), len(after_break)])
    found = []
    for length in range(LONGEST_TERM):
        last = first + length
        is_break = (words.tie[last] == CLAUSE) & (length > 0)
        state, steps = pd.factorize((state * len(words.terms) + words.term[last]) * 2 + is_break)
        befores, terms = np.divmod(steps // 2, max(len(words.terms), 1))
        results = [
            index.step(begun[before] + BREAK * breaks, words.terms[term])
            for before, term, breaks in zip(befores, terms, (steps % 2).tolist(), strict=True)
        ]
        term_of_run = np.array([term for term, _ in results], int)[state]
        is_term = term_of_run != NO_TERM
        found.append((first[is_term], last[is_term], term_of_run[is_term]))
        begun = [key for _, key in results]
        goes_on = np.array([bool(key) for key in begun], bool)[state] & is_inner[last + 1]
        first = first[goes_on]
        state = state[goes_on]
    first, last, term = map(np.concatenate, zip(*found, strict=True))
    spotted = Spotted(words.item[first], first, last, term, np.ones(len(first)))
    return spotted.where(np.lexsort((-last, first)))


@attached
def spot(words: Words) -> Spotted:
    """Find the terms in all names, and weigh each by how near to its name's head it stands."""
    language = words.language
    found = _runs(words, term_index(language))
    is_inside = found.last <= np.append(-1, np.maximum.accumulate(found.last)[:-1])  # “milk” of “milk chocolate”
    if language.space and not language.noun_first:  # the first half of a compound is not what it is
        is_inside |= np.append(words.tie, CLAUSE)[found.last + 1] == GLUED
    found = found.where(~is_inside[: len(found.item)])
    if not len(found.item):
        return found
    clause = np.cumsum(words.tie == CLAUSE)[found.first]
    starts = np.flatnonzero(np.diff(found.item, prepend=-1))
    is_later = clause > np.repeat(clause[starts], np.diff(starts, append=len(clause)))
    is_head = np.diff(clause, prepend=-1) != 0 if language.noun_first else np.diff(clause, append=-1) != 0
    return found._replace(weight=np.where(is_head, 1, ASIDE) * np.where(is_later, ASIDE, 1))
