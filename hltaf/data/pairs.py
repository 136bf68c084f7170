"""Events as a sparse matrix of their distinct pairs."""

import numpy as np
import scipy.sparse as sp


def compact(codes: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Renumber codes without gaps. Also returns the old code of each new one."""
    used = np.zeros(count, bool)
    used[codes] = True
    return (codes if used.all() else (np.cumsum(used, dtype=np.int32) - 1)[codes]), np.flatnonzero(used)


def pairs_of(
    users: np.ndarray, items: np.ndarray, shape: tuple[int, int], times: np.ndarray | None
) -> tuple[sp.csr_matrix, np.ndarray | None]:
    """Return the matrix of distinct pairs, and each pair's first time. Every user must have an event."""
    # Transposing is a counting sort. Twice over, it orders by user and item far faster than a comparison sort.
    rows = len(users)
    by_item = sp.csr_matrix((users, items, np.arange(rows + 1, dtype=np.int32)), (rows, shape[1])).tocsc()
    by_user = sp.csc_matrix((by_item.indices, by_item.data, by_item.indptr), shape).tocsr()
    del by_item
    is_repeat = np.append(False, by_user.indices[1:] == by_user.indices[:-1])
    is_repeat[by_user.indptr[:-1][by_user.indptr[:-1] < rows]] = False
    repeats = np.flatnonzero(is_repeat)
    columns = by_user.indices[~is_repeat]
    first_times = None
    if times is not None:
        first_times = times[by_user.data[~is_repeat]]
        np.fmin.at(first_times, repeats - np.arange(1, len(repeats) + 1), times[by_user.data[repeats]])
    starts = by_user.indptr - np.searchsorted(repeats, by_user.indptr)
    return sp.csr_matrix((np.ones(len(columns), np.bool_), columns, starts), shape), first_times
