"""The two ways in which the UD-test shapes categories: growing them (Algorithm 3) and cutting proposals."""

import numpy as np

from hltaf.compute import kernel
from hltaf.learning.kernels.latent import PatternScratch, count_patterns, fit_class_model
from hltaf.learning.kernels.udtest import ud_test
from hltaf.matrices.kernels.sparse import Rows

SETTLING_STEPS = 40  # the model that progressive EM freezes has to be close to converged


@kernel
def nearest_free(
    members: np.ndarray, names: np.ndarray, scores: np.ndarray, group_of: np.ndarray
) -> tuple[np.int64, int]:
    """The free variable X most similar to any member, and the place of that member W; (-1, -1) if none."""
    best, place, best_score = np.int64(-1), -1, np.float32(0)
    for m in range(len(members)):
        for k in range(names.shape[1]):
            if scores[members[m], k] > best_score and group_of[names[members[m], k]] < 0:
                best, place, best_score = np.int64(names[members[m], k]), m, scores[members[m], k]
    return best, place


@kernel
def grow(
    seeds: np.ndarray,
    by_child: Rows,
    names: np.ndarray,
    scores: np.ndarray,
    largest: int,
    threshold: float,
    tally: PatternScratch,
    group_of: np.ndarray,
    groups: int,
) -> int:
    """Grow a category from each free seed, numbering on from `groups`; return the new count.

    `names` and `scores`, (variables, k), are the neighbours. A seed with no free neighbour stays at -1.
    """
    members = np.zeros(largest, np.uint32)
    model = np.zeros((largest + 1, 2))
    for seed in seeds:
        while group_of[seed] < 0:
            members[0], group_of[seed], size = seed, groups, np.int64(1)
            while size < largest:
                x, w = nearest_free(members[:size], names, scores, group_of)
                if x < 0:
                    break
                if size == 3:
                    fit_class_model(
                        tally, count_patterns(by_child, members[:size], tally), size, np.int64(SETTLING_STEPS), model
                    )
                members[size] = x
                if size >= 3:
                    last = size - 1
                    members[w], members[last] = members[last], members[w]
                    for state in range(2):
                        model[w, state], model[last, state] = model[last, state], model[w, state]
                    if (
                        ud_test(tally, count_patterns(by_child, members[: size + 1], tally), size + 1, model)
                        > threshold
                    ):
                        if size > 3:  # W leaves with X, unless that would leave too few for a model
                            group_of[members[last]] = -1
                        break
                group_of[x] = groups
                size += 1
            if size == 1:
                group_of[seed] = -1
                break
            groups += 1
    return groups


@kernel
def weigh_cuts(start: int, stop: int, sets: Rows, by_child: Rows, out: np.ndarray, tally: PatternScratch) -> None:
    """UD-test each working set, whose last two members are W and X. `out` gets the BIC gain and the users."""
    model = np.zeros((32, 2))
    for row in range(start, stop):
        members = sets.column[sets.start[row] : sets.start[row + 1]]
        size = len(members)
        fit_class_model(
            tally, count_patterns(by_child, members[: size - 1], tally), size - 1, np.int64(SETTLING_STEPS), model
        )
        out[row, 0] = ud_test(tally, count_patterns(by_child, members, tally), size, model)
        out[row, 1] = tally.touched[0]
