"""Spelling as evidence: TF-IDF over the character n-grams of a name's words, which needs no list of words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.text.words import Words, read_words

GRAM_LENGTHS = (3, 4, 5)
DENSE_GRAM_LENGTHS = (1, 2, 3)  # for scripts in which one character is a syllable or a word
FIRST_DENSE_CHARACTER = "\u3040"


def _grams(word: str) -> list[str]:
    """Return a word's character n-grams. Spaces mark its two ends."""
    lengths = DENSE_GRAM_LENGTHS if word >= FIRST_DENSE_CHARACTER else GRAM_LENGTHS
    padded = f" {word} "
    found = (padded[at : at + length] for length in lengths for at in range(len(padded) - length + 1))
    return [gram for gram in dict.fromkeys(found) if gram != " "]


def _grams_of_terms(words: Words) -> tuple[np.ndarray, np.ndarray]:
    """Return every n-gram of every term but the units and sizes, and the term that each belongs to."""
    terms = np.flatnonzero(~words.is_measure)
    grams = [_grams(words.folded_spellings[term]) for term in terms.tolist()]
    owners = np.repeat(terms, [len(some) for some in grams])
    return np.array([gram for some in grams for gram in some], object), owners


class Spelling:
    """The n-grams that at least two of a catalogue's names have, each weighted by its rarity."""

    def __init__(self, words: Words) -> None:
        grams, owners = _grams_of_terms(words)
        codes, distinct = pd.factorize(grams)
        uses = np.bincount(codes, words.matrix.getnnz(axis=0)[owners], len(distinct))
        is_shared = uses > 1
        self.grams = pd.Index(distinct[is_shared])
        # The root of the usual IDF lets a common word, such as “jeans”, count beside a rare model name.
        self.weights = np.sqrt(1 + np.log((words.items + 1) / np.minimum(uses[is_shared], words.items)))

    def of_terms(self, words: Words) -> sp.csr_matrix:
        """Return a (terms, n-grams) matrix of weights, for the catalogue's own words or any others."""
        grams, owners = _grams_of_terms(words)
        codes = self.grams.get_indexer(grams)
        is_known = codes >= 0
        cells = (owners[is_known], codes[is_known])
        shape = (len(words.terms), len(self.grams))
        return sp.csr_matrix((self.weights[codes[is_known]], cells), shape, np.float32)


def spelling_matrix(names: Sequence[str] | pd.Index) -> sp.csr_matrix:
    """Return a (names, n-grams) TF-IDF matrix. A row has unit length, or is empty if its name is like no other."""
    words = read_words(pd.Index(names, dtype="str"))
    counts = words.matrix @ Spelling(words).of_terms(words)
    lengths = np.sqrt(np.asarray(counts.power(2).sum(axis=1)).ravel())
    return sp.csr_matrix(sp.diags(1 / np.where(lengths > 0, lengths, 1)) @ counts, dtype=np.float32)
