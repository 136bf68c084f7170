"""One place in a list for a product, however many sizes it comes in."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.catalogue import PARENT
from hltaf.remembering import attached
from hltaf.text.lexicon import SIZE
from hltaf.text.meaning.evidence import member_matrix
from hltaf.tree.categories import CategoryTree

SIZE_IN_NAME = rf"(?i)(?:\s[-–|]|[/,(]|\ssize)\s*({SIZE})\s*(?:[/,()]|$)"


class Sizes:
    def __init__(self, product: np.ndarray, names: pd.Index) -> None:
        self.product = product  # (items,)
        of_several = np.flatnonzero(np.bincount(product)[product] > 1)
        self.items = of_several[np.argsort(product[of_several], kind="stable")]
        _, self.starts, self.group = np.unique(product[self.items], return_index=True, return_inverse=True)
        if len(self.items):
            size, sizes = pd.factorize(names.str.extract(SIZE_IN_NAME)[0].str.lower())
            self.size = member_matrix(size, len(sizes))  # (items, sizes)

    def _of_product(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        return np.asarray(combine.reduceat(values, self.starts, axis=1)[:, self.group])

    def best_only(self, scores: np.ndarray, allowed: np.ndarray, had: sp.csr_matrix | None = None) -> np.ndarray:
        """The scores with one item left of each product, and none of a product in `had`.

        It gets the product's best score. It is in a size that `had` holds, if one of those is allowed.
        """
        if not len(self.items):
            return scores
        own = scores[:, self.items]
        own = merit = np.where(allowed[self.items] & ~np.isnan(own), own, -np.inf)
        if had is not None:
            own[self._of_product(np.logical_or, had[:, self.items].toarray() > 0)] = -np.inf
            fits = ((had @ self.size).toarray() @ self.size[self.items].T > 0) & (own > -np.inf)
            merit = np.where(fits == self._of_product(np.logical_or, fits), own, -np.inf)
        places = np.where(merit == self._of_product(np.maximum, merit), np.arange(len(self.items)), len(self.items))
        scores = scores.copy()
        is_best = places == self._of_product(np.minimum, places)
        scores[:, self.items] = np.where(is_best, self._of_product(np.maximum, own), -np.inf)
        return scores


@attached
def sizes_in(tree: CategoryTree) -> Sizes:
    """Among goods, equal names are one product too. Two films with a colour in their titles are two."""
    data, products = tree.data, tree.data.products
    if not (tree.kinds or data.user_word == "customer"):
        product = products.of_item if products.is_clear else np.arange(len(products.of_item))
    else:
        product = products.of_item if data.detail(PARENT) else pd.factorize(products.names)[0][products.of_item]
    return Sizes(product, data.item_names)
