"""Give a product one place in a list, however many sizes it comes in."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.catalogue import PARENT
from hltaf.data.interactions import Interactions, binary_matrix
from hltaf.remembering import attached
from hltaf.text.lexicon import SIZE

SIZE_IN_NAME = rf"(?i)(?:\s[-–|]|[/,(]|\ssize)\s*({SIZE})\s*(?:[/,()]|$)"


class Sizes:
    """Knows which items are variants of one product, and in which size each comes.

    Attributes:
        product: (items,) the product of each item.
        variants: The items whose product has several, ordered by product.
    """

    def __init__(self, product: np.ndarray, names: pd.Index) -> None:
        self.product = product
        variants = np.flatnonzero(np.bincount(product)[product] > 1)
        self.variants = variants[np.argsort(product[variants], kind="stable")]
        _, self._starts, self._group = np.unique(product[self.variants], return_index=True, return_inverse=True)
        if len(self.variants):
            size, sizes = pd.factorize(names.str.extract(SIZE_IN_NAME)[0].str.lower())
            sized = np.flatnonzero(size >= 0)
            self._size = binary_matrix(sized, size[sized], (len(names), len(sizes))).astype(np.float32)

    def _over_product(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        """Combine the columns of each product's variants, and give every variant its product's result."""
        return np.asarray(combine.reduceat(values, self._starts, axis=1)[:, self._group])

    def best_only(self, scores: np.ndarray, allowed: np.ndarray, had: sp.csr_matrix | None = None) -> np.ndarray:
        """Return the scores with one variant left of each product, and none of a product in `had`.

        The variant that is left gets its product's best score. It is in a size that `had` holds, if one is allowed.
        """
        if not len(self.variants):
            return scores
        own = scores[:, self.variants]
        own = np.where(allowed[self.variants] & ~np.isnan(own), own, -np.inf)
        merit = own
        if had is not None:
            own[self._over_product(np.logical_or, had[:, self.variants].toarray() > 0)] = -np.inf
            sizes_had = (had @ self._size).toarray()
            fits = (sizes_had @ self._size[self.variants].T > 0) & (own > -np.inf)
            merit = np.where(fits == self._over_product(np.logical_or, fits), own, -np.inf)
        has_best_merit = merit == self._over_product(np.maximum, merit)
        places = np.where(has_best_merit, np.arange(len(self.variants)), len(self.variants))
        is_first_best = places == self._over_product(np.minimum, places)
        scores = scores.copy()
        scores[:, self.variants] = np.where(is_first_best, self._over_product(np.maximum, own), -np.inf)
        return scores


@attached
def sizes_in(data: Interactions) -> Sizes:
    """Find the variants among the items.

    In a shop's orders, equal names are one product too. In another log, names count only if the catalogue is plainly
    one of variants, since two films with a colour in their titles are two films.
    """
    products = data.products
    if data.user_word != "customer":
        product = products.of_item if products.is_clear else np.arange(len(products.of_item))
    elif data.detail(PARENT):
        product = products.of_item
    else:
        product = pd.factorize(products.names)[0][products.of_item]
    return Sizes(product, data.item_names)
