"""The default base. One rule chooses it: plain EASE stands until a challenger finds 2% more of what was held back."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.data.splits import TEST, Stage, sensible_split, split_pairs, stage
from hltaf.progress import Progress, silent, within
from hltaf.recommend.base import Base, blocks, scores_of
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.classic import ItemKnn, Wrmf, implicit_problem
from hltaf.recommend.ease import MOST_SIDE, Ease, usual_penalty
from hltaf.recommend.fitted import Choice, fitted_to
from hltaf.recommend.variety import DEFAULT_VARIETY, candidate_count, popularity_only, vary

# The work is bounded by sizes and not by the clock, so that the choice is the same on a slow machine.
MOST_PAIRS, MOST_PAIRS_FOR_WRMF, TUNING_SIDE = 2_000_000, 300_000, 3000
FEWEST_USERS, MOST_USERS, MOST_SCORES = 50, 2500, 80_000_000
PLACES = 20
MARGIN = 1.02  # less is within the noise of the measure
RECENT_SHARE = 0.15
# Challengers, each ladder from the smallest change to the largest.
PENALTIES, RECENCIES = ((3.0, 9.0), (1 / 3, 1 / 9)), (0.25, 0.5, 1.0)
DISCOUNTS, FEWEST_USERS_FOR_DISCOUNT, DISCOUNT_MARGIN = (0.2, 0.4, 0.6), 1000, 1.005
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
    is_ease = choice.base == "ease"
    model = (
        Ease(seed, progress, choice.penalty * usual_penalty(data.matrix), most_side)
        if is_ease
        else RIVALS[choice.base](seed, progress)
    )
    model.fit(data)
    return model


def freshness(data: Interactions) -> np.ndarray:
    """(items,) users among the latest pairs, over as many as its overall popularity predicts."""
    if data.times is None or np.isnan(data.times).all():
        return np.ones(len(data.item_ids), np.float32)
    is_recent = data.times >= np.nanquantile(data.times, 1 - RECENT_SHARE)
    recent = np.bincount(data.matrix.indices[is_recent], minlength=len(data.item_ids))
    return np.asarray((recent + 1) / (data.item_users * is_recent.mean() + 1), np.float32)


def _boosted(scores: np.ndarray, boost: np.ndarray) -> np.ndarray:
    return np.asarray(np.multiply(scores, boost, out=scores, where=scores > 0))


def _merit(items: np.ndarray, wanted: sp.csr_matrix, weights: np.ndarray | float = 1.0) -> float:
    hits = np.take_along_axis(wanted.toarray(), items, axis=1) & (items >= 0)
    return float(((hits * weights).sum(axis=1) / np.diff(wanted.indptr)).sum())


class _Trial:
    def __init__(self, part: Stage, seed: int) -> None:
        self.known, self.held_out, self.seed = part.known, part.held_out, seed
        count = max(FEWEST_USERS, min(MOST_USERS, MOST_SCORES // len(part.known.item_ids)))
        self.users = np.sort(np.random.default_rng(seed).permutation(part.users)[:count])

    def merit(self, model: Base, recency: float = 0.0) -> float:
        """The held-out items that are found, the higher in a list the better."""
        known, boost, found = self.known, freshness(self.known) ** recency, 0.0
        for users in blocks(self.users, len(known.item_ids)):
            histories = known.matrix[users]
            scores = _boosted(scores_of(model, histories, known.user_ids[users]), boost)
            items = best_candidates(scores, histories, None, PLACES).items
            found += _merit(items, self.held_out[users], 1 / np.log2(np.arange(PLACES) + 2))
        return found

    def spare_discount(self, model: Base, recency: float) -> float:
        """Half the largest discount on popularity that still finds more than none. Few users cannot show that."""
        known, found = self.known, np.zeros(1 + len(DISCOUNTS))
        boost = freshness(known) ** recency
        for users in blocks(self.users, len(known.item_ids)) if len(self.users) >= FEWEST_USERS_FOR_DISCOUNT else ():
            histories, wanted = known.matrix[users], self.held_out[users]
            scores = _boosted(scores_of(model, histories, known.user_ids[users]), boost)
            best = best_candidates(scores, histories, None, candidate_count(PLACES))
            for n, discount in enumerate((0, *DISCOUNTS)):
                found[n] += _merit(
                    vary(best, histories, popularity_only(known.item_users, discount), DEFAULT_VARIETY, PLACES // 2),
                    wanted,
                )
        return max(
            (
                discount / 2
                for discount, merit in zip(DISCOUNTS, found[1:], strict=True)
                if merit > DISCOUNT_MARGIN * found[0]
            ),
            default=0.0,
        )


def _winner(standing: Choice, ladders: list[list[Choice]], merit: Callable[[Choice], float]) -> Choice:
    """A ladder is climbed for as long as its steps win."""
    for ladder in ladders:
        for challenger in ladder:
            if merit(challenger) <= MARGIN * merit(standing):
                break
            standing = challenger
    return standing


def choose_base(data: Interactions, seed: int = 0, progress: Progress = silent) -> Choice:
    if data.matrix.nnz > MOST_PAIRS:
        data = data.keeping(
            (np.random.default_rng(seed).random(len(data.user_ids)) < MOST_PAIRS / data.matrix.nnz)[data.pair_users()]
        )
    data, split = replace(data, orders=None), sensible_split(data, seed)
    part = stage(data, split_pairs(data, split, seed), TEST)
    if len(part.users) < FEWEST_USERS:
        return Choice()
    trial = _Trial(part, seed)

    @cache
    def quick_merit(choice: Choice) -> float:
        progress(quick_merit.cache_info().currsize / 8, "tuning the recommender")
        return trial.merit(made(choice, part.known, seed, silent, TUNING_SIDE))

    @cache
    def model(base: str, penalty: float) -> Base:
        progress(0.5 + model.cache_info().currsize / 6, "comparing recommenders")
        return made(Choice(base, penalty), part.known, seed)

    @cache
    def merit(choice: Choice) -> float:
        return trial.merit(model(choice.base, choice.penalty), choice.recency)

    best = _winner(Choice(), [[Choice(penalty=penalty) for penalty in ladder] for ladder in PENALTIES], quick_merit)
    rivals = [name for name in RIVALS if name != "wrmf" or data.matrix.nnz <= MOST_PAIRS_FOR_WRMF]
    best = _winner(best, [[Choice(name)] for name in rivals if _can_fit(name)], merit)
    if split == "time":
        best = _winner(best, [[replace(best, recency=recency) for recency in RECENCIES]], merit)
    return replace(best, discount=trial.spare_discount(model(best.base, best.penalty), best.recency))


class Auto(Base):
    """Its choice stays with the data, and is saved in the project."""

    def _fit(self, matrix: sp.csr_matrix) -> None:
        fitted = fitted_to(self.data)
        # A project may bring a choice from a machine that has more libraries than this one.
        if fitted.choice is None or not _can_fit(fitted.choice.base):
            fitted.choice = choose_base(self.data, self.seed, within(self.progress, 0, 0.8))
        self.choice = fitted.choice
        self.model = made(self.choice, self.data, self.seed, within(self.progress, 0.8, 1))
        self.boost, self.spare_discount = freshness(self.data) ** self.choice.recency, self.choice.discount

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        scores = self.model.score(histories, users)
        return _boosted(scores, self.boost) if self.choice.recency else scores
