"""Which features, such as phrases or genres, many products of each category have."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

NEARLY_ALL = 0.75  # of a category's products, for a title to be true of it


class Held(NamedTuple):
    feature: int
    share: float  # of the category's products
    merit: float  # the mean of their values for it
    own: float  # of the parent's products that have it, the share that are in this category
    lift: float  # its share here over its share in the catalogue


class Tally:
    """`members` has a row of products for each category, and a last one of all; `parent` is each row's."""

    def __init__(self, members: sp.csr_matrix, parent: np.ndarray, values: sp.csr_matrix, least: float = 0.0) -> None:
        self._members, self._values = members, values
        counts, sums = members @ (values > 0).astype(np.float32), members @ values
        counts.sort_indices()
        sums.sort_indices()
        row, sizes = np.repeat(np.arange(len(parent)), np.diff(counts.indptr)), np.diff(members.indptr)
        kept = np.flatnonzero(counts.data >= least * sizes[row])
        kept = kept[np.lexsort((-counts.data[kept], row[kept]))]
        row, feature, count = row[kept], counts.indices[kept], counts.data[kept]
        above = np.asarray(counts[parent[row], feature]).ravel() if len(kept) else count
        overall = counts[-1].toarray().ravel()[feature] / sizes[-1]
        share = count / sizes[row]
        self._columns = feature, share, sums.data[kept] / count, count / np.maximum(above, count), share / overall
        self._start = np.searchsorted(row, np.arange(len(parent) + 1)).tolist()

    def of(self, row: int) -> list[Held]:
        """The commonest first."""
        start, stop = self._start[row : row + 2]
        return list(map(Held, *(column[start:stop].tolist() for column in self._columns))) if stop > start else []

    def pairs(self, row: int, held: list[Held], least: float = NEARLY_ALL) -> list[tuple[Held, Held]]:
        """Two that together cover nearly all, the best first."""
        likely = [(a, b) for n, b in enumerate(held[:5]) for a in held[:n] if a.share < least <= a.share + b.share]
        if not likely:
            return []
        start, column = self._values.indptr, self._values.indices
        products = self._members.indices[self._members.indptr[row] : self._members.indptr[row + 1]]
        features = [set(column[start[at] : start[at + 1]].tolist()) for at in products[:: 1 + len(products) // 60]]
        cover = [sum(a.feature in one or b.feature in one for one in features) / len(features) for a, b in likely]
        return [pair for share, pair in sorted(zip(cover, likely, strict=True), key=lambda x: -x[0]) if share >= least]
