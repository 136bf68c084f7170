"""Find the explanation items of each recommended item: the user's own items that its reason names."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Rows

# An explanation item is chosen by its fame, which runs from 0 to 2, less these costs.
LEVEL_COST = np.float32(1.0)  # for each level up to the shared category, so a near item beats one of middling fame
USE_COST = np.float32(1.5)  # for each earlier reason that names it, so that a list's reasons differ


class ExplanationItems(NamedTuple):
    """Each field is (rows, k), like the lists."""

    first: np.ndarray  # an item of the history; -1 if none shares a category with the recommended one
    second: np.ndarray  # another, or -1
    level: np.ndarray  # the finest level at which they share the recommended item's category
    repeats: np.ndarray  # how many earlier places of the list have the same two


@kernel
def find_explanation_items(
    start: int,
    stop: int,
    lists: np.ndarray,
    histories: Rows,
    assignment: np.ndarray,
    fame: np.ndarray,
    out: ExplanationItems,
) -> None:
    """Fill rows start..stop of `out`. `fame` is (items,), and negative for an item that may not be named."""
    top = len(assignment) - 1
    for row in range(start, stop):
        history = histories.column[histories.start[row] : histories.start[row + 1]]
        uses = np.zeros(len(history), np.float32)
        shared_level = np.zeros(len(history), np.int64)
        for place in range(lists.shape[1]):
            item = lists[row, place]
            if item < 0:
                continue
            first = second = -1
            first_merit = second_merit = np.float32(-np.inf)
            for n, own in enumerate(history):
                if assignment[top, own] != assignment[top, item] or fame[own] < 0 or own == item:
                    continue
                shared_level[n] = 1
                while assignment[shared_level[n] - 1, own] != assignment[shared_level[n] - 1, item]:
                    shared_level[n] += 1
                merit = np.float32(fame[own] - LEVEL_COST * shared_level[n] - USE_COST * uses[n])
                if merit > first_merit:
                    second = first
                    second_merit = first_merit
                    first = n
                    first_merit = merit
                elif merit > second_merit:
                    second = n
                    second_merit = merit
            if first < 0:
                continue
            out.first[row, place] = history[first]
            out.level[row, place] = shared_level[first]
            uses[first] += 1
            if second >= 0 and shared_level[second] <= shared_level[first]:
                out.second[row, place] = history[second]
                uses[second] += 1
            for earlier in range(place):
                out.repeats[row, place] += (
                    out.first[row, earlier] == out.first[row, place]
                    and out.second[row, earlier] == out.second[row, place]
                )
