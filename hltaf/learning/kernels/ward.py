"""Grouping by Ward's criterion along the links of a neighbour graph."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Graph, Rows, dot, offer, prefetch_row, root_of


class Groups(NamedTuple):
    total: np.ndarray  # (groups, dimensions) float32: the members' vectors, weighted by mass and summed
    square: np.ndarray  # (groups,) float64: the squared length of `total`
    mass: np.ndarray  # (groups,) float64
    items: np.ndarray  # (groups,) int64
    children: np.ndarray  # (groups,) int64: members from the level below


class Links(NamedTuple):
    """Each group's cheapest merges, in no order. An empty place leads to the group itself."""

    target: np.ndarray  # (groups, k) uint32
    gain: np.ndarray  # (groups, k) float32: minus the rise in the sum of squares; -inf where empty


class Limits(NamedTuple):
    fewest_children: int
    most_children: int
    most_items: int


@kernel
def merge_gain(a: Groups, i: int, b: Groups, j: int) -> float:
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
        count, seen[group] = 0, True
        targets, gains = out.target[group], out.gain[group]
        for place in range(len(targets)):
            targets[place], gains[place] = group, -np.inf
        for member in members.column[members.start[group] : members.start[group + 1]]:
            for p in range(old.start[member], old.start[member + 1]):
                other = group_of[old.target[p]]
                if other < 0 or seen[other]:
                    continue
                if unchanged[group] and unchanged[other]:
                    offer(targets, gains, other, old.weight[p])
                else:
                    seen[other], met[count] = True, other
                    count += 1
        seen[group] = False
        found = met[:count]
        for ahead in range(-8, 0 if count else -8):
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
    """The place among `group`'s links of the best merge with a group that has no mate yet, or -1.

    Unless `free`, one of the two must still have too few children.
    """
    best, best_gain = -1, -np.inf
    for place in range(links.target.shape[1]):
        other = links.target[group, place]
        if links.gain[group, place] > best_gain and mate[other] == other:
            mine, theirs = groups.children[group], groups.children[other]
            fits = (
                mine + theirs <= limits.most_children and groups.items[group] + groups.items[other] <= limits.most_items
            )
            if fits and (free or min(mine, theirs) < limits.fewest_children):
                best, best_gain = place, links.gain[group, place]
    return best


@kernel
def best_gains(groups: Groups, links: Links, limits: Limits, free: bool, mate: np.ndarray, out: np.ndarray) -> None:
    for group in range(len(out)):
        place = best_partner(group, groups, links, limits, free, mate)
        out[group] = links.gain[group, place] if place >= 0 else -np.inf


@kernel
def pair_up(
    order: np.ndarray, groups: Groups, links: Links, limits: Limits, spare: int, least_gain: float, mate: np.ndarray
) -> None:
    """In `order`, give each group its best free partner. At most `spare` merges join two full groups."""
    for group in order:
        if mate[group] == group:
            place = best_partner(group, groups, links, limits, spare > 0, mate)
            if place >= 0 and links.gain[group, place] >= least_gain:
                other = links.target[group, place]
                mate[group], mate[other] = other, group
                spare -= min(groups.children[group], groups.children[other]) >= limits.fewest_children


@kernel
def absorb_small(groups: Groups, links: Links, limits: Limits, root: np.ndarray) -> None:
    """Join each group that has too few children to a neighbour, overstepping the limits as little as may be.

    One that is broad enough by itself stays alone sooner than make a category too broad.
    Changes `groups.children` and `groups.items`.
    """
    for group in range(len(root)):
        if root[group] != group or groups.children[group] >= limits.fewest_children:
            continue
        best, best_gain = -1, -np.inf
        for place in range(links.target.shape[1]):
            other = root_of(root, np.int64(links.target[group, place]))
            too_broad = groups.items[group] + groups.items[other] > limits.most_items
            if other == group or (too_broad and 2 * groups.items[group] > limits.most_items):
                continue
            crowd = max(0, groups.children[group] + groups.children[other] - limits.most_children - 3)
            gain = links.gain[group, place] - 1e3 * crowd - 1e9 * too_broad
            if gain > best_gain:
                best, best_gain = other, gain
        if best >= 0:
            root[group] = best
            groups.children[best] += groups.children[group]
            groups.items[best] += groups.items[group]
    for group in range(len(root)):
        root[group] = root_of(root, group)


@kernel
def shift_node(nodes: Groups, node: int, groups: Groups, group: int, sign: int) -> None:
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
        home = group_of[node]
        if groups.children[home] <= limits.fewest_children:
            continue
        count, seen[home] = 0, node + 1
        for neighbour in links.target[node]:
            other = group_of[neighbour]
            if seen[other] != node + 1 and groups.children[other] < limits.most_children:
                seen[other], met[count] = node + 1, other
                prefetch_row(groups.total, met[count : count + 1], 0)
                count += 1
        rest = groups.square[home] + nodes.square[node] - 2 * dot(nodes.total, node, groups.total, home)
        staying = groups.square[home] / groups.mass[home] - rest / (groups.mass[home] - nodes.mass[node])
        best, best_gain = home, staying - nodes.square[node] / nodes.mass[node] + 1e-4
        for candidate in met[:count]:
            other = np.int64(candidate)
            if groups.items[other] + nodes.items[node] <= limits.most_items:
                gain = merge_gain(nodes, node, groups, other)
                if gain > best_gain:
                    best, best_gain = other, gain
        if best != home:
            shift_node(nodes, node, groups, home, np.int64(-1))
            shift_node(nodes, node, groups, best, np.int64(1))
            group_of[node] = best
            moved += 1
    return moved


@kernel
def bisect(start: int, stop: int, members: Rows, nodes: Groups, second: np.ndarray) -> None:
    """Mark in `second` one side of each group's most natural cut: 2-means from its two least alike members."""
    for group in range(start, stop):
        own = members.column[members.start[group] : members.start[group + 1]][:32]
        size = len(own)
        alike = np.zeros((size, size))
        first, other, widest = 0, 0, 0.0
        for i in range(size):
            for j in range(i + 1):
                a, b = np.int64(own[i]), np.int64(own[j])
                alike[i, j] = alike[j, i] = dot(nodes.total, a, nodes.total, b) / (nodes.mass[a] * nodes.mass[b])
        for i in range(size):
            for j in range(i):
                if alike[i, i] + alike[j, j] - 2 * alike[i, j] > widest:
                    first, other, widest = j, i, alike[i, i] + alike[j, j] - 2 * alike[i, j]
        weight = np.zeros(size)  # the difference of the two centres, as a mix of the members
        weight[other] += 1
        weight[first] -= 1
        for _ in range(3):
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
