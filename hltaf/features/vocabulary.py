"""The retail vocabulary as evidence: two names are alike if it finds one department, or one kind, in both."""

import numpy as np
import scipy.sparse as sp

from hltaf.features.settings import FEATURES
from hltaf.matrices.arrays import member_matrix
from hltaf.text.vocabulary.entries import DEPARTMENT, outline
from hltaf.text.vocabulary.matching import Matches


def vocabulary_weight(matches: Matches) -> float:
    """Return the vocabulary's weight in a shop. A few matches in another trade are mostly false ones."""
    return FEATURES.vocabulary_weight * matches.certain_share**2


def vocabulary_rows(matches: Matches) -> sp.csr_matrix:
    """Return a (names, nodes of the outline) matrix. A row has unit length, or is empty for a name with no match."""
    nodes = len(outline().keys)
    kinds = member_matrix(matches.kind, nodes)
    departments = member_matrix(outline().above(matches.kind, DEPARTMENT), nodes)
    return kinds * np.sqrt(FEATURES.kind_share) + departments * np.sqrt(1 - FEATURES.kind_share)
