"""Interactions as evidence: an item embedding in which items with like users are near each other.

One part is a truncated SVD, which sees broad interests. The other is noise diffused over the graph of nearest
neighbours, which sees small families however many there are. docs/method.md has each step's effect.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.compute import aligned_zeros, in_threads, over_rows
from hltaf.features.settings import INTERACTIONS, THIN_USERS
from hltaf.matrices.arrays import TINY, Log, as_graph, as_matrix, multiply, reordered, table_rows, to_unit
from hltaf.matrices.kernels.products import BLOCK, link_dots, through_users
from hltaf.matrices.neighbours import Neighbours, corrected_cosine, nearby_order
from hltaf.progress import Progress, steps, ticks

SVD_PROBES = 2 * BLOCK
NULL_EIGENVALUE = 1e-10  # of the largest
FAINTEST_LINK = 1e-3  # so that items which share users stay linked, however their SVD rows differ
TAIL_WEIGHT = 1e-4  # of a thin item in a user's vector, so that it decides only for a user with no other


class InteractionEmbedding(NamedTuple):
    """What interactions alone say of the items, which are in the order of `log`."""

    log: Log  # with neighbours side by side
    neighbours: Neighbours
    vectors: np.ndarray  # (items, dimensions): two parts of unit length, the SVD's first
    core: int  # the items before this one have enough users to shape the tree


def _core_size(log: Log) -> int:
    """Count the items with enough users to shape the tree. The bar is lowered until they hold half the pairs."""
    users = np.diff(log.by_item.start)
    middle = users[np.searchsorted(log.by_item.start, log.by_item.start[-1] / 2) - 1]
    return int(np.count_nonzero(users >= min(THIN_USERS, middle)))


def _inverse_root(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return V / sqrt(eigenvalue) of the symmetric left' right, largest first. Null directions become zero."""
    gram = sum(over_rows(lambda a, b: left[a:b].T.astype(float) @ right[a:b], len(left)))
    values, directions = np.linalg.eigh(gram)
    usable = values > NULL_EIGENVALUE * values[-1]
    return np.asarray(directions * usable / np.sqrt(np.where(usable, values, 1)), np.float32)[:, ::-1]


def svd_vectors(log: Log, random: np.random.Generator, progress: Progress) -> np.ndarray:
    """Return unit rows of the damped matrix's truncated SVD, by randomized subspace iteration."""
    scale = (np.maximum(np.diff(log.by_item.start), 1) ** -INTERACTIONS.item_damping).astype(np.float32)[:, None]
    weight = (np.diff(log.by_user.start) ** (-2 * INTERACTIONS.user_damping)).astype(np.float32)

    def round_trip(block: np.ndarray) -> None:
        """Multiply a block of the basis, in place, by the damped X'X."""
        halves = aligned_zeros(len(block), 2 * BLOCK)
        np.multiply(block, scale, out=halves[:, :BLOCK])
        through_users(log.by_user, weight, halves)
        np.multiply(halves[:, BLOCK:], scale, out=block)

    basis = random.standard_normal((len(scale), SVD_PROBES), dtype=np.float32)
    for done in range(1, INTERACTIONS.svd_passes + 1):
        progress(done / INTERACTIONS.svd_passes, "finding broad interests")
        is_last = done == INTERACTIONS.svd_passes
        image = basis.copy() if is_last else basis
        in_threads(round_trip, np.hsplit(image, SVD_PROBES // BLOCK))
        whitening = _inverse_root(basis, image)
        basis = image @ (whitening[:, : INTERACTIONS.svd_dimensions] if is_last else whitening)
    return to_unit(basis)


def _diffusion_matrix(neighbours: Neighbours, broad: np.ndarray, core: int) -> sp.csr_matrix:
    """Return one step of a lazy walk over the core items' best links, chosen by their cosine and their SVD rows."""
    names = neighbours.names[:core]
    scores = neighbours.scores[:core]
    count = INTERACTIONS.diffusion_links
    blend = np.zeros_like(scores)
    over_rows(link_dots, core, table_rows(names), broad, blend.ravel())
    blend = np.where(scores > 0, np.maximum(INTERACTIONS.cosine_weight * scores + blend, FAINTEST_LINK), 0)
    best = np.argpartition(-blend, count - 1, axis=1)[:, :count]
    weights = np.take_along_axis(blend, best, axis=1).ravel()
    targets = np.take_along_axis(names, best, axis=1).ravel()
    links = sp.csr_matrix((weights**2, targets.astype(np.int32), np.arange(core + 1) * count), (core, core))
    links = links + links.T
    scale = sp.diags((np.asarray(links.sum(axis=1)).ravel() + TINY) ** -0.5)
    return (scale @ links @ scale + INTERACTIONS.laziness * sp.identity(core, dtype=np.float32)).tocsr()


def _tail_vectors(log: Log, vectors: np.ndarray, core: int) -> np.ndarray:
    """Return each thinly supported item as the mean of its few users, who are the means of their core items."""
    tail = as_matrix(log.by_item)[core:]
    users = np.flatnonzero(np.bincount(tail.indices, minlength=tail.shape[1]))
    weight = np.maximum(np.diff(log.by_item.start), 1).astype(np.float32) ** -0.5
    weight[core:] *= TAIL_WEIGHT
    histories = as_graph(as_matrix(log.by_user)[users])
    user_vectors = to_unit(multiply(histories._replace(weight=weight[histories.target]), vectors))
    owners = as_graph(tail[:, users])
    lengths = np.diff(histories.start).astype(np.float32)
    return to_unit(multiply(owners._replace(weight=lengths[owners.target] ** -0.5), user_vectors))


def _with_diffusion(
    log: Log, neighbours: Neighbours, broad: np.ndarray, core: int, random: np.random.Generator, progress: Progress
) -> np.ndarray:
    """Return the SVD's columns, then the diffusion's. Each part has unit rows."""
    step = as_graph(_diffusion_matrix(neighbours, broad, core))
    dimensions = np.clip(INTERACTIONS.vector_budget // len(broad) // 16 * 16, *INTERACTIONS.diffusion_dimensions)
    fine = random.standard_normal((len(broad), dimensions), dtype=np.float32)
    diffused = fine[:core]
    for done in range(INTERACTIONS.diffusion_steps):
        progress(done / INTERACTIONS.diffusion_steps, "finding small families")
        diffused = multiply(step, diffused)
    fine[:core] = diffused
    to_unit(fine)
    del diffused
    if core < len(fine):
        fine[core:] = _tail_vectors(log, fine, core)
    vectors = np.hstack((broad, fine))
    vectors[:core, : broad.shape[1]] = to_unit(multiply(step, broad))
    return vectors


def embed_interactions(log: Log, random: np.random.Generator, progress: Progress) -> InteractionEmbedding:
    """Embed the items of a log by their users. The items are put in a new order, with neighbours side by side."""
    comparing, factoring, diffusing = steps(progress, 3, 2, 1)
    core = _core_size(log)
    found = corrected_cosine(log, core, INTERACTIONS.neighbours, ticks(comparing, "comparing items"))
    order = nearby_order(found, core)
    place = np.argsort(order).astype(np.uint32)
    log = reordered(log, order, place)
    found = Neighbours(place[found.names[order]], found.scores[order])
    broad = svd_vectors(log, random, factoring)
    return InteractionEmbedding(log, found, _with_diffusion(log, found, broad, core, random, diffusing), core)
