"""These kernels multiply sparse matrices by dense vectors."""

import numpy as np

from hltaf.compute import kernel, prefetch
from hltaf.matrices.kernels.sparse import AHEAD, LINE_ENTRIES, Graph, Rows, dot, prefetch_row

BLOCK = 32  # columns handled by one call of `through_users`


@kernel
def through_users(by_user: Rows, user_weight: np.ndarray, halves: np.ndarray) -> None:
    """Add X' diag(user_weight) X left to right, without making an array of users by BLOCK.

    X is the users-by-items matrix. `halves`, (items, 2 * BLOCK), holds left and right side by side.
    """
    user_vector = np.zeros(BLOCK, np.float32)
    half = np.uint64(halves.shape[1] // 2)  # as a constant, the loops over it would unroll instead of vectorizing
    column = by_user.column
    last = len(by_user.column) - 1
    for user in range(len(user_weight)):
        for d in range(BLOCK):
            user_vector[d] = 0
        for p in range(by_user.start[user], by_user.start[user + 1]):
            ahead = np.int64(column[min(p + 2 * AHEAD, last)]) * 2 * BLOCK
            for d in range(0, 2 * BLOCK, LINE_ENTRIES):
                prefetch(halves, ahead + d)
            item = column[p]
            for d in range(half):
                user_vector[d] += halves[item, d]
        for d in range(BLOCK):
            user_vector[d] *= user_weight[user]
        for p in range(by_user.start[user], by_user.start[user + 1]):
            item = column[p]
            for d in range(half):
                halves[item, half + d] += user_vector[d]


@kernel
def weighted_sums(start: int, stop: int, graph: Graph, vectors: np.ndarray, out: np.ndarray) -> None:
    """Add graph[start:stop] @ vectors to out[start:stop]."""
    for node in range(start, stop):
        for p in range(graph.start[node], graph.start[node + 1]):
            prefetch_row(vectors, graph.target, p)
            weight = graph.weight[p]
            other = graph.target[p]
            for d in range(vectors.shape[1]):
                out[node, d] += weight * vectors[other, d]


@kernel
def link_dots(start: int, stop: int, links: Rows, vectors: np.ndarray, out: np.ndarray) -> None:
    """Write to `out`, for each link, the dot product of the vectors at its two ends."""
    for node in range(start, stop):
        for p in range(links.start[node], links.start[node + 1]):
            prefetch_row(vectors, links.column, p)
            out[p] = dot(vectors, node, vectors, np.int64(links.column[p]))
