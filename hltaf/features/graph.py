"""The graph of each item's nearest neighbours, and smoothing an embedding over it."""

import numpy as np
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.features.settings import FEATURES
from hltaf.matrices.arrays import as_graph, as_rows, multiply, table_rows, to_unit
from hltaf.matrices.kernels.neighbours import Cosine, nearest
from hltaf.matrices.kernels.products import link_dots
from hltaf.matrices.neighbours import Neighbours, no_neighbours
from hltaf.text.words import Words

MOST_PAIRS = 10_000_000  # up to this many, every pair is compared; past it, only items that share words or users
WORD_CANDIDATES = 20  # twice the links that are kept, so that the embedding has a choice
SEARCH_BUDGET = 2500  # a name's words are followed, the rarest first, until this many other names are met


def sharing_words(words: Words, among: int | None = None) -> np.ndarray:
    """Return (names, k) the names that share most rare words with each, among all of them or the first few.

    This is the search for items that share users, with words in the place of users.
    """
    uses = np.where(words.is_measure, 0, words.matrix.getnnz(axis=0))
    terms = np.argsort(uses, kind="stable")[np.count_nonzero(uses < 2) :]
    by_name = words.matrix[:, terms].sorted_indices()
    rarity = np.log1p(words.items / uses[terms]).astype(np.float32)
    slots = np.zeros((words.items, 3), np.float32)
    slots[:, 2] = 1 / np.sqrt(np.maximum(by_name @ rarity, 1))
    cosine = Cosine(rarity, np.full(len(terms), np.inf, np.float32), SEARCH_BUDGET, 0)
    found = no_neighbours(words.items, WORD_CANDIDATES)
    by_term = as_rows(by_name[:among].T.tocsr())._replace(width=words.items)
    over_rows(nearest, words.items, as_rows(by_name), by_term, cosine, *found, scratch=slots.copy)
    return found.names


def _best(candidates: np.ndarray, cosines: np.ndarray, count: int) -> Neighbours:
    places = np.argpartition(-cosines, min(count, cosines.shape[1]) - 1, axis=1)[:, :count]
    scores = np.maximum(np.take_along_axis(cosines, places, axis=1), 0)
    return Neighbours(np.take_along_axis(candidates, places, axis=1).astype(np.uint32), scores)


def nearest_of_all(vectors: np.ndarray, others: np.ndarray, count: int) -> Neighbours:
    """Return the nearest of `others` to each of `vectors`. If the two are one array, no row is its own neighbour."""
    cosines = vectors @ others.T
    if vectors is others:
        np.fill_diagonal(cosines, 0)
    return _best(np.broadcast_to(np.arange(len(others)), cosines.shape), cosines, count)


def nearest_of_candidates(vectors: np.ndarray, candidates: np.ndarray, count: int) -> Neighbours:
    """Return each row's nearest among its (rows, k) candidates, which may repeat."""
    candidates = np.sort(candidates, axis=1)
    cosines = np.zeros(candidates.shape, np.float32)
    over_rows(link_dots, len(vectors), table_rows(candidates), vectors, cosines.ravel())
    cosines[:, 1:][np.diff(candidates, axis=1) == 0] = 0
    cosines[candidates == np.arange(len(vectors))[:, None]] = 0
    return _best(candidates, cosines, count)


def smoothed(vectors: np.ndarray, neighbours: Neighbours) -> np.ndarray:
    """Average the vectors over the graph, so that items with like neighbours come to be alike. Rows get unit length."""
    items, links_each = neighbours.names.shape
    entries = (
        neighbours.scores.ravel() ** 2,
        neighbours.names.ravel().astype(np.int32),
        np.arange(items + 1) * links_each,
    )
    links = sp.csr_matrix(entries, (items, items))
    links = links.maximum(links.T) + sp.identity(items, np.float32, "csr")
    step = as_graph(sp.csr_matrix(sp.diags(1 / np.asarray(links.sum(axis=1)).ravel()) @ links))
    for _ in range(FEATURES.smoothing_steps):
        vectors = multiply(step, vectors)
    return to_unit(vectors)
