"""Latent class models (section 2) are fitted here by EM, on the counts of distinct consumption patterns.

A model is an array (children + 1, 2). Row c holds P(child c on | state) for states 0 and 1; the last
row holds P(state). Bit c of a pattern says whether a user has child c.
"""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Rows, prefetch_entry

MOST_BITS = 20  # children in one model; the table of their patterns has 2 ** MOST_BITS slots
PSEUDO_COUNT = 0.05  # keeps every probability off 0 and 1


class PatternScratch(NamedTuple):
    """Working memory for `count_patterns`, reused from one set of children to the next."""

    place: np.ndarray  # (users,) uint32: the place in `pattern` of each user's pattern; 0 for having nothing
    touched: np.ndarray  # (users + 1,) uint32: how many users have something, then those users
    slot: np.ndarray  # (2 ** bits,) uint32, all zero between calls
    pattern: np.ndarray  # (patterns,) int64
    users: np.ndarray  # (patterns,) float64
    posterior: np.ndarray  # (patterns,) float64: P(state 1 | pattern)


def new_pattern_scratch(users: int, children: int) -> PatternScratch:
    """Allocate the working memory for sets of up to so many children."""
    slots = 2 ** min(children, MOST_BITS)
    room = min(slots, users + 1)
    return PatternScratch(
        place=np.zeros(users, np.uint32),
        touched=np.zeros(users + 2, np.uint32),
        slot=np.zeros(slots, np.uint32),
        pattern=np.zeros(room, np.int64),
        users=np.zeros(room),
        posterior=np.zeros(room),
    )


@kernel
def count_patterns(by_child: Rows, children: np.ndarray, scratch: PatternScratch) -> int:
    """Count the users of each distinct pattern, and return the number of patterns. The first is the empty one."""
    place = scratch.place
    touched = scratch.touched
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
    scratch.pattern[0] = 0
    scratch.users[0] = by_child.width - users
    for user in touched[1 : users + 1]:
        pattern = place[user]
        if scratch.slot[pattern] == 0:
            scratch.slot[pattern] = patterns
            scratch.pattern[patterns] = pattern
            scratch.users[patterns] = 0
            patterns += 1
        place[user] = scratch.slot[pattern]
        scratch.users[place[user]] += 1
    for p in range(patterns):
        scratch.slot[scratch.pattern[p]] = 0
    return patterns


@kernel
def smoothed(part: float, whole: float) -> float:
    """Return the share `part / whole`, kept off 0 and 1."""
    return (part + PSEUDO_COUNT) / (whole + 2 * PSEUDO_COUNT)


@kernel
def chance(on: float, pattern: int, bit: int) -> float:
    """Return the probability of one bit of a pattern, given the probability that it is on."""
    return on if pattern >> bit & 1 else 1 - on


@kernel
def joint(model: np.ndarray, children: int, pattern: int) -> tuple[float, float]:
    """Return P(state, the first `children` bits of the pattern) for states 0 and 1."""
    off = model[-1, 0]
    on = model[-1, 1]
    for child in range(children):
        off *= chance(model[child, 0], pattern, child)
        on *= chance(model[child, 1], pattern, child)
    return off, on


@kernel
def fit_class_model(scratch: PatternScratch, patterns: int, children: int, steps: int, model: np.ndarray) -> None:
    """Run `steps` of EM (the paper's κ) into `model` and `scratch.posterior`. State 1 has more children on.

    It starts from the guess that a user with two children or more is in state 1, so it needs no restarts.
    """
    for p in range(patterns):
        pattern = scratch.pattern[p]
        has_several = pattern & (pattern - 1)
        scratch.posterior[p] = 0.0 if pattern == 0 else 1.0 if has_several else 0.5
    for _ in range(steps):
        # The M-step: expected counts become probabilities.
        for child in range(children):
            model[child, 0] = model[child, 1] = 0.0
        off_users = on_users = 0.0
        for p in range(patterns):
            on = scratch.users[p] * scratch.posterior[p]
            off = scratch.users[p] - on
            off_users += off
            on_users += on
            for child in range(children):
                has = scratch.pattern[p] >> child & 1
                model[child, 0] += has * off
                model[child, 1] += has * on
        separation = 0.0
        for child in range(children):
            model[child, 0] = smoothed(model[child, 0], off_users)
            model[child, 1] = smoothed(model[child, 1], on_users)
            separation += model[child, 1] - model[child, 0]
        if separation < 0:
            off_users, on_users = on_users, off_users
            for child in range(children):
                model[child, 0], model[child, 1] = model[child, 1], model[child, 0]
        model[-1, 1] = smoothed(on_users, off_users + on_users)
        model[-1, 0] = 1 - model[-1, 1]
        # The E-step.
        for p in range(patterns):
            off, on = joint(model, children, scratch.pattern[p])
            scratch.posterior[p] = on / (off + on)
