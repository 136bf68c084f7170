"""The soft selection: the base's best candidates, and a greedy choice among them that follows a user's tastes."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Rows, offer

HALF_A_PLACE = 0.5  # what a category outside the history deserves


class Tastes(NamedTuple):
    assignment: np.ndarray  # (levels, items) int32
    categories: int
    closeness: np.ndarray  # (levels,) the weight of having had other items of a candidate's category
    balance: np.ndarray  # (levels,) the weight of a category's places keeping to its share of the history


@kernel
def keep_best(
    start: int, stop: int, scores: np.ndarray, histories: Rows, allowed: np.ndarray, names: np.ndarray, best: np.ndarray
) -> None:
    """Each row's best unseen items, as a heap. `best` starts at minus infinity."""
    is_open = allowed.copy()
    for row in range(start, stop):
        history, row_scores = histories.column[histories.start[row] : histories.start[row + 1]], scores[row]
        for item in history:
            is_open[item] = False
        floor = best[row, 0]
        for item in range(len(row_scores)):
            if row_scores[item] > floor and is_open[item]:
                offer(names[row], best[row], item, row_scores[item])
                floor = best[row, 0]
        for item in history:
            is_open[item] = allowed[item]


@kernel
def spread(
    start: int, stop: int, candidates: np.ndarray, merit: np.ndarray, histories: Rows, tastes: Tastes, out: np.ndarray
) -> None:
    """Fill `out` place by place. A category's pull is log((its share × places + a half) / (its places so far + 1))."""
    levels, k, count = len(tastes.assignment), out.shape[1], candidates.shape[1]
    held, placed = np.zeros(tastes.categories, np.float32), np.zeros(tastes.categories, np.float32)
    homes, worth = np.zeros((levels, count), np.int32), np.zeros(count, np.float32)
    for row in range(start, stop):
        history = histories.column[histories.start[row] : histories.start[row + 1]]
        for level in range(levels):
            for item in history:
                held[tastes.assignment[level, item]] += 1
        for n in range(count):
            worth[n] = merit[row, n]
            for level in range(levels):
                homes[level, n] = tastes.assignment[level, candidates[row, n]]
                own = held[homes[level, n]]
                if own and tastes.closeness[level]:
                    worth[n] += tastes.closeness[level] * np.log1p(own)
                if own and tastes.balance[level]:
                    worth[n] += tastes.balance[level] * np.log1p(own / np.float32(len(history) * HALF_A_PLACE / k))
        for place in range(k):
            top = 0
            for n in range(count):
                if worth[n] > worth[top]:
                    top = n
            if worth[top] == -np.inf:
                break
            out[row, place], worth[top] = candidates[row, top], -np.inf
            for level in range(levels):
                if tastes.balance[level] and len(history):
                    home = homes[level, top]
                    placed[home] += 1
                    loss = np.float32(tastes.balance[level] * np.log1p(1 / placed[home]))
                    for n in range(count):
                        worth[n] -= loss * (homes[level, n] == home)
        for level in range(levels):
            for item in history:
                held[tastes.assignment[level, item]] = 0
            for n in range(count):
                placed[homes[level, n]] = 0
