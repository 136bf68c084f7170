"""CAR's choice of items, Algorithm 4 of Khawar and Zhang (arXiv:1806.02056), in one pass over the scores."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.learning.kernels.sparse import Rows, offer

QUOTA, TOUCHED, BASE_ORDER = 0, 1, 2
AUTO_CATEGORIES, AUTO_SHARE = 5, 0.6  # the automatic level: the finest with this share of a history in this many
AUTO_ALPHA_ITEMS, AUTO_ALPHA_MOST = 10, 5  # the automatic α: one per this many items of history, up to this


class Rules(NamedTuple):
    assignment: np.ndarray  # (levels, items) int32 categories
    categories: int
    allowed: np.ndarray  # (items,) bool
    level: int  # 0 chooses per user
    alpha: int  # 0 chooses per user; a huge one together with `spread=False` gives the base's own list
    spread: bool  # whether places left over go to touched categories first


class Lists(NamedTuple):
    items: np.ndarray  # (rows, k) int64, in no order; -1 where the items ran out
    why: np.ndarray  # (rows, k) int8
    level: np.ndarray  # (rows,)
    alpha: np.ndarray  # (rows,)


@kernel
def count_categories(
    history: np.ndarray, category_of: np.ndarray, allowed: np.ndarray, counts: np.ndarray, touched: np.ndarray
) -> int:
    """Add the history to `counts` and list its categories in `touched`; return how many they are."""
    found = 0
    for item in history:
        if allowed[item]:
            touched[found] = category_of[item]
            found += counts[category_of[item]] == 0
            counts[category_of[item]] += 1
    return found


@kernel
def automatic_level(history: np.ndarray, rules: Rules, counts: np.ndarray, touched: np.ndarray) -> int:
    names, largest = np.zeros(AUTO_CATEGORIES, np.uint32), np.zeros(AUTO_CATEGORIES, np.float32)
    for level in range(1, len(rules.assignment)):
        for place in range(AUTO_CATEGORIES):
            largest[place] = 0
        total = covered = 0.0
        for category in touched[
            : count_categories(history, rules.assignment[level - 1], rules.allowed, counts, touched)
        ]:
            if counts[category] > largest[0]:
                offer(names, largest, category, np.float32(counts[category]))
            total += counts[category]
            counts[category] = 0
        for count in largest:
            covered += float(count)
        if covered >= AUTO_SHARE * total:
            return level
    return len(rules.assignment)


@kernel
def choose(start: int, stop: int, scores: np.ndarray, histories: Rows, rules: Rules, out: Lists) -> None:
    """Fill rows start..stop of `out`.

    A min-heap collects the best items of each category with a quota, another those of the other touched
    categories, and a third the best of all. They lie end to end in `names` and `best`.
    """
    k, items = out.items.shape[1], scores.shape[1]
    counts, touched = np.zeros(rules.categories, np.int64), np.zeros(rules.categories + 1, np.int64)
    heap_of = np.zeros(rules.categories, np.int32)  # 0: untouched, 1: touched, from 2: a quota
    edge, floor = np.zeros(k + 4, np.int64), np.zeros(k + 3, np.float32)
    names, best = np.zeros(3 * k, np.uint32), np.zeros(3 * k, np.float32)
    barred = np.zeros(items, np.bool_)
    for row in range(start, stop):
        history, row_scores = histories.column[histories.start[row] : histories.start[row + 1]], scores[row]
        level = rules.level or automatic_level(history, rules, counts, touched)
        category_of = rules.assignment[level - 1]
        found, length = count_categories(history, category_of, rules.allowed, counts, touched), 0
        for category in touched[:found]:
            length += counts[category]
        alpha = rules.alpha or max(1, min(length // AUTO_ALPHA_ITEMS, AUTO_ALPHA_MOST))
        heaps, edge[1], edge[2] = 2, k, 2 * k
        for category in touched[:found]:
            quota = counts[category] * k // length if counts[category] >= alpha else 0
            heap_of[category], counts[category] = heaps if quota else rules.spread, 0
            if quota:
                edge[heaps + 1] = edge[heaps] + quota
                heaps += 1
        for place in range(3 * k):
            best[place] = -np.inf
        for heap in range(heaps):
            floor[heap] = -np.inf
        for item in history:
            barred[item] = True
        lowest = np.float32(-np.inf)
        for item in range(items):
            score = row_scores[item]
            if score > lowest:
                own = heap_of[np.uint32(category_of[item])]
                if (score > floor[own] or score > floor[0]) and rules.allowed[item] and not barred[item]:
                    for heap in range(0, own + 1, max(own, 1)):
                        if score > floor[heap]:
                            offer(names[edge[heap] : edge[heap + 1]], best[edge[heap] : edge[heap + 1]], item, score)
                            floor[heap] = best[edge[heap]]
                    lowest = floor[0]
                    for heap in range(1 if rules.spread and found > heaps - 2 else 2, heaps):
                        lowest = min(lowest, floor[heap])
        filled = 0
        for why in range(3):
            first, last = (2 * k, edge[heaps]) if why == QUOTA else (k, 2 * k) if why == TOUCHED else (0, k)
            while filled < k:
                top, top_score = np.int64(-1), np.float32(-np.inf)
                for place in range(first, last):
                    if best[place] > top_score and not barred[names[place]]:
                        top, top_score = np.int64(names[place]), best[place]
                if top < 0:
                    break
                out.items[row, filled], out.why[row, filled], barred[top] = top, why, True
                filled += 1
        out.level[row], out.alpha[row] = level, alpha
        for item in history:
            barred[item] = False
        for place in range(filled):
            barred[out.items[row, place]] = False
        for category in touched[:found]:
            heap_of[category] = 0
