"""Make the lists of one stage of an evaluation, from that stage's known rows alone."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hltaf.data.splits import Stage
from hltaf.evaluate.rows import BASE_ALONE, CURVES, POPULARITY, SHUFFLED, SOFT, SOFT_SHUFFLED
from hltaf.progress import Progress, within
from hltaf.recommend.assortment import assortment_of
from hltaf.recommend.base import Recommender, blocks
from hltaf.recommend.bases import fit_base
from hltaf.recommend.blend import is_small
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.fitted import fitted_to
from hltaf.recommend.kernels.quotas import Rules
from hltaf.recommend.quotas import fill_quotas
from hltaf.recommend.scoring import Scorer
from hltaf.recommend.settings import ListSettings
from hltaf.recommend.variety import Adjustments, candidate_count, popularity_only, vary
from hltaf.tree.categories import CategoryTree
from hltaf.tree.relearning import learn_like


class Setting(NamedTuple):
    """One way to make lists."""

    tree: str  # one of the names in rows.py
    level: int
    alpha: int
    variety: float = 0.0  # only for a curve


ALONE = Setting(BASE_ALONE, 0, 0)


class Trial:
    """One stage's tree, learned without its held-out rows, and the users to score."""

    def __init__(self, part: Stage, like: CategoryTree, k: int, seed: int, most_users: int, progress: Progress) -> None:
        self.stage = part
        self.k = int(k)
        self.seed = seed
        # A product that nobody has had cannot be among the held-out rows.
        self.tree = learn_like(like, replace(part.known, unsold={}), progress)
        # A part of a large log may be small, and must still be scored by the base that the whole log gets.
        fitted_to(self.tree.data).blends = is_small(like.data.matrix)
        self.levels = range(1, self.tree.depth + 1)
        random = np.random.default_rng(seed)
        self.users = np.sort(random.permutation(part.users)[:most_users])
        self.histories = part.known.matrix[self.users]
        self.held_out = part.held_out[self.users]
        self.learned = assortment_of(self.tree)
        self.shuffled = self.learned.shuffled(random)

    def lists(self, base: str | Recommender, settings: list[Setting], progress: Progress) -> dict[Setting, np.ndarray]:
        """Fit the base, and return the (users, k) lists of each setting."""
        data = self.tree.data
        model = fit_base(base, data, self.seed, within(progress, 0, 0.5))
        scorer = Scorer(model, data, self.learned)
        rules = {setting: self._rules(setting) for setting in settings if setting.tree not in CURVES}
        made: dict[Setting, list[np.ndarray]] = {setting: [] for setting in settings}
        curves = self._curves(scorer) if len(rules) < len(settings) else {}
        parts = blocks(self.users, len(data.item_ids))
        for done, users in enumerate(parts):
            progress(0.5 + 0.5 * done / len(parts), "making lists")
            histories = data.matrix[users]
            scores = scorer.scores(histories, data.user_ids[users])
            for setting in rules:
                made[setting].append(fill_quotas(scores, histories, rules[setting], self.k).items)
            for curve, (own_scorer, adjustments) in curves.items():
                own_scores = scores if own_scorer is scorer else own_scorer.scores(histories, data.user_ids[users])
                found = best_candidates(own_scores, histories, None, candidate_count(self.k))
                for setting in (setting for setting in settings if setting.tree == curve):
                    made[setting].append(vary(found, histories, adjustments, setting.variety, self.k))
        return {setting: np.concatenate(lists) for setting, lists in made.items()}

    def _curves(self, scorer: Scorer) -> dict[str, tuple[Scorer, Adjustments]]:
        """Return how each curve scores and selects. Where the base uses the tree, a control's base does without it."""
        data = self.tree.data
        shuffled = Scorer(scorer.base, data, self.shuffled)
        flat = Scorer(scorer.base, data, self.learned.without_categories())
        return {
            SOFT: (scorer, scorer.adjustments()),
            SOFT_SHUFFLED: (shuffled if scorer.blend else scorer, shuffled.adjustments()),
            POPULARITY: (flat if scorer.blend else scorer, popularity_only(data.item_users)),
        }

    def _rules(self, setting: Setting) -> Rules:
        rules = ListSettings(self.k, setting.level, setting.alpha or None).rules(self.tree)
        return rules._replace(assignment=self.shuffled.assignment) if setting.tree == SHUFFLED else rules
