"""CAR's choice of items, Algorithm 4 of Khawar and Zhang (arXiv:1806.02056), in one pass over the scores."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Rows, offer

QUOTA, TOUCHED, BASE_ORDER, TASTE, AGAIN = range(5)  # how an item got its place
FIRST_QUOTA_HEAP = 2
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


class Heaps(NamedTuple):
    """Min-heaps laid end to end: of all items, of the touched categories without a quota, and one for each quota."""

    of_category: np.ndarray  # (categories,) int32
    edge: np.ndarray  # (k + 4,) where each begins
    floor: np.ndarray  # (k + 3,) float32: its lowest score
    names: np.ndarray  # (3 k,) uint32
    best: np.ndarray  # (3 k,) float32


@kernel
def lay_out(
    heaps: Heaps, touched: np.ndarray, counts: np.ndarray, length: int, alpha: int, k: int, spread: bool
) -> int:
    """Give each touched category its heap, clearing `counts`; return the number of heaps."""
    used, heaps.edge[1], heaps.edge[2] = FIRST_QUOTA_HEAP, k, 2 * k
    for category in touched:
        quota = counts[category] * k // length if counts[category] >= alpha else 0
        heaps.of_category[category], counts[category] = used if quota else spread, 0
        if quota:
            heaps.edge[used + 1] = heaps.edge[used] + quota
            used += 1
    for place in range(3 * k):
        heaps.best[place] = -np.inf
    for heap in range(used):
        heaps.floor[heap] = -np.inf
    return used


@kernel
def collect(
    scores: np.ndarray, category_of: np.ndarray, is_open: np.ndarray, heaps: Heaps, first: int, used: int
) -> None:
    """Offer each open item to the heap of all and to its category's. Heaps from `first` to `used` can receive any."""
    of_category, edge, floor, names, best = heaps
    lowest = np.float32(-np.inf)
    for item in range(len(scores)):
        score = scores[item]
        if score > lowest:
            own = of_category[np.uint32(category_of[item])]
            if (score > floor[own] or score > floor[0]) and is_open[item]:
                for heap in range(0, own + 1, max(own, 1)):
                    if score > floor[heap]:
                        offer(names[edge[heap] : edge[heap + 1]], best[edge[heap] : edge[heap + 1]], item, score)
                        floor[heap] = best[edge[heap]]
                lowest = floor[0]
                for heap in range(first, used):
                    lowest = min(lowest, floor[heap])


@kernel
def drain(heaps: Heaps, used: int, is_open: np.ndarray, items: np.ndarray, why: np.ndarray) -> int:
    """Fill a list from the quotas, then the touched categories, then all; return its length."""
    k, filled = len(items), 0
    for source in range(3):
        first, last = (2 * k, heaps.edge[used]) if source == QUOTA else (k, 2 * k) if source == TOUCHED else (0, k)
        while filled < k:
            top, top_score = np.int64(-1), np.float32(-np.inf)
            for place in range(first, last):
                if heaps.best[place] > top_score and is_open[heaps.names[place]]:
                    top, top_score = np.int64(heaps.names[place]), heaps.best[place]
            if top < 0:
                break
            items[filled], why[filled], is_open[top] = top, source, False
            filled += 1
    return filled


@kernel
def choose(start: int, stop: int, scores: np.ndarray, histories: Rows, rules: Rules, out: Lists) -> None:
    """Fill rows start..stop of `out`."""
    k, is_open = out.items.shape[1], rules.allowed.copy()
    counts, touched = np.zeros(rules.categories, np.int64), np.zeros(rules.categories + 1, np.int64)
    heaps = Heaps(
        np.zeros(rules.categories, np.int32),
        np.zeros(k + 4, np.int64),
        np.zeros(k + 3, np.float32),
        np.zeros(3 * k, np.uint32),
        np.zeros(3 * k, np.float32),
    )
    for row in range(start, stop):
        history = histories.column[histories.start[row] : histories.start[row + 1]]
        level = rules.level or automatic_level(history, rules, counts, touched)
        found, length = count_categories(history, rules.assignment[level - 1], rules.allowed, counts, touched), 0
        for category in touched[:found]:
            length += counts[category]
        alpha = rules.alpha or max(1, min(length // AUTO_ALPHA_ITEMS, AUTO_ALPHA_MOST))
        used = lay_out(heaps, touched[:found], counts, length, alpha, k, rules.spread)
        for item in history:
            is_open[item] = False
        has_leftovers = rules.spread and found > used - FIRST_QUOTA_HEAP
        collect(scores[row], rules.assignment[level - 1], is_open, heaps, FIRST_QUOTA_HEAP - has_leftovers, used)
        filled = drain(heaps, used, is_open, out.items[row], out.why[row])
        out.level[row], out.alpha[row] = level, alpha
        for item in history:
            is_open[item] = rules.allowed[item]
        for item in out.items[row, :filled]:
            is_open[item] = True
        for category in touched[:found]:
            heaps.of_category[category] = 0
