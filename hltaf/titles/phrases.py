"""What could name a group of items: the vocabulary's terms, and the phrases of up to three words that names share."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.text import lexicon
from hltaf.text.tokens import GLUED, HYPHEN, SPACE
from hltaf.text.vocabulary.matching import matches_of
from hltaf.text.vocabulary.spotting import spot, term_index
from hltaf.text.words import Words

LONGEST = 3  # words
SPELLINGS_READ = 8  # uses of a phrase that vote on how it is written
LONGEST_ENDING = 2  # letters that a plural adds
# How well a phrase says what a thing is, by where it stands in the name.
ASIDE = 1
OPENING = 2  # often a brand
HEAD = 4
TERM = 6  # the vocabulary's term for the item's own kind


class Phrasebook:
    """A catalogue's phrases, numbered with the vocabulary's terms first.

    Attributes:
        merit: (names, phrases) ASIDE, OPENING, HEAD or TERM where a name has a phrase.
        length: (phrases,) The number of words.
    """

    def __init__(self, words: Words, with_terms: bool) -> None:
        self.words = words
        self._terms = term_index(words.language).texts if with_terms else []
        ends, lengths, phrase = _occurrences(words)
        count = int(phrase.max(initial=-1)) + 1
        order = np.argsort(phrase, kind="stable")
        self._ends = ends[order]
        self._start = np.searchsorted(phrase[order], np.arange(count + 1))
        self.length = np.append([len(term.split()) for term in self._terms], lengths[order][self._start[:-1]])

        starts = ends + 1 - lengths
        is_head = words.is_head[starts if words.language.noun_first else ends]
        is_opening = (np.diff(words.item, prepend=-1) > 0)[starts]
        merit = np.where(is_head, HEAD, np.where(is_opening, OPENING, ASIDE))
        self._is_brand = 5 * np.bincount(phrase, merit == OPENING, count) > 4 * np.diff(self._start)
        kept = _may_name(words, starts, ends, is_head)
        phrases = _largest(merit[kept], words.item[ends[kept]], phrase[kept], (words.items, count))
        self.merit: sp.csr_matrix = sp.hstack((self._own_terms(), phrases), "csr", np.float32)
        self._written: dict[int, str] = {}

    def _own_terms(self) -> sp.csr_matrix:
        """Mark the term that decided each name's kind. “Peach” is the term of a fruit, but a flavour of a yogurt."""
        shape = (self.words.items, len(self._terms))
        if not self._terms:
            return sp.csr_matrix(shape)
        matches = matches_of(self.words)
        is_usable = np.array([bool(text) and not lexicon.says_little(lexicon.fold(text)) for text in self._terms])
        names = np.flatnonzero(matches.is_certain & is_usable[matches.term])
        return sp.csr_matrix((np.full(len(names), TERM), (names, matches.term[names])), shape)

    def write(self, phrase: int) -> str:
        """Write a phrase as inside a sentence, in its commonest spelling."""
        if phrase not in self._written:
            self._written[phrase] = self._term(phrase) if phrase < len(self._terms) else self._shared(phrase)
        return self._written[phrase]

    def _shared(self, phrase: int) -> str:
        at = phrase - len(self._terms)
        ends = self._ends[self._start[at] : self._start[at + 1]]
        return _written(self.words, ends, int(self.length[phrase]), self._is_brand[at])

    def _term(self, term: int) -> str:
        """Write a term as the names do, since two words can share a stem. The vocabulary only lends its plural."""
        found = spot(self.words)
        uses = np.flatnonzero(found.term == term)
        lengths = (found.last - found.first + 1)[uses]
        length = int(np.bincount(lengths).argmax())
        own = _written(self.words, found.last[uses[lengths == length]], length, is_brand=False)
        listed = self._terms[term]
        is_its_plural = lexicon.fold(listed).startswith(lexicon.fold(own)) and len(listed) <= len(own) + LONGEST_ENDING
        return listed if is_its_plural else own


def _written(words: Words, ends: np.ndarray, length: int, is_brand: bool) -> str:
    """Write the phrase of `length` words that ends at each of these entries. A plural is preferred."""
    some = ends[:: 1 + len(ends) // SPELLINGS_READ].tolist()
    spelled = [tuple(words.spellings[words.spelling[end + 1 - length : end + 1]]) for end in some]
    votes = Counter(spelled)
    best = max(votes, key=lambda parts: votes[parts] * (3 if parts[-1][-1] in "sS" else 1))
    end = some[spelled.index(best)]
    language = words.language
    text = ""
    for word, tie in zip(best, words.tie[end + 1 - length : end + 1].tolist(), strict=True):
        joint = {GLUED: "", HYPHEN: "-"}.get(tie, " ") if text else ""
        lower = language.lower(word)
        if is_brand or (language.shortest_noun > 1 and text and _is_foreign(word)):  # it keeps its capitals
            word = language.capitalize(lower) if word.isupper() and len(word) > 3 else word
        elif word.isupper() or word[1:].islower():  # but not “YouTube”
            is_capital = language.capital_nouns and (bool(joint) or not text)
            word = lexicon.PROPER.get(lexicon.fold(word), language.capitalize(lower) if is_capital else lower)
        text += joint + word
    return text


def _is_foreign(word: str) -> bool:
    """Tell whether a word is too long to be a syllable, in a language that writes its syllables apart."""
    return word.isascii() and len(re.findall("[aeiouy]+", word.lower())) > 1


def _largest(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sp.csr_matrix:
    """Return a matrix with the largest of the values that are given for each cell."""
    order = np.argsort(-values, kind="stable")
    order = order[~pd.Index(rows[order].astype(np.int64) * shape[1] + columns[order]).duplicated()]
    return sp.csr_matrix((values[order], (rows[order], columns[order])), shape, np.float32)


def _may_name(words: Words, starts: np.ndarray, ends: np.ndarray, is_head: np.ndarray) -> np.ndarray:
    """Mark the usable phrases. No unit, colour, vague word or piece of a word is, though “black beans” is."""
    language = words.language
    is_dull = (words.is_vague | words.is_qualifier)[words.term]
    is_long = ends > starts
    noun, rim = (starts, ends) if language.noun_first else (ends, starts)
    measures = np.append(0, np.cumsum(words.is_measure[words.term]))
    is_fine = np.where(is_long & is_head, ~words.is_qualifier[words.term[noun]], ~is_dull[noun] & ~is_dull[rim])
    is_fine &= ~(is_dull[noun] & is_dull[rim]) | (language.shortest_noun > 1)
    is_fine &= measures[ends + 1] == measures[starts]
    if language.shortest_noun > 1:  # only a name's head shows where a word of several syllables begins
        is_loan = np.array([_is_foreign(word) for word in words.spellings], bool)[words.spelling]
        is_fine &= np.where(is_long, is_head | (is_loan[starts] & is_loan[ends] & (ends == starts + 1)), is_loan[ends])
    tie = np.append(words.tie, SPACE)
    is_cut = (tie[starts] == HYPHEN) | (tie[ends + 1] == HYPHEN)
    if language.space:
        is_cut |= (tie[ends + 1] == GLUED) | ((tie[starts] == GLUED) & ~is_head)
    return np.asarray(is_fine & ~is_cut)


def _occurrences(words: Words) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each use of a shared phrase: its last entry in `words`, its length, and the phrase's number."""
    end = np.arange(len(words.term))
    code = words.term.astype(np.int64)
    goes_on = np.append(words.tie <= SPACE, False)
    numbered = 0
    found = []
    for length in range(1, LONGEST + 1):
        repeats = np.bincount(code)[code] > 1
        end = end[repeats]
        code = code[repeats]
        found.append((end, np.full(len(end), length, np.int8), numbered + code))
        numbered += int(code.max(initial=0)) + 1
        code = code[goes_on[end + 1]]
        end = end[goes_on[end + 1]] + 1
        code = pd.factorize(code * len(words.terms) + words.term[end])[0]
    ends, lengths, codes = map(np.concatenate, zip(*found, strict=True))
    return ends, lengths, pd.factorize(codes, sort=True)[0]
