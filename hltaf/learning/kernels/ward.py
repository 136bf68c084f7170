"""Groups are merged here by Ward's criterion, along the links of a neighbour graph.

This is not in the paper: the refined method proposes its categories this way, in place of Algorithm 2.
"""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import AHEAD, Graph, Rows, dot, offer, prefetch_row, root_of

SPARE_CHILDREN = 3  # by which a group may overstep its limit at no cost, to take in one that is too small
CROWDING_COST = 1e3  # for each child beyond that; it outweighs any gain
BREADTH_COST = 1e9  # for too many items; it outweighs any crowding
LEAST_MOVE_GAIN = 1e-4  # keeps rounding from moving a node to and fro
MOST_BISECTED = 32  # members; more than the UD-test can judge
BISECTION_STEPS = 3  # of 2-means, which settles quickly on so few points


class Groups(NamedTuple):
    """Holds the sums from which Ward's criterion is computed. A node of the level below is a group of one."""

    total: np.ndarray  # (groups, dimensions) float32: the members' vectors, weighted by mass and summed
    square: np.ndarray  # (groups,) float64: the squared length of `total`
    mass: np.ndarray  # (groups,) float64
    items: np.ndarray  # (groups,) int64
    children: np.ndarray  # (groups,) int64: members from the level below


class Links(NamedTuple):
    """Holds each group's cheapest merges, in no order. An empty place leads to the group itself."""

    target: np.ndarray  # (groups, k) uint32
    gain: np.ndarray  # (groups, k) float32: minus the rise in the sum of squares; -inf where empty


class Limits(NamedTuple):
    """Bounds the size of a group."""

    fewest_children: int
    most_children: int
    most_items: int


@kernel
def merge_gain(a: Groups, i: int, b: Groups, j: int) -> float:
    """Return minus the rise in the sum of squares from merging group `i` of `a` with group `j` of `b`."""
    joined = a.square[i] + b.square[j] + 2 * dot(a.total, i, b.total, j)
    return float(joined / (a.mass[i] + b.mass[j]) - a.square[i] / a.mass[i] - b.square[j] / b.mass[j])


@kernel
def relink(
    start: int,
    stop: int,
    members: Rows,
    old: Graph,
    unchanged: np.ndarray,
    group_of: np.ndarray,
    groups: Groups,
    out: Links,
) -> None:
    """Give each group the best of its members' old links. A link to a node of group -1 is dropped.

    Between two `unchanged` groups the old link's weight is still the gain.
    """
    seen = np.zeros(len(groups.mass), np.bool_)
    met = np.zeros(len(groups.mass) + 1, np.uint32)
    for group in range(start, stop):
        count = 0
        seen[group] = True
        targets = out.target[group]
        gains = out.gain[group]
        for place in range(len(targets)):
            targets[place] = group
            gains[place] = -np.inf
        for member in members.column[members.start[group] : members.start[group + 1]]:
            for p in range(old.start[member], old.start[member + 1]):
                other = group_of[old.target[p]]
                if other < 0 or seen[other]:
                    continue
                if unchanged[group] and unchanged[other]:
                    offer(targets, gains, other, old.weight[p])
                else:
                    seen[other] = True
                    met[count] = other
                    count += 1
        seen[group] = False
        found = met[:count]
        for ahead in range(-AHEAD, 0 if count else -AHEAD):
            prefetch_row(groups.total, found, ahead)
        for p in range(count):
            prefetch_row(groups.total, found, p)
            other = np.int64(found[p])
            seen[other] = False
            gain = merge_gain(groups, group, groups, other)
            if gain > gains[0]:
                offer(targets, gains, other, np.float32(gain))


@kernel
def best_partner(group: int, groups: Groups, links: Links, limits: Limits, free: bool, mate: np.ndarray) -> int:
    """Return the place among `group`'s links of the best merge with a group that has no mate yet, or -1.

    Unless `free`, one of the two must still have too few children.
    """
    best = -1
    best_gain = -np.inf
    for place in range(links.target.shape[1]):
        other = links.target[group, place]
        if links.gain[group, place] > best_gain and mate[other] == other:
            mine = groups.children[group]
            theirs = groups.children[other]
            items = groups.items[group] + groups.items[other]
            fits = mine + theirs <= limits.most_children and items <= limits.most_items
            if fits and (free or min(mine, theirs) < limits.fewest_children):
                best = place
                best_gain = links.gain[group, place]
    return best


@kernel
def best_gains(groups: Groups, links: Links, limits: Limits, free: bool, mate: np.ndarray, out: np.ndarray) -> None:
    """Write the gain of each group's best allowed merge to `out`, or -inf where it has none."""
    for group in range(len(out)):
        place = best_partner(group, groups, links, limits, free, mate)
        out[group] = links.gain[group, place] if place >= 0 else -np.inf


@kernel
def pair_up(
    order: np.ndarray, groups: Groups, links: Links, limits: Limits, spare: int, least_gain: float, mate: np.ndarray
) -> None:
    """Give each group its best free partner, in `order`. At most `spare` merges join two full groups."""
    for group in order:
        if mate[group] == group:
            place = best_partner(group, groups, links, limits, spare > 0, mate)
            if place >= 0 and links.gain[group, place] >= least_gain:
                other = links.target[group, place]
                mate[group] = other
                mate[other] = group
                spare -= min(groups.children[group], groups.children[other]) >= limits.fewest_children


@kernel
def absorb_small(groups: Groups, links: Links, limits: Limits, root: np.ndarray) -> None:
    """Join each group that has too few children to a neighbour, overstepping the limits as little as may be.

    One that is broad enough by itself stays alone sooner than make a category too broad.
    This changes `groups.children` and `groups.items`.
    """
    for group in range(len(root)):
        if root[group] != group or groups.children[group] >= limits.fewest_children:
            continue
        best = -1
        best_gain = -np.inf
        for place in range(links.target.shape[1]):
            other = root_of(root, np.int64(links.target[group, place]))
            too_broad = groups.items[group] + groups.items[other] > limits.most_items
            if other == group or (too_broad and 2 * groups.items[group] > limits.most_items):
                continue
            crowd = max(0, groups.children[group] + groups.children[other] - limits.most_children - SPARE_CHILDREN)
            gain = links.gain[group, place] - CROWDING_COST * crowd - BREADTH_COST * too_broad
            if gain > best_gain:
                best = other
                best_gain = gain
        if best >= 0:
            root[group] = best
            groups.children[best] += groups.children[group]
            groups.items[best] += groups.items[group]
    for group in range(len(root)):
        root[group] = root_of(root, group)


@kernel
def shift_node(nodes: Groups, node: int, groups: Groups, group: int, sign: int) -> None:
    """Add a node to a group's sums, or take it out of them if `sign` is -1."""
    for d in range(nodes.total.shape[1]):
        groups.total[group, d] += sign * nodes.total[node, d]
    groups.square[group] = dot(groups.total, group, groups.total, group)
    groups.mass[group] += sign * nodes.mass[node]
    groups.items[group] += sign * nodes.items[node]
    groups.children[group] += sign


@kernel
def sweep(nodes: Groups, links: Links, groups: Groups, limits: Limits, group_of: np.ndarray) -> int:
    """Move each node to a neighbour's group where that lowers the sum of squares; return how many moved."""
    seen = np.zeros(len(groups.mass), np.int64)
    met = np.zeros(links.target.shape[1], np.uint32)
    moved = 0
    for node in range(len(group_of)):
        current = group_of[node]
        if groups.children[current] <= limits.fewest_children:
            continue
        count = 0
        seen[current] = node + 1
        for neighbour in links.target[node]:
            other = group_of[neighbour]
            if seen[other] != node + 1 and groups.children[other] < limits.most_children:
                seen[other] = node + 1
                met[count] = other
                prefetch_row(groups.total, met[count : count + 1], 0)
                count += 1
        rest = groups.square[current] + nodes.square[node] - 2 * dot(nodes.total, node, groups.total, current)
        staying = groups.square[current] / groups.mass[current] - rest / (groups.mass[current] - nodes.mass[node])
        best = current
        best_gain = staying - nodes.square[node] / nodes.mass[node] + LEAST_MOVE_GAIN
        for candidate in met[:count]:
            other = np.int64(candidate)
            if groups.items[other] + nodes.items[node] <= limits.most_items:
                gain = merge_gain(nodes, node, groups, other)
                if gain > best_gain:
                    best = other
                    best_gain = gain
        if best != current:
            shift_node(nodes, node, groups, current, np.int64(-1))
            shift_node(nodes, node, groups, best, np.int64(1))
            group_of[node] = best
            moved += 1
    return moved


@kernel
def bisect(start: int, stop: int, members: Rows, nodes: Groups, second: np.ndarray) -> None:
    """Mark in `second` one side of each group's most natural cut: 2-means from its two least alike members."""
    for group in range(start, stop):
        own = members.column[members.start[group] : members.start[group + 1]][:MOST_BISECTED]
        size = len(own)
        alike = np.zeros((size, size))
        first = 0
        other = 0
        widest = 0.0
        for i in range(size):
            for j in range(i + 1):
                a = np.int64(own[i])
                b = np.int64(own[j])
                alike[i, j] = alike[j, i] = dot(nodes.total, a, nodes.total, b) / (nodes.mass[a] * nodes.mass[b])
        for i in range(size):
            for j in range(i):
                distance = alike[i, i] + alike[j, j] - 2 * alike[i, j]
                if distance > widest:
                    first = j
                    other = i
                    widest = distance
        weight = np.zeros(size)  # the difference of the two centres, as a mix of the members
        weight[other] += 1
        weight[first] -= 1
        for _ in range(BISECTION_STEPS):
            halfway = 0.0
            for i in range(size):
                for j in range(size):
                    halfway += weight[i] * abs(weight[j]) * alike[i, j] / 2
            far = 0
            for i in range(size):
                along = 0.0
                for j in range(size):
                    along += weight[j] * alike[i, j]
                second[own[i]] = along > halfway
                far += along > halfway
            for i in range(size):
                weight[i] = 1 / far if second[own[i]] else -1 / (size - far)
