"""Proposing one level's groups: rounds of cheap Ward merges, then sweeps that correct early mistakes."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hltaf.compute import over_rows
from hltaf.learning.kernels.ward import Groups, Limits, Links, absorb_small, best_gains, pair_up, relink, sweep
from hltaf.learning.settings import REFINED
from hltaf.matrices.arrays import as_matrix, as_rows, members_of, multiply, renumber, squares, table_rows
from hltaf.matrices.kernels.sparse import Graph, Rows

LINKS = 20  # merges that are kept in view for each group
ALL_PAIRS_NODES = 1500  # up to this many nodes, every pair is compared
ROUND_SHARE = 0.4  # each round takes the merges that are as cheap as this share of the groups' best
STALLED = 0.995  # merging ends when a round leaves this share of the groups
ROUNDING = 1e-5  # of a gain that is stored in 32 bits
SWEEPS = 3  # passes that move single nodes to a better group; each moves fewer than the last


def combine(nodes: Groups, group_of: np.ndarray) -> Groups:
    """Return the groups that `group_of` makes of the nodes. Group -1 is dropped."""
    members = members_of(group_of, int(group_of.max()) + 1)
    total = multiply(Graph(members.start, members.column, np.ones(len(members.column), np.float32)), nodes.total)
    mass, items, children = (np.add.reduceat(values[members.column], members.start[:-1]) for values in nodes[2:])
    return Groups(total, squares(total).astype(float), mass, items, children)


def best_links(groups: Groups, group_of: np.ndarray, candidates: Rows, gains: np.ndarray | None = None) -> Links:
    """Return each group's cheapest merges among the candidates of its members. `gains` are theirs, if known."""
    count = len(groups.mass)
    members = members_of(group_of, count)
    old = Graph(candidates.start, candidates.column, np.zeros(0, np.float32) if gains is None else gains.ravel())
    unchanged = (np.diff(members.start) == 1) & (gains is not None)
    links = Links(np.empty((count, LINKS), np.uint32), np.empty((count, LINKS), np.float32))
    over_rows(relink, count, members, old, unchanged, group_of, groups, links)
    return links


def _nearest_connected(nodes: Groups, skeleton: sp.csr_matrix) -> sp.csr_matrix:
    """Compare every pair that the skeleton connects, by however long a chain, and return each node's best."""
    count = len(nodes.mass)
    own = nodes.square / nodes.mass
    joined_square = nodes.square[:, None] + nodes.square + 2 * (nodes.total @ nodes.total.T)
    gain = joined_square / (nodes.mass[:, None] + nodes.mass)
    gain -= own[:, None] + own
    part = connected_components(skeleton, directed=False)[1]
    gain[part[:, None] != part] = -np.inf
    first_kept = max(count - LINKS - 1, 0)
    rows = np.arange(count)[:, None]
    columns = np.argpartition(gain, first_kept, axis=1)[:, first_kept:]
    columns = np.where(gain[rows, columns] > -np.inf, columns, rows)
    return as_matrix(table_rows(columns.astype(np.uint32)))


def _merge_round(groups: Groups, links: Links, limits: Limits, wanted: int) -> np.ndarray:
    """Pair groups off. Two that have enough children merge only while there are more such than wanted."""
    everyone = np.arange(len(groups.mass))
    spare = int(np.count_nonzero(groups.children >= limits.fewest_children)) - wanted
    gains = np.empty(len(everyone))
    mate = everyone.copy()
    best_gains(groups, links, limits, spare > 0, mate, gains)
    order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > -np.inf)]
    if len(order):
        last = max(int(len(order) * ROUND_SHARE), min(len(everyone) // 20, len(order) - 1))
        pair_up(order[: last + 1], groups, links, limits, spare, gains[order[last]] - ROUNDING, mate)
    return renumber(np.minimum(everyone, mate))


def agglomerate(nodes: Groups, links: Links, limits: Limits, wanted: int, tick: Callable[[float], None]) -> np.ndarray:
    """Return each node's group, for about `wanted` groups. A node without links stays alone."""
    group_of = np.arange(len(nodes.mass))
    groups = nodes
    group_links = links
    while True:
        before = len(groups.mass)
        tick(min(1.0, wanted / before))
        merged = _merge_round(groups, group_links, limits, wanted)
        groups = combine(groups, merged)
        group_links = best_links(groups, merged, table_rows(group_links.target), group_links.gain)
        group_of = merged[group_of]
        if len(groups.mass) > STALLED * before:
            break
    root = np.arange(len(groups.mass))
    absorb_small(groups._replace(items=groups.items.copy(), children=groups.children.copy()), group_links, limits, root)
    merged = renumber(root)
    groups = combine(groups, merged)
    group_of = merged[group_of]
    for _ in range(SWEEPS):
        tick(1.0)
        if sweep(nodes, links, groups, limits, group_of) <= len(group_of) // 50:
            break
    return group_of


def merge_nodes(
    nodes: Groups,
    candidates: sp.csr_matrix,
    skeleton: sp.csr_matrix,
    limits: Limits,
    wanted: int,
    tick: Callable[[float], None],
) -> tuple[np.ndarray, Links]:
    """Group the nodes along their candidate links. Returns each node's group, and its best links."""
    everyone = np.arange(len(nodes.mass))
    if len(everyone) <= ALL_PAIRS_NODES:
        candidates = candidates + _nearest_connected(nodes, skeleton)
    links = best_links(nodes, everyone, as_rows(candidates))
    return agglomerate(nodes, links, limits, max(wanted, 1), tick), links


def at_least(count: int, group_of: np.ndarray, nodes: Groups) -> np.ndarray:
    """Cut the largest groups along their main axis until there are `count`, none with a single child."""
    while (groups := group_of.max() + 1) < count:
        sizes = np.bincount(group_of)
        # Two groups of three can only become three of two.
        cut = np.argsort(-sizes, kind="stable")[: 1 + (sizes.max() < 2 * REFINED.fewest_children)]
        inside = np.flatnonzero(np.isin(group_of, cut))
        centred = nodes.total[inside] / nodes.mass[inside, None]
        centred -= centred.mean(axis=0)
        order = inside[np.argsort(np.linalg.eigh(centred @ centred.T)[1][:, -1], kind="stable")]
        for group, members in zip([*cut, groups], np.array_split(order, len(cut) + 1), strict=True):
            group_of[members] = group
    return group_of
