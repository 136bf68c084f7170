"""Products of a sparse matrix with dense vectors."""

import numpy as np

from hltaf.compute import kernel, prefetch
from hltaf.matrices.kernels.sparse import Graph, Rows, dot, prefetch_row

BLOCK = 32  # columns handled by one call of `through_users`


@kernel
def through_users(by_user: Rows, user_weight: np.ndarray, halves: np.ndarray) -> None:
    """With `halves` as (items, 2 * BLOCK): right += X' diag(user_weight) X left, with no users-by-BLOCK array."""
    taste = np.zeros(BLOCK, np.float32)
    half = np.uint64(halves.shape[1] // 2)  # as a constant, the loops over it would unroll instead of vectorizing
    column, last = by_user.column, len(by_user.column) - 1
    for user in range(len(user_weight)):
        for d in range(BLOCK):
            taste[d] = 0
        for p in range(by_user.start[user], by_user.start[user + 1]):
            ahead = np.int64(column[min(p + 16, last)]) * 2 * BLOCK
            for d in range(0, 2 * BLOCK, 16):
                prefetch(halves, ahead + d)
            item = column[p]
            for d in range(half):
                taste[d] += halves[item, d]
        for d in range(BLOCK):
            taste[d] *= user_weight[user]
        for p in range(by_user.start[user], by_user.start[user + 1]):
            item = column[p]
            for d in range(half):
                halves[item, half + d] += taste[d]


@kernel
def weighted_sums(start: int, stop: int, graph: Graph, vectors: np.ndarray, out: np.ndarray) -> None:
    """out[start:stop] += graph[start:stop] @ vectors."""
    for node in range(start, stop):
        for p in range(graph.start[node], graph.start[node + 1]):
            prefetch_row(vectors, graph.target, p)
            weight, other = graph.weight[p], graph.target[p]
            for d in range(vectors.shape[1]):
                out[node, d] += weight * vectors[other, d]


@kernel
def link_dots(start: int, stop: int, links: Rows, vectors: np.ndarray, out: np.ndarray) -> None:
    """For each link, the dot product of the vectors at its two ends."""
    for node in range(start, stop):
        for p in range(links.start[node], links.start[node + 1]):
            prefetch_row(vectors, links.column, p)
            out[p] = dot(vectors, node, vectors, np.int64(links.column[p]))
