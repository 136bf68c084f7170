"""One vector for each name, from its spelling, its meaning and the retail vocabulary.

Each source is projected at random into the same dimensions, which keeps its cosines, and the three are added.
"""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.features.meaning import WordMeanings
from hltaf.features.settings import FEATURES
from hltaf.features.spelling import Spelling
from hltaf.features.vocabulary import vocabulary_rows, vocabulary_weight
from hltaf.matrices.arrays import as_graph, multiply, to_unit
from hltaf.progress import Progress, silent
from hltaf.text.meaning.embedding import Embedder
from hltaf.text.vocabulary.entries import outline
from hltaf.text.vocabulary.matching import Matches, match_in_context, matches_of
from hltaf.text.words import Words, read_words

SIGNS_PER_GRAM = 4  # columns of the sparse projection that one n-gram adds to
ALIGNMENT = 16  # the kernels are quickest on rows of whole cache lines


def _dimensions(names: int) -> int:
    affordable = FEATURES.vector_budget // max(names, 1) // ALIGNMENT * ALIGNMENT
    return int(np.clip(affordable, *FEATURES.dimensions))


def _sparse_projection(rows: int, columns: int, random: np.random.Generator) -> sp.csr_matrix:
    count = rows * SIGNS_PER_GRAM
    signs = random.choice(np.array([-1, 1], np.float32), count)
    return sp.csr_matrix(
        (signs, random.integers(columns, size=count), np.arange(rows + 1) * SIGNS_PER_GRAM), (rows, columns)
    )


def _dense_projection(rows: int, columns: int, random: np.random.Generator) -> np.ndarray:
    """Return random unit rows, which are at right angles to each other where there is room."""
    noise = random.standard_normal((rows, columns), np.float32)
    return np.ascontiguousarray(np.linalg.qr(noise.T)[0].T) if rows <= columns else to_unit(noise)


def _weighted(vectors: np.ndarray, weight: float) -> np.ndarray:
    """Scale the rows in place, so that their cosines count with this weight."""
    vectors = to_unit(vectors)
    vectors *= np.float32(np.sqrt(weight))
    return vectors


class NameEncoder:
    """Turns names into vectors. It is fitted to one catalogue, and can then encode new names beside its own.

    Args:
        words: The catalogue's names.
        embed: A sentence model, or None to go by spelling and the vocabulary alone.
        seed: Seeds the projections.
        progress: Hears of the sentence model's work.
    """

    def __init__(self, words: Words, embed: Embedder | None, seed: int, progress: Progress = silent) -> None:
        random = np.random.default_rng(seed)
        self.words = words
        self.dimensions = _dimensions(words.items)
        self.spelling = Spelling(words)
        self.matches = matches_of(words)
        self._gram_axes = _sparse_projection(len(self.spelling.grams), self.dimensions, random)
        self._node_axes = _dense_projection(len(outline().keys), self.dimensions, random)
        self.meanings = WordMeanings(words, embed, progress) if embed and not words.is_measure.all() else None
        if self.meanings:
            self._meaning_axes = _dense_projection(len(self.meanings.mean), self.dimensions, random)

    def own_vectors(self) -> np.ndarray:
        """Return (names, dimensions) unit rows for the catalogue. A name that says nothing has a row of zeros."""
        return self._vectors(self.words, self.matches)

    def encode(self, names: pd.Index) -> np.ndarray:
        """Return such rows for other names, which are read in the catalogue's language and trade."""
        words = read_words(names, self.words.language)
        return self._vectors(words, match_in_context(words, self.matches.context))

    def _vectors(self, words: Words, matches: Matches) -> np.ndarray:
        spelled_terms = (self.spelling.of_terms(words) @ self._gram_axes).toarray()
        vectors = to_unit(multiply(as_graph(words.matrix), spelled_terms))
        # Reversing the columns gives head words dimensions of their own: “milk chocolate” is no “chocolate milk”.
        heads = multiply(as_graph(words.heads), np.ascontiguousarray(spelled_terms[:, ::-1]))
        vectors += _weighted(heads, FEATURES.head_weight)
        if self.meanings:
            terms, meant_terms = self.meanings.of_terms(words)
            meant = multiply(as_graph(words.matrix[:, terms]), meant_terms @ self._meaning_axes)
            vectors += _weighted(meant, FEATURES.meaning_weight)
        known = vocabulary_rows(matches) * np.sqrt(vocabulary_weight(self.matches))
        vectors += multiply(as_graph(known), self._node_axes)
        return to_unit(vectors)
