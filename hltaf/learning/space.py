"""The refined method's view of the items: a vector and some likely partners for each, from choices and names."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.features.interactions import SVD_DIMENSIONS, core_size, item_vectors, svd_vectors
from hltaf.learning import names
from hltaf.learning.kernels.ward import Groups
from hltaf.learning.settings import AUTOMATIC
from hltaf.matrices.arrays import Log, as_rows, reordered, squares, table_rows
from hltaf.matrices.kernels.sparse import Rows
from hltaf.matrices.neighbours import Neighbours, corrected_cosine, nearby_order, skeleton
from hltaf.progress import Progress, within
from hltaf.text.words import Words

NEIGHBOURS = 40
HALF_MASS_USERS = 20
MOST_WITNESSES = 60_000  # items that the automatic name weight is judged on


class Space(NamedTuple):
    log: Log  # with neighbours side by side
    nodes: Groups
    candidates: Rows
    skeleton: sp.csr_matrix  # enough links to connect all that users or words connect
    name_columns: slice  # of the vectors
    name_use: names.NameUse


class ChoiceSpace(NamedTuple):
    """What choices alone say."""

    log: Log  # with neighbours side by side
    neighbours: Neighbours
    vectors: np.ndarray  # (items, dimensions): two parts of unit length, the broad one first
    core: int


def item_tastes(log: Log, random: np.random.Generator, progress: Progress) -> ChoiceSpace:
    core = core_size(log)
    found = corrected_cosine(log, core, NEIGHBOURS, lambda done: progress(0.4 * done, "comparing items"))
    order = nearby_order(found, core)
    place = np.argsort(order).astype(np.uint32)
    log = reordered(log, order, place)
    found = Neighbours(place[found.names[order]], found.scores[order])
    broad = svd_vectors(log, random, within(progress, 0.4, 0.7))
    return ChoiceSpace(log, found, item_vectors(log, found, broad, core, random, within(progress, 0.7, 0.85)), core)


def item_space(log: Log, words: Words, weight: float | str, random: np.random.Generator, progress: Progress) -> Space:
    log, found, vectors, core = item_tastes(log, random, progress)
    users = np.maximum(np.diff(log.by_item.start), 1)
    mass = np.sqrt(users / (users + HALF_MASS_USERS))
    candidates, links, choice_columns = found.names, skeleton(log.by_user), vectors.shape[1]

    own = random.spawn(1)[0]  # so that names which get no weight change nothing
    witnesses = slice(0, core, 1 + core // MOST_WITNESSES)
    use = names.automatic_weight(words, log.item_order[witnesses], vectors[witnesses], own)
    use = use if weight == AUTOMATIC else replace(use, weight=float(weight) * use.has_words)
    if use.weight and (terms := names.weighted_terms(words)[log.item_order]).nnz:
        progress(0.85, "reading the names")
        share = names.name_shares(use.weight, users, terms)
        spelled = names.name_vectors(terms, vectors[:, :SVD_DIMENSIONS], mass, own)
        vectors *= np.sqrt((1 - share) / 2)[:, None]  # choices come as two parts of unit length
        spelled *= np.sqrt(share)[:, None]
        vectors, by_name = np.hstack((vectors, spelled)), names.name_neighbours(terms).names
        candidates, links = np.hstack((candidates, by_name)), links + skeleton(as_rows(terms.T.tocsr()))
    vectors *= mass[:, None].astype(np.float32)
    ones = np.ones(len(mass), np.int64)
    nodes = Groups(vectors, squares(vectors).astype(float), mass, ones, ones)
    return Space(log, nodes, table_rows(candidates), links, slice(choice_columns, vectors.shape[1]), use)
