"""Finding, for each recommended item, the user's own items that its reason names."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Rows

# A witness is chosen by its fame, less these.
LEVEL_COST, USE_COST = np.float32(1.0), np.float32(1.5)


class Witnesses(NamedTuple):
    first: np.ndarray  # (rows, k) an item of the history; -1 if none shares a category with the recommended one
    second: np.ndarray  # (rows, k) or -1
    level: np.ndarray  # (rows, k) the finest at which both do
    turn: np.ndarray  # (rows, k) how many earlier places of the list have the same two


@kernel
def find_witnesses(
    start: int,
    stop: int,
    lists: np.ndarray,
    widest: np.ndarray,
    histories: Rows,
    assignment: np.ndarray,
    fame: np.ndarray,
    out: Witnesses,
) -> None:
    """`widest` (rows, k) is the broadest level that counts. `fame` (items,) is from 0 to 2, or negative for never."""
    for row in range(start, stop):
        history = histories.column[histories.start[row] : histories.start[row + 1]]
        uses, meets = np.zeros(len(history), np.float32), np.zeros(len(history), np.int64)
        for place in range(lists.shape[1]):
            item, reach = lists[row, place], widest[row, place]
            if item < 0:
                continue
            first = second = -1
            first_merit = second_merit = np.float32(-np.inf)
            for n, own in enumerate(history):
                if assignment[reach - 1, own] == assignment[reach - 1, item] and fame[own] >= 0 and own != item:
                    meets[n] = 1
                    while assignment[meets[n] - 1, own] != assignment[meets[n] - 1, item]:
                        meets[n] += 1
                    merit = np.float32(fame[own] - LEVEL_COST * meets[n] - USE_COST * uses[n])
                    if merit > first_merit:
                        first, second, first_merit, second_merit = n, first, merit, first_merit
                    elif merit > second_merit:
                        second, second_merit = n, merit
            if first >= 0:
                out.first[row, place], out.level[row, place] = history[first], meets[first]
                uses[first] += 1
                if second >= 0 and meets[second] <= meets[first]:
                    out.second[row, place] = history[second]
                    uses[second] += 1
                for earlier in range(place):
                    out.turn[row, place] += (
                        out.first[row, earlier] == out.first[row, place]
                        and out.second[row, earlier] == out.second[row, place]
                    )
