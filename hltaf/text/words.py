"""A catalogue's names as one flat run of words. The work in Python is done once per distinct piece of text."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from hltaf.text import lexicon
from hltaf.text.compounds import compound_cuts
from hltaf.text.languages import ENGLISH, Language, language_of
from hltaf.text.tokens import CLAUSE, GAP, GLUED, HYPHEN, NUMBER, SPACE, Token, tokens_of

MOST_CHARACTERS = 200  # of a name; beyond lies a description
LONG_WORD = 10  # letters
COMPOUNDING_SHARE = 0.14  # English catalogues have half this share of long words, and German ones twice
LONGEST_UNIT = 3  # letters
UNIT_SHARE = 0.9  # a short word that follows a number this often is a unit, in any language
FEWEST_UNIT_USES = 3  # after a number; once or twice may be chance
CODE = r"^[^\pL]*$|^[A-Za-z]*[-_]?[0-9][0-9A-Za-z]*$|^[0-9a-fA-F-]{16,}$"  # a name that is only an id


@dataclass(frozen=True, eq=False)
class Words:
    """One entry per word of every name, in reading order. A term is the stem that several spellings share."""

    items: int
    item: np.ndarray  # (entries,)
    term: np.ndarray  # (entries,) into `terms`
    spelling: np.ndarray  # (entries,) into `spellings`
    tie: np.ndarray  # (entries,) how it is tied to the word before; CLAUSE for the first word of a name
    follows_number: np.ndarray  # (entries,)
    terms: np.ndarray
    spellings: np.ndarray
    language: Language = ENGLISH

    def of(self, names: np.ndarray) -> "Words":
        """Return the words of some of the names, in the order given."""
        if np.array_equal(names, np.arange(self.items)):
            return self
        start = np.searchsorted(self.item, np.arange(self.items + 1))
        counts = np.diff(start)[names]
        entries = np.arange(counts.sum()) + np.repeat(start[names + 1] - np.cumsum(counts), counts)
        columns = {name: getattr(self, name)[entries] for name in ("term", "spelling", "tie", "follows_number")}
        return replace(self, items=len(names), item=np.repeat(np.arange(len(names)), counts), **columns)

    @cached_property
    def usual_spellings(self) -> np.ndarray:
        """(terms,) Each term's commonest spelling, in lower case."""
        uses = np.bincount(self.spelling, minlength=len(self.spellings))
        term_of_spelling = np.full(len(self.spellings), -1)
        term_of_spelling[self.spelling] = self.term
        by_use = np.argsort(uses, kind="stable")[np.count_nonzero(uses == 0) :]
        usual = np.zeros(len(self.terms), np.int64)
        usual[term_of_spelling[by_use]] = by_use
        return np.array([self.language.lower(word) for word in self.spellings[usual]], object)

    @cached_property
    def folded_spellings(self) -> list[str]:
        """(terms,) The usual spellings without their accents."""
        return [lexicon.fold(word) for word in self.usual_spellings]

    def _marks(self, is_marked: Callable[[str], bool]) -> np.ndarray:
        return np.array([is_marked(word) for word in self.folded_spellings], bool)

    @cached_property
    def is_measure(self) -> np.ndarray:
        """(terms,) Whether a term is a unit, a size or a pack."""
        uses = np.bincount(self.term, minlength=len(self.terms))
        after_numbers = np.bincount(self.term, self.follows_number, len(self.terms))
        longest = LONGEST_UNIT if self.language.space else 1
        is_counted = after_numbers >= np.maximum(UNIT_SHARE * uses, FEWEST_UNIT_USES)
        is_unit = is_counted & self._marks(lambda word: len(word) <= longest)
        return np.asarray(is_unit | self._marks(lexicon.MEASURES.__contains__))

    @cached_property
    def is_qualifier(self) -> np.ndarray:
        """(terms,) Whether a term is a measure, a colour or a word of praise."""
        return np.asarray(self._marks(lexicon.QUALIFIERS.__contains__) | self.is_measure)

    @cached_property
    def is_vague(self) -> np.ndarray:
        """(terms,) Whether a term says too little to name anything by itself."""
        return self._marks(lexicon.says_little)

    @cached_property
    def matrix(self) -> sp.csr_matrix:
        """(items, terms) Which terms each name has."""
        return self._matrix_of(np.arange(len(self.item)))

    @cached_property
    def heads(self) -> sp.csr_matrix:
        """(items, terms) Each name's head word."""
        return self._matrix_of(np.flatnonzero(self.is_head))

    def _matrix_of(self, entries: np.ndarray) -> sp.csr_matrix:
        cells = (self.item[entries], self.term[entries])
        return sp.csr_matrix((np.ones(len(entries), bool), cells), (self.items, len(self.terms)))

    @cached_property
    def is_head(self) -> np.ndarray:
        """(entries,) Whether a word is the one of its name that most likely says what the thing is."""
        plain = np.flatnonzero(~self.is_qualifier[self.term])
        clause = np.cumsum(self.tie == CLAUSE)[plain]
        is_rim = np.diff(clause, prepend=-1) > 0 if self.language.noun_first else np.diff(clause, append=-1) != 0
        candidates = plain[is_rim]
        item = self.item[candidates]
        term = self.term[candidates]
        # Of several clauses, as in "Yogurt, Greek, Honey", the first has the edge, and so has a habitual head.
        is_first = np.diff(item, prepend=-1) > 0
        habit = np.bincount(term, is_first, len(self.terms)) ** 1.5 / np.maximum(self.matrix.getnnz(axis=0), 1)
        order = np.lexsort((-habit[term] * (1 + 2 * is_first), item))
        heads = np.zeros(len(self.item), bool)
        heads[candidates[order[np.diff(item[order], prepend=-1) > 0]]] = True
        return heads


class _Tokens(NamedTuple):
    """Every token of every name, with numbers, fillers and breaks still among them."""

    item: np.ndarray
    spelling: np.ndarray
    tie: np.ndarray
    spellings: np.ndarray

    def among(self, words: frozenset[str] | tuple[str, ...]) -> np.ndarray:
        """Mark the tokens that are one of the words. Accents count, since “thé” is no “the”."""
        return np.asarray(np.array([word.lower() in words for word in self.spellings], bool)[self.spelling])


def _cut_compounds(chunks: list[list[Token]], uses: np.ndarray) -> None:
    """Cut long words into their parts, in place, if these names join their words."""
    lengths = np.array([max((len(word) for word, _ in tokens), default=0) for tokens in chunks])
    is_korean = np.array([bool(tokens) and "\uac00" <= tokens[0][0][:1] < "\ud7ff" for tokens in chunks], bool)
    is_long = lengths * (1 + is_korean) >= LONG_WORD
    if uses[is_long].sum() <= COMPOUNDING_SHARE * uses[lengths > 2].sum():
        return
    cuts = compound_cuts({word.lower() for tokens in chunks for word, _ in tokens})
    for tokens in chunks:
        for place in range(len(tokens) - 1, -1, -1):
            word, tie = tokens[place]
            if at := cuts.get(word.lower()):
                tokens[place : place + 1] = [(word[:at], tie), (word[at:], GLUED)]


def _chunks(names: pd.Index) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Cut every name at its spaces. Returns each piece's item, its place among the distinct pieces, and those."""
    texts = pa.array(names.array, pa.large_string())
    texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    texts = pc.if_else(pc.match_substring_regex(texts, CODE), "", texts)
    pieces = pc.utf8_split_whitespace(pc.utf8_slice_codeunits(texts, 0, MOST_CHARACTERS))
    coded = pieces.flatten().dictionary_encode()
    return np.asarray(pc.list_parent_indices(pieces)), np.asarray(coded.indices), coded.dictionary.to_pylist()


def _tokens(owner: np.ndarray, chunk: np.ndarray, chunks: list[list[Token]]) -> _Tokens:
    """Lay the tokens of the distinct pieces out for every use of a piece."""
    lengths = np.array([len(tokens) for tokens in chunks], np.int64)
    spelling, spellings = pd.factorize(np.array([word for tokens in chunks for word, _ in tokens], object))
    ties = np.array([tie for tokens in chunks for _, tie in tokens], np.int8)
    counts = lengths[chunk]
    places = np.arange(counts.sum()) + np.repeat(np.cumsum(lengths)[chunk] - np.cumsum(counts), counts)
    return _Tokens(np.repeat(owner, counts), spelling[places], ties[places], spellings)


def read_words(names: pd.Index, language: Language | None = None, whole: bool = False) -> Words:
    """Cut names into words. Numbers, codes and fillers are left out, so mere ids give no words.

    The language is detected unless it is given. With `whole`, compounds are not cut.
    """
    owner, chunk, texts = _chunks(names)
    if language is None:
        language = language_of(names[:: 1 + len(names) // 2000].tolist()) if any(texts) else ENGLISH
    chunks = [tokens_of(text, language.code) for text in texts]
    if language.compounds and language.space and not whole:
        _cut_compounds(chunks, np.bincount(chunk, minlength=len(chunks)))
    tokens = _tokens(owner, chunk, chunks)

    tie = tokens.tie
    is_first = np.diff(tokens.item, prepend=-1) > 0
    stands_free = ((tie > HYPHEN) & (np.append(tie[1:], SPACE) > HYPHEN)) | (not language.space)
    is_filler = tokens.among(language.small_words) & stands_free
    tie[is_filler] = GAP
    tie[is_first | (is_filler & tokens.among(language.clause_words))] = CLAUSE
    kept = np.flatnonzero(~is_filler & ~tokens.among(("", NUMBER)))
    # A word takes over the widest break among what was dropped before it.
    widest = np.maximum.reduceat(tie[: kept[-1] + 1], np.append(0, kept[:-1] + 1)) if len(kept) else tie[:0]

    spelling, used = pd.factorize(tokens.spelling[kept])
    spellings = tokens.spellings[used]
    term_of_spelling, terms = pd.factorize(np.array([language.stem(word) for word in spellings], object))
    return Words(
        items=len(names),
        item=tokens.item[kept],
        term=term_of_spelling[spelling],
        spelling=spelling,
        tie=widest,
        follows_number=(np.roll(tokens.among((NUMBER,)), 1) & ~is_first)[kept],
        terms=terms,
        spellings=spellings,
        language=language,
    )
