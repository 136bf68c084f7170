"""Fitting one level of finished categories: EM, hard assignment and the counts behind the labels."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.learning.kernels.latent import MOST_BITS, PatternScratch, count_patterns, fit_class_model, smoothed
from hltaf.matrices.kernels.sparse import Rows, prefetch_entry

DOUBT = 6.0  # strength is halved when only this many users have two of a category's children


class Switches(NamedTuple):
    prior: np.ndarray  # (categories,) P(on)
    strength: np.ndarray  # (categories,)
    table: np.ndarray  # (children, 2) P(child on | its category off, on)
    fan_start: np.ndarray  # (categories,) where in `fans` a category may write
    fan_count: np.ndarray  # (categories,)
    fans: np.ndarray  # uint32: the users for whom a category is on


@kernel
def reliability(tally: PatternScratch, patterns: int, first: int, children: int) -> float:
    """Cronbach's alpha of the children from bit `first`, shrunk towards 0 when few users have two of them."""
    having = np.zeros(children)
    users = total = total_square = witnesses = 0.0
    for p in range(patterns):
        count, held = tally.users[p], 0
        for child in range(children):
            has = tally.pattern[p] >> first + child & 1
            having[child] += has * count
            held += has
        users, total, total_square = users + count, total + held * count, total_square + held * held * count
        witnesses += count * (held > 1)
    separate = 0.0
    for child in range(children):
        separate += having[child] * (1 - having[child] / users)
    together = total_square - total * total / users
    if children < 2 or together <= separate + 1e-9:
        return 0.0
    return children / (children - 1) * (1 - separate / together) * witnesses / (witnesses + DOUBT)


@kernel
def fit_categories(
    start: int,
    stop: int,
    members: Rows,
    voters: np.ndarray,
    guides: int,
    by_child: Rows,
    steps: int,
    out: Switches,
    tally: PatternScratch,
) -> None:
    """Fit each category on its first `voters` members; any further ones get a table from its posterior.

    The first `guides` members (0 or 1) steer EM like any child, but do not count towards the strength.
    """
    model = np.zeros((MOST_BITS + 1, 2))
    for category in range(start, stop):
        children = members.column[members.start[category] : members.start[category + 1]]
        bits = voters[category]
        patterns = count_patterns(by_child, children[:bits], tally)
        fit_class_model(tally, patterns, bits, steps, model)
        on_users = surest = 0.0
        for p in range(patterns):
            on_users += tally.users[p] * tally.posterior[p]
            if p:
                surest = max(surest, tally.posterior[p])
        out.prior[category] = smoothed(on_users, float(by_child.width))
        out.strength[category] = reliability(tally, patterns, guides, max(bits - guides, 0))  # edits may empty one
        for child in children:
            on = 0.0
            users = by_child.column[by_child.start[child] : by_child.start[child + 1]]
            for user in users:
                on += tally.posterior[tally.place[user]]
            out.table[child, 0] = smoothed(len(users) - on, by_child.width - on_users)
            out.table[child, 1] = smoothed(on, on_users)
        # A variable that is on for nobody could never be grouped, so its likeliest users always count.
        count, least = 0, min(0.5, surest)
        for user in tally.touched[1 : tally.touched[0] + 1]:
            if tally.posterior[tally.place[user]] >= least:
                out.fans[out.fan_start[category] + count] = user
                count += 1
        out.fan_count[category] = count


@kernel
def count_overlaps(
    start: int,
    stop: int,
    items: Rows,
    by_item: Rows,
    fans: Rows,
    with_fans: np.ndarray,
    reach: np.ndarray,
    mark: np.ndarray,
) -> None:
    """Per item, its users who are fans of its category; per category, the users of any of its items.

    `mark`, (users,) int32, is working memory: 4 * (category + 1), plus 1 for a fan and 2 once seen.
    """
    for category in range(start, stop):
        stamp, users = 4 * (category + 1), 0
        for user in fans.column[fans.start[category] : fans.start[category + 1]]:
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
            with_fans[item] = both
        reach[category] = users


@kernel
def find_leaning(
    start: int,
    stop: int,
    items: Rows,
    by_item: Rows,
    room: np.ndarray,
    out: np.ndarray,
    count: np.ndarray,
    tallies: np.ndarray,
) -> None:
    """Per category, the users who have a standard deviation more of it than their history's length predicts.

    They are written from `out[room[category]]`. If nobody has, those who come nearest count.
    `tallies`, (users, 2), is working memory: 0, and the length of the history.
    """
    held, lengths = tallies[:, 0], tallies[:, 1]
    for category in range(start, stop):
        users = pairs = 0
        met = out[room[category] : room[category + 1]]
        for item in items.column[items.start[category] : items.start[category + 1]]:
            pairs += by_item.start[item + 1] - by_item.start[item]
            for p in range(by_item.start[item], by_item.start[item + 1]):
                prefetch_entry(tallies, np.int64(2), by_item.column, p)
                user = by_item.column[p]
                met[users] = user
                users += held[user] == 0
                held[user] += 1
        keenest, share = np.float32(-np.inf), np.float32(pairs / len(by_item.column))
        for user in met[:users]:
            held[user] = (held[user] - share * lengths[user]) / np.sqrt(share * lengths[user])
            keenest = max(keenest, held[user])
        least, found = min(np.float32(1), keenest), 0
        for user in met[:users]:
            if held[user] >= least:
                met[found] = user
                found += 1
            held[user] = 0
        count[category] = found


@kernel
def close_gaps(values: np.ndarray, old_start: np.ndarray, new_start: np.ndarray) -> None:
    """Move each row's values down, in place."""
    for row in range(len(new_start) - 1):
        for p in range(new_start[row + 1] - new_start[row]):
            values[new_start[row] + p] = values[old_start[row] + p]
