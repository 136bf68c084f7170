"""The default base, `auto`.

One rule chooses its recommender: plain EASE stands until a challenger finds clearly more of what was held back. In a
small log, the winner's scores are then blended with the evidence of categories and names; see blend.py.
"""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.data.splits import TEST, Stage, sensible_split, split_pairs, stage
from hltaf.progress import Progress, silent, within
from hltaf.recommend.assortment import Assortment
from hltaf.recommend.base import Base, blocks, scores_of
from hltaf.recommend.blend import Blend, Fold, fit_blend, folds_of, is_small
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.classic import ItemKnn, Wrmf, implicit_problem
from hltaf.recommend.ease import MOST_SIDE, Ease, usual_penalty
from hltaf.recommend.fitted import Choice, fitted_to
from hltaf.recommend.variety import DEFAULT_LENGTH, DEFAULT_VARIETY, candidate_count, popularity_only, vary


class AutoSettings(NamedTuple):
    """The tuned numbers of the choice. Sizes bound the work, not the clock, so a slow machine chooses the same."""

    most_pairs: int = 2_000_000  # in a larger log, the choice is made on a sample of the users
    most_pairs_for_wrmf: int = 300_000  # beyond this, one fit of WRMF takes longer than all the rest
    tuning_side: int = 3000  # EASE's penalty is tuned on this many items, at a small part of the full cost
    fewest_users: int = 50  # fewer cannot tell two recommenders apart, so plain EASE stands
    most_users: int = 2500  # who are scored
    most_scores: int = 80_000_000  # so fewer are, in a large catalogue
    places: int = 20  # of the lists that are compared; twice the default length is less noisy
    margin: float = 1.02  # by which a challenger must win; less is within the noise of the measure
    recent_share: float = 0.15  # of the pairs count as recent, as many as are held back
    # The challengers. Each ladder runs from the smallest change to the largest.
    penalty_ladders: tuple[tuple[float, ...], ...] = ((3.0, 9.0), (1 / 3, 1 / 9))
    recencies: tuple[float, ...] = (0.25, 0.5, 1.0)
    discounts: tuple[float, ...] = (0.2, 0.4, 0.6)
    # A discount gains little, so it takes many users to see it and needs only a small margin.
    fewest_users_for_discount: int = 1000
    discount_margin: float = 1.005


SETTINGS = AutoSettings()
RIVALS = {"item-knn": ItemKnn, "wrmf": Wrmf}


@cache
def _can_fit(base: str) -> bool:
    """Return whether this machine can fit a base. If it cannot, say so, once."""
    problem = implicit_problem() if base == "wrmf" else ""
    if problem:
        logging.getLogger("hltaf").warning(
            "The automatic recommender is chosen without WRMF, because the library implicit %s.", problem
        )
    return not problem


def made(
    choice: Choice, data: Interactions, seed: int, progress: Progress = silent, most_side: int = MOST_SIDE
) -> Base:
    """Return the recommender that a choice names, fitted to `data`."""
    if choice.base == "ease":
        model: Base = Ease(seed, progress, choice.penalty * usual_penalty(data.matrix), most_side)
    else:
        model = RIVALS[choice.base](seed, progress)
    model.fit(data)
    return model


def freshness(data: Interactions) -> np.ndarray:
    """Return each item's users among the latest pairs, over as many as its overall popularity predicts."""
    if data.times is None or np.isnan(data.times).all():
        return np.ones(len(data.item_ids), np.float32)
    is_recent = data.times >= np.nanquantile(data.times, 1 - SETTINGS.recent_share)
    recent = np.bincount(data.matrix.indices[is_recent], minlength=len(data.item_ids))
    return np.asarray((recent + 1) / (data.item_users * is_recent.mean() + 1), np.float32)


def _boosted(scores: np.ndarray, boost: np.ndarray) -> np.ndarray:
    """Multiply the positive scores by each item's boost, in place."""
    return np.asarray(np.multiply(scores, boost, out=scores, where=scores > 0))


def _recall_sum(items: np.ndarray, wanted: sp.csr_matrix, weights: np.ndarray | float = 1.0) -> float:
    """Sum, over the lists, the share of the wanted items that each holds. `weights` are those of its places."""
    hits = np.take_along_axis(wanted.toarray(), items, axis=1) & (items >= 0)
    return float(((hits * weights).sum(axis=1) / np.diff(wanted.indptr)).sum())


class _Trial:
    """Scores recommenders on the pairs that were held back from a sample of the users."""

    def __init__(self, part: Stage, seed: int) -> None:
        self.known = part.known
        self.held_out = part.held_out
        affordable = SETTINGS.most_scores // len(part.known.item_ids)
        count = max(SETTINGS.fewest_users, min(SETTINGS.most_users, affordable))
        self.users = np.sort(np.random.default_rng(seed).permutation(part.users)[:count])

    def _blocks(self, model: Base, recency: float) -> Iterator[tuple[np.ndarray, sp.csr_matrix, sp.csr_matrix]]:
        """Yield the scores, histories and held-out items of each block of users."""
        boost = freshness(self.known) ** recency
        for users in blocks(self.users, len(self.known.item_ids)):
            histories = self.known.matrix[users]
            scores = scores_of(model, histories, self.known.user_ids[users])
            yield _boosted(scores, boost), histories, self.held_out[users]

    def merit(self, model: Base, recency: float = 0.0) -> float:
        """Count the held-out items that are found, the higher in a list the better."""
        place_weights = 1 / np.log2(np.arange(SETTINGS.places) + 2)
        return sum(
            _recall_sum(best_candidates(scores, histories, None, SETTINGS.places).items, wanted, place_weights)
            for scores, histories, wanted in self._blocks(model, recency)
        )

    def spare_discount(self, model: Base, recency: float) -> float:
        """Return half of the largest discount on popularity that still finds more than none does."""
        if len(self.users) < SETTINGS.fewest_users_for_discount:
            return 0.0
        found = dict.fromkeys((0.0, *SETTINGS.discounts), 0.0)
        for scores, histories, wanted in self._blocks(model, recency):
            best = best_candidates(scores, histories, None, candidate_count(DEFAULT_LENGTH))
            for discount in found:
                adjustments = popularity_only(self.known.item_users, discount)
                items = vary(best, histories, adjustments, DEFAULT_VARIETY, DEFAULT_LENGTH)
                found[discount] += _recall_sum(items, wanted)
        winners = [discount for discount in found if found[discount] > SETTINGS.discount_margin * found[0]]
        return max(winners, default=0.0) / 2


def _winner(standing: Choice, ladders: list[list[Choice]], merit: Callable[[Choice], float]) -> Choice:
    """Climb each ladder of challengers for as long as its steps win, and return the last winner."""
    for ladder in ladders:
        for challenger in ladder:
            if merit(challenger) <= SETTINGS.margin * merit(standing):
                break
            standing = challenger
    return standing


def _sampled(data: Interactions, seed: int) -> Interactions:
    """Return the data without its orders, and of a large log only some of the users."""
    if data.matrix.nnz > SETTINGS.most_pairs:
        is_kept = np.random.default_rng(seed).random(len(data.user_ids)) < SETTINGS.most_pairs / data.matrix.nnz
        data = data.keeping(is_kept[data.pair_users()])
    return replace(data, orders=None)


def choose_base(data: Interactions, seed: int = 0, progress: Progress = silent) -> Choice:
    """Choose EASE's penalty, then the recommender, then a weight on what is recent, and last a discount."""
    data = _sampled(data, seed)
    split = sensible_split(data, seed)
    part = stage(data, split_pairs(data, split, seed), TEST)
    if len(part.users) < SETTINGS.fewest_users:
        return Choice()
    trial = _Trial(part, seed)

    @cache
    def model(base: str, penalty: float) -> Base:
        progress(1 - 0.5 * 0.7 ** model.cache_info().currsize, "comparing recommenders")
        return made(Choice(base, penalty), part.known, seed)

    @cache
    def merit(choice: Choice) -> float:
        return trial.merit(model(choice.base, choice.penalty), choice.recency)

    @cache
    def quick_merit(choice: Choice) -> float:
        if len(part.known.item_ids) <= SETTINGS.tuning_side:
            return merit(choice)
        progress(quick_merit.cache_info().currsize / 8, "tuning the recommender")
        return trial.merit(made(choice, part.known, seed, silent, SETTINGS.tuning_side))

    penalties = [[Choice(penalty=penalty) for penalty in ladder] for ladder in SETTINGS.penalty_ladders]
    best = _winner(Choice(), penalties, quick_merit)
    rivals = [name for name in RIVALS if name != "wrmf" or data.matrix.nnz <= SETTINGS.most_pairs_for_wrmf]
    best = _winner(best, [[Choice(name)] for name in rivals if _can_fit(name)], merit)
    if split == "time":
        best = _winner(best, [[replace(best, recency=recency) for recency in SETTINGS.recencies]], merit)
    return replace(best, discount=trial.spare_discount(model(best.base, best.penalty), best.recency))


class Auto(Base):
    """The recommender that does best on validation. Its choice stays with the data, and is saved in the project."""

    def _fit(self, matrix: sp.csr_matrix) -> None:
        fitted = fitted_to(self.data)
        # A project may bring a choice from a machine that has more libraries than this one.
        if fitted.choice is None or not _can_fit(fitted.choice.base):
            fitted.choice = choose_base(self.data, self.seed, within(self.progress, 0, 0.8))
        self.choice = fitted.choice
        self.model = made(self.choice, self.data, self.seed, within(self.progress, 0.8, 1))
        self.boost = freshness(self.data) ** self.choice.recency
        self.spare_discount = self.choice.discount
        blends = is_small(matrix) if fitted.blends is None else fitted.blends
        folds = folds_of(self.data.matrix, self.seed) if blends else []
        self._folds = [self._scored(fold) for fold in folds]
        self._latest_blend: Blend | None = None

    def _scored(self, fold: Fold) -> Fold:
        """Add to a fold the scores of the chosen recommender, fitted without the fold's hidden items."""
        if not len(fold.rows):
            return fold._replace(base_scores=np.zeros(fold.histories.shape, np.float32))
        model = made(self.choice, replace(self.data, matrix=fold.known, times=None, orders=None), self.seed)
        return fold._replace(base_scores=scores_of(model, fold.histories, self.data.user_ids[fold.rows]))

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        """Return the chosen recommender's scores, which owe nothing to the tree."""
        scores = self.model.score(histories, users)
        return _boosted(scores, self.boost) if self.choice.recency else scores

    def blend_over(self, assortment: Assortment) -> Blend | None:
        """Return the blend for a tree's assortment, or None if the log is too large to need one."""
        if not self._folds:
            return None
        blend = self._latest_blend
        if blend is None or blend.assortment is not assortment:
            blend = fit_blend(self.data.matrix, assortment, self._folds)
            self._latest_blend = blend
        return blend

    def blended_scores(self, blend: Blend, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        """Return (rows, items of the assortment) scores in which rare items borrow evidence."""
        scores = blend.scores(histories, scores_of(self.model, histories, users))
        scores[:, : len(self.boost)] *= self.boost
        return scores
