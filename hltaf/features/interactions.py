"""A vector for each item, such that items near each other belong together.

One part is a truncated SVD, which sees broad tastes. The other is noise diffused over the graph of
nearest neighbours, which sees small families however many there are. docs/method.md has each step's effect.
"""

import numpy as np
import scipy.sparse as sp

from hltaf.compute import aligned_zeros, in_threads, over_rows
from hltaf.features.settings import THIN_USERS
from hltaf.matrices.arrays import Log, as_graph, as_matrix, multiply, table_rows, to_unit
from hltaf.matrices.kernels.products import BLOCK, link_dots, through_users
from hltaf.matrices.neighbours import Neighbours
from hltaf.progress import Progress

SVD_PROBES, SVD_DIMENSIONS, SVD_PASSES = 2 * BLOCK, 48, 3
ITEM_DAMPING, USER_DAMPING = 0.22, 0.3  # the matrix is divided by these powers of its column and row sums
COSINE_WEIGHT = 6  # against 1 for the SVD, when choosing the links to diffuse over
DIFFUSION_LINKS, DIFFUSION_STEPS, LAZINESS = 10, 6, 0.3
# More dimensions mean less noise, so a catalogue gets as many as fit in this many numbers.
FEWEST_DIMENSIONS, MOST_DIMENSIONS, DIFFUSION_BUDGET = 64, 272, 64_000_000


def core_size(log: Log) -> int:
    """How many items have enough users to shape the tree. The bar is lowered until they hold half the pairs."""
    users = np.diff(log.by_item.start)
    middle = users[np.searchsorted(log.by_item.start, log.by_item.start[-1] / 2) - 1]
    return int(np.count_nonzero(users >= min(THIN_USERS, middle)))


def _inverse_root(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """V / sqrt(eigenvalue) of the symmetric left' right, largest first; null directions become zero."""
    gram = sum(over_rows(lambda a, b: left[a:b].T.astype(float) @ right[a:b], len(left)))
    values, directions = np.linalg.eigh(gram)
    usable = values > 1e-10 * values[-1]
    return np.asarray(directions * usable / np.sqrt(np.where(usable, values, 1)), np.float32)[:, ::-1]


def svd_vectors(log: Log, random: np.random.Generator, progress: Progress) -> np.ndarray:
    """(items, SVD_DIMENSIONS) unit rows, by randomized subspace iteration."""
    scale = (np.maximum(np.diff(log.by_item.start), 1) ** -ITEM_DAMPING).astype(np.float32)[:, None]
    weight = (np.diff(log.by_user.start) ** (-2 * USER_DAMPING)).astype(np.float32)

    def round_trip(block: np.ndarray) -> None:
        """Multiply a block of the basis, in place, by the damped X'X."""
        halves = aligned_zeros(len(block), 2 * BLOCK)
        np.multiply(block, scale, out=halves[:, :BLOCK])
        through_users(log.by_user, weight, halves)
        np.multiply(halves[:, BLOCK:], scale, out=block)

    basis = random.standard_normal((len(scale), SVD_PROBES), dtype=np.float32)
    for done in range(1, SVD_PASSES + 1):
        progress(done / SVD_PASSES, "finding broad tastes")
        image = basis if done < SVD_PASSES else basis.copy()
        in_threads(round_trip, np.hsplit(image, SVD_PROBES // BLOCK))
        basis = image @ (
            _inverse_root(image, image) if done < SVD_PASSES else _inverse_root(basis, image)[:, :SVD_DIMENSIONS]
        )
    return to_unit(basis)


def _diffusion_matrix(neighbours: Neighbours, broad: np.ndarray, core: int) -> sp.csr_matrix:
    names, scores = neighbours.names[:core], neighbours.scores[:core]
    blend = np.zeros_like(scores)
    over_rows(link_dots, core, table_rows(names), broad, blend.ravel())
    blend = np.where(scores > 0, np.maximum(COSINE_WEIGHT * scores + blend, 1e-3), 0)
    best = np.argpartition(-blend, DIFFUSION_LINKS - 1, axis=1)[:, :DIFFUSION_LINKS]
    weights, targets = (np.take_along_axis(table, best, axis=1).ravel() for table in (blend, names))
    links = sp.csr_matrix((weights**2, targets.astype(np.int32), np.arange(core + 1) * DIFFUSION_LINKS), (core, core))
    links = links + links.T
    scale = sp.diags((np.asarray(links.sum(axis=1)).ravel() + 1e-9) ** -0.5)
    return (scale @ links @ scale + LAZINESS * sp.identity(core, dtype=np.float32)).tocsr()


def _tail_vectors(log: Log, vectors: np.ndarray, core: int) -> np.ndarray:
    """Each thinly supported item as the mean taste of its few users; tastes come from the core items."""
    tail = as_matrix(log.by_item)[core:]
    users = np.flatnonzero(np.bincount(tail.indices, minlength=tail.shape[1]))
    weight = np.maximum(np.diff(log.by_item.start), 1).astype(np.float32) ** -0.5
    weight[core:] *= 1e-4  # decides only for a user who has no core item
    histories = as_graph(as_matrix(log.by_user)[users])
    tastes = to_unit(multiply(histories._replace(weight=weight[histories.target]), vectors))
    owners = as_graph(tail[:, users])
    lengths = np.diff(histories.start).astype(np.float32)
    return to_unit(multiply(owners._replace(weight=lengths[owners.target] ** -0.5), tastes))


def item_vectors(
    log: Log, neighbours: Neighbours, broad: np.ndarray, core: int, random: np.random.Generator, progress: Progress
) -> np.ndarray:
    """(items, dimensions): the SVD's columns, then the diffusion's; each part has unit rows."""
    step = as_graph(_diffusion_matrix(neighbours, broad, core))
    dimensions = min(max(DIFFUSION_BUDGET // len(broad) // 16 * 16, FEWEST_DIMENSIONS), MOST_DIMENSIONS)
    fine = random.standard_normal((len(broad), dimensions), dtype=np.float32)
    diffused = fine[:core]
    for done in range(DIFFUSION_STEPS):
        progress(done / DIFFUSION_STEPS, "finding small families")
        diffused = multiply(step, diffused)
    fine[:core] = diffused
    to_unit(fine)
    del diffused
    if core < len(fine):
        fine[core:] = _tail_vectors(log, fine, core)
    vectors = np.hstack((broad, fine))
    vectors[:core, : broad.shape[1]] = to_unit(multiply(step, broad))
    return vectors
