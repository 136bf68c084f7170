"""The default selection, with one control. docs/method.md explains its terms."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.data.interactions import Interactions
from hltaf.matrices.arrays import as_rows
from hltaf.recommend.base import Recommender
from hltaf.recommend.candidates import Candidates, exposure
from hltaf.recommend.kernels.soft import Tastes, spread

DEFAULT_LENGTH = 10
DEFAULT_VARIETY = 0.5
FEWEST_CANDIDATES, CANDIDATES_PER_PLACE = 200, 4
RELEVANCE, RELEVANCE_FLOOR = 2.0, 0.5
# The weights at the default variety.
POPULARITY, EXPOSURE, CLOSENESS, BALANCE = 0.1, 0.35, 0.15, 0.1
WELL_EXPOSED = 5  # beyond this many lists an item is a true favourite, and loses no more
FINE_LEVELS, BROAD_LEVELS = 2, 3
CONTROL_POPULARITY = 0.4


class Leaning(NamedTuple):
    """What is added to the base's opinion, at the default variety."""

    bonus: np.ndarray  # (items,)
    tastes: Tastes
    usual: tuple[
        np.ndarray, ...
    ] = ()  # for each fine level, (items,) the share of all choices of its category's others


def candidate_count(k: int) -> int:
    return max(FEWEST_CANDIDATES, CANDIDATES_PER_PLACE * k)


def with_tree(
    assignment: np.ndarray, categories: int, item_users: np.ndarray, exposure: np.ndarray, spare: float = 0
) -> Leaning:
    """`spare` is a further discount on popularity, which the base has been seen to bear."""
    closeness, balance = np.zeros((2, len(assignment)), np.float32)
    closeness[:FINE_LEVELS], balance[-BROAD_LEVELS:] = CLOSENESS, BALANCE / min(BROAD_LEVELS, len(assignment))
    bonus = -(POPULARITY + spare) * np.log(np.maximum(item_users, 1)) - EXPOSURE * np.log1p(
        np.minimum(exposure, WELL_EXPOSED)
    )
    others = (np.bincount(level, item_users)[level] - item_users for level in assignment[:FINE_LEVELS])
    usual = tuple((users / item_users.sum()).astype(np.float32) for users in others)
    return Leaning(bonus.astype(np.float32), Tastes(assignment, categories, closeness, balance), usual)


def for_base(base: Recommender, data: Interactions, assignment: np.ndarray, categories: int) -> Leaning:
    return with_tree(assignment, categories, data.item_users, exposure(base, data), getattr(base, "spare_discount", 0))


def popularity_only(item_users: np.ndarray, discount: float = CONTROL_POPULARITY) -> Leaning:
    """The control: no categories, and a discount on popular items."""
    nothing = np.zeros(1, np.float32)
    bonus = (-discount * np.log(np.maximum(item_users, 1))).astype(np.float32)
    return Leaning(bonus, Tastes(np.zeros((1, len(item_users)), np.int32), 1, nothing, nothing))


def _relevance(found: Candidates, k: int) -> np.ndarray:
    """From scores of any scale: the last candidate's counts as 0, and that of the list's last place as 1."""
    scores, last = (
        np.minimum(found.scores, 1e30).astype(float),
        np.maximum((found.items >= 0).sum(axis=1, keepdims=True) - 1, 0),
    )
    scores[found.items < 0] = 0
    lowest, edge = (
        np.take_along_axis(scores, last, axis=1),
        np.take_along_axis(scores, np.minimum(k - 1, last // 2), axis=1),
    )
    height = np.maximum(scores - lowest, 0) / np.maximum(edge - lowest, 1e-30)
    return np.where(found.items < 0, -np.inf, RELEVANCE * np.log(height + RELEVANCE_FLOOR)).astype(np.float32)


def vary(found: Candidates, histories: sp.csr_matrix, leaning: Leaning, variety: float, k: int) -> np.ndarray:
    """(rows, k) items in the order in which they were chosen. Without a history, the base's order stands."""
    strength, items = np.float32((variety / DEFAULT_VARIETY) ** 1.5), np.full((len(found.items), k), -1)
    lengths, bonus = histories.getnnz(axis=1)[:, None].astype(np.float32), leaning.bonus[found.items]
    for usual in leaning.usual:  # closeness counts only beyond chance, or it would favour what everyone has
        bonus -= np.float32(CLOSENESS) * np.log1p(usual[found.items] * lengths)
    merit = _relevance(found, k) + strength * bonus * (lengths > 0)
    tastes = leaning.tastes._replace(
        closeness=strength * leaning.tastes.closeness, balance=strength * leaning.tastes.balance
    )
    over_rows(spread, len(items), found.items, merit, as_rows(histories), tastes, items)
    return items
