"""SciPy's matrices are turned into the kernels' tuples here, and put in the order in which the learner sees data."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.compute import aligned_zeros, over_rows
from hltaf.matrices.kernels.products import weighted_sums
from hltaf.matrices.kernels.sparse import Graph, Rows

TINY = 1e-9  # keeps a divisor from zero


def _unsigned(indices: np.ndarray) -> np.ndarray:
    return np.require(indices, np.int32, ["C", "W"]).view(np.uint32)


def as_rows(matrix: sp.csr_matrix) -> Rows:
    """Return where a matrix has entries, as the kernels take it."""
    return Rows(matrix.indptr.astype(np.int64), _unsigned(matrix.indices), int(matrix.shape[1]))


def as_graph(matrix: sp.csr_matrix) -> Graph:
    """Return a matrix with its values, as the kernels take it."""
    return Graph(matrix.indptr.astype(np.int64), _unsigned(matrix.indices), matrix.data.astype(np.float32, copy=False))


def as_matrix(rows: Rows) -> sp.csr_matrix:
    """Return the rows as a boolean matrix."""
    entries = (np.ones(len(rows.column), np.bool_), rows.column.view(np.int32), rows.start)
    return sp.csr_matrix(entries, shape=(len(rows.start) - 1, rows.width))


def starts(lengths: np.ndarray) -> np.ndarray:
    """Return where each run of these lengths starts, and then where the last one ends."""
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def table_rows(table: np.ndarray) -> Rows:
    """Return a (nodes, k) table of neighbours as rows."""
    return Rows(np.arange(len(table) + 1) * table.shape[1], table.ravel(), len(table))


def members_of(group_of: np.ndarray, groups: int, support: np.ndarray | None = None) -> Rows:
    """Return a row of members for each group, the best supported first. Members of group -1 are left out."""
    order = np.arange(len(group_of)) if support is None else np.argsort(-support, kind="stable")
    order = order[group_of[order] >= 0]
    # SciPy's conversion is a counting sort, which keeps the order and takes linear time.
    entries = (np.ones(len(order), np.bool_), (group_of[order], np.arange(len(order))))
    places = sp.csr_matrix(entries, (groups, len(order)))
    return Rows(places.indptr.astype(np.int64), order[places.indices].astype(np.uint32), len(group_of))


def member_matrix(group_of: np.ndarray, groups: int) -> sp.csr_matrix:
    """Return a (members, groups) matrix of ones. A member of group -1 has an empty row."""
    members = np.flatnonzero(group_of >= 0)
    return sp.csr_matrix((np.ones(len(members), np.float32), (members, group_of[members])), (len(group_of), groups))


def renumber(labels: np.ndarray) -> np.ndarray:
    """Return the labels as 0, 1, 2 … in their own order. The label -1 stays -1."""
    used = np.zeros(labels.max(initial=0) + 2, np.bool_)
    used[labels] = True
    return np.where(labels < 0, -1, np.cumsum(used)[labels] - 1)


def multiply(graph: Graph, vectors: np.ndarray) -> np.ndarray:
    """Return graph @ vectors, computed on every core."""
    out = aligned_zeros(len(graph.start) - 1, vectors.shape[1])
    over_rows(weighted_sums, len(out), graph, vectors, out)
    return out


def squares(vectors: np.ndarray) -> np.ndarray:
    """Return the squared length of each row."""
    return np.asarray(np.einsum("ij,ij->i", vectors, vectors))


def to_unit(vectors: np.ndarray) -> np.ndarray:
    """Scale the rows to length 1, in place; rows of zeros stay."""
    vectors /= np.maximum(np.sqrt(squares(vectors)), 1e-20)[:, None]
    return vectors


class Log(NamedTuple):
    """Holds the interactions, with items from most to least popular and users in sampling order."""

    by_user: Rows
    by_item: Rows
    user_priority: np.ndarray  # (users,) rising: a history's length times a random fraction
    item_order: np.ndarray  # (items,) each item's column in the caller's matrix


def reordered(log: Log, order: np.ndarray, place: np.ndarray) -> Log:
    """Return the log with item `order[n]` as item n. `place` is the inverse. Histories are then no longer sorted."""
    by_user = log.by_user._replace(column=place[log.by_user.column])
    return Log(by_user, as_rows(as_matrix(log.by_item)[order]), log.user_priority, log.item_order[order])


def arrange(matrix: sp.csr_matrix, random: np.random.Generator) -> Log:
    """Return a users-by-items matrix as a log, without the users who have nothing.

    Equally popular items are shuffled, so that the order of ids cannot steer the categories.
    """
    lengths = np.diff(matrix.indptr)
    priority = (lengths * (1 - random.random(len(lengths)))).astype(np.float32)
    users = np.argsort(priority, kind="stable")[np.count_nonzero(lengths == 0) :]
    by_item = as_matrix(as_rows(matrix))[users].T.tocsr()
    shuffled = random.permutation(matrix.shape[1])
    items = shuffled[np.argsort(-np.diff(by_item.indptr)[shuffled], kind="stable")]
    by_item = by_item[items]
    return Log(as_rows(by_item.T.tocsr()), as_rows(by_item), priority[users], items)
