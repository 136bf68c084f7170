"""What could name a group of items: the vocabulary's terms, and the phrases of up to three words that names share."""

import re
from collections import Counter
from copy import copy
from functools import lru_cache

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.text import lexicon
from hltaf.text.tokens import GLUED, HYPHEN, SPACE
from hltaf.text.vocabulary.entries import DECISIVE, outline
from hltaf.text.vocabulary.spotting import lexicon_of, spot
from hltaf.text.words import Words

LONGEST = 3
SPELLINGS_READ = 8
MOSTLY = 0.8
# How well a phrase names, by where it stands: a term of the item's kind, the head, the opening (a brand), elsewhere.
TERM, HEAD, OPENING, ASIDE = 3.0, 1.7, 1.25, 1.0


class Phrasebook:
    """Phrases are numbered, the terms first. `kinds` is each name's key, or ""."""

    def __init__(self, words: Words, kinds: np.ndarray) -> None:
        self.words, self._terms = words, lexicon_of(words.language).texts if kinds.any() else []
        ends, lengths, phrase = _occurrences(words)
        order, count = np.argsort(phrase, kind="stable"), int(phrase.max(initial=-1)) + 1
        self._ends, self._lengths = ends[order], lengths[order]
        self._start = np.searchsorted(phrase[order], np.arange(count + 1))
        starts = ends + 1 - lengths
        is_head = words.is_head[starts if words.language.noun_first else ends]
        is_opening = (np.diff(words.item, prepend=-1) > 0)[starts]
        merit = np.where(is_head, HEAD, np.where(is_opening, OPENING, ASIDE))
        self._is_brand = np.bincount(phrase, merit == OPENING, count) > MOSTLY * np.diff(self._start)
        kept = _may_name(words, starts, ends, is_head)
        phrases = _largest(merit[kept], words.item[ends[kept]], phrase[kept], (words.items, count))
        self.merit: sp.csr_matrix = sp.hstack((self._own_terms(kinds), phrases), "csr", np.float32)  # (names, phrases)
        self.length = np.append([len(term.split()) for term in self._terms], self._lengths[self._start[:-1]])
        self._written: dict[int, str] = {}

    def _own_terms(self, kinds: np.ndarray) -> sp.csr_matrix:
        """“Peach” is a term of the fruit, but only a flavour of a yogurt."""
        shape = self.words.items, len(self._terms)
        if not self._terms:
            return sp.csr_matrix(shape)
        found, kind = spot(self.words), pd.Index(outline().keys).get_indexer(kinds)
        is_own = lexicon_of(self.words.language).kinds.toarray()[found.term, kind[found.item]] > 0
        is_own &= (kind[found.item] >= 0) & np.array([not lexicon.says_little(text) for text in self._terms])[
            found.term
        ]
        is_own &= lexicon_of(self.words.language).strength[found.term] < DECISIVE  # these are mostly adjectives
        return _largest(np.full(is_own.sum(), TERM), found.item[is_own], found.term[is_own], shape)

    def of(self, names: np.ndarray) -> "Phrasebook":
        """With only these rows."""
        part = copy(self)
        part.merit = self.merit[names]
        return part

    def write(self, phrase: int) -> str:
        """As inside a sentence, in its commonest spelling, with the plural preferred."""
        if phrase < len(self._terms):
            return self._terms[phrase]
        if phrase not in self._written:
            at = phrase - len(self._terms)
            ends = self._ends[self._start[at] : self._start[at + 1]]
            self._written[phrase] = written(self.words, ends, int(self.length[phrase]), self._is_brand[at])
        return self._written[phrase]


def written(words: Words, ends: np.ndarray, length: int, is_brand: bool = False) -> str:
    """The phrase of `length` words that ends at each of these entries. A brand keeps its capitals."""
    some = ends[:: 1 + len(ends) // SPELLINGS_READ].tolist()
    spelled = [tuple(words.spellings[words.spelling[end + 1 - length : end + 1]]) for end in some]
    votes = Counter(spelled)
    best = max(votes, key=lambda parts: votes[parts] * (3 if parts[-1][-1] in "sS" else 1))
    end, text = some[spelled.index(best)], ""
    for word, tie in zip(best, words.tie[end + 1 - length : end + 1].tolist(), strict=True):
        joint = {GLUED: "", HYPHEN: "-"}.get(tie, " ") if text else ""
        if is_brand or (words.language.shortest_noun > 1 and text and is_foreign(word)):
            text += joint + (word.capitalize() if word.isupper() and len(word) > 3 else word)
        elif not word.isupper() and not word[1:].islower():  # YouTube
            text += joint + word
        else:
            is_capital = words.language.capital_nouns and (bool(joint) or not text)
            text += joint + lexicon.PROPER.get(lexicon.fold(word), word.capitalize() if is_capital else word.lower())
    return text


def is_foreign(word: str) -> bool:
    """In a language that writes its syllables apart: too long to be one."""
    return word.isascii() and len(re.findall("[aeiouy]+", word.lower())) > 1


def _largest(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sp.csr_matrix:
    order = np.argsort(-values, kind="stable")
    order = order[~pd.Index(rows[order].astype(np.int64) * shape[1] + columns[order]).duplicated()]
    return sp.csr_matrix((values[order], (rows[order], columns[order])), shape, np.float32)


def _may_name(words: Words, starts: np.ndarray, ends: np.ndarray, is_head: np.ndarray) -> np.ndarray:
    """No unit, colour, vague word or piece of a word does by itself, though “black beans” and “baby food” do."""
    language, term = words.language, words.term
    is_vague = np.array([lexicon.says_little(one) for one in words.terms], bool)
    is_dull, is_long = (is_vague | words.is_qualifier)[term], ends > starts
    noun, rim = (starts, ends) if language.noun_first else (ends, starts)
    measures = np.append(0, np.cumsum(words.is_measure[term]))
    is_fine = np.where(is_long & is_head, ~words.is_qualifier[term[noun]], ~is_dull[noun] & ~is_dull[rim])
    is_fine &= ~(is_dull[noun] & is_dull[rim]) | (language.shortest_noun > 1)
    is_fine &= measures[ends + 1] == measures[starts]
    if language.shortest_noun > 1:  # only a name's head shows where a word of several syllables begins
        is_loan = np.array([is_foreign(word) for word in words.spellings], bool)[words.spelling]
        is_fine &= np.where(is_long, is_head | (is_loan[starts] & is_loan[ends] & (ends == starts + 1)), is_loan[ends])
    tie = np.append(words.tie, SPACE)
    is_cut = (tie[starts] == HYPHEN) | (tie[ends + 1] == HYPHEN)
    if language.space:
        is_cut |= (tie[ends + 1] == GLUED) | ((tie[starts] == GLUED) & ~is_head)
    return np.asarray(is_fine & ~is_cut)


def _occurrences(words: Words) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each shared phrase's last entry in `words`, its length, and its number."""
    end, code, base = np.arange(len(words.term)), words.term.astype(np.int64), 0
    found, goes_on = [], np.append(words.tie <= SPACE, False)
    for length in range(1, LONGEST + 1):
        repeats = np.bincount(code)[code] > 1
        end, code = end[repeats], code[repeats]
        found.append((end, np.full(len(end), length, np.int8), base + code))
        base += int(code.max(initial=0)) + 1
        code, end = code[goes_on[end + 1]], end[goes_on[end + 1]] + 1
        code = pd.factorize(code * len(words.terms) + words.term[end])[0]
    ends, lengths, codes = map(np.concatenate, zip(*found, strict=True))
    return ends, lengths, pd.factorize(codes, sort=True)[0]


@lru_cache(maxsize=50_000)
def gist(title: str) -> frozenset[str]:
    """Equal for titles that differ only in the order of their words, or in capitals, hyphens and plurals."""
    return frozenset(_plain(word) for word in lexicon.fold(title).translate(_NO_MARKS).split()) - {"&", "and"}


_NO_MARKS = dict.fromkeys(map(ord, ",:-'’")) | {ord("・"): " "}


def _plain(word: str) -> str:
    return word.removesuffix("s").removesuffix("e").replace("ie", "y").removesuffix("y").removesuffix("i")
