"""The shape in which lists pass from a selection to their reasons."""

from typing import NamedTuple

import numpy as np

# How an item got its place, and the word for that in the column `chosen_by`.
QUOTA, TOUCHED, BASE_ORDER, SOFT, AGAIN = range(5)
CHOSEN_BY = ("quota", "touched category", "base order", "taste", "buy again")


class Lists(NamedTuple):
    """The lists of a block of users."""

    items: np.ndarray  # (rows, k) int64; -1 where the items ran out
    why: np.ndarray  # (rows, k) int8, from QUOTA to AGAIN
    level: np.ndarray  # (rows,) the level of CAR's quotas; 0 for the soft selection, which uses all levels
    alpha: np.ndarray  # (rows,)
