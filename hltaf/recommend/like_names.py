"""For each item, the items whose names are spelled most like its own."""

import numpy as np
import scipy.sparse as sp

from hltaf.features.spelling import spelling_matrix
from hltaf.recommend.assortment import Assortment
from hltaf.recommend.base import blocks
from hltaf.recommend.candidates import best_candidates
from hltaf.remembering import attached

NEIGHBOURS = 30  # three lists' worth


@attached
def like_names(assortment: Assortment) -> sp.csr_matrix:
    """Return an (items, items) matrix with the squared cosine of each item's nearest names.

    The square keeps a word or two in common from counting for much beside nearly the same name.
    """
    spelling = spelling_matrix(assortment.names)
    items = spelling.shape[0]
    by_gram = spelling.T.tocsr()
    itself = sp.identity(items, np.bool_, "csr")
    found = [
        best_candidates((spelling[rows] @ by_gram).toarray(), itself[rows], None, NEIGHBOURS)
        for rows in blocks(np.arange(items), items)
    ]
    neighbours = np.vstack([part.items for part in found])
    cosines = np.vstack([part.scores for part in found])
    rows, places = np.nonzero(cosines > 0)
    return sp.csr_matrix((cosines[rows, places] ** 2, (rows, neighbours[rows, places])), (items, items))
