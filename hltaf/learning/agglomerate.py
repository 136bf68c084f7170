"""Proposing one level's groups: rounds of cheap Ward merges, then sweeps that correct early mistakes."""

from collections.abc import Callable

import numpy as np

from hltaf.compute import over_rows
from hltaf.learning.kernels.ward import Groups, Limits, Links, absorb_small, best_gains, pair_up, relink, sweep
from hltaf.matrices.arrays import members_of, multiply, renumber, squares, table_rows
from hltaf.matrices.kernels.sparse import Graph, Rows

LINKS = 20
ROUND_SHARE = 0.4  # each round takes the merges that are as cheap as this share of the groups' best
SWEEPS = 3


def combine(nodes: Groups, group_of: np.ndarray) -> Groups:
    """The groups that `group_of` makes of the nodes; group -1 is dropped."""
    members = members_of(group_of, int(group_of.max()) + 1)
    total = multiply(Graph(members.start, members.column, np.ones(len(members.column), np.float32)), nodes.total)
    mass, items, children = (np.add.reduceat(values[members.column], members.start[:-1]) for values in nodes[2:])
    return Groups(total, squares(total).astype(float), mass, items, children)


def best_links(groups: Groups, group_of: np.ndarray, candidates: Rows, gains: np.ndarray | None = None) -> Links:
    """Each group's cheapest merges among the candidates of its members; `gains` are theirs, if known."""
    count = len(groups.mass)
    members = members_of(group_of, count)
    old = Graph(candidates.start, candidates.column, np.zeros(0, np.float32) if gains is None else gains.ravel())
    unchanged = (np.diff(members.start) == 1) & (gains is not None)
    links = Links(np.empty((count, LINKS), np.uint32), np.empty((count, LINKS), np.float32))
    over_rows(relink, count, members, old, unchanged, group_of, groups, links)
    return links


def _merge_round(groups: Groups, links: Links, limits: Limits, wanted: int) -> np.ndarray:
    """Groups that have enough children merge with each other only while there are more of them than wanted."""
    nodes = np.arange(len(groups.mass))
    spare = int(np.count_nonzero(groups.children >= limits.fewest_children)) - wanted
    gains, mate = np.empty(len(nodes)), nodes.copy()
    best_gains(groups, links, limits, spare > 0, mate, gains)
    order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > -np.inf)]
    if len(order):
        cut = max(int(len(order) * ROUND_SHARE), min(len(nodes) // 20, len(order) - 1))
        pair_up(order[: cut + 1], groups, links, limits, spare, gains[order[cut]] - 1e-5, mate)
    return renumber(np.minimum(nodes, mate))


def agglomerate(nodes: Groups, links: Links, limits: Limits, wanted: int, tick: Callable[[float], None]) -> np.ndarray:
    """Each node's group, for about `wanted` groups. A node without links stays alone."""
    group_of = np.arange(len(nodes.mass))
    groups, group_links = nodes, links
    while True:
        before = len(groups.mass)
        tick(min(1.0, wanted / before))
        merged = _merge_round(groups, group_links, limits, wanted)
        groups = combine(groups, merged)
        group_links = best_links(groups, merged, table_rows(group_links.target), group_links.gain)
        group_of = merged[group_of]
        if len(groups.mass) > 0.995 * before:
            break
    root = np.arange(len(groups.mass))
    absorb_small(groups._replace(items=groups.items.copy(), children=groups.children.copy()), group_links, limits, root)
    merged = renumber(root)
    groups, group_of = combine(groups, merged), merged[group_of]
    for _ in range(SWEEPS):
        tick(1.0)
        if sweep(nodes, links, groups, limits, group_of) <= len(group_of) // 50:
            break
    return group_of
