"""Small logs with a known tree: 4 broad groups of 4 families of 7 items."""

import numpy as np
import pandas as pd

FAMILY = 7
FAMILIES = 4
BROAD = 4


def planted_log(users=900, seed=0, broad=BROAD):
    """Each user likes one broad group and two of its families. Ids are shuffled, so they give nothing away."""
    random = np.random.default_rng(seed)
    hidden = np.arange(FAMILY * FAMILIES * broad)
    ids = np.random.default_rng(99).permutation(len(hidden))
    rows = []
    for user in range(users):
        group = random.integers(broad)
        liked = group * FAMILIES + random.choice(FAMILIES, 2, replace=False)
        chance = np.where(
            np.isin(hidden // FAMILY, liked), 0.6, np.where(hidden // (FAMILY * FAMILIES) == group, 0.04, 0.005)
        )
        for item in hidden[random.random(len(hidden)) < chance]:
            day = random.integers(300)
            name = f"Thing {item // (FAMILY * FAMILIES)}.{item // FAMILY % FAMILIES}.{item % FAMILY}"
            rows.append(
                (f"user{user}", f"p{ids[item]}", name, f"o{user}-{item // FAMILY}", 1_700_000_000 + 86_400 * day)
            )
    return pd.DataFrame(rows, columns=["user", "item", "item name", "order", "timestamp"])


def truth(data, parts):
    """Each item's broad group (1 part of its name) or family (2 parts)."""
    return np.array([".".join(name.split(".")[:parts]) for name in data.item_names])


def purity(found, true):
    """The share of items that are in their category's commonest true group."""
    return pd.crosstab(found, true).max(axis=1).sum() / len(found)
