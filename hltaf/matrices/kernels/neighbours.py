"""These kernels find each item's nearest neighbours by weighted cosine, with no items-by-items array.

The plain cosine is CosineSim in Algorithm 3 of Khawar and Zhang (arXiv:1806.02056).
"""

from typing import NamedTuple

import numpy as np

from hltaf.compute import kernel, prefetch
from hltaf.matrices.kernels.sparse import LINE_ENTRIES, Rows, offer, root_of

LOOK_AHEAD = 32  # how many entries ahead the search asks for the memory that it will read
TIE_JITTER = 1e-7  # times a hash below 1,024, so a score changes by 0.01% at most
WINDOW = 4096  # an item meets at most this many others in one user's history


class Cosine(NamedTuple):
    """Defines similarity(i, j) = (weight of their shared users - shift[i] * shift[j]) * scale[i] * scale[j]."""

    user_weight: np.ndarray  # (users,) float32
    user_priority: np.ndarray  # (users,) float32, rising: the order in which users are sampled
    budget: int  # most history entries read for one item
    core: int  # items before this one take neighbours only from each other


@kernel
def history_window(by_user: Rows, user: int, item: int) -> tuple[int, int]:
    """Return the bounds of the part of a user's sorted history that is compared with `item`."""
    first = by_user.start[user]
    last = by_user.start[user + 1]
    if last - first <= WINDOW:
        return first, last
    low = first
    high = last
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
    start: int,
    stop: int,
    by_item: Rows,
    by_user: Rows,
    cosine: Cosine,
    neighbours: np.ndarray,
    scores: np.ndarray,
    slots: np.ndarray,
) -> None:
    """Fill rows start..stop of `neighbours` and `scores`, (items, k), in no order; a score of 0 is an empty place.

    `slots` is (items, 3) working memory that shares a cache line per item: 0, its shift and its scale.
    An item whose users' histories exceed the budget is estimated from a priority sample of them: a user
    is read with a chance that falls with the length of their history, and is weighted up to match.
    """
    room = cosine.budget + WINDOW + LOOK_AHEAD
    others = np.zeros(room, np.uint32)
    weights = np.zeros(room, np.float32)
    users = by_item.column
    last_entry = len(by_item.column) - 1
    for item in range(start, stop):
        begin = by_item.start[item]
        end = by_item.start[item + 1]
        spent = 0
        threshold = np.inf
        for p in range(begin, end):
            ahead = np.int64(users[min(p + LOOK_AHEAD, last_entry)])
            prefetch(by_user.start, ahead)
            prefetch(cosine.user_weight, ahead)
            spent += min(by_user.start[users[p] + 1] - by_user.start[users[p]], WINDOW)
            if spent > cosine.budget and p > begin:
                end = p
                threshold = cosine.user_priority[users[p]]
                break
        # Copying the histories out first lets each loop below ask for its memory well ahead.
        entries = 0
        for p in range(begin, end):
            ahead = by_user.start[users[min(p + 6, last_entry)]]
            for line in range(0, 4 * LINE_ENTRIES, LINE_ENTRIES):
                prefetch(by_user.column, ahead + line)
            user = users[p]
            length = by_user.start[user + 1] - by_user.start[user]
            weight = np.float32(cosine.user_weight[user] * max(1.0, length / threshold))
            first, last = history_window(by_user, user, item)
            for q in range(last - first):
                others[np.uint64(entries + q)] = by_user.column[np.uint64(first + q)]
                weights[np.uint64(entries + q)] = weight
            entries += last - first
        met = 0
        for q in range(entries):
            prefetch(slots, 3 * np.int64(others[q + LOOK_AHEAD]))
            other = others[q]
            others[np.uint64(met)] = other
            met += slots[other, 0] == 0
            slots[other, 0] += weights[q]
        slots[item, 0] = 0
        best_items = neighbours[item]
        best_scores = scores[item]
        shift = slots[item, 1]
        scale = slots[item, 2]
        limit = cosine.core if item < cosine.core else by_user.width
        for other in others[:met]:
            score = (slots[other, 0] - shift * slots[other, 1]) * slots[other, 2] * scale
            slots[other, 0] = 0
            if score > best_scores[0] and other < limit and other != item:
                # Identical items would all choose the same few of their kind and leave the rest unlinked.
                pair_hash = ((item + 1) * (np.int64(other) + 7) * 40503 >> 7) & 1023
                score *= 1 - TIE_JITTER * pair_hash
                if score > best_scores[0]:
                    offer(best_items, best_scores, np.int64(other), np.float32(score))


@kernel
def spread_labels(neighbours: np.ndarray, scores: np.ndarray, labels: np.ndarray) -> None:
    """Run one pass of label propagation: each item takes the label with most weight among its neighbours."""
    votes = np.zeros(len(labels), np.float32)
    for item in range(len(labels)):
        most = np.float32(0)
        for k in range(neighbours.shape[1]):
            votes[labels[neighbours[item, k]]] += scores[item, k]
        best = labels[item]
        for k in range(neighbours.shape[1]):
            label = labels[neighbours[item, k]]
            if votes[label] > most:
                best = label
                most = votes[label]
            votes[label] = 0
        labels[item] = best


@kernel
def spanning_links(by_user: Rows, ends: np.ndarray) -> int:
    """Fill `ends`, (items, 2), with pairs that share a user and span each connected part; return how many."""
    root = np.arange(by_user.width)
    count = 0
    for user in range(len(by_user.start) - 1):
        for p in range(by_user.start[user] + 1, by_user.start[user + 1]):
            left = np.int64(by_user.column[p - 1])
            right = np.int64(by_user.column[p])
            a = root_of(root, left)
            b = root_of(root, right)
            if a != b:
                root[max(a, b)] = min(a, b)
                ends[count, 0] = left
                ends[count, 1] = right
                count += 1
        if count == by_user.width - 1:
            break
    return count
