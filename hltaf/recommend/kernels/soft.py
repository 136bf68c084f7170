"""The loops of the soft selection: the base's best candidates, and a greedy choice among them."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Rows, offer

HALF_A_PLACE = 0.5  # what a category outside the history deserves, so that it is not shut out


class LevelWeights(NamedTuple):
    """The tree, and how much each of its levels counts."""

    assignment: np.ndarray  # (levels, items) int32
    categories: int
    closeness: np.ndarray  # (levels,) the weight of having had other items of a candidate's category
    balance: np.ndarray  # (levels,) the weight of a category's places keeping to its share of the history


@kernel
def keep_best(
    start: int, stop: int, scores: np.ndarray, histories: Rows, allowed: np.ndarray, items: np.ndarray, best: np.ndarray
) -> None:
    """Keep each row's best unseen `items` as a heap, beside their scores in `best`, which starts at minus infinity."""
    is_open = allowed.copy()
    for row in range(start, stop):
        history = histories.column[histories.start[row] : histories.start[row + 1]]
        row_scores = scores[row]
        for item in history:
            is_open[item] = False
        floor = best[row, 0]
        for item in range(len(row_scores)):
            if row_scores[item] > floor and is_open[item]:
                offer(items[row], best[row], item, row_scores[item])
                floor = best[row, 0]
        for item in history:
            is_open[item] = allowed[item]


@kernel
def pick_greedily(
    start: int,
    stop: int,
    candidates: np.ndarray,
    merit: np.ndarray,
    histories: Rows,
    weights: LevelWeights,
    out: np.ndarray,
) -> None:
    """Fill `out` place by place with the candidate of most worth: its merit, closeness and balance.

    A category's balance is log((its share of the history × k + ½) / (its places so far + 1)).
    """
    levels = len(weights.assignment)
    k = out.shape[1]
    count = candidates.shape[1]
    held = np.zeros(weights.categories, np.float32)
    placed = np.zeros(weights.categories, np.float32)
    category_of = np.zeros((levels, count), np.int32)
    worth = np.zeros(count, np.float32)
    for row in range(start, stop):
        history = histories.column[histories.start[row] : histories.start[row + 1]]
        for level in range(levels):
            for item in history:
                held[weights.assignment[level, item]] += 1

        items_per_half_place = np.float32(len(history) * HALF_A_PLACE / k)
        for n in range(count):
            worth[n] = merit[row, n]
            for level in range(levels):
                category_of[level, n] = weights.assignment[level, candidates[row, n]]
                own = held[category_of[level, n]]
                if own and weights.closeness[level]:
                    worth[n] += weights.closeness[level] * np.log1p(own)
                if own and weights.balance[level]:
                    worth[n] += weights.balance[level] * np.log1p(own / items_per_half_place)

        for place in range(k):
            top = 0
            for n in range(count):
                if worth[n] > worth[top]:
                    top = n
            if worth[top] == -np.inf:
                break
            out[row, place] = candidates[row, top]
            worth[top] = -np.inf
            for level in range(levels):
                if weights.balance[level] and len(history):
                    category = category_of[level, top]
                    placed[category] += 1
                    loss = np.float32(weights.balance[level] * np.log1p(1 / placed[category]))
                    for n in range(count):
                        worth[n] -= loss * (category_of[level, n] == category)

        # Leave the work arrays clean for the next row.
        for level in range(levels):
            for item in history:
                held[weights.assignment[level, item]] = 0
            for n in range(count):
                placed[category_of[level, n]] = 0
