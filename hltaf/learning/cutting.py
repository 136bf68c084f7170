"""Cutting proposed categories by the UD-test, which asks whether one latent variable explains a set or two are needed.

The test itself is kernels/udtest.py, after section 3.1 and Algorithm 3 of Khawar and Zhang (arXiv:1806.02056).
"""

from functools import partial

import numpy as np

from hltaf.compute import over_rows
from hltaf.learning.kernels.growth import weigh_cuts
from hltaf.learning.kernels.latent import MOST_BITS, new_pattern_scratch
from hltaf.learning.kernels.ward import Groups, bisect
from hltaf.learning.settings import REFINED
from hltaf.matrices.arrays import members_of, starts
from hltaf.matrices.kernels.sparse import Rows

PAIR = 2  # W and X of the UD-test


def _smaller_sides(group_of: np.ndarray, nodes: Groups) -> np.ndarray:
    """Mark the smaller side of each group's most natural cut."""
    groups = int(group_of.max()) + 1
    is_marked = np.zeros(len(group_of), np.bool_)
    over_rows(bisect, groups, members_of(group_of, groups), nodes, is_marked)
    is_larger = 2 * np.bincount(group_of, is_marked) > np.bincount(group_of)
    return np.asarray(is_marked ^ is_larger[group_of])


def _test_sets(group_of: np.ndarray, is_smaller: np.ndarray, tested: np.ndarray, by_child: Rows) -> Rows:
    """Return, for each tested group, its larger side and then the two best supported members of its smaller one."""
    support = np.diff(by_child.start)[: len(group_of)]
    # Row 2g of `sides` is the larger side of group g, and row 2g + 1 its smaller one, each best supported first.
    sides = members_of(2 * group_of + is_smaller, 2 * (int(group_of.max()) + 1), support)
    lengths = np.diff(sides.start)[2 * tested] + PAIR  # so a set runs on into the first members of the next row
    start = starts(lengths)
    places = np.arange(start[-1]) + np.repeat(sides.start[2 * tested] - start[:-1], lengths)
    return Rows(start, sides.column[places], len(group_of))


def cut_mixed(group_of: np.ndarray, nodes: Groups, by_child: Rows, fewest: int, threshold: float) -> np.ndarray:
    """Cut each group in two where its smaller side fails the UD-test against the larger.

    Args:
        group_of: Each node's group. Group -1 is left as it is.
        nodes: Their embeddings, which propose the cut.
        by_child: The users of each node, who judge it.
        fewest: The least number of nodes on either side.
        threshold: δ, the gain in BIC that a second latent variable must bring.
    """
    is_apart = group_of < 0
    if is_apart.any():  # they take part as groups of one, which cannot be cut
        alone = np.where(is_apart, group_of.max() + np.cumsum(is_apart), group_of)
        return np.where(is_apart, -1, cut_mixed(alone, nodes, by_child, fewest, threshold))
    is_smaller = _smaller_sides(group_of, nodes)
    sizes = np.bincount(group_of)
    tested = np.flatnonzero((np.bincount(group_of, is_smaller) >= fewest) & (sizes <= MOST_BITS))
    if not len(tested):
        return group_of

    sets = _test_sets(group_of, is_smaller, tested, by_child)
    longest = np.diff(sets.start).max()
    verdicts = np.zeros((len(tested), 2))
    scratch = partial(new_pattern_scratch, by_child.width, longest)
    over_rows(weigh_cuts, len(tested), sets, by_child, verdicts, scratch=scratch)
    gain, users = verdicts.T
    margin = gain - threshold - REFINED.cut_evidence * users
    cut = tested[np.argsort(-margin, kind="stable")[: np.count_nonzero(margin > 0)]]
    new_group = np.full(len(sizes), -1)
    new_group[cut] = len(sizes) + np.arange(len(cut))
    return np.where(is_smaller & (new_group[group_of] >= 0), new_group[group_of], group_of)
