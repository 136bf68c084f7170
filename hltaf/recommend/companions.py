"""“Goes well with”: what a product's page shows."""

from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions, binary_matrix
from hltaf.recommend.assortment import assortment_of
from hltaf.recommend.blend import Blend, Fold, fit_blend, folds_of, is_small
from hltaf.recommend.like_names import like_names
from hltaf.recommend.settings import ListSettings
from hltaf.recommend.sizes import sizes_in
from hltaf.remembering import attached
from hltaf.tree.categories import CategoryTree

# Two things go together if they share at least two baskets, and a fifth more than chance gives.
LEAST_TOGETHER = 2
LEAST_BASKET_LIFT = 1.2
LEAST_LIKENESS = 0.25  # a cosine of a half, at which two names share a main word


def surprise(together: np.ndarray, overall: np.ndarray, own: int | np.ndarray) -> np.ndarray:
    """Measure how far the baskets that each item shares with the `own` ones stand above chance.

    `overall` counts all of each item's baskets. The result is a Poisson log-likelihood ratio, or 0 if they hardly do.
    """
    together = together.astype(float)
    overall = overall.astype(float)
    together[own] = overall[own] = 0
    expected = overall * together.sum() / max(overall.sum(), 1) + 1e-9
    is_close = together >= np.maximum(LEAST_TOGETHER, LEAST_BASKET_LIFT * expected)
    return np.where(is_close, together * np.log(np.maximum(together, 1) / expected) - (together - expected), 0)


def _baskets(data: Interactions) -> sp.csr_matrix:
    return data.matrix if data.orders is None else data.orders


def _from_one_item(fold: Fold) -> Fold:
    """Keep one item, at random, of each of a fold's histories."""
    rest = fold.histories
    given = rest.indices[rest.indptr[:-1] + np.random.default_rng(0).integers(np.diff(rest.indptr))]
    return fold._replace(histories=binary_matrix(np.arange(len(given)), given, rest.shape))


@attached
def _basket_blend(tree: CategoryTree) -> Blend | None:
    """Return the blend that best finds a basket's hidden item from one other, or None for a large log."""
    if not is_small(tree.data.matrix):
        return None
    baskets = _baskets(tree.data)
    return fit_blend(baskets, assortment_of(tree), [_from_one_item(fold) for fold in folds_of(baskets, seed=0)])


class _Links:
    """What ties each item of the assortment to one product. All arrays are (items,)."""

    def __init__(self, tree: CategoryTree, item: int, variants: np.ndarray) -> None:
        data = tree.data
        assortment = assortment_of(tree)
        new = (0, len(assortment.new_ids))
        by_item = data.baskets_by_item
        together = _baskets(data)[np.unique(by_item[variants].indices)].getnnz(axis=0)
        self.together = np.pad(together, new)
        self.surprise = np.pad(surprise(together, np.diff(by_item.indptr), variants), new)

        is_placed = ~tree.forest.unplaced[assortment.assignment[0]]
        self.shared_levels = (assortment.assignment == assortment.assignment[:, [item]]).sum(axis=0) * is_placed

        self.has_like_name = np.zeros(len(assortment), bool)
        self.blended = np.zeros(len(assortment))  # all equal in a large log
        if blend := _basket_blend(tree):
            self.has_like_name = like_names(assortment)[item].toarray()[0] >= LEAST_LIKENESS
            history = binary_matrix(np.zeros_like(variants), variants, (1, len(data.item_ids)))
            self.blended = blend.scores(history)[0]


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
    """List the items to show beside one item.

    Each has a tie to it: it shares its orders, or else its users, more often than chance, or it shares a category, or
    in a small log it has a like name. So a mere best seller is not listed, and a product that nobody has bought can be.
    A small log ranks them by the blend of blend.py, and a large one by how far they are beyond chance.

    Args:
        tree: The categories, with their data.
        item: The item's id.
        k: The most items to list.
        only: Categories to stay within.
        without: Categories to leave out.
        exclude: Item ids to leave out; or a file of them, or a platform's product export.
        sold_within: Offer only what was sold in this many days before the log's last.

    Returns:
        A row for each item: `rank, item, name, category, reason, together, category_id`.

    Example:
        >>> hltaf.goes_well_with(tree, "260", k=4)[["name", "reason"]]
    """
    data = tree.data
    assortment = assortment_of(tree)
    settings = ListSettings(k, only=only, without=without, exclude=exclude, sold_within=sold_within)
    (position,) = data.item_positions([item])
    product = np.append(sizes_in(data).product, -1 - np.arange(len(assortment.new_ids)))
    is_variant = product == product[position]
    links = _Links(tree, position, np.flatnonzero(is_variant))

    is_close = links.surprise > 0
    has_reason = is_close | (links.shared_levels > 0) | links.has_like_name
    found = np.flatnonzero(has_reason & settings.allowed(tree) & ~is_variant)
    merits = (assortment.users, links.shared_levels, links.surprise, links.blended)  # the last decides first
    found = found[np.lexsort([-merit[found] for merit in merits])]
    found = found[~pd.Index(product[found]).duplicated()][:k]

    is_by_category = ~is_close[found] & (links.shared_levels[found] > 0)
    level = np.where(is_by_category, tree.depth - links.shared_levels[found], 0)
    categories = assortment.assignment[level, found]
    together = "Chosen by the same people as" if data.orders is None else "Bought together with"
    openings = np.select([is_close[found], is_by_category], [together, "In the same category as"], "Named much like")
    return pd.DataFrame(
        {
            "rank": np.arange(len(found)) + 1,
            "item": assortment.ids[found],
            "name": assortment.names[found],
            "category": pd.array([tree.title(category) for category in categories.tolist()], "str"),
            "reason": pd.array([f"{opening} {data.item_names[position]}" for opening in openings], "str"),
            "together": links.together[found],
            "category_id": categories,
        }
    )
