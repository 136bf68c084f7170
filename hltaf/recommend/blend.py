"""Let a rare item borrow the evidence of its category and of like names.

In a small shop most items have too few buyers for a recommender to know anything about them. So the default base
mixes its scores with other estimates of what comes next after a history:

| Source | An item scores by |
|---|---|
| `base` | The chosen recommender's own score |
| `together` | How often it went with the history's items |
| `popularity` | Its users |
| `fine`, `broad` | How often its category went with the history's categories, times its share of that category |
| `names` | How like its name is to theirs |

The weights are those under which some hidden items are most likely. The last four need no buyer, so they can also
offer a new product.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.data.interactions import binary_matrix
from hltaf.recommend.assortment import Assortment
from hltaf.recommend.like_names import like_names


class BlendSettings(NamedTuple):
    """The tuned numbers of the blend. docs/benchmarks.md has the shops on which they were checked."""

    # Beyond either size, items have evidence enough of their own, and the blend would double the time.
    most_pairs: int = 100_000
    most_items: int = 6000
    longest_history: int = 200  # a longer one, such as a reseller's, says little of any two items and costs its square
    prior_users: float = 0.5  # added to every item's users, so that a new product has a share of its category
    prior_pairs: float = 2.0  # added to an item's or category's co-occurrences, so that a single one is not certainty
    most_hidden: int = 1500  # the weights of six sources hardly move with more
    enough_hidden: int = 100  # with fewer the weights are noisy, and further folds are drawn
    most_folds: int = 4  # each costs a fit of the base; more would mostly hide the same items again
    prior_hits: float = 0.5  # hidden items credited to each source beforehand, so that none is shut out by a few
    rounds: int = 50  # of the fit, which has settled by then


BLEND = BlendSettings()
TINY = 1e-12  # keeps a divisor from zero, and lies far below any sum of scores


class Fold(NamedTuple):
    """A matrix with one item hidden from each of some rows."""

    known: sp.csr_matrix
    rows: np.ndarray
    histories: sp.csr_matrix  # for each of `rows`, the items from which its hidden one is to be found
    hidden: np.ndarray  # an item for each of `rows`
    base_scores: np.ndarray | None = None  # for `histories`, by a recommender that was fitted to `known`


def is_small(matrix: sp.csr_matrix) -> bool:
    """Tell whether a log is small enough for the blend."""
    return bool(matrix.nnz <= BLEND.most_pairs and matrix.shape[1] <= BLEND.most_items)


def hide_one(matrix: sp.csr_matrix, seed: int) -> Fold:
    """Hide one item from up to half of the rows that have several.

    Every item keeps a row. The tree has seen all pairs, and may have placed an item by its only one, so hiding that
    would make the tree look better than it is.
    """
    random = np.random.default_rng(seed)
    lengths = np.diff(matrix.indptr)
    rows = random.permutation(np.flatnonzero(lengths > 1))
    rows = np.sort(rows[: min(len(rows) // 2, BLEND.most_hidden)])
    places = matrix.indptr[rows] + random.integers(lengths[rows])
    items = matrix.indices[places]
    keeps_a_row = np.bincount(items, minlength=matrix.shape[1]) < matrix.getnnz(axis=0)
    is_hidden = keeps_a_row[items]
    known = matrix.copy()
    known.data[places[is_hidden]] = 0
    known.eliminate_zeros()
    return Fold(known, rows[is_hidden], known[rows[is_hidden]], items[is_hidden])


def folds_of(matrix: sp.csr_matrix, seed: int) -> list[Fold]:
    """Return one fold, or in a tiny log a few, so that enough items are hidden in all."""
    folds = [hide_one(matrix, seed)]
    while len(folds) < BLEND.most_folds and 0 < sum(len(fold.rows) for fold in folds) < BLEND.enough_hidden:
        folds.append(hide_one(matrix, seed + len(folds)))
    return folds


def _widened(matrix: sp.csr_matrix, items: int) -> sp.csr_matrix:
    """Return a matrix as float32, with empty columns for the new products."""
    return sp.csr_matrix((matrix.data.astype(np.float32), matrix.indices, matrix.indptr), (matrix.shape[0], items))


def _as_shares(counts: sp.csr_matrix, prior: float) -> sp.csr_matrix:
    """Divide each row by its sum plus `prior`, so that a row with little in it sums to less than 1."""
    totals = np.asarray(counts.sum(axis=1)).ravel()
    return sp.csr_matrix(sp.diags(1 / (totals + prior)) @ counts, dtype=np.float32)


def _co_occurrence(matrix: sp.csr_matrix) -> sp.csr_matrix:
    """Count how often two different items share a row. Each item of a row spreads one vote over the row's others."""
    lengths = np.diff(matrix.indptr)
    votes = np.where(lengths <= BLEND.longest_history, 1 / np.maximum(lengths - 1, 1), 0)
    weighted = sp.csr_matrix(sp.diags(votes.astype(np.float32)) @ matrix)
    together = sp.csr_matrix(matrix.T @ weighted)
    return sp.csr_matrix(together - sp.diags(together.diagonal()))


class _Level:
    """P(category | a history's categories) × the item's share of its category, at one level."""

    def __init__(self, category_of: np.ndarray, together: sp.csr_matrix, users: np.ndarray) -> None:
        categories, self.category_of = np.unique(category_of, return_inverse=True)
        items = len(category_of)
        self.members = binary_matrix(np.arange(items), self.category_of, (items, len(categories))).astype(np.float32)
        self.next_category = _as_shares(self.members.T @ (together @ self.members), BLEND.prior_pairs)
        self.share = (users / np.bincount(self.category_of, users)[self.category_of]).astype(np.float32)

    def scores(self, histories: sp.csr_matrix) -> np.ndarray:
        of_categories = (histories @ self.members @ self.next_category).toarray()
        return np.asarray(of_categories.take(self.category_of, axis=1) * self.share)


class Sources:
    """The estimates other than the base's, learned from the rows of `matrix`: users, or orders."""

    def __init__(self, matrix: sp.csr_matrix, assortment: Assortment) -> None:
        self.items = len(assortment)
        matrix = _widened(matrix, self.items)
        users = matrix.getnnz(axis=0) + BLEND.prior_users
        together = _co_occurrence(matrix)
        self.together = _as_shares(together, BLEND.prior_pairs)
        self.popularity = (users / users.sum()).astype(np.float32)
        self.levels = [_Level(assortment.assignment[level], together, users) for level in (0, -1)]
        # The root lets a best seller lead among like names, without drowning the likeness.
        self.names = _as_shares(like_names(assortment) @ sp.diags(np.sqrt(users)), 1)

    def each(self, histories: sp.csr_matrix, base_scores: np.ndarray | None) -> Iterator[np.ndarray]:
        """Yield each source's (rows, items) scores: the base's, if they are given, and then the five others."""
        histories = _widened(histories, self.items)
        lengths = np.maximum(np.diff(histories.indptr), 1).astype(np.float32)
        if base_scores is not None:
            yield _sharpened(base_scores, histories) / lengths[:, None]
        mean_item = sp.csr_matrix(histories.multiply(1 / lengths[:, None]))
        yield _sharpened((mean_item @ self.together).toarray(), histories)
        yield np.broadcast_to(self.popularity, histories.shape)
        for level in self.levels:
            yield level.scores(mean_item)
        yield (mean_item @ self.names).toarray()


def _sharpened(raw: np.ndarray, histories: sp.csr_matrix) -> np.ndarray:
    """Square the positive scores of unseen items, and keep each row's sum.

    Estimates for single items give most of them a little noise, which would otherwise hold most of the probability.
    """
    scores = np.zeros(histories.shape, np.float32)
    np.maximum(raw, 0, out=scores[:, : raw.shape[1]])
    scores[histories.nonzero()] = 0
    total = scores.sum(axis=1, keepdims=True)
    scores *= scores
    scores *= total / (scores.sum(axis=1, keepdims=True) + TINY)
    return scores


def likeliest_weights(scores: list[np.ndarray], histories: sp.csr_matrix, hidden: np.ndarray) -> np.ndarray:
    """Return the weights of the sources' `scores` under which each row's hidden item is most likely.

    An item's probability is its weighted score over that of all the row's unseen items. Each round multiplies a weight
    by the share of the hidden items that its source explains, over its share of the probability.
    """
    rows = np.arange(len(hidden))
    seen_rows, seen_items = histories.nonzero()
    of_hidden = np.column_stack([source[rows, hidden] for source in scores]).astype(float)
    of_seen = [np.bincount(seen_rows, source[seen_rows, seen_items], len(rows)) for source in scores]
    of_unseen = np.column_stack([source.sum(axis=1, dtype=float) for source in scores]) - np.column_stack(of_seen)
    of_unseen = np.maximum(of_unseen, 0)

    # The prior is one more row for each source, whose hidden item only that source foresaw.
    usual = (of_unseen.sum(axis=0) + 1) / (len(rows) + 1)
    of_hidden = np.vstack((of_hidden, np.eye(len(scores))))
    of_unseen = np.vstack((of_unseen, np.tile(usual, (len(scores), 1))))
    counts = np.append(np.ones(len(rows)), np.full(len(scores), BLEND.prior_hits))

    weights = 1 / usual
    for _ in range(BLEND.rounds):
        explained = counts / (of_hidden @ weights + TINY) @ of_hidden
        claimed = counts / (of_unseen @ weights + TINY) @ of_unseen
        weights *= explained / claimed
    return np.asarray(weights / (weights @ usual))


@dataclass(frozen=True, eq=False)
class Blend:
    """The sources with their weights, for one assortment."""

    assortment: Assortment
    sources: Sources
    weights: np.ndarray

    def scores(self, histories: sp.csr_matrix, base_scores: np.ndarray | None = None) -> np.ndarray:
        """Return the weighted sum of the sources, as (rows, items of the assortment)."""
        total = np.zeros((histories.shape[0], len(self.assortment)), np.float32)
        for scores, weight in zip(self.sources.each(histories, base_scores), self.weights, strict=True):
            total += np.float32(weight) * scores
        return total


def fit_blend(matrix: sp.csr_matrix, assortment: Assortment, folds: list[Fold]) -> Blend:
    """Choose the weights on folds of `matrix`, and then learn the sources from all of it.

    If the folds have no `base_scores`, the blend has only the other sources.
    """
    by_fold = [Sources(fold.known, assortment).each(fold.histories, fold.base_scores) for fold in folds]
    scores = [np.vstack(parts) for parts in zip(*by_fold, strict=True)]
    histories = sp.vstack([fold.histories for fold in folds], "csr")
    hidden = np.concatenate([fold.hidden for fold in folds])
    return Blend(assortment, Sources(matrix, assortment), likeliest_weights(scores, histories, hidden))
