"""The UD-test shapes categories in two ways: it stops their growth (Algorithm 3), and it cuts proposed ones."""

import numpy as np

from hltaf.compute import kernel
from hltaf.learning.kernels.latent import MOST_BITS, PatternScratch, count_patterns, fit_class_model
from hltaf.learning.kernels.udtest import ud_test
from hltaf.matrices.kernels.sparse import Rows

SETTLING_STEPS = 40  # the model that progressive EM freezes has to be close to converged


@kernel
def nearest_free(
    members: np.ndarray, neighbours: np.ndarray, scores: np.ndarray, group_of: np.ndarray
) -> tuple[np.int64, int]:
    """Return the ungrouped variable X that is most similar to any member, and the place of that member W.

    These are the two choices that open the loop of Algorithm 3. Both are -1 if no neighbour is ungrouped.
    """
    best = np.int64(-1)
    place = -1
    best_score = np.float32(0)
    for m in range(len(members)):
        for k in range(neighbours.shape[1]):
            if scores[members[m], k] > best_score and group_of[neighbours[members[m], k]] < 0:
                best = np.int64(neighbours[members[m], k])
                place = m
                best_score = scores[members[m], k]
    return best, place


@kernel
def fit_members(by_child: Rows, members: np.ndarray, scratch: PatternScratch, model: np.ndarray) -> None:
    """Fit a latent class model of the members into `model`. This is LearnLCM in Algorithm 3."""
    patterns = count_patterns(by_child, members, scratch)
    fit_class_model(scratch, patterns, len(members), np.int64(SETTLING_STEPS), model)


@kernel
def grow(
    seeds: np.ndarray,
    by_child: Rows,
    neighbours: np.ndarray,
    scores: np.ndarray,
    largest: int,
    threshold: float,
    scratch: PatternScratch,
    group_of: np.ndarray,
    groups: int,
) -> int:
    """Grow a category from each ungrouped seed by OneCategory (Algorithm 3), and return the number of categories.

    `neighbours` and `scores` are (variables, k). New categories are numbered from `groups` on, in `group_of`.
    A seed with no ungrouped neighbour stays at -1. `largest` is the paper's μ and `threshold` its δ.
    """
    members = np.zeros(largest, np.uint32)
    model = np.zeros((largest + 1, 2))
    for seed in seeds:
        while group_of[seed] < 0:
            members[0] = seed
            group_of[seed] = groups
            size = np.int64(1)
            while size < largest:
                x, w = nearest_free(members[:size], neighbours, scores, group_of)
                if x < 0:
                    break
                if size == 3:  # the rows of later members are added by `ud_test`
                    fit_members(by_child, members[:size], scratch, model)
                members[size] = x
                if size >= 3:
                    last = size - 1  # the UD-test expects W just before X
                    members[w], members[last] = members[last], members[w]
                    for state in range(2):
                        model[w, state], model[last, state] = model[last, state], model[w, state]
                    patterns = count_patterns(by_child, members[: size + 1], scratch)
                    if ud_test(scratch, patterns, size + 1, model) > threshold:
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
def weigh_cuts(start: int, stop: int, sets: Rows, by_child: Rows, out: np.ndarray, scratch: PatternScratch) -> None:
    """Run the UD-test on each working set, whose last two members are W and X.

    `out`, (sets, 2), gets the gain in BIC and the number of users who have any member.
    """
    model = np.zeros((MOST_BITS + 1, 2))
    for row in range(start, stop):
        members = sets.column[sets.start[row] : sets.start[row + 1]]
        size = len(members)
        fit_members(by_child, members[: size - 1], scratch, model)
        patterns = count_patterns(by_child, members, scratch)
        out[row, 0] = ud_test(scratch, patterns, size, model)
        out[row, 1] = scratch.touched[0]  # `count_patterns` leaves that number there
