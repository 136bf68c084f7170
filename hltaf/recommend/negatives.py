"""Negative examples from categories that a user has never touched, as the paper proposes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from hltaf.errors import HltafError
from hltaf.tree.categories import CategoryTree


def sample_negatives(
    tree: CategoryTree,
    per_user: int = 10,
    *,
    users: Iterable[Any] | None = None,
    level: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """`user, item` rows: distinct items drawn evenly from each user's untouched categories at `level`.

    Without a level, each user gets the broadest that leaves enough. Fewer come back only if fewer exist.
    """
    if per_user < 1:
        raise HltafError("per_user must be 1 or more.")
    data, random = tree.data, np.random.default_rng(seed)
    levels = range(tree.depth - 1, -1, -1) if level is None else [tree.check_level(level) - 1]
    by_category = {n: np.argsort(tree.assignment[n], kind="stable") for n in levels}
    starts = {n: np.searchsorted(tree.assignment[n, by_category[n]], np.arange(len(tree.sizes))) for n in levels}
    positions = np.arange(len(data.user_ids)) if users is None else data.user_positions(users)
    drawn = [np.zeros(0, np.int64)]
    for user in positions.tolist():
        for n in levels:
            touched = np.unique(tree.assignment[n, data.history(user)])
            skipped = np.concatenate(([0], np.cumsum(tree.sizes[touched])))
            free = len(data.item_ids) - skipped[-1]
            if free >= per_user:
                break
        # Draw among the free items, then step over the touched categories that lie before each draw.
        draws = random.choice(free, min(per_user, free), replace=False)
        passed = np.searchsorted(starts[n][touched] - skipped[:-1], draws, side="right")
        drawn.append(by_category[n][draws + skipped[passed]])
    owners = np.repeat(positions, [len(items) for items in drawn[1:]])
    return pd.DataFrame({"user": data.user_ids.take(owners), "item": data.item_ids.take(np.concatenate(drawn))})
