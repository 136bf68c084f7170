"""How much names weigh beside interactions, decided from the data and with no labels.

Names that say what things are recur: the vocabulary knows them, or they share head words whose items have like users.
Titles of films, bands and books do neither. That evidence is set against the reliability of the interactions.
"""

import numpy as np
import scipy.sparse as sp

from hltaf.features.chance import Signal
from hltaf.features.settings import FEATURES
from hltaf.matrices.arrays import TINY, as_graph, multiply, squares, to_unit
from hltaf.text.vocabulary.matching import matches_of
from hltaf.text.words import Words

FEWEST_OF_A_KIND = 3  # names; two can share a head word by accident
FULL_LIKENESS = 0.25  # standard deviations of the likeness of two random items; kinds of goods measure 0.3 to 1
RANDOM_PAIRS = 5000  # enough to give that standard deviation to about 1%


def _common_heads(words: Words) -> sp.csr_matrix:
    """Return (names, head words) for the head words that are common enough to name a kind, but not on every name."""
    uses = words.heads.getnnz(axis=0)
    fewest = max(FEWEST_OF_A_KIND, np.sqrt(words.items) / 5)
    return words.heads[:, (uses >= fewest) & (uses <= words.items / 2)].astype(np.float32)


def _confirmed_share(heads: sp.csr_matrix, vectors: np.ndarray, random: np.random.Generator) -> float:
    """Return the share of the items whose head word is borne out by `vectors`, their interactions."""
    sizes = heads.getnnz(axis=0)
    heads = heads[:, sizes > 1]
    sizes = sizes[sizes > 1]
    if not len(sizes):
        return 0
    centred = to_unit(vectors - vectors.mean(axis=0))
    first, second = random.integers(len(centred), size=(2, RANDOM_PAIRS))
    spread = np.einsum("ij,ij->i", centred[first], centred[second])[first != second].std()
    likeness = (squares(multiply(as_graph(heads.T.tocsr()), centred)) - sizes) / (sizes * (sizes - 1))
    is_borne_out = np.clip(likeness / max(FULL_LIKENESS * spread, TINY), 0, 1)
    return float(is_borne_out @ sizes / len(centred))


def _weight(described: float, signal: Signal) -> float:
    least, most = FEATURES.title_ratios
    if described >= most * signal.reliability:
        return FEATURES.leading_weight
    weight = float(np.interp(described / signal.reliability, (least, most), (0, FEATURES.leading_weight)))
    return round(max(weight, FEATURES.helping_weight * (signal.reliability < FEATURES.thin_reliability)), 2)


def most_name_weight(words: Words, signal: Signal) -> float:
    """Return a bound on the automatic weight that is quick to find, since it takes every common head word on trust."""
    if not words.is_head.any():
        return 0
    if not signal.is_real:
        return 1
    return _weight(max(matches_of(words).certain_share, _common_heads(words).nnz / words.items), signal)


def name_weight(
    words: Words, signal: Signal, items: np.ndarray, vectors: np.ndarray, random: np.random.Generator
) -> float:
    """Return the automatic weight: 0 where names are titles, and 1 where the interactions are noise.

    Args:
        words: All the names.
        signal: What the interactions show.
        items: Rows of `words` that have enough users to judge by.
        vectors: Their interaction embeddings.
        random: Draws the pairs that stand for chance.
    """
    bound = most_name_weight(words, signal)
    if bound in (0, 1):
        return bound
    confirmed = _confirmed_share(_common_heads(words)[items], vectors, random)
    return _weight(max(matches_of(words).certain_share, confirmed), signal)
