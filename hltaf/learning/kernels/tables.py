"""A level of finished categories is fitted here: EM, hard assignment (section 3.2) and the counts behind the labels.

A user is *active* in a category if hard assignment puts its latent variable in state 1, "on".
"""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.learning.kernels.latent import MOST_BITS, PatternScratch, count_patterns, fit_class_model, smoothed
from hltaf.matrices.kernels.sparse import Rows, prefetch_entry

STRENGTH_SHRINKAGE = 6.0  # strength is halved when only this many users have two of a category's children


class LatentVariables(NamedTuple):
    """Holds the parameters of one level's latent variables, and their hard assignment."""

    prior: np.ndarray  # (categories,) P(on)
    strength: np.ndarray  # (categories,)
    table: np.ndarray  # (children, 2) P(child on | its category off, on)
    active_start: np.ndarray  # (categories,) where in `active` a category may write
    active_count: np.ndarray  # (categories,)
    active: np.ndarray  # uint32: the users for whom a category is on


@kernel
def reliability(scratch: PatternScratch, patterns: int, first: int, children: int) -> float:
    """Return Cronbach's alpha of the children from bit `first`, shrunk towards 0 when few users have two of them."""
    having = np.zeros(children)
    users = total = total_square = with_two = 0.0
    for p in range(patterns):
        count = scratch.users[p]
        held = 0
        for child in range(children):
            has = scratch.pattern[p] >> first + child & 1
            having[child] += has * count
            held += has
        users += count
        total += held * count
        total_square += held * held * count
        with_two += count * (held > 1)
    separate = 0.0
    for child in range(children):
        separate += having[child] * (1 - having[child] / users)
    together = total_square - total * total / users
    if children < 2 or together <= separate + 1e-9:
        return 0.0
    alpha = children / (children - 1) * (1 - separate / together)
    return alpha * with_two / (with_two + STRENGTH_SHRINKAGE)


@kernel
def fit_categories(
    start: int,
    stop: int,
    members: Rows,
    voters: np.ndarray,
    guides: int,
    by_child: Rows,
    steps: int,
    out: LatentVariables,
    scratch: PatternScratch,
) -> None:
    """Fit each category's latent variable by EM, and assign its users. This is HardAssignment in Algorithm 1.

    EM sees the first `voters` members. Any further ones get their table from its posterior.
    The first `guides` members (0 or 1) steer EM like any child, but do not count towards the strength.
    """
    model = np.zeros((MOST_BITS + 1, 2))
    for category in range(start, stop):
        children = members.column[members.start[category] : members.start[category + 1]]
        bits = voters[category]
        patterns = count_patterns(by_child, children[:bits], scratch)
        fit_class_model(scratch, patterns, bits, steps, model)
        on_users = surest = 0.0
        for p in range(patterns):
            on_users += scratch.users[p] * scratch.posterior[p]
            if p:
                surest = max(surest, scratch.posterior[p])
        out.prior[category] = smoothed(on_users, float(by_child.width))
        out.strength[category] = reliability(scratch, patterns, guides, max(bits - guides, 0))  # edits may empty one
        for child in children:
            on = 0.0
            users = by_child.column[by_child.start[child] : by_child.start[child + 1]]
            for user in users:
                on += scratch.posterior[scratch.place[user]]
            out.table[child, 0] = smoothed(len(users) - on, by_child.width - on_users)
            out.table[child, 1] = smoothed(on, on_users)
        # A variable that is on for nobody could never be grouped, so its likeliest users always count.
        count = 0
        least = min(0.5, surest)
        for user in scratch.touched[1 : scratch.touched[0] + 1]:
            if scratch.posterior[scratch.place[user]] >= least:
                out.active[out.active_start[category] + count] = user
                count += 1
        out.active_count[category] = count


@kernel
def count_overlaps(
    start: int,
    stop: int,
    items: Rows,
    by_item: Rows,
    active: Rows,
    active_with_item: np.ndarray,
    reach: np.ndarray,
    mark: np.ndarray,
) -> None:
    """Count each item's users who are active in its category, and each category's users of any item (`reach`).

    The mutual information that picks representative items (section 4) is computed from the former.
    `mark`, (users,) int32, is working memory: 4 * (category + 1), plus 1 for an active user and 2 once seen.
    """
    for category in range(start, stop):
        stamp = 4 * (category + 1)
        users = 0
        for user in active.column[active.start[category] : active.start[category + 1]]:
            mark[user] = stamp + 1
        for item in items.column[items.start[category] : items.start[category + 1]]:
            both = 0
            for p in range(by_item.start[item], by_item.start[item + 1]):
                prefetch_entry(mark, np.int64(1), by_item.column, p)
                user = by_item.column[p]
                state = mark[user] if mark[user] & ~3 == stamp else stamp
                both += state & 1
                users += state & 2 == 0
                mark[user] = state | 2
            active_with_item[item] = both
        reach[category] = users


@kernel
def find_keen_users(
    start: int,
    stop: int,
    items: Rows,
    by_item: Rows,
    room: np.ndarray,
    out: np.ndarray,
    count: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Find each category's keen users, who have a standard deviation more of it than their history's length predicts.

    The refined method passes them up in place of the paper's hard assignment. If there are none, those who come
    nearest count. They are written from `out[room[category]]`.
    `scratch`, (users, 2), is working memory: 0, and the length of the history.
    """
    held = scratch[:, 0]
    lengths = scratch[:, 1]
    for category in range(start, stop):
        users = pairs = 0
        met = out[room[category] : room[category + 1]]
        for item in items.column[items.start[category] : items.start[category + 1]]:
            pairs += by_item.start[item + 1] - by_item.start[item]
            for p in range(by_item.start[item], by_item.start[item + 1]):
                prefetch_entry(scratch, np.int64(2), by_item.column, p)
                user = by_item.column[p]
                met[users] = user
                users += held[user] == 0
                held[user] += 1
        highest = np.float32(-np.inf)
        share = np.float32(pairs / len(by_item.column))
        for user in met[:users]:
            held[user] = (held[user] - share * lengths[user]) / np.sqrt(share * lengths[user])
            highest = max(highest, held[user])
        least = min(np.float32(1), highest)
        found = 0
        for user in met[:users]:
            if held[user] >= least:
                met[found] = user
                found += 1
            held[user] = 0
        count[category] = found


@kernel
def close_gaps(values: np.ndarray, old_start: np.ndarray, new_start: np.ndarray) -> None:
    """Move each row's values down to its new start, in place."""
    for row in range(len(new_start) - 1):
        for p in range(new_start[row + 1] - new_start[row]):
            values[new_start[row] + p] = values[old_start[row] + p]
