"""Negative examples from categories that a user has never touched, as Khawar and Zhang propose."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from hltaf.errors import HltafError
from hltaf.tree.categories import CategoryTree


class _Level:
    """The items of one level, laid out category by category."""

    def __init__(self, tree: CategoryTree, level: int) -> None:
        self.category_of = tree.assignment[level - 1]
        self.sizes = tree.sizes
        self.items = np.argsort(self.category_of, kind="stable")
        self.starts = np.searchsorted(self.category_of[self.items], np.arange(len(tree.sizes)))

    def untouched(self, history: np.ndarray) -> int:
        """Count the items in the categories that a history does not touch."""
        return int(len(self.items) - self.sizes[np.unique(self.category_of[history])].sum())

    def draw(self, history: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
        """Draw up to `count` distinct items from those categories."""
        touched = np.unique(self.category_of[history])
        skipped = np.concatenate(([0], np.cumsum(self.sizes[touched])))
        free = len(self.items) - skipped[-1]
        # Draw among the free items, then step over the touched categories that lie before each draw.
        draws = random.choice(free, min(count, free), replace=False)
        passed = np.searchsorted(self.starts[touched] - skipped[:-1], draws, side="right")
        return np.asarray(self.items[draws + skipped[passed]])


def sample_negatives(
    tree: CategoryTree,
    per_user: int = 10,
    *,
    users: Iterable[Any] | None = None,
    level: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Draw items that users are unlikely to want, evenly from the categories that each has never touched.

    Args:
        tree: The categories, with their data.
        per_user: How many distinct items to draw for each user. Fewer come back only if fewer exist.
        users: The ids of the users. By default, all.
        level: The level of the categories. By default each user gets the broadest that leaves enough items.
        seed: For the draws.

    Returns:
        A table with the columns `user` and `item`.

    Example:
        >>> hltaf.sample_negatives(tree, per_user=3, users=["15"])
    """
    if per_user < 1:
        raise HltafError("per_user must be 1 or more.")
    data = tree.data
    random = np.random.default_rng(seed)
    numbers = range(tree.depth, 0, -1) if level is None else [tree.check_level(level)]
    levels = [_Level(tree, number) for number in numbers]
    rows = np.arange(len(data.user_ids)) if users is None else data.user_positions(users)
    drawn = []
    for row in rows.tolist():
        history = data.history(row)
        broadest = next((one for one in levels if one.untouched(history) >= per_user), levels[-1])
        drawn.append(broadest.draw(history, per_user, random))
    owners = np.repeat(rows, [len(items) for items in drawn])
    items = np.concatenate([np.zeros(0, np.int64), *drawn])
    return pd.DataFrame({"user": data.user_ids.take(owners), "item": data.item_ids.take(items)})
