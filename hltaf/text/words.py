"""A catalogue's names as one flat run of words. The work in Python is done once per distinct piece of text."""

import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from hltaf.text import lexicon
from hltaf.text.compounds import compound_cuts

# How a word is tied to the one before it.
GLUED, HYPHEN, SPACE, GAP, CLAUSE = range(5)  # GAP: a number or a filler lay between; CLAUSE: a comma or a preposition
HAN = "\u3400-\u9fff\uf900-\ufaff"
MARKS = "\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0dff\u0e31-\u0ecd"  # vowel signs are part of a word
PIECES = re.compile(
    rf"(?P<number>\d[^\s\-_/,;:()\u3040-\u30ff{HAN}]*[克斤升个只片包袋瓶盒支张条罐毫千公装]*)"
    rf"|(?P<han>{'|'.join(word for word in sorted(lexicon.QUALIFIERS) if re.match(f'[{HAN}]', word))}|[{HAN}])"
    rf"|(?P<word>[\u30a1-\u30fa\u30fc]+|(?:[^\W\d_\u30a1-\u30ff{HAN}]|[{MARKS}])+(?:['’]s\b)?(?P<code>[0-9][0-9A-Za-z]*)?)"
    r"|(?P<clause>[,;:()\[\]|–—、。【】]|^-|-$)|(?P<gap>[&+/])"
)
MOST_CHARACTERS = 200  # of a name; beyond lies a description
LONG_WORD, COMPOUNDING_SHARE = 10, 0.14  # English catalogues have half this share of long words, German ones twice
LANGUAGE_SHARE = 0.03  # of names, for a language's small words to count as its sign
Token = tuple[str, int]  # a word as spelled, or "" for a mere break, and its tie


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
    noun_first: bool = False  # as in French and Spanish
    capital_nouns: bool = False  # as in German
    prose: float = 0.0  # the share of names with a word such as "the" or "my"

    @cached_property
    def is_qualifier(self) -> np.ndarray:
        """(terms,) a colour, size, pack or word of praise."""
        return np.array([term in lexicon.QUALIFIERS for term in self.terms], bool)

    @cached_property
    def matrix(self) -> sp.csr_matrix:
        """(items, terms) bool."""
        return sp.csr_matrix((np.ones(len(self.item), bool), (self.item, self.term)), (self.items, len(self.terms)))

    @cached_property
    def is_head(self) -> np.ndarray:
        """(entries,) the word of each name that most likely says what the thing is."""
        plain = np.flatnonzero(~self.is_qualifier[self.term])
        clause, item = np.cumsum(self.tie == CLAUSE)[plain], self.item[plain]
        ends = np.diff(clause, prepend=-1) > 0 if self.noun_first else np.diff(clause, append=-1) != 0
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


def _tokens(chunk: str) -> list[Token]:
    """The words of a run of text that has no space."""
    if chunk.isascii() and chunk.isalpha():
        return [(chunk, SPACE)]
    chunk, tokens, end = unicodedata.normalize("NFKC", chunk), list[Token](), -9
    for found in PIECES.finditer(chunk):
        if found["han"] or (found["word"] and not found["code"]):
            between = chunk[end : found.start()] if end >= 0 else " "
            tokens.append((found[0], GLUED if not between else HYPHEN if between == "-" else SPACE))
        else:
            tokens.append(("", CLAUSE if found["clause"] else GAP))
        end = found.end()
    return tokens


def _cut_compounds(chunks: list[list[Token]], uses: np.ndarray) -> bool:
    """In place, if the language joins its words; returns whether it does."""
    lengths = np.array([max((len(word) for word, _ in tokens), default=0) for tokens in chunks])
    is_terse = np.array([bool(tokens) and "\u0e00" < tokens[0][0][:1] < "\ud7ff" for tokens in chunks], bool)
    if uses[lengths * (1 + is_terse) >= LONG_WORD].sum() <= COMPOUNDING_SHARE * uses[lengths > 2].sum():
        return False
    cuts = compound_cuts({word.lower() for tokens in chunks for word, _ in tokens})
    for tokens in chunks:
        for place in range(len(tokens) - 1, -1, -1):
            word, tie = tokens[place]
            if at := cuts.get(word.lower()):
                tokens[place : place + 1] = [(word[:at], tie), (word[at:], GLUED)]
    return True


def _singular(word: str, known: Collection[str]) -> str:
    """A plural is recognized by its singular being in the catalogue too."""
    if word.endswith(("s", "en")) and len(word) > 3:
        for ending, stem in (("'s", ""), ("’s", ""), ("ies", "y"), ("s", ""), ("es", ""), ("en", "e")):
            if word.endswith(ending) and (single := word[: -len(ending)] + stem) in known and len(single) > 2:
                return word if word.endswith("ss") or single in lexicon.FILLERS else single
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


def read_words(names: pd.Index) -> Words:
    """Numbers, codes and fillers are left out, so mere ids give no words."""
    owner, chunk, texts = _chunks(names)
    chunks = [_tokens(text) for text in texts]
    is_compounding = _cut_compounds(chunks, np.bincount(chunk, minlength=len(chunks)))
    lengths = np.array([len(tokens) for tokens in chunks], np.int64)
    spelled, spellings = pd.factorize(np.array([word for tokens in chunks for word, _ in tokens], object))
    ties = np.array([tie for tokens in chunks for _, tie in tokens], np.int8)
    counts = lengths[chunk]
    places = np.arange(counts.sum()) + np.repeat(np.cumsum(lengths)[chunk] - np.cumsum(counts), counts)
    item, spelling, tie = np.repeat(owner, counts), spelled[places], ties[places]
    folded = [lexicon.fold(word) for word in spellings]

    def marked(test: Callable[[str], bool], words: Collection[str] = folded) -> np.ndarray:
        return np.asarray(np.array([test(word) for word in words], bool)[spelling])

    def share(entries: np.ndarray) -> float:
        return len(np.unique(item[entries])) / len(names)

    is_filler = marked(lexicon.FILLERS.__contains__) & (tie > HYPHEN) & (np.append(tie[1:], SPACE) > HYPHEN)
    is_blank = marked(lambda word: not word)
    tie[is_filler] = GAP
    tie[is_filler & marked(lexicon.PREPOSITIONS.__contains__)] = CLAUSE
    tie[np.diff(item, prepend=-1) > 0] = CLAUSE
    kept = np.flatnonzero(~is_filler & ~is_blank)
    # A word takes over the widest break among what was dropped before it.
    widest = np.maximum.reduceat(tie[: kept[-1] + 1], np.append(0, kept[:-1] + 1)) if len(kept) else tie[:0]
    known = set(folded)
    term, terms = pd.factorize(np.array([_singular(word, known) for word in folded], object))
    is_german = marked(lexicon.CAPITAL_NOUNS.__contains__) | marked(lambda word: "ß" in word or "ü" in word, spellings)
    return Words(
        len(names),
        item[kept],
        term[spelling[kept]],
        spelling[kept],
        widest,
        terms,
        spellings,
        noun_first=share(marked(lexicon.NOUN_FIRST.__contains__)) > 3 * LANGUAGE_SHARE,
        capital_nouns=is_compounding or share(is_german) > LANGUAGE_SHARE,
        prose=share(marked(lexicon.PROSE.__contains__)),
    )
