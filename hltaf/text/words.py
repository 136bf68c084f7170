"""A catalogue's names as one flat run of words. The work in Python is done once per distinct piece of text."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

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
LONG_WORD, COMPOUNDING_SHARE = 10, 0.14  # English catalogues have half this share of long words, German ones twice
LONGEST_UNIT, UNIT_SHARE = 3, 0.9  # a short word that nearly always follows a number is a unit, in any language


@dataclass(frozen=True, eq=False)
class Words:
    """One entry per word of every name, in reading order."""

    items: int
    item: np.ndarray  # (entries,)
    term: np.ndarray  # (entries,) into `terms`
    spelling: np.ndarray  # (entries,) into `spellings`
    tie: np.ndarray  # (entries,) CLAUSE for the first word of a name
    terms: np.ndarray  # without capitals, accents and plural endings
    spellings: np.ndarray
    is_measure: np.ndarray  # (terms,) a unit, size or pack
    language: Language = ENGLISH
    prose: float = 0.0  # the share of names with a word such as "the" or "my"

    @cached_property
    def is_qualifier(self) -> np.ndarray:
        """(terms,) a colour, size, pack or word of praise."""
        return np.array([term in lexicon.QUALIFIERS for term in self.terms], bool) | self.is_measure

    @cached_property
    def matrix(self) -> sp.csr_matrix:
        """(items, terms) bool."""
        return sp.csr_matrix((np.ones(len(self.item), bool), (self.item, self.term)), (self.items, len(self.terms)))

    @cached_property
    def is_head(self) -> np.ndarray:
        """(entries,) the word of each name that most likely says what the thing is."""
        plain = np.flatnonzero(~self.is_qualifier[self.term])
        clause, item = np.cumsum(self.tie == CLAUSE)[plain], self.item[plain]
        ends = np.diff(clause, prepend=-1) > 0 if self.language.noun_first else np.diff(clause, append=-1) != 0
        plain, item = plain[ends], item[ends]
        # Of several clauses, as in "Yogurt, Greek, Honey", the first has the edge.
        term, is_first = self.term[plain], np.diff(item, prepend=-1) > 0
        habit = np.bincount(term, is_first, len(self.terms)) ** 1.5 / np.maximum(self.matrix.getnnz(axis=0), 1)
        order = np.lexsort((-habit[term] * (1 + 2 * is_first), item))
        heads = np.zeros(len(self.item), bool)
        heads[plain[order[np.diff(item[order], prepend=-1) > 0]]] = True
        return heads

    @cached_property
    def heads(self) -> sp.csr_matrix:
        """(items, terms) bool."""
        at = self.is_head
        return sp.csr_matrix((np.ones(at.sum(), bool), (self.item[at], self.term[at])), self.matrix.shape)


def _cut_compounds(chunks: list[list[Token]], uses: np.ndarray) -> None:
    """In place, if the names join their words."""
    lengths = np.array([max((len(word) for word, _ in tokens), default=0) for tokens in chunks])
    is_terse = np.array([bool(tokens) and "\uac00" <= tokens[0][0][:1] < "\ud7ff" for tokens in chunks], bool)  # Korean
    if uses[lengths * (1 + is_terse) >= LONG_WORD].sum() <= COMPOUNDING_SHARE * uses[lengths > 2].sum():
        return
    cuts = compound_cuts({word.lower() for tokens in chunks for word, _ in tokens})
    for tokens in chunks:
        for place in range(len(tokens) - 1, -1, -1):
            word, tie = tokens[place]
            if at := cuts.get(word.lower()):
                tokens[place : place + 1] = [(word[:at], tie), (word[at:], GLUED)]


def _singular(word: str, known: Collection[str]) -> str:
    """A plural is recognized by its singular being in the catalogue too."""
    if word.endswith(("s", "en")) and len(word) > 3:
        for ending, stem in (("'s", ""), ("’s", ""), ("ies", "y"), ("s", ""), ("es", ""), ("en", "e")):
            if word.endswith(ending) and (single := word[: -len(ending)] + stem) in known and len(single) > 2:
                return word if word.endswith("ss") or single in ENGLISH.small_words else single
    return word


def _chunks(names: pd.Index) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Every name cut at its spaces: each piece's item, its place among the distinct pieces, and those."""
    texts = pa.array(names.array, pa.large_string())
    texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    is_code = pc.match_substring_regex(texts, r"^[^\pL]*$|^[A-Za-z]*[-_]?[0-9][0-9A-Za-z]*$|^[0-9a-fA-F-]{16,}$")
    texts = pc.utf8_slice_codeunits(pc.if_else(is_code, "", texts), 0, MOST_CHARACTERS)
    pieces = pc.utf8_split_whitespace(texts)
    coded = pieces.flatten().dictionary_encode()
    return np.asarray(pc.list_parent_indices(pieces)), np.asarray(coded.indices), coded.dictionary.to_pylist()


def read_words(names: pd.Index, language: Language | None = None, whole: bool = False) -> Words:
    """Numbers, codes and fillers are left out, so mere ids give no words. With `whole`, compounds are not cut."""
    owner, chunk, texts = _chunks(names)
    if language is None:
        language = language_of(names[:: 1 + len(names) // 2000].tolist()) if any(texts) else ENGLISH
    chunks = [tokens_of(text, language.code) for text in texts]
    if language.compounds and language.space and not whole:
        _cut_compounds(chunks, np.bincount(chunk, minlength=len(chunks)))
    lengths = np.array([len(tokens) for tokens in chunks], np.int64)
    spelled, spellings = pd.factorize(np.array([word for tokens in chunks for word, _ in tokens], object))
    ties = np.array([tie for tokens in chunks for _, tie in tokens], np.int8)
    counts = lengths[chunk]
    places = np.arange(counts.sum()) + np.repeat(np.cumsum(lengths)[chunk] - np.cumsum(counts), counts)
    item, spelling, tie = np.repeat(owner, counts), spelled[places], ties[places]

    def among(words: Collection[str]) -> np.ndarray:
        """Accents count: “thé” is no “the”."""
        return np.asarray(np.array([word.lower() in words for word in spellings], bool)[spelling])

    is_first = np.diff(item, prepend=-1) > 0
    stands_free = ((tie > HYPHEN) & (np.append(tie[1:], SPACE) > HYPHEN)) | (not language.space)
    is_filler = among(language.small_words) & stands_free
    tie[is_filler] = GAP
    tie[is_first | (is_filler & among(language.clause_words))] = CLAUSE
    kept = np.flatnonzero(~is_filler & ~among(("", NUMBER)))
    # A word takes over the widest break among what was dropped before it.
    widest = np.maximum.reduceat(tie[: kept[-1] + 1], np.append(0, kept[:-1] + 1)) if len(kept) else tie[:0]
    folded = [lexicon.fold(word) for word in spellings]
    known = set(folded)
    term, terms = pd.factorize(np.array([_singular(word, known) for word in folded], object))
    follows_number = (np.roll(among((NUMBER,)), 1) & ~is_first)[kept]
    is_measure = _measures(terms, term[spelling[kept]], follows_number, language)
    prose = len(np.unique(item[among(lexicon.PROSE)])) / max(len(names), 1)
    return Words(
        len(names),
        item[kept],
        term[spelling[kept]],
        spelling[kept],
        widest,
        terms,
        spellings,
        is_measure,
        language,
        prose,
    )


def _measures(terms: np.ndarray, term: np.ndarray, follows_number: np.ndarray, language: Language) -> np.ndarray:
    uses, counted = np.bincount(term, minlength=len(terms)), np.bincount(term, follows_number, len(terms))
    longest = LONGEST_UNIT if language.space else 1
    is_unit = np.array([len(one) <= longest for one in terms], bool) & (counted >= np.maximum(UNIT_SHARE * uses, 3))
    return np.asarray(is_unit | np.array([one in lexicon.MEASURES for one in terms], bool))
