"""Finding a place in an existing tree for items, in the same space that the refined method learns from."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hltaf.compute import over_rows, single_threaded_blas
from hltaf.features.settings import THIN_USERS
from hltaf.learning.space import item_space
from hltaf.matrices.arrays import arrange, as_graph, as_matrix, as_rows, multiply, squares, to_unit
from hltaf.matrices.kernels.products import link_dots
from hltaf.matrices.neighbours import Neighbours
from hltaf.progress import Progress
from hltaf.text.meaning.evidence import member_matrix
from hltaf.text.meaning.kinds import CERTAIN, Kinds
from hltaf.text.vocabulary.entries import OWN, is_kind
from hltaf.text.words import Words

ROUNDS = 3  # a new item may know only other new items
STRAY_MARGIN = 0.35  # of cosine, by which another category must fit an old item better
LEAST_VOTES = 3  # of its neighbours, in that other category
DRIFT_MARGIN = 0.2  # too little to move an item, but many such show a tree that has aged
CLEAR_KIND, HINT_BACKING = 0.7, 0.25  # of a department's votes; of the best department's
LEAST_LIFT, CLEAR_SHARES = 1.6, (0.25, 0.5)  # a department's share of the buyers' other items, over its usual one
LINE_SHARE, LEAST_BACKERS, LINE_MAJORITY = 0.03, 2, 0.5  # a phrase in more of the names is a flavour, and no line
BLOCK = 10_000
GROUP_MARGIN, GROUP_SIZES = 0.2, (3, 30)


class Placing(NamedTuple):
    home: np.ndarray  # (items,) a level-1 category, or -1 where nothing links to any
    better: np.ndarray  # (items,) for an old item that now fits elsewhere, that category; else -1
    groups: list[np.ndarray]  # of new items that are more like each other than like their categories
    drift: float  # the share of the well-known old items that would fit elsewhere by DRIFT_MARGIN


def _dots(links: sp.csr_matrix, vectors: np.ndarray) -> sp.coo_matrix:
    dots = np.zeros(links.nnz, np.float32)
    over_rows(link_dots, links.shape[0], as_rows(links), vectors, dots)
    return sp.csr_matrix((dots, links.indices, links.indptr), links.shape).tocoo()


class _Space:
    def __init__(self, total: np.ndarray, links: sp.csr_matrix, categories: int) -> None:
        self.total, self.links, self.items, self.categories = total, links, len(total), categories
        self.vectors = np.vstack((total, np.zeros((categories, total.shape[1]), np.float32)))
        to_unit(self.vectors[: self.items])

    def fits(self, asked: np.ndarray, home: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each item: the best other category among its neighbours', that one's cosine, and its own without it."""
        placed, items = np.flatnonzero(home >= 0), self.items
        member = sp.csr_matrix(
            (np.ones(len(placed), np.float32), (placed, items + home[placed])), (items, len(self.vectors))
        )
        sums = multiply(as_graph(member.T.tocsr()[items:]), self.total)
        self.vectors[items:], length = sums, np.append(np.ones(items), np.sqrt(squares(sums)) + 1e-9)
        found = _dots((sp.diags(asked, dtype=np.float32) @ (self.links @ member + member)).tocsr(), self.vectors)
        is_own, own, best, fit = (
            found.col == items + home[found.row],
            np.zeros(items),
            np.full(items, -1),
            np.zeros(items),
        )
        rows, dot, size = found.row[is_own], found.data[is_own], np.sqrt(squares(self.total))[found.row[is_own]]
        own[rows] = (dot - size) / np.sqrt(np.maximum(length[found.col[is_own]] ** 2 - 2 * size * dot + size**2, 1e-6))
        cosine = np.where(is_own, -np.inf, found.data / length[found.col])
        order = np.argsort(cosine, kind="stable")[np.count_nonzero(is_own) :]
        best[found.row[order]], fit[found.row[order]] = found.col[order] - items, cosine[order]
        return best, fit, own

    def groups(self, is_new: np.ndarray, fit: np.ndarray) -> list[np.ndarray]:
        among = sp.diags(is_new, dtype=np.float32)
        found = _dots((among @ self.links @ among).tocsr(), self.vectors)
        is_close = (found.data > np.maximum(fit[found.row], fit[found.col]) + GROUP_MARGIN) & (found.row != found.col)
        part = connected_components(
            sp.csr_matrix((found.data[is_close], (found.row[is_close], found.col[is_close])), found.shape), False
        )[1]
        sizes = np.bincount(part)
        order = np.argsort(part, kind="stable")
        order = order[(sizes[part[order]] >= GROUP_SIZES[0]) & (sizes[part[order]] <= GROUP_SIZES[1])]
        return np.split(order, np.flatnonzero(np.diff(part[order])) + 1) if len(order) else []


def place(
    matrix: sp.csr_matrix, words: Words, name_weight: float, seed: int, home: np.ndarray, progress: Progress
) -> Placing:
    """`home` is each item's level-1 category, or -1 for one that needs a place."""
    random = np.random.default_rng(seed)
    with single_threaded_blas():
        space = item_space(arrange(matrix, random), words, name_weight, random, progress)
    order, users = space.log.item_order, np.diff(space.log.by_item.start)
    home, is_new = home[order], home[order] < 0
    items = _Space(
        space.nodes.total, (as_matrix(space.candidates) + space.skeleton).astype(np.float32), max(home.max(), 0) + 1
    )
    best, fit, own = items.fits(is_new | (users >= THIN_USERS), home)
    links = items.links.tocoo()
    votes = np.bincount(links.row[home[links.col] == best[links.row]], minlength=len(home))
    better, new_fit = np.where(~is_new & (fit > own + STRAY_MARGIN) & (votes >= LEAST_VOTES), best, -1), fit
    is_judged = ~is_new & (users >= THIN_USERS)
    drift = np.mean((fit > own + DRIFT_MARGIN)[is_judged]) if is_judged.any() else 0
    for _ in range(ROUNDS):
        home = np.where(home < 0, best, home)
        if (home >= 0).all():
            break
        best = items.fits(home < 0, home)[0]
    back = np.argsort(order)
    groups = [order[group] for group in items.groups(is_new & (users >= THIN_USERS), new_fit)]
    return Placing(home[back], better[back], groups, float(drift))


def settled_by_buyers(matrix: sp.csr_matrix, kinds: Kinds, is_real: bool) -> np.ndarray:
    """Each item's key, or "". One whose name leaves doubt goes where its buyers' other items are, beyond their sizes.

    The name's hint stands unless the choices are real and clearly favour another department. Where buyers favour none,
    the key is OWN, which stands among the other products.
    """
    keys, asked = kinds.key_of_item(), np.flatnonzero(~kinds.is_sure)
    if not len(asked) or not kinds.is_sure.any():
        return keys
    department, departments = pd.factorize(np.array(["/".join(key.split("/")[:2]) for key in kinds.keys], object))
    lengths = np.maximum(np.diff(matrix.indptr), 1).astype(np.float32)
    held = sp.diags(1 / lengths) @ matrix @ member_matrix(np.where(kinds.is_sure, kinds.of_item, -1), len(kinds.keys))
    usual = np.asarray(held.sum(axis=0)).ravel() / held.sum()
    buyers, departments_of = matrix[:, asked].T.tocsr(), member_matrix(department, len(departments))
    for start in range(0, len(asked), BLOCK):
        items, votes = asked[start : start + BLOCK], (buyers[start : start + BLOCK] @ held).toarray()
        broad, rows, hint = votes @ departments_of, np.arange(len(items)), kinds.of_item[items]
        share, expected = broad / (broad.sum(axis=1, keepdims=True) + 1e-9), usual @ departments_of + 1e-9
        best = (share / np.sqrt(expected)).argmax(axis=1)
        is_clear = share[rows, best] >= np.clip(LEAST_LIFT * expected[best], *CLEAR_SHARES)
        votes *= department == best[:, None]
        kind = votes.argmax(axis=1)
        is_one_kind = votes[rows, kind] > CLEAR_KIND * votes.sum(axis=1)
        found = np.where(is_clear, np.where(is_one_kind, np.array(kinds.keys, object)[kind], departments[best]), OWN)
        is_overruled = is_real & is_clear & (share[rows, department[hint]] < HINT_BACKING * share[rows, best])
        is_hinted = (hint >= 0) & ~is_overruled & np.isin(department[hint], department[kinds.of_item[kinds.is_sure]])
        keys[items] = np.where(is_hinted | ~broad.any(axis=1), keys[items], found)
    return keys


def overruled_by_neighbours(near: Neighbours, phrases: sp.csr_matrix, kinds: Kinds, keys: np.ndarray) -> np.ndarray:
    """`keys`, but a name that is not certain yields to the items that share its buyers and rare phrases."""
    codes, distinct = pd.factorize(keys)
    rows, places = np.nonzero((near.scores > 0) & (kinds.certainty < CERTAIN)[:, None])
    others, uses = near.names[rows, places], phrases.getnnz(axis=0)
    rarity = np.maximum(np.log(LINE_SHARE * len(keys) / np.maximum(uses, 1)), 0)
    shared = (phrases[rows] > 0).multiply(phrases[others] > 0) @ rarity
    rows, others, weight = (values[shared > 0] for values in (rows, others, near.scores[rows, places] * shared))
    weight *= 0.5 + kinds.certainty[others]
    votes = sp.csr_matrix((weight, (rows, codes[others])), (len(keys), len(distinct)))
    best, items = np.asarray(votes.argmax(axis=1)).ravel(), np.arange(len(keys))
    backers = np.bincount(rows[codes[others] == best[rows]], minlength=len(keys))
    share = np.asarray(votes[items, best]).ravel() / (np.asarray(votes.sum(axis=1)).ravel() + 1e-12)
    is_moved = (share > LINE_MAJORITY) & (backers >= LEAST_BACKERS) & np.array([is_kind(key) for key in distinct])[best]
    return np.where(is_moved, distinct[best], keys)
