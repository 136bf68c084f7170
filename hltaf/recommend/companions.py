"""“Goes well with”: what a product's page shows."""

from typing import Any

import numpy as np
import pandas as pd

from hltaf.recommend.settings import ListSettings
from hltaf.recommend.sizes import sizes_in
from hltaf.tree.categories import CategoryTree

LEAST_TOGETHER, LEAST_LIFT = 2, 1.2


def surprise(together: np.ndarray, overall: np.ndarray, own: int | np.ndarray) -> np.ndarray:
    """How far the baskets that each item shares with the `own` ones stand above chance; 0 if they hardly do."""
    together, overall = together.astype(float), overall.astype(float)
    together[own] = overall[own] = 0
    expected = overall * together.sum() / max(overall.sum(), 1) + 1e-9
    is_close = together >= np.maximum(LEAST_TOGETHER, LEAST_LIFT * expected)
    return np.where(is_close, together * np.log(np.maximum(together, 1) / expected) - (together - expected), 0)


def goes_well_with(
    tree: CategoryTree,
    item: Any,
    k: int = 10,
    *,
    only: Any = (),
    without: Any = (),
    exclude: Any = (),
    sold_within: int | None = None,
) -> pd.DataFrame:
    """Items that share the item's orders, or else its users, more often than the sizes of those explain.

    The columns are `rank, item, name, category, reason, together, category_id`.
    Neighbours in the tree fill the places left.
    """
    data, settings = tree.data, ListSettings(k, only=only, without=without, exclude=exclude, sold_within=sold_within)
    (position,), baskets = data.item_positions([item]), data.matrix if data.orders is None else data.orders
    product, by_item = sizes_in(tree.data).product, data.baskets_by_item
    own = np.flatnonzero(product == product[position])
    allowed = settings.rules(tree).allowed[: len(product)] & (product != product[position])
    together = baskets[np.unique(by_item[own].indices)].getnnz(axis=0)
    merit = surprise(together, np.diff(by_item.indptr), own) * allowed
    is_close = merit > 0
    shared = (tree.assignment == tree.assignment[:, [position]]).sum(axis=0) * ~tree.forest.unplaced[tree.assignment[0]]
    found = np.flatnonzero(is_close | (allowed & (shared > 0)))
    found = found[np.lexsort((-data.item_users[found], -shared[found], -merit[found]))]
    found = found[~pd.Index(product[found]).duplicated()][:k]
    name, how = (
        data.item_names[position],
        "Chosen by the same people as" if data.orders is None else "Bought together with",
    )
    homes = np.where(
        is_close[found],
        tree.assignment[0, found],
        tree.assignment[np.minimum(tree.depth - shared[found], tree.depth - 1), found],
    )
    return pd.DataFrame(
        {
            "rank": np.arange(len(found)) + 1,
            "item": data.item_ids[found],
            "name": data.item_names[found],
            "category": pd.array([tree.title(home) for home in homes.tolist()], "str"),
            "reason": pd.array(
                [f"{how if close else 'In the same category as'} {name}" for close in is_close[found]], "str"
            ),
            "together": together[found],
            "category_id": homes,
        }
    )
