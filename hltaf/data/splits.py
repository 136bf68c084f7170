"""Dividing the pairs 70/15/15 into training, validation and test. Repeats were dropped on reading."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.data.interactions import Interactions, binary_matrix
from hltaf.errors import HltafError

SPLITS = {"time": "by date", "user-time": "by date within each user", "random": "at random"}
# The parts of a split.
TRAINING = 0
VALIDATION = 1
TEST = 2
BOUNDS = (0.7, 0.85)  # where training and validation end: 70/15/15, as in the paper
LEAST_USERS_BY_TIME = 100  # with rows on both sides of the cut; fewer give too noisy a measure
LEAST_SHARE_BY_TIME = 0.1  # of all users, for the same reason


class Stage(NamedTuple):
    """What may be learned from, and what is held out."""

    known: Interactions
    held_out: sp.csr_matrix  # (users, known items)
    users: np.ndarray  # those with something in both
    unknown_rows: int  # held-out rows dropped because their item is not in `known`


def split_pairs(data: Interactions, split: str, seed: int) -> np.ndarray:
    """Assign each pair to TRAINING, VALIDATION or TEST.

    Equal times are ordered at random, and unknown ones come first.
    """
    if split not in SPLITS:
        raise HltafError(f"There is no split “{split}”. Choose from: {', '.join(SPLITS)}.")
    pairs = data.matrix.nnz
    order = np.random.default_rng(seed).permutation(pairs)
    if split != "random":
        if data.times is None:
            raise HltafError(
                "This data has no times, so it cannot be split by date. Use the random split, or read it with "
                "a time column."
            )
        order = order[np.argsort(np.nan_to_num(data.times, nan=-np.inf)[order], kind="stable")]
    fraction = np.empty(pairs)
    if split == "user-time":
        users = data.pair_users()
        order = order[np.argsort(users[order], kind="stable")]
        fraction[order] = (np.arange(pairs) - data.matrix.indptr[users] + 0.5) / np.diff(data.matrix.indptr)[users]
    else:
        fraction[order] = (np.arange(pairs) + 0.5) / pairs
    return np.searchsorted(BOUNDS, fraction).astype(np.int8)


def sensible_split(data: Interactions, seed: int) -> str:
    """Choose the split by date, as in real use, unless too few users have rows both before and after the cut."""
    if data.times is None or np.nanmin(data.times, initial=np.inf) >= np.nanmax(data.times, initial=-np.inf):
        return "random"
    is_test = split_pairs(data, "time", seed) == TEST
    later = np.bincount(data.pair_users(), is_test, len(data.user_ids))
    both = np.count_nonzero((later > 0) & (later < np.diff(data.matrix.indptr)))
    return "time" if both >= max(LEAST_USERS_BY_TIME, LEAST_SHARE_BY_TIME * len(later)) else "user-time"


def _cut_times(data: Interactions, is_known: np.ndarray, split: str) -> np.ndarray | None:
    """Return each user's last known moment. A later order may hold only repeats, so its pairs do not show it."""
    if split == "random" or data.times is None or data.orders is None:
        return None
    last = np.full(len(data.user_ids), -np.inf)
    np.fmax.at(last, data.pair_users()[is_known], data.times[is_known])
    return np.full(len(last), last.max()) if split == "time" else last


def stage(data: Interactions, parts: np.ndarray, held_out: int, split: str = "random") -> Stage:
    """Return the parts before `held_out` as what is known, and that part as what is to be predicted."""
    known = data.keeping(parts < held_out, _cut_times(data, parts < held_out, split))
    rows = parts == held_out
    items = known.item_ids.get_indexer(data.item_ids)[data.matrix.indices[rows]]
    matrix = binary_matrix(data.pair_users()[rows][items >= 0], items[items >= 0], known.matrix.shape)
    users = np.flatnonzero((np.diff(matrix.indptr) > 0) & (np.diff(known.matrix.indptr) > 0))
    return Stage(known, matrix, np.intersect1d(users, data.customers), int(np.count_nonzero(items < 0)))
