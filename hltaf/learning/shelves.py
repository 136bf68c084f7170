"""Dividing the products of one kind: by what their names say, or by who chooses them where that says much more."""

import numpy as np
import scipy.sparse as sp
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from hltaf.matrices.arrays import renumber, squares, to_unit
from hltaf.text.phrases import OPENING, TERM, Phrasebook, gist

FEWEST = 3  # products in a part; a term of the vocabulary needs one less, and a word from mid-name one more
LEAST_COVER = 0.4  # of a block, by its named parts
MOST_HELD, LEAST_KEPT = 0.8, 0.6  # a phrase is in no more of a block, and its part gets this much of those that have it
COHESION_MERIT = 6.0  # for the mean cosine of the choices of a phrase's products
CHOICES_LEAD = 0.35  # of the variance of choices: what they must explain beyond the phrases to overrule them
MOST_COMPARED = 1000  # products; any others join the nearest part
FEW_PARTS, CLEAR_GAP = 8, 1.5  # the second is the ratio of two merges' costs
NAME_SHARE = 0.15  # of the likeness that choices divide by


def parts_of(labels: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


class Block:
    """Some products' phrases and choices. Only the phrases that several of them have are kept."""

    def __init__(self, book: Phrasebook, products: np.ndarray, tastes: np.ndarray | None) -> None:
        start, self.book, self.size = book.merit.indptr, book, len(products)
        lengths = start[products + 1] - start[products]
        at = np.arange(lengths.sum()) + np.repeat(start[products] - np.cumsum(lengths) + lengths, lengths)
        phrases, column, counts = np.unique(book.merit.indices[at], return_inverse=True, return_counts=True)
        merit = np.bincount(column, book.merit.data[at], len(phrases)) / np.maximum(counts, 1)
        is_useful = (counts > 1) & (counts <= MOST_HELD * self.size)
        self.phrases, self.counts, self.merit = phrases[is_useful], counts[is_useful], merit[is_useful]
        kept = is_useful[column]
        self.product, self.column = (
            np.repeat(np.arange(self.size), lengths)[kept],
            np.cumsum(is_useful)[column[kept]] - 1,
        )
        self.tastes = None if tastes is None else tastes[products] - tastes[products].mean(axis=0)

    def _holders(self, values: np.ndarray) -> np.ndarray | sp.csr_matrix:
        """(phrases, products); dense where that is quicker."""
        if self.size > MOST_COMPARED:
            return sp.csr_matrix((values, (self.column, self.product)), (len(self.phrases), self.size), np.float32)
        holders = np.zeros((len(self.phrases), self.size), np.float32)
        holders[self.column, self.product] = values
        return holders

    def by_phrases(self, said: list[frozenset[str]], most: int) -> np.ndarray:
        """Each product's part, and -1 for the rest. A phrase that only repeats one of those `said` makes no part."""
        labels, counts = np.full(self.size, -1), self.counts
        fewest = FEWEST - (self.merit >= TERM) + (self.merit < OPENING)
        fewest = np.maximum(np.maximum(fewest, self.size // (8 * most)), LEAST_KEPT * counts)
        merit = self.merit * (1 + 0.02 * self.book.length[self.phrases]) / counts
        if self.tastes is not None:
            holders = self._holders(np.ones(len(self.column)))
            cohesion = (squares(holders @ self.tastes) - holders @ squares(self.tastes)) / (counts * (counts - 1))
            merit *= 1 + COHESION_MERIT * np.maximum(cohesion, 0)
        left, part = counts, 0
        while part < most - 1 and (score := merit * left**1.7 * (left >= fewest)).any():
            merit[best := score.argmax()] = 0
            if not any((words := gist(self.book.write(self.phrases[best]))) <= one for one in [frozenset(), *said]):
                members = self.product[self.column == best]
                labels[members[labels[members] < 0]], part, said = part, part + 1, [*said, words]
                left = np.bincount(self.column[labels[self.product] < 0], minlength=len(counts))
        return labels if np.mean(labels >= 0) >= LEAST_COVER else np.full(self.size, -1)

    def by_choices(self, count: int) -> np.ndarray:
        """Each product's part by Ward's criterion, mostly on choices: `count` parts, or plainly a few more."""
        assert self.tastes is not None
        vectors = self.tastes * (1 - NAME_SHARE) ** 0.5
        if self.size <= MOST_COMPARED:
            words = to_unit(np.ascontiguousarray(self._holders(self.merit[self.column]).T))
            vectors = np.hstack((vectors, words * NAME_SHARE**0.5))
        some = slice(None, None, 1 + (self.size - 1) // MOST_COMPARED)
        own = (likeness := vectors[some] @ vectors[some].T).diagonal()
        distances = np.sqrt(np.maximum(squareform(own[:, None] + own - 2 * likeness, checks=False), 0))
        merges = linkage(distances, "ward")
        heights = merges[::-1, 2][count - 2 : min(2 * count, self.size // FEWEST)] + 1e-9
        if 1 < count <= FEW_PARTS and len(heights) > 1 and (gaps := heights[:-1] / heights[1:]).max() > CLEAR_GAP:
            count += int(gaps.argmax())
        found = cut(merges, count)
        sizes = np.bincount(found)
        found = renumber(np.where(sizes[found] >= min(FEWEST, sizes.max()), found, -1))
        members = (found == np.arange(found.max() + 1)[:, None]).astype(np.float32)
        centres = members @ vectors[some] / members.sum(axis=1, keepdims=True)
        labels = (vectors @ centres.T - squares(centres) / 2).argmax(axis=1)
        labels[some] = np.where(found >= 0, found, labels[some])
        return np.asarray(labels)


def cut(merges: np.ndarray, count: int) -> np.ndarray:
    """Each leaf's group after all but the last merges. SciPy's `fcluster` spends longer on checking its input."""
    leaves = len(merges) + 1
    root = np.arange(2 * leaves)
    for step in range(leaves - count - 1, -1, -1):
        root[int(merges[step, 0])] = root[int(merges[step, 1])] = root[leaves + step]
    return renumber(root[:leaves])


def explained(tastes: np.ndarray, labels: np.ndarray) -> float:
    """The share of the variance that lies between the parts, beyond what as many random parts would give."""
    members = (labels == np.unique(labels)[:, None]).astype(np.float32)
    between, free = (
        float((squares(members @ tastes) / members.sum(axis=1)).sum()),
        (len(members) - 1) / (len(labels) - 1),
    )
    return (between / (float(squares(tastes).sum()) + 1e-9) - free) / max(1 - free, 1e-9)
