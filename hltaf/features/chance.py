"""Whether choices show anything at all, tested on users kept aside."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

ASKED_ITEMS, PARTNERS = 300, 3
MOST_PAIRS = 200_000  # an even sample of the users is as good, and keeps the test quick
LEAST_USERS, LONGEST_HISTORY = 1000, 300
LEAST_SIGNIFICANCE = 3.0  # standard errors
LEAST_LIFT = 1.1  # with enough users the smallest flaw in the model of chance would be significant
SCALING_ROUNDS = 30


@dataclass(frozen=True)
class Signal:
    """How many times more often than by chance the users kept aside have the pairs that the others suggested."""

    lift: float = 1.0
    is_real: bool = False


def _sample(matrix: sp.csr_matrix, random: np.random.Generator) -> sp.csr_matrix:
    lengths = np.diff(matrix.indptr)
    users = np.flatnonzero(lengths > 1)
    users = random.permutation(users[:: 1 + min(matrix.nnz // (4 * MOST_PAIRS), len(users) // (4 * LEAST_USERS))])
    count = np.count_nonzero(np.cumsum(np.minimum(lengths[users], LONGEST_HISTORY)) <= MOST_PAIRS)
    return matrix[users[: max(count, LEAST_USERS)]].astype(np.float32)


def _chances(half: sp.csr_matrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """P(a user has an item) if only the length of the history and the item's popularity counted.

    Gives a table by length and by popularity, each user's row in it, and each item's column.
    """
    popularity = np.bincount(half.indices, minlength=half.shape[1])
    (lengths, row, users), (counts, column, items) = (
        np.unique(values, return_inverse=True, return_counts=True) for values in (np.diff(half.indptr), popularity)
    )
    odds = np.outer(lengths, counts) / half.nnz
    for _ in range(SCALING_ROUNDS):
        odds *= (lengths / ((odds / (1 + odds)) @ items))[:, None]
        odds *= counts / np.maximum(users @ (odds / (1 + odds)), 1e-12)
    return odds / (1 + odds), row, column


def _partners(half: sp.csr_matrix) -> tuple[np.ndarray, np.ndarray]:
    users = np.bincount(half.indices, minlength=half.shape[1]).astype(float)
    asked = np.argsort(-users, kind="stable")[:ASKED_ITEMS]
    both = (half[:, asked].T @ (sp.diags((np.diff(half.indptr) - 1.0) ** -0.5) @ half)).tocsr()
    first, second = list[int](), list[int]()
    for row, item in enumerate(asked.tolist()):
        others, seen = (values[both.indptr[row] : both.indptr[row + 1]] for values in (both.indices, both.data))
        expected = users[others] * (seen.sum() / half.nnz)
        surprise = np.where(others == item, 0, (seen - expected) / np.sqrt(expected + 0.25))
        best = np.argpartition(-surprise, PARTNERS)[:PARTNERS] if len(others) > PARTNERS else np.arange(len(others))
        second += others[best[surprise[best] > 0]].tolist()
        first += [item] * (len(second) - len(first))
    return np.array(first, int), np.array(second, int)


def signal_in(matrix: sp.csr_matrix, seed: int) -> Signal:
    """Half of the users suggest partners for the best-known items, and the other half are asked if they agree."""
    sample = _sample(matrix, np.random.default_rng(seed))
    if sample.shape[0] < 2:
        return Signal()
    (first, second), aside = _partners(sample[::2]), sample[1::2]
    pairs = sp.csr_matrix((np.ones(len(first), np.float32), (first, second)), (matrix.shape[1],) * 2)
    seen = np.asarray((aside @ pairs).multiply(aside).sum(axis=1)).ravel()
    chances, row, column = _chances(aside)
    one, other = chances[:, column[first]], chances[:, column[second]]
    # A history's length is given, so having one item leaves less room for the other.
    spread = ((chances * (1 - chances)) @ np.bincount(column))[:, None] + 1e-9
    expected = (one * other * np.maximum(1 - (1 - one) * (1 - other) / spread, 0)).sum(axis=1)[row]
    weight = 1 / (np.diff(aside.indptr) - 1.0)  # so that all of a user's pairs with one item count once
    excess = weight * (seen - expected)
    if not seen.any() or not expected.any():
        return Signal()
    lift, error = (weight @ seen) / (weight @ expected), np.sqrt(len(excess) * excess.var())
    return Signal(round(float(lift), 2), bool(lift >= LEAST_LIFT and excess.sum() > LEAST_SIGNIFICANCE * error))
