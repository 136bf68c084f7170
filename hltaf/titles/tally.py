"""Which features, such as phrases or genres, many products of each category have."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.titles.settings import TITLES

SAMPLED = 200  # of a category's products, to tell what several features cover together


class Members(NamedTuple):
    """The categories that are being titled, as rows. The last row is the whole catalogue."""

    products: sp.csr_matrix  # (rows, products)
    parent: np.ndarray  # (rows,) a row

    @property
    def sizes(self) -> np.ndarray:
        """(rows,) The number of products."""
        return np.diff(self.products.indptr)


class Held(NamedTuple):
    """A feature that many of a category's products have."""

    feature: int
    share: float  # of the category's products
    merit: float  # the mean of their values for it
    own: float  # of the parent's products that have it, the share that are in this category
    lift: float  # its share here over its share in the catalogue


class Tally:
    """Counts a (products, features) matrix of values for every row of `members` at once.

    It keeps the features that the `least` share of a row has, and in a row of more than two never one product's alone.
    """

    def __init__(self, members: Members, values: sp.csr_matrix, least: float = TITLES.least_part) -> None:
        self._products = members.products
        self._values = values
        counts = members.products @ (values > 0).astype(np.float32)
        sums = members.products @ values
        counts.sort_indices()
        sums.sort_indices()
        sizes = members.sizes
        row = np.repeat(np.arange(len(sizes)), np.diff(counts.indptr))
        kept = np.flatnonzero(counts.data >= np.clip(least * sizes[row], np.minimum(sizes[row] / 2, 2), None))
        kept = kept[np.lexsort((-counts.data[kept], row[kept]))]
        row = row[kept]
        feature = counts.indices[kept]
        count = counts.data[kept]
        above = np.asarray(counts[members.parent[row], feature]).ravel() if len(kept) else count
        overall = counts[-1].toarray().ravel()[feature] / sizes[-1]
        share = count / sizes[row]
        self._columns = (feature, share, sums.data[kept] / count, count / np.maximum(above, count), share / overall)
        self._start = np.searchsorted(row, np.arange(len(sizes) + 1)).tolist()

    def of(self, row: int) -> list[Held]:
        """Return a row's features, the commonest first."""
        start, stop = self._start[row : row + 2]
        return list(map(Held, *(column[start:stop].tolist() for column in self._columns))) if stop > start else []

    def holders(self, row: int, held: list[Held]) -> tuple[dict[int, int], int]:
        """Return, for each of these features, a bit for each of a sample of the products, and the sample's size."""
        products = self._products.indices[self._products.indptr[row] : self._products.indptr[row + 1]]
        sample = products[:: 1 + len(products) // SAMPLED].tolist()
        bits = dict.fromkeys((one.feature for one in held), 0)
        start = self._values.indptr
        for place, product in enumerate(sample):
            for feature in self._values.indices[start[product] : start[product + 1]].tolist():
                if feature in bits:
                    bits[feature] |= 1 << place
        return bits, len(sample)
