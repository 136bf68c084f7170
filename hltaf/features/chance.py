"""Whether interactions show anything at all, and how much, tested on users who are kept aside."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from hltaf.matrices.arrays import TINY

ASKED_ITEMS = 300  # the most popular, whose pairs are the first to rise above chance
PARTNERS = 3  # for each asked item; further ones are weaker, and dilute the lift
MOST_PAIRS = 200_000  # an even sample of the users is as good, and keeps the test quick
LEAST_USERS = 1000  # in the sample, however long their histories, since the error is taken over users
LONGEST_HISTORY = 300  # items that one user counts for against MOST_PAIRS
LEAST_SIGNIFICANCE = 3.0  # standard errors
LEAST_LIFT = 1.1  # with enough users the smallest flaw in the model of chance would be significant
LEAST_RELIABILITY = 0.1  # shows what a few long histories cannot prove user by user; noise measures under 0.07
SCALING_ROUNDS = 30  # of fitting the chances to the totals of rows and columns in turn


@dataclass(frozen=True)
class Signal:
    """What the interactions show.

    Attributes:
        lift: How many times more often than by chance the users kept aside have the pairs that the others suggested.
        is_real: Whether that lift is beyond doubt.
        reliability: From 0 to 1, how far the two halves agree on which popular items go together.
    """

    lift: float = 1.0
    is_real: bool = False
    reliability: float = 0.0


def _sample(matrix: sp.csr_matrix, random: np.random.Generator) -> sp.csr_matrix:
    """Return some of the users who have two items or more, in random order."""
    lengths = np.diff(matrix.indptr)
    users = np.flatnonzero(lengths > 1)
    step = 1 + min(matrix.nnz // (4 * MOST_PAIRS), len(users) // (4 * LEAST_USERS))
    users = random.permutation(users[::step])
    count = np.count_nonzero(np.cumsum(np.minimum(lengths[users], LONGEST_HISTORY)) <= MOST_PAIRS)
    return matrix[users[: max(count, LEAST_USERS)]].astype(np.float32)


def _chances(half: sp.csr_matrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Fit P(a user has an item) as if only the length of the history and the item's popularity counted.

    Returns a table by length and by popularity, each user's row in it, and each item's column.
    """
    popularity = np.bincount(half.indices, minlength=half.shape[1])
    lengths, row, users = np.unique(np.diff(half.indptr), return_inverse=True, return_counts=True)
    counts, column, items = np.unique(popularity, return_inverse=True, return_counts=True)
    odds = np.outer(lengths, counts) / half.nnz
    for _ in range(SCALING_ROUNDS):
        odds *= (lengths / ((odds / (1 + odds)) @ items))[:, None]
        odds *= counts / np.maximum(users @ (odds / (1 + odds)), TINY)
    return odds / (1 + odds), row, column


def _per_pair(half: sp.csr_matrix) -> sp.csr_matrix:
    """Weigh each user down by the root of their history's length, since its pairs grow with the square."""
    return sp.diags(1 / np.sqrt(np.diff(half.indptr) - 1)) @ half


def _surprise(seen: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Return about how many standard errors a count lies above its expectation."""
    return np.asarray((seen - expected) / np.sqrt(expected + 0.25))


def _partners(half: sp.csr_matrix) -> tuple[np.ndarray, np.ndarray]:
    """Return the two ends of the pairs that these users suggest: each popular item with its likeliest partners."""
    users = np.bincount(half.indices, minlength=half.shape[1]).astype(float)
    asked = np.argsort(-users, kind="stable")[:ASKED_ITEMS]
    both = (half[:, asked].T @ _per_pair(half)).tocsr()
    first: list[int] = []
    second: list[int] = []
    for row, item in enumerate(asked.tolist()):
        entries = slice(both.indptr[row], both.indptr[row + 1])
        others = both.indices[entries]
        seen = both.data[entries]
        surprise = np.where(others == item, 0, _surprise(seen, users[others] * (seen.sum() / half.nnz)))
        best = np.argpartition(-surprise, PARTNERS)[:PARTNERS] if len(others) > PARTNERS else np.arange(len(others))
        second += others[best[surprise[best] > 0]].tolist()
        first += [item] * (len(second) - len(first))
    return np.array(first, int), np.array(second, int)


def _reliability(sample: sp.csr_matrix) -> float:
    """Return the correlation of the two halves' surprises, over all pairs of popular items."""
    asked = np.argsort(-sample.getnnz(axis=0), kind="stable")[:ASKED_ITEMS]
    pairs = np.triu_indices(len(asked), 1)
    surprises = []
    for half in (sample[::2], sample[1::2]):
        seen = (half[:, asked].T @ _per_pair(half)[:, asked]).toarray()
        np.fill_diagonal(seen, 0)
        totals = seen.sum(axis=0)
        surprise = _surprise(seen, np.outer(totals, totals) / max(totals.sum(), TINY))[pairs]
        surprises.append(surprise - surprise.mean())
    first, second = surprises
    return max(float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) + TINY)), 0)


def signal_in(matrix: sp.csr_matrix, seed: int) -> Signal:
    """Have half of the users suggest partners for the best-known items, and ask the other half if they agree."""
    sample = _sample(matrix, np.random.default_rng(seed))
    if sample.shape[0] < 2:
        return Signal()
    first, second = _partners(sample[::2])
    aside = sample[1::2]
    pairs = sp.csr_matrix((np.ones(len(first), np.float32), (first, second)), (matrix.shape[1],) * 2)
    seen = np.asarray((aside @ pairs).multiply(aside).sum(axis=1)).ravel()

    chances, row, column = _chances(aside)
    one = chances[:, column[first]]
    other = chances[:, column[second]]
    # A history's length is given, so having one item leaves less room for the other.
    spread = ((chances * (1 - chances)) @ np.bincount(column))[:, None] + TINY
    expected = (one * other * np.maximum(1 - (1 - one) * (1 - other) / spread, 0)).sum(axis=1)[row]
    if not seen.any() or not expected.any():
        return Signal()

    weight = 1 / (np.diff(aside.indptr) - 1)  # so that all of a user's pairs with one item count once
    excess = weight * (seen - expected)
    lift = (weight @ seen) / (weight @ expected)
    is_significant = excess.sum() > LEAST_SIGNIFICANCE * np.sqrt(len(excess) * excess.var())
    reliability = round(_reliability(sample), 2)
    is_real = lift >= LEAST_LIFT and (is_significant or reliability >= LEAST_RELIABILITY)
    return Signal(round(float(lift), 2), bool(is_real), reliability)
