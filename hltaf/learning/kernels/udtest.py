"""The unidimensionality test: does one latent variable explain a set, or does a pair in it need its own?

It is the comparison by BIC in Algorithm 3 (section 3.1).
The pair is X, the newcomer, and W, the member nearest to it. The working set is ordered so that W is the last but one
and X the last. In the first model they hang from the category's own variable, whose value is `state`. In the second
they hang from Z, which hangs from that. latent.py gives the layout of `model` and of a pattern.

The parameters that are new are fitted by progressive EM (Chen et al., 2016) on two anchors, with the rest frozen.
"""

import numpy as np

from hltaf.compute import kernel
from hltaf.learning.kernels.latent import PatternScratch, chance, joint, smoothed

PEM_STEPS = 24  # of progressive EM; each is cheap, since it sees only 16 patterns
Z_ROW, W_ROW, X_ROW = range(3)  # of a branch, which holds P(Z on | state), P(W on | Z) and P(X on | Z)


@kernel
def project_on_anchors(scratch: PatternScratch, patterns: int, size: int, model: np.ndarray) -> np.ndarray:
    """Project the data on the 16 patterns of (anchor, anchor, W, X), which are all that progressive EM sees.

    The anchors are the two members besides W and X that tell the states apart best.

    Returns:
        (16, 3): the users, P(state 0, anchors) and P(state 1, anchors) of each pattern.
    """
    first = 0
    second = 1
    first_gap = second_gap = -np.inf
    for child in range(size - 2):
        gap = model[child, 1] - model[child, 0]
        if gap > first_gap:
            second = first
            second_gap = first_gap
            first = child
            first_gap = gap
        elif gap > second_gap:
            second = child
            second_gap = gap
    cells = np.zeros((16, 3))
    for p in range(patterns):
        pattern = scratch.pattern[p]
        anchor_bits = (pattern >> first & 1) | (pattern >> second & 1) << 1
        pair_bits = pattern >> (size - 2)
        cells[anchor_bits | pair_bits << 2, 0] += scratch.users[p]
    for cell in range(16):
        for state in range(2):
            anchors = chance(model[first, state], cell, np.int64(0)) * chance(model[second, state], cell, np.int64(1))
            cells[cell, 1 + state] = model[-1, state] * anchors
    return cells


@kernel
def pem_lcm(cells: np.ndarray) -> tuple[float, float]:
    """Return P(X on | state) for both states, with X under the category's own variable: Pem-Lcm in Algorithm 3."""
    x_off = x_on = 0.5
    for _ in range(PEM_STEPS):
        off_users = on_users = off_with_x = on_with_x = 0.0
        for cell in range(16):
            has_x = cell >> 3
            off = cells[cell, 1] * (x_off if has_x else 1 - x_off)
            on = cells[cell, 2] * (x_on if has_x else 1 - x_on)
            users = cells[cell, 0] / (off + on)
            off_users += users * off
            on_users += users * on
            off_with_x += has_x * users * off
            on_with_x += has_x * users * on
        x_off = smoothed(off_with_x, off_users)
        x_on = smoothed(on_with_x, on_users)
    return x_off, x_on


@kernel
def pair_given(branch: np.ndarray, state: int, z: int, pair: int) -> float:
    """Return P(Z = z, W, X | state). Bit 0 of `pair` is W and bit 1 is X."""
    z_chance = branch[Z_ROW, state] if z else 1 - branch[Z_ROW, state]
    w_chance = branch[W_ROW, z] if pair & 1 else 1 - branch[W_ROW, z]
    x_chance = branch[X_ROW, z] if pair & 2 else 1 - branch[X_ROW, z]
    return float(z_chance * w_chance * x_chance)


@kernel
def pem_ltm_2l(cells: np.ndarray, w_off: float, w_on: float, x_off: float, x_on: float) -> np.ndarray:
    """Fit W and X under a second latent variable Z: Pem-Ltm-2l in Algorithm 3. Returns the (3, 2) branch."""
    branch = np.zeros((3, 2))
    on = np.zeros((3, 2))  # the expected users with a row's variable on, for each state of its parent
    totals = np.zeros((3, 2))  # those with it on or off
    # EM starts with Z following the category's own variable, and with W and X tied closer to Z than they were to that.
    branch[Z_ROW, 0] = max(min(w_off, x_off) / 2, 1e-9)
    branch[Z_ROW, 1] = 0.8
    branch[W_ROW, 0] = w_off / 2
    branch[W_ROW, 1] = (1 + w_on) / 2
    branch[X_ROW, 0] = x_off / 2
    branch[X_ROW, 1] = (1 + x_on) / 2
    for _ in range(PEM_STEPS):
        # The E-step shares each cell's users among the four states of the two latent variables.
        for cell in range(16):
            pair = cell >> 2
            likelihood = 0.0
            for z in range(2):
                for state in range(2):
                    likelihood += cells[cell, 1 + state] * pair_given(branch, state, z, pair)
            for z in range(2):
                for state in range(2):
                    users = cells[cell, 0] * cells[cell, 1 + state] * pair_given(branch, state, z, pair) / likelihood
                    totals[Z_ROW, state] += users
                    totals[W_ROW, z] += users
                    totals[X_ROW, z] += users
                    on[Z_ROW, state] += users * z
                    on[W_ROW, z] += users * (pair & 1)
                    on[X_ROW, z] += users * (pair >> 1)
        # The M-step turns those counts into probabilities.
        for row in range(3):
            for state in range(2):
                branch[row, state] = smoothed(on[row, state], totals[row, state])
                on[row, state] = totals[row, state] = 0.0
    return branch


@kernel
def ud_test(scratch: PatternScratch, patterns: int, size: int, model: np.ndarray) -> float:
    """Return BIC(two latent variables) - BIC(one) on the working set, which Algorithm 3 compares with δ.

    `model` covers all members but X, and gains X's row.
    """
    cells = project_on_anchors(scratch, patterns, size, model)
    w = size - 2
    x = size - 1
    model[x, 0], model[x, 1] = pem_lcm(cells)
    branch = pem_ltm_2l(cells, model[w, 0], model[w, 1], model[x, 0], model[x, 1])
    gain = users = 0.0
    for p in range(patterns):
        pattern = scratch.pattern[p]
        rest = joint(model, w, pattern)
        one = two = 0.0
        for state in range(2):
            one += rest[state] * chance(model[w, state], pattern, w) * chance(model[x, state], pattern, x)
            for z in range(2):
                two += rest[state] * pair_given(branch, state, z, pattern >> w)
        gain += scratch.users[p] * np.log(two / one)
        users += scratch.users[p]
    return float(gain - np.log(users))  # two more parameters, at half the log of the sample size each
