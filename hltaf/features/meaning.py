"""Meaning as evidence: a sentence model's embeddings of the words in the names.

Whole names would be embedded with their sizes and codes, and would take a time that grows with the catalogue.
"""

import numpy as np

from hltaf.features.settings import FEATURES
from hltaf.progress import Progress, silent
from hltaf.text.meaning.embedding import Embedder
from hltaf.text.words import Words


def _read_terms(words: Words) -> np.ndarray:
    """Return the terms that are worth the model's time: the commonest, without units and sizes."""
    uses = np.where(words.is_measure, 0, words.matrix.getnnz(axis=0))
    commonest = np.argsort(-uses, kind="stable")[: FEATURES.most_words]
    return commonest[uses[commonest] > 0]


class WordMeanings:
    """Embeddings of words, centred on a catalogue's mean, so that what all its names share does not count."""

    def __init__(self, words: Words, embed: Embedder, progress: Progress = silent) -> None:
        self.embed = embed
        terms = _read_terms(words)
        vectors = embed(words.usual_spellings[terms].tolist(), progress)
        self.mean = np.average(vectors, axis=0, weights=words.matrix.getnnz(axis=0)[terms]).astype(np.float32)

    def of_terms(self, words: Words) -> tuple[np.ndarray, np.ndarray]:
        """Return the terms that were read, of the catalogue's own words or any others, and a row for each."""
        terms = _read_terms(words)
        if not len(terms):
            return terms, np.zeros((0, len(self.mean)), np.float32)
        return terms, self.embed(words.usual_spellings[terms].tolist()) - self.mean
