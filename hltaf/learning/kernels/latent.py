"""Latent class models over counts of distinct consumption patterns, and EM for them.

A model is an array (children + 1, 2). Row c holds P(child c on | state) for states 0 and 1; the last
row holds P(state). Bit c of a pattern says whether a user has child c.
"""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Rows, prefetch_entry

MOST_BITS = 20
PSEUDO_COUNT = 0.05  # keeps every probability off 0 and 1


class PatternScratch(NamedTuple):
    """Working memory for `count_patterns`, reused from one set of children to the next."""

    place: np.ndarray  # (users,) uint32: the place in `pattern` of each user's pattern; 0 for having nothing
    touched: np.ndarray  # (users + 1,) uint32: how many users have something, then those users
    slot: np.ndarray  # (2 ** bits,) uint32, all zero between calls
    pattern: np.ndarray  # (patterns,) int64
    users: np.ndarray  # (patterns,) float64
    posterior: np.ndarray  # (patterns,) float64: P(state 1 | pattern)


def new_tally(users: int, children: int) -> PatternScratch:
    slots = 2 ** min(children, MOST_BITS)
    room = min(slots, users + 1)
    place, touched, slot = (np.zeros(size, np.uint32) for size in (users, users + 2, slots))
    return PatternScratch(place, touched, slot, np.zeros(room, np.int64), np.zeros(room), np.zeros(room))


@kernel
def count_patterns(by_child: Rows, children: np.ndarray, tally: PatternScratch) -> int:
    """Count the users of each distinct pattern; return how many patterns there are. The first is "none"."""
    place, touched = tally.place, tally.touched
    for user in touched[1 : touched[0] + 1]:
        place[user] = 0
    users = 0
    for bit in range(len(children)):
        for p in range(by_child.start[children[bit]], by_child.start[children[bit] + 1]):
            prefetch_entry(place, np.int64(1), by_child.column, p)
            user = by_child.column[p]
            touched[users + 1] = user
            users += place[user] == 0
            place[user] |= 1 << bit
    touched[0] = users
    patterns = 1
    tally.pattern[0], tally.users[0] = 0, by_child.width - users
    for user in touched[1 : users + 1]:
        pattern = place[user]
        if tally.slot[pattern] == 0:
            tally.slot[pattern], tally.pattern[patterns], tally.users[patterns] = patterns, pattern, 0
            patterns += 1
        place[user] = tally.slot[pattern]
        tally.users[place[user]] += 1
    for p in range(patterns):
        tally.slot[tally.pattern[p]] = 0
    return patterns


@kernel
def smoothed(part: float, whole: float) -> float:
    return (part + PSEUDO_COUNT) / (whole + 2 * PSEUDO_COUNT)


@kernel
def chance(on: float, pattern: int, bit: int) -> float:
    return on if pattern >> bit & 1 else 1 - on


@kernel
def joint(model: np.ndarray, children: int, pattern: int) -> tuple[float, float]:
    """P(state, the first `children` bits of the pattern) for states 0 and 1."""
    off, on = model[-1, 0], model[-1, 1]
    for child in range(children):
        off *= chance(model[child, 0], pattern, child)
        on *= chance(model[child, 1], pattern, child)
    return off, on


@kernel
def fit_class_model(tally: PatternScratch, patterns: int, children: int, steps: int, model: np.ndarray) -> None:
    """`steps` of EM into `model` and `tally.posterior`. State 1 is the one with more children on.

    It starts from the guess that a user with two children or more is in state 1, so it needs no restarts.
    """
    for p in range(patterns):
        pattern = tally.pattern[p]
        tally.posterior[p] = 0.0 if pattern == 0 else 1.0 if pattern & (pattern - 1) else 0.5
    for _ in range(steps):
        for child in range(children):
            model[child, 0] = model[child, 1] = 0.0
        off_users = on_users = 0.0
        for p in range(patterns):
            on = tally.users[p] * tally.posterior[p]
            off = tally.users[p] - on
            off_users, on_users = off_users + off, on_users + on
            for child in range(children):
                has = tally.pattern[p] >> child & 1
                model[child, 0] += has * off
                model[child, 1] += has * on
        lean = 0.0
        for child in range(children):
            model[child, 0] = smoothed(model[child, 0], off_users)
            model[child, 1] = smoothed(model[child, 1], on_users)
            lean += model[child, 1] - model[child, 0]
        if lean < 0:
            off_users, on_users = on_users, off_users
            for child in range(children):
                model[child, 0], model[child, 1] = model[child, 1], model[child, 0]
        model[-1, 1] = smoothed(on_users, off_users + on_users)
        model[-1, 0] = 1 - model[-1, 1]
        for p in range(patterns):
            off, on = joint(model, children, tally.pattern[p])
            tally.posterior[p] = on / (off + on)
