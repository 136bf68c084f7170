"""The default base: whichever of the others does best on a part of the data that is held back."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.data.splits import TEST, Stage, sensible_split, split_pairs, stage
from hltaf.progress import Progress, silent, within
from hltaf.recommend.base import Base, blocks, scores_of
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.classic import ItemKnn, Wrmf
from hltaf.recommend.ease import MOST_SIDE, Ease, usual_penalty
from hltaf.recommend.variety import DEFAULT_VARIETY, candidate_count, popularity_only, vary

# The work is bounded by sizes and not by the clock, so that the choice is the same on a slow machine.
MOST_PAIRS, MOST_PAIRS_FOR_WRMF, TUNING_SIDE = 2_000_000, 300_000, 3000
FEWEST_USERS, MOST_USERS, MOST_SCORES = 50, 2500, 80_000_000
PLACES = 20
PENALTY_STEP, MOST_PENALTY_STEPS = 3, 2
RIVAL_MARGIN = 1.02  # what another base must score against EASE, whose figure is as noisy
RECENT_SHARE, RECENCIES, RECENCY_MARGIN = 0.15, (0.25, 0.5, 1.0), 1.05
DISCOUNTS, FEWEST_USERS_FOR_DISCOUNT, DISCOUNT_MARGIN = (0.2, 0.4, 0.6), 1000, 1.005
RIVALS = {"item-knn": ItemKnn, "wrmf": Wrmf}
MEMO = "choice of base"  # its key in `Interactions.derived`


@dataclass(frozen=True)
class Choice:
    base: str = "ease"
    penalty: float = 1.0  # times the usual one
    recency: float = 0.0  # the power of an item's recent popularity by which its scores are multiplied
    discount: float = 0.0  # on popularity, for the soft selection to add to its own

    def made(self, data: Interactions, seed: int, progress: Progress = silent, most_side: int = MOST_SIDE) -> Base:
        is_ease = self.base == "ease"
        model = (
            Ease(seed, progress, self.penalty * usual_penalty(data.matrix), most_side)
            if is_ease
            else RIVALS[self.base](seed, progress)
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

    def merits(self, model: Base, recencies: tuple[float, ...] = (0.0,)) -> np.ndarray:
        """For each recency, the held-out items that are found, the higher in a list the better."""
        known, fresh, found = self.known, freshness(self.known), np.zeros(len(recencies))
        for users in blocks(self.users, len(known.item_ids)):
            histories, wanted = known.matrix[users], self.held_out[users]
            scores = scores_of(model, histories, known.user_ids[users])
            for n, recency in enumerate(recencies):
                items = best_candidates(
                    _boosted(scores.copy(), fresh**recency) if recency else scores, histories, None, PLACES
                ).items
                found[n] += _merit(items, wanted, 1 / np.log2(np.arange(PLACES) + 2))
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

    def best_penalty(self, progress: Progress) -> Choice:
        """Step up, or else down, for as long as that is better."""

        def merit(step: int) -> float:
            progress(len(tried) / (MOST_PENALTY_STEPS + 2), "tuning the recommender")
            return float(
                self.merits(Choice(penalty=PENALTY_STEP**step).made(self.known, self.seed, silent, TUNING_SIDE))[0]
            )

        tried: dict[int, float] = {}
        best, tried[0] = 0, merit(0)
        for direction in (1, -1):
            while abs(best) < MOST_PENALTY_STEPS and (step := best + direction) not in tried:
                tried[step] = merit(step)
                best = max(tried, key=tried.__getitem__)
        return Choice(penalty=float(PENALTY_STEP**best))


def choose_base(data: Interactions, seed: int = 0, progress: Progress = silent) -> Choice:
    if data.matrix.nnz > MOST_PAIRS:
        data = data.keeping(
            (np.random.default_rng(seed).random(len(data.user_ids)) < MOST_PAIRS / data.matrix.nnz)[data.pair_users()]
        )
    data, split = replace(data, orders=None), sensible_split(data, seed)
    part = stage(data, split_pairs(data, split, seed), TEST)
    if len(part.users) < FEWEST_USERS:
        return Choice()
    trial, recencies = _Trial(part, seed), (0.0, *RECENCIES[: len(RECENCIES) * (split == "time")])
    entrants = [trial.best_penalty(within(progress, 0, 0.5)), Choice("item-knn")] + [Choice("wrmf")] * (
        data.matrix.nnz <= MOST_PAIRS_FOR_WRMF
    )
    merits: dict[Choice, float] = {}
    models: dict[str, Base] = {}
    for n, entrant in enumerate(entrants):
        progress(0.5 + 0.5 * n / len(entrants), "comparing recommenders")
        models[entrant.base] = entrant.made(part.known, seed)
        for recency, merit in zip(recencies, trial.merits(models[entrant.base], recencies), strict=True):
            handicap = (RIVAL_MARGIN if n else 1) * RECENCY_MARGIN ** (recency > 0) * RIVAL_MARGIN ** (2 * recency)
            merits[replace(entrant, recency=recency)] = merit / handicap
    best = max(merits, key=merits.__getitem__)
    return replace(best, discount=trial.spare_discount(models[best.base], best.recency))


class Auto(Base):
    """Its choice stays with the data, and is saved in the project."""

    def _fit(self, matrix: sp.csr_matrix) -> None:
        if MEMO not in self.data.derived:
            self.data.derived[MEMO] = choose_base(self.data, self.seed, within(self.progress, 0, 0.8))
        self.choice: Choice = self.data.derived[MEMO]
        self.model = self.choice.made(self.data, self.seed, within(self.progress, 0.8, 1))
        self.boost, self.spare_discount = freshness(self.data) ** self.choice.recency, self.choice.discount

    def score(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        scores = self.model.score(histories, users)
        return _boosted(scores, self.boost) if self.choice.recency else scores
