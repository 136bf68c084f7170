"""CAR's choice of items, Algorithm 4 of Khawar and Zhang (arXiv:1806.02056), in one pass over the scores.

The paper sorts the base's whole ranking into categories. Here each quota has a small heap of its best items instead,
which gives the same list. `choose` has the five steps that ../quotas.py lists.
"""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel
from hltaf.matrices.kernels.sparse import Rows, offer
from hltaf.recommend.kernels.lists import BASE_ORDER, QUOTA, TOUCHED, Lists

# The heaps are that of all items, that of the touched categories without a quota, and then one for each quota.
ALL_HEAP, TOUCHED_HEAP, FIRST_QUOTA_HEAP = range(3)

# The paper asks for a level at which the history lies in “a few” categories, “say 5”. Most of it will do.
AUTO_CATEGORIES = 5
AUTO_SHARE = 0.6
# The automatic α grows by one for every ten items of history, so that a short history can earn quotas too.
AUTO_ALPHA_ITEMS = 10
AUTO_ALPHA_MOST = 5


class Rules(NamedTuple):
    """What a list may hold, and how CAR shares out its places."""

    assignment: np.ndarray  # (levels, items) int32 categories
    categories: int
    allowed: np.ndarray  # (items,) bool
    level: int  # 0 chooses one for each user
    alpha: int  # 0 chooses one for each user; a huge one together with `spread=False` gives the base's own list
    spread: bool  # whether places that are left over go to touched categories first


class Heaps(NamedTuple):
    """Min-heaps of the best items so far, laid end to end."""

    of_category: np.ndarray  # (categories,) int32: the heap that a category's items go to, beside that of all
    edge: np.ndarray  # (k + 4,) where each heap begins
    floor: np.ndarray  # (k + 3,) float32: each heap's lowest score
    items: np.ndarray  # (3 k,) uint32
    scores: np.ndarray  # (3 k,) float32


@kernel
def count_categories(
    history: np.ndarray, category_of: np.ndarray, allowed: np.ndarray, counts: np.ndarray, touched: np.ndarray
) -> int:
    """Add the history to `counts` and list its categories in `touched`. Return how many they are."""
    found = 0
    for item in history:
        if allowed[item]:
            category = category_of[item]
            if counts[category] == 0:
                touched[found] = category
                found += 1
            counts[category] += 1
    return found


@kernel
def automatic_level(history: np.ndarray, rules: Rules, counts: np.ndarray, touched: np.ndarray) -> int:
    """Return the finest level at which a few categories hold most of the history."""
    categories = np.zeros(AUTO_CATEGORIES, np.uint32)
    largest = np.zeros(AUTO_CATEGORIES, np.float32)
    for level in range(1, len(rules.assignment)):
        for place in range(AUTO_CATEGORIES):
            largest[place] = 0
        total = 0.0
        found = count_categories(history, rules.assignment[level - 1], rules.allowed, counts, touched)
        for category in touched[:found]:
            if counts[category] > largest[0]:
                offer(categories, largest, category, np.float32(counts[category]))
            total += counts[category]
            counts[category] = 0
        covered = 0.0
        for count in largest:
            covered += float(count)
        if covered >= AUTO_SHARE * total:
            return level
    return len(rules.assignment)


@kernel
def set_quotas(
    heaps: Heaps, touched: np.ndarray, counts: np.ndarray, length: int, alpha: int, k: int, spread: bool
) -> int:
    """Give each category with nᵢ ≥ α a heap of ⌊K nᵢ / n⌋ places, and clear `counts`. Return the number of heaps."""
    heaps.edge[TOUCHED_HEAP] = k
    heaps.edge[FIRST_QUOTA_HEAP] = 2 * k
    used = FIRST_QUOTA_HEAP
    for category in touched:
        quota = counts[category] * k // length if counts[category] >= alpha else 0
        counts[category] = 0
        if quota:
            heaps.of_category[category] = used
            heaps.edge[used + 1] = heaps.edge[used] + quota
            used += 1
        else:
            heaps.of_category[category] = TOUCHED_HEAP if spread else ALL_HEAP
    for place in range(3 * k):
        heaps.scores[place] = -np.inf
    for heap in range(used):
        heaps.floor[heap] = -np.inf
    return used


@kernel
def collect(
    scores: np.ndarray, category_of: np.ndarray, is_open: np.ndarray, heaps: Heaps, first: int, used: int
) -> None:
    """Offer each open item to the heap of all and to its category's. Only heaps `first`..`used` have categories."""
    of_category, edge, floor, best_items, best_scores = heaps
    lowest_floor = np.float32(-np.inf)
    for item in range(len(scores)):
        score = scores[item]
        if score > lowest_floor:
            own = of_category[np.uint32(category_of[item])]
            if (score > floor[own] or score > floor[ALL_HEAP]) and is_open[item]:
                for place in range(1 if own == ALL_HEAP else 2):
                    heap = own if place else ALL_HEAP
                    if score > floor[heap]:
                        begin = edge[heap]
                        end = edge[heap + 1]
                        offer(best_items[begin:end], best_scores[begin:end], item, score)
                        floor[heap] = best_scores[begin]
                lowest_floor = floor[ALL_HEAP]
                for heap in range(first, used):
                    lowest_floor = min(lowest_floor, floor[heap])


@kernel
def drain(
    heaps: Heaps, first: int, last: int, source: int, is_open: np.ndarray, out: Lists, row: int, filled: int
) -> int:
    """Move the best open items of heaps `first`..`last` to a list that has `filled` so far. Return its new length."""
    while filled < out.items.shape[1]:
        top = np.int64(-1)
        top_score = np.float32(-np.inf)
        for place in range(heaps.edge[first], heaps.edge[last]):
            if heaps.scores[place] > top_score and is_open[heaps.items[place]]:
                top = np.int64(heaps.items[place])
                top_score = heaps.scores[place]
        if top < 0:
            break
        out.items[row, filled] = top
        out.why[row, filled] = source
        is_open[top] = False
        filled += 1
    return filled


@kernel
def choose(start: int, stop: int, scores: np.ndarray, histories: Rows, rules: Rules, out: Lists) -> None:
    """Run Algorithm 4 for rows start..stop of `out`. A list's items come in no order."""
    k = out.items.shape[1]
    is_open = rules.allowed.copy()
    counts = np.zeros(rules.categories, np.int64)
    touched = np.zeros(rules.categories + 1, np.int64)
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
        category_of = rules.assignment[level - 1]

        # 1. Count the history: nᵢ in each category, and n in all.
        found = count_categories(history, category_of, rules.allowed, counts, touched)
        length = 0
        for category in touched[:found]:
            length += counts[category]

        # 2. Set the quotas, and find the best unseen items for each.
        alpha = rules.alpha or max(1, min(length // AUTO_ALPHA_ITEMS, AUTO_ALPHA_MOST))
        used = set_quotas(heaps, touched[:found], counts, length, alpha, k, rules.spread)
        for item in history:
            is_open[item] = False
        has_touched_heap = rules.spread and found > used - FIRST_QUOTA_HEAP
        first = TOUCHED_HEAP if has_touched_heap else FIRST_QUOTA_HEAP
        collect(scores[row], category_of, is_open, heaps, first, used)

        # 3 to 5. Fill the list from the quotas, then from the touched categories without one, then from all.
        filled = 0
        for first, last, source in (
            (FIRST_QUOTA_HEAP, used, QUOTA),
            (TOUCHED_HEAP, TOUCHED_HEAP + 1, TOUCHED),
            (ALL_HEAP, ALL_HEAP + 1, BASE_ORDER),
        ):
            filled = drain(heaps, first, last, source, is_open, out, row, filled)
        out.level[row] = level
        out.alpha[row] = alpha

        # Leave the work arrays clean for the next row.
        for item in history:
            is_open[item] = rules.allowed[item]
        for item in out.items[row, :filled]:
            is_open[item] = True
        for category in touched[:found]:
            heaps.of_category[category] = ALL_HEAP
