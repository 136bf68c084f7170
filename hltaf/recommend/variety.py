"""The soft selection, which makes the default list. docs/method.md explains its terms.

Where CAR sets hard quotas at one level, this adds small terms to the base's opinion, at all levels at once, and fills
the list greedily. One control, `variety`, scales them all.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.matrices.arrays import as_rows
from hltaf.recommend.candidates import Candidates
from hltaf.recommend.kernels.soft import LevelWeights, pick_greedily

DEFAULT_LENGTH = 10  # items in a list, as a page of a shop shows
DEFAULT_VARIETY = 0.5  # the middle of the scale, at which the soft selection has its tuned strength


class SoftSettings(NamedTuple):
    """The tuned numbers of the soft selection. The weights are those at the default variety.

    They were set so that the default list keeps its base's recall on the logs of benchmarks/lists.py.
    """

    fewest_candidates: int = 200  # items below this rank would cost more recall than any term makes up for
    candidates_per_place: int = 4  # for long lists
    relevance: float = 2.0  # the weight of the log of the base's scaled score
    relevance_floor: float = 0.5  # added before that log, so that the last candidate still has a chance
    popularity: float = 0.1  # the discount on the log of an item's users
    exposure: float = 0.35  # the discount on the log of how often the base alone shows it
    well_exposed: int = 5  # beyond this many lists an item is a true favourite, and loses no more
    closeness: float = 0.15  # at each fine level, the weight of having had other items of the category
    fine_levels: int = 2
    balance: float = 0.1  # over all broad levels, the weight of keeping to the history's shares
    broad_levels: int = 3
    steepness: float = 1.5  # the power of `variety`, which makes the slider's lower half gentle
    control_popularity: float = 0.4  # the control's discount; its curve then spans about the same variety


SOFT = SoftSettings()


class Adjustments(NamedTuple):
    """What is added to the base's opinion, at the default variety."""

    bonus: np.ndarray  # (items,) whoever the user is
    weights: LevelWeights
    chance: tuple[np.ndarray, ...] = ()  # for each fine level, (items,) the rest of its category's share of all pairs


def candidate_count(k: int) -> int:
    """Return how many of the base's best items a list of `k` is chosen from."""
    return max(SOFT.fewest_candidates, SOFT.candidates_per_place * k)


def with_tree(
    assignment: np.ndarray, categories: int, item_users: np.ndarray, exposure: np.ndarray, spare_discount: float = 0
) -> Adjustments:
    """Return the default list's adjustments. `spare_discount` is a further one that the base was seen to bear."""
    levels = len(assignment)
    closeness = np.zeros(levels, np.float32)
    closeness[: SOFT.fine_levels] = SOFT.closeness
    balance = np.zeros(levels, np.float32)
    balance[-SOFT.broad_levels :] = SOFT.balance / min(SOFT.broad_levels, levels)

    for_popularity = (SOFT.popularity + spare_discount) * np.log(np.maximum(item_users, 1))
    for_exposure = SOFT.exposure * np.log1p(np.minimum(exposure, SOFT.well_exposed))
    bonus = -for_popularity - for_exposure

    chance = []
    for category_of in assignment[: SOFT.fine_levels]:
        pairs_of_others = np.bincount(category_of, item_users)[category_of] - item_users
        chance.append((pairs_of_others / item_users.sum()).astype(np.float32))
    weights = LevelWeights(assignment, categories, closeness, balance)
    return Adjustments(bonus.astype(np.float32), weights, tuple(chance))


def without_closeness(adjustments: Adjustments) -> Adjustments:
    """Return the adjustments for a base that weighs the user's categories itself, so that they do not count twice."""
    weights = adjustments.weights
    return adjustments._replace(weights=weights._replace(closeness=np.zeros_like(weights.closeness)), chance=())


def popularity_only(item_users: np.ndarray, discount: float = SOFT.control_popularity) -> Adjustments:
    """Return the adjustments of a control: no categories, and a discount on popular items."""
    bonus = -discount * np.log(np.maximum(item_users, 1))
    one_category = np.zeros((1, len(item_users)), np.int32)
    no_weight = np.zeros(1, np.float32)
    return Adjustments(bonus.astype(np.float32), LevelWeights(one_category, 1, no_weight, no_weight))


def _relevance(found: Candidates, k: int) -> np.ndarray:
    """Put scores of any scale on one: the last candidate's counts as 0, and that of the list's last place as 1."""
    is_missing = found.items < 0
    scores = np.where(is_missing, 0, np.minimum(found.scores, 1e30).astype(float))
    last = np.maximum((~is_missing).sum(axis=1, keepdims=True) - 1, 0)
    lowest = np.take_along_axis(scores, last, axis=1)
    edge = np.take_along_axis(scores, np.minimum(k - 1, last // 2), axis=1)
    height = np.maximum(scores - lowest, 0) / np.maximum(edge - lowest, 1e-30)
    return np.where(is_missing, -np.inf, SOFT.relevance * np.log(height + SOFT.relevance_floor)).astype(np.float32)


def vary(found: Candidates, histories: sp.csr_matrix, adjustments: Adjustments, variety: float, k: int) -> np.ndarray:
    """Return (rows, k) items in the order in which they were chosen. Without a history, the base's order stands."""
    strength = np.float32((variety / DEFAULT_VARIETY) ** SOFT.steepness)
    lengths = histories.getnnz(axis=1)[:, None].astype(np.float32)
    bonus = adjustments.bonus[found.items]
    for chance in adjustments.chance:  # closeness counts only beyond chance, or it would favour what everyone has
        bonus -= np.float32(SOFT.closeness) * np.log1p(chance[found.items] * lengths)
    merit = _relevance(found, k) + strength * bonus * (lengths > 0)

    weights = adjustments.weights
    weights = weights._replace(closeness=strength * weights.closeness, balance=strength * weights.balance)
    items = np.full((len(found.items), k), -1)
    over_rows(pick_greedily, len(items), found.items, merit, as_rows(histories), weights, items)
    return items
