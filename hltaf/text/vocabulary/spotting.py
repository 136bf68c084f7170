"""Finding the vocabulary's terms in names, and how much each says where it stands."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.remembering import attached
from hltaf.text.languages import ENGLISH, Language
from hltaf.text.lexicon import fold
from hltaf.text.tokens import CLAUSE, GLUED
from hltaf.text.vocabulary.entries import DECISIVE, outline, vocabulary
from hltaf.text.words import Words, read_words

LONGEST = 4  # words in a term
BREAK = "|"  # in a term's key, where it has a preposition
LOAN, SHORTEST_LOAN = 0.8, 5  # an English term among another language's; short ones are too often false friends
ENDING, SHORTEST_ENDING = 0.9, 4  # a term that only ends a compound, in an alphabet
ASIDE, LATER_CLAUSE, LONGER = 0.72, 0.75, 0.06  # away from the head; after an earlier clause with a term; per word
FREE = -1


class Spotted(NamedTuple):
    """One entry per term found, by name."""

    item: np.ndarray
    first: np.ndarray  # into the entries of `Words`
    last: np.ndarray
    term: np.ndarray  # a row of `Lexicon.kinds`
    weight: np.ndarray  # for its place in the name

    def where(self, kept: np.ndarray) -> "Spotted":
        return Spotted(*(field[kept] for field in self))


class Lexicon:
    """A language's terms by their stems, written without spaces, so that “soy milk” and “soymilk” are one."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.place: dict[str, int] = {}
        self.texts: list[str] = []  # as a title would show each; "" for a loan
        strengths: defaultdict[tuple[int, int], float] = defaultdict(float)
        for source in dict.fromkeys((language, ENGLISH)):
            terms, is_loan, own = vocabulary(source).terms, source is not language, len(self.place)
            if is_loan:
                terms = terms + [term._replace(text=ENGLISH.stem(term.text)) for term in terms]
            for term, key in zip(terms, self._keys([term.text for term in terms]), strict=True):
                if not key or (is_loan and (len(key) < SHORTEST_LOAN or self.place.get(key, own) < own)):
                    continue
                if key not in self.place:
                    self.place[key] = len(self.texts)
                    self.texts.append("" if is_loan else term.text)
                cell = self.place[key], term.kind
                strengths[cell] = max(strengths[cell], term.strength * (LOAN if is_loan else 1))
        shape = len(self.texts), len(outline().keys)
        self.kinds = sp.csr_matrix((list(strengths.values()), tuple(np.array(list(strengths)).T)), shape)
        self.strength = self.kinds.max(axis=1).toarray().ravel()
        self.beginnings = {key[:length] for key in self.place for length in range(1, len(key))}

    def _keys(self, texts: list[str]) -> list[str]:
        words = read_words(pd.Index(texts, dtype="str"), self.language, whole=True)
        keys = [BREAK if text.lower().split()[0] in self.language.clause_words else "" for text in texts]
        is_inner = np.diff(words.item, prepend=-1) == 0
        for item, spelling, is_break in zip(words.item, words.spelling, is_inner & (words.tie == CLAUSE), strict=True):
            keys[item] += (BREAK if is_break else "") + self.language.stem(fold(words.spellings[spelling]))
        return keys

    def ending_of(self, word: str) -> int:
        """The longest term that a compound ends in."""
        shortest = SHORTEST_ENDING if word.isascii() else 1
        tails = (word[at:] for at in range(min(shortest, 3), len(word) - shortest + 1))
        return next((self.place[tail] for tail in tails if tail in self.place), FREE)


@cache
def lexicon_of(language: Language) -> Lexicon:
    return Lexicon(language)


def _runs(words: Words, lexicon: Lexicon) -> Spotted:
    """Every run of words that is a term. A run grows only while it is the beginning of one."""
    whole = [fold(word) for word in words.spellings]
    stems, found = [words.language.stem(word) for word in whole], []
    is_inner = np.append(np.diff(words.item, prepend=-1) == 0, False)
    after_break = np.flatnonzero(is_inner[:-1] & (words.tie == CLAUSE))
    first, begun = np.append(np.arange(len(words.item)), after_break), ["", BREAK]
    state = np.repeat([0, 1], [len(words.item), len(after_break)])
    for length in range(LONGEST):
        last = first + length
        is_break = (words.tie[last] == CLAUSE) & (length > 0)
        step, steps = pd.factorize((state * len(stems) + words.spelling[last]) * 2 + is_break)
        terms, weights, longer = [], [], []
        for before, spelling, breaks in zip(*np.divmod(steps // 2, len(stems)), steps % 2, strict=True):
            start = begun[before] + (BREAK if breaks else "")
            term = exact = lexicon.place.get(start + stems[spelling], FREE)
            if exact == FREE and not start and words.language.compounds:
                term = lexicon.ending_of(stems[spelling])
            terms.append(term)
            weights.append((1 if term == exact else ENDING) + LONGER * length)
            forms = (start + stems[spelling], start + whole[spelling])
            longer.append(next((form for form in forms if form in lexicon.beginnings), ""))
        term_of = np.array(terms, int)[step]
        is_term = term_of != FREE
        found.append((first[is_term], last[is_term], term_of[is_term], np.array(weights)[step][is_term]))
        goes_on = np.array([bool(form) for form in longer], bool)[step] & is_inner[last + 1]
        first, state, begun = first[goes_on], step[goes_on], longer
    first, last, terms_of, weight = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((-last, first))
    return Spotted(words.item[first[order]], first[order], last[order], terms_of[order], weight[order])


@attached
def spot(words: Words) -> Spotted:
    lexicon = lexicon_of(words.language)
    found = _runs(words, lexicon)
    strength = lexicon.strength[found.term]
    is_inside = found.last <= np.append(-1, np.maximum.accumulate(found.last)[:-1])  # “milk” of “milk chocolate”
    if not words.language.noun_first:  # the first half of a compound is not what it is
        is_inside |= (np.append(words.tie, CLAUSE)[found.last + 1] == GLUED) & (words.language.space == " ")
    kept = ~is_inside | (strength >= DECISIVE * LOAN)
    found, strength = found.where(kept), strength[kept]
    if not len(found.item):
        return found
    clause = np.cumsum(words.tie == CLAUSE)[found.first]
    starts = np.flatnonzero(np.diff(found.item, prepend=-1))
    is_later = clause > np.repeat(clause[starts], np.diff(starts, append=len(clause)))
    is_head = np.diff(clause, prepend=-1) != 0 if words.language.noun_first else np.diff(clause, append=-1) != 0
    place = np.where(is_head, 1, ASIDE) * np.where(is_later, LATER_CLAUSE, 1)
    return found._replace(weight=found.weight * np.where(strength >= DECISIVE * LOAN, 1, place))
