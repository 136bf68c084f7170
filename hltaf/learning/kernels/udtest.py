"""The unidimensionality test: does one latent variable explain a set, or does a pair in it need its own?

The working set is ordered so that W is the last but one and the candidate X the last. The parameters
that are new are fitted by progressive EM (Chen et al., 2016) on two anchors, with the rest frozen.
"""

import numpy as np

from hltaf.compute import kernel
from hltaf.learning.kernels.latent import PatternScratch, chance, joint, smoothed

STEPS = 24


@kernel
def project_on_anchors(tally: PatternScratch, patterns: int, size: int, model: np.ndarray) -> np.ndarray:
    """(16, 3): users, P(state 0, anchors), P(state 1, anchors), for patterns of (anchor, anchor, W, X).

    The anchors are the two members besides W and X that tell the states apart best.
    """
    first, second, first_gap, second_gap = 0, 1, -np.inf, -np.inf
    for child in range(size - 2):
        gap = model[child, 1] - model[child, 0]
        if gap > first_gap:
            first, second, first_gap, second_gap = child, first, gap, first_gap
        elif gap > second_gap:
            second, second_gap = child, gap
    cells = np.zeros((16, 3))
    for p in range(patterns):
        pattern = tally.pattern[p]
        cells[(pattern >> first & 1) | (pattern >> second & 1) << 1 | (pattern >> size - 2) << 2, 0] += tally.users[p]
    for cell in range(16):
        for state in range(2):
            anchors = chance(model[first, state], cell, np.int64(0)) * chance(model[second, state], cell, np.int64(1))
            cells[cell, 1 + state] = model[-1, state] * anchors
    return cells


@kernel
def pem_lcm(cells: np.ndarray) -> tuple[float, float]:
    """P(X on | state) for both states, with X a child of the category's own variable."""
    x_off = x_on = 0.5
    for _ in range(STEPS):
        off_users = on_users = off_with_x = on_with_x = 0.0
        for cell in range(16):
            has_x = cell >> 3
            off = cells[cell, 1] * (x_off if has_x else 1 - x_off)
            on = cells[cell, 2] * (x_on if has_x else 1 - x_on)
            users = cells[cell, 0] / (off + on)
            off_users, on_users = off_users + users * off, on_users + users * on
            off_with_x, on_with_x = off_with_x + has_x * users * off, on_with_x + has_x * users * on
        x_off, x_on = smoothed(off_with_x, off_users), smoothed(on_with_x, on_users)
    return x_off, x_on


@kernel
def pair_given(branch: np.ndarray, state: int, y: int, pair: int) -> float:
    """P(Y = y, W, X | state); bit 0 of `pair` is W and bit 1 is X."""
    w, x = branch[1, y], branch[2, y]
    return float(
        (branch[0, state] if y else 1 - branch[0, state]) * (w if pair & 1 else 1 - w) * (x if pair & 2 else 1 - x)
    )


@kernel
def pem_ltm_2l(cells: np.ndarray, w_off: float, w_on: float, x_off: float, x_on: float) -> np.ndarray:
    """(3, 2): P(Y on | state), P(W on | Y), P(X on | Y), with W and X under a second variable Y."""
    branch, on, every = np.zeros((3, 2)), np.zeros((3, 2)), np.zeros((3, 2))
    branch[0, 0], branch[0, 1] = max(min(w_off, x_off) / 2, 1e-9), 0.8
    branch[1, 0], branch[1, 1], branch[2, 0], branch[2, 1] = w_off / 2, (1 + w_on) / 2, x_off / 2, (1 + x_on) / 2
    for _ in range(STEPS):
        for cell in range(16):
            total = 0.0
            for case in range(4):
                total += cells[cell, 1 + (case & 1)] * pair_given(branch, case & 1, case >> 1, cell >> 2)
            for case in range(4):
                state, y = case & 1, case >> 1
                users = cells[cell, 0] * cells[cell, 1 + state] * pair_given(branch, state, y, cell >> 2) / total
                every[0, state] += users
                on[0, state] += users * y
                for row in range(1, 3):
                    every[row, y] += users
                    on[row, y] += users * (cell >> row + 1 & 1)
        for row in range(3):
            for state in range(2):
                branch[row, state] = smoothed(on[row, state], every[row, state])
                on[row, state] = every[row, state] = 0.0
    return branch


@kernel
def ud_test(tally: PatternScratch, patterns: int, size: int, model: np.ndarray) -> float:
    """BIC(two variables) - BIC(one) on the working set. `model` covers all but X, and gains X's row."""
    cells = project_on_anchors(tally, patterns, size, model)
    w, x = size - 2, size - 1
    model[x, 0], model[x, 1] = pem_lcm(cells)
    branch = pem_ltm_2l(cells, model[w, 0], model[w, 1], model[x, 0], model[x, 1])
    gain = users = 0.0
    for p in range(patterns):
        pattern = tally.pattern[p]
        rest = joint(model, w, pattern)
        one = two = 0.0
        for state in range(2):
            one += rest[state] * chance(model[w, state], pattern, w) * chance(model[x, state], pattern, x)
            for y in range(2):
                two += rest[state] * pair_given(branch, state, y, pattern >> w)
        gain += tally.users[p] * np.log(two / one)
        users += tally.users[p]
    return float(gain - np.log(users))  # two more parameters, at half the log of the sample size each
