"""Dense products of sparse 0/1 rows, for EASE."""

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Rows

TILE = 64  # rows that are mirrored at a time; their cache lines then stay loaded


@kernel
def fill_gram(start: int, stop: int, rows: Rows, transposed: Rows, out: np.ndarray) -> None:
    """Fill `out` with the lower triangle of rows × rows'. The rows of `transposed` must be sorted."""
    for row in range(start, stop):
        counts = out[row]
        for shared in rows.column[rows.start[row] : rows.start[row + 1]]:
            for other in transposed.column[transposed.start[shared] : transposed.start[shared + 1]]:
                if other > row:
                    break
                counts[other] += 1


@kernel
def mirror(square: np.ndarray) -> None:
    """Copy the lower triangle to the upper one, in tiles that fit the cache."""
    for first in range(0, len(square), TILE):
        for column in range(first, len(square)):
            for row in range(first, min(first + TILE, column)):
                square[row, column] = square[column, row]


@kernel
def quadratic_forms(start: int, stop: int, rows: Rows, square: np.ndarray, out: np.ndarray) -> None:
    """Fill `out` with x' × square × x for each row x."""
    for row in range(start, stop):
        own = rows.column[rows.start[row] : rows.start[row + 1]]
        total = 0.0
        for first in own:
            for second in own:
                total += square[first, second]
        out[row] = total


@kernel
def add_rows(start: int, stop: int, rows: Rows, square: np.ndarray, out: np.ndarray) -> None:
    """Add rows × square to `out`."""
    for row in range(start, stop):
        for own in rows.column[rows.start[row] : rows.start[row + 1]]:
            for column in range(square.shape[1]):
                out[row, column] += square[own, column]
