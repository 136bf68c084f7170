"""Each item's nearest neighbours by weighted cosine, with no items-by-items array."""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel, prefetch
from hltaf.learn.kernels.sparse import Rows, offer, root_of

TIE_BREAK = 1e-7
WINDOW = 4096  # an item meets at most this many others in one user's history


class Cosine(NamedTuple):
    """similarity(i, j) = (weight of their shared users - shift[i] * shift[j]) * scale[i] * scale[j]."""

    user_weight: np.ndarray  # (users,) float32
    user_priority: np.ndarray  # (users,) float32, rising: the order in which users are sampled
    item_terms: np.ndarray  # (items, 2) float32: shift and scale, side by side to share a cache line
    budget: int  # most history entries read for one item
    core: int  # items before this one take neighbours only from each other


@kernel
def history_window(by_user: Rows, user: int, item: int) -> tuple[int, int]:
    """The part of a user's sorted history that is compared with `item`."""
    first, last = by_user.start[user], by_user.start[user + 1]
    if last - first <= WINDOW:
        return first, last
    low, high = first, last
    while low < high:
        middle = (low + high) // 2
        if by_user.column[middle] < item:
            low = middle + 1
        else:
            high = middle
    first = min(max(first, low - WINDOW // 2), last - WINDOW)
    return first, first + WINDOW


@kernel
def nearest(
    start: int, stop: int, by_item: Rows, by_user: Rows, cosine: Cosine, names: np.ndarray, scores: np.ndarray
) -> None:
    """Fill rows start..stop of `names` and `scores`, (items, k), in no order; a score of 0 is an empty place.

    An item whose users' histories exceed the budget is estimated from a priority sample of them: a user
    is read with a chance that falls with the length of their history, and is weighted up to match.
    """
    shared = np.zeros(by_user.width, np.float32)
    met = np.zeros(by_user.width + 1, np.uint32)
    terms = cosine.item_terms
    for item in range(start, stop):
        begin, end = by_item.start[item], by_item.start[item + 1]
        spent, threshold = 0, np.inf
        for p in range(begin, end):
            user = by_item.column[p]
            prefetch(by_user.column, by_user.start[user])
            spent += min(by_user.start[user + 1] - by_user.start[user], WINDOW)
            if spent > cosine.budget and p > begin:
                end, threshold = p, cosine.user_priority[user]
                break
        count = 0
        for p in range(begin, end):
            user = by_item.column[p]
            length = by_user.start[user + 1] - by_user.start[user]
            weight = np.float32(cosine.user_weight[user] * max(1.0, length / threshold))
            first, last = history_window(by_user, user, item)
            for other in by_user.column[first:last]:
                met[count] = other
                count += shared[other] == 0
                shared[other] += weight
        shared[item] = 0
        best_names, best_scores = names[item], scores[item]
        shift, scale = terms[item, 0], terms[item, 1]
        limit = cosine.core if item < cosine.core else by_user.width
        for other in met[:count]:
            score = (shared[other] - shift * terms[other, 0]) * terms[other, 1] * scale
            shared[other] = 0
            if score > best_scores[0] and other < limit:
                # Identical items would all choose the same few of their kind and leave the rest unlinked.
                score *= 1 - TIE_BREAK * (((item + 1) * (np.int64(other) + 7) * 40503 >> 7) & 1023)
                if score > best_scores[0]:
                    offer(best_names, best_scores, np.int64(other), np.float32(score))


@kernel
def spanning_links(by_user: Rows, ends: np.ndarray) -> int:
    """Fill `ends`, (items, 2), with pairs that share a user and span each connected part; return how many."""
    root = np.arange(by_user.width)
    count = 0
    for user in range(len(by_user.start) - 1):
        for p in range(by_user.start[user] + 1, by_user.start[user + 1]):
            left, right = np.int64(by_user.column[p - 1]), np.int64(by_user.column[p])
            a, b = root_of(root, left), root_of(root, right)
            if a != b:
                root[max(a, b)] = min(a, b)
                ends[count, 0], ends[count, 1] = left, right
                count += 1
        if count == by_user.width - 1:
            break
    return count
