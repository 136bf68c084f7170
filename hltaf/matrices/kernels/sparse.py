"""The kernels take sparse rows in these forms, and share these small routines."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel, prefetch

AHEAD = 8  # how many entries ahead a loop asks for the memory that it will read
LINE_ENTRIES = 16  # four-byte entries in one cache line


class Rows(NamedTuple):
    """A binary matrix: row r holds `column[start[r]:start[r + 1]]`, out of `width` columns."""

    start: np.ndarray  # (rows + 1,) int64
    column: np.ndarray  # (entries,) uint32: unsigned spares a check for negatives
    width: int


class Graph(NamedTuple):
    """Weighted links: node n leads to `target[start[n]:start[n + 1]]`."""

    start: np.ndarray  # (nodes + 1,) int64
    target: np.ndarray  # (links,) uint32
    weight: np.ndarray  # (links,) float32


@kernel
def dot(left: np.ndarray, a: int, right: np.ndarray, b: int) -> np.float32:
    """Return the dot product of row `a` of `left` and row `b` of `right`."""
    total = np.float32(0)
    for d in range(left.shape[1]):
        total += left[a, d] * right[b, d]
    return total


@kernel
def prefetch_row(vectors: np.ndarray, target: np.ndarray, position: int) -> None:
    """Start loading the row of `vectors` that a loop over `target` will soon need."""
    row = np.int64(target[min(position + AHEAD, len(target) - 1)])
    for d in range(0, vectors.shape[1], LINE_ENTRIES):
        prefetch(vectors, row * vectors.shape[1] + d)


@kernel
def prefetch_entry(values: np.ndarray, stride: int, column: np.ndarray, position: int) -> None:
    """Start loading the entry of `values` that a loop over `column` will soon need."""
    prefetch(values, stride * np.int64(column[min(position + 4 * AHEAD, len(column) - 1)]))


@kernel
def offer(ids: np.ndarray, scores: np.ndarray, new_id: int, score: float) -> None:
    """Put an entry in the place of the lowest score of a min-heap, which is kept in `ids` and `scores`."""
    at = 0
    while 2 * at + 1 < len(scores):
        child = 2 * at + 1
        if child + 1 < len(scores) and scores[child + 1] < scores[child]:
            child += 1
        if scores[child] >= score:
            break
        ids[at] = ids[child]
        scores[at] = scores[child]
        at = child
    ids[at] = new_id
    scores[at] = score


@kernel
def root_of(root: np.ndarray, node: int) -> int:
    """Return a node's root in a union-find forest, and shorten the path on the way."""
    while root[node] != node:
        root[node] = root[root[node]]
        node = root[node]
    return node
