"""Choose the quotas on validation, refit, and report every level and every variety on test."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hltaf.arguments import several
from hltaf.data.splits import SPLITS, TEST, VALIDATION, Stage, sensible_split, split_pairs, stage
from hltaf.errors import HltafError
from hltaf.evaluate import metrics
from hltaf.evaluate.result import (
    BASE_ALONE,
    CURVES,
    LEARNED,
    NO_LEVEL,
    POPULARITY,
    SHUFFLED,
    SOFT,
    SOFT_SHUFFLED,
    Evaluation,
)
from hltaf.progress import Progress, silent, within
from hltaf.recommend.base import Recommender, blocks, scores_of
from hltaf.recommend.bases import fit_base
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.selection import ListSettings, select
from hltaf.recommend.variety import Leaning, candidate_count, for_base, popularity_only, vary
from hltaf.tree.build import learn_like
from hltaf.tree.categories import CategoryTree

ALPHAS = (2, 5, 10)
KEPT_RECALL = 0.98  # on validation, the most varied setting that keeps this much of the base's recall wins
MOST_USERS = 5000
VARIETIES = (0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 1.0)


class _Setting(NamedTuple):
    tree: str
    level: int
    alpha: int
    variety: float = 0.0


ALONE = _Setting(BASE_ALONE, 0, 0)


class _Trial:
    """One stage's tree, learned from its known rows alone, and the users to score."""

    def __init__(self, part: Stage, like: CategoryTree, k: int, seed: int, most_users: int, progress: Progress) -> None:
        self.stage, self.k, self.seed = part, int(k), seed
        self.tree = learn_like(like, part.known, progress)
        random = np.random.default_rng(seed)
        self.users = np.sort(random.permutation(part.users)[:most_users])
        self.shuffled = np.ascontiguousarray(self.tree.assignment[:, random.permutation(len(part.known.item_ids))])
        self.levels = range(1, self.tree.depth + 1)

    def lists(
        self, base: str | Recommender, settings: list[_Setting], progress: Progress
    ) -> dict[_Setting, np.ndarray]:
        data = self.stage.known
        model = fit_base(base, data, self.seed, within(progress, 0, 0.5))
        tree, quotas = self.tree, [setting for setting in settings if not setting.variety]
        rules = {one: ListSettings(self.k, one.level, one.alpha or None).rules(tree) for one in quotas}
        rules |= {one: rules[one]._replace(assignment=self.shuffled) for one in quotas if one.tree == SHUFFLED}
        leanings = self._leanings(model) if len(quotas) < len(settings) else {}
        made: dict[_Setting, list[np.ndarray]] = {setting: [] for setting in settings}
        parts = blocks(self.users, len(data.item_ids))
        for done, users in enumerate(parts):
            progress(0.5 + 0.5 * done / len(parts), "making lists")
            histories = data.matrix[users]
            scores = scores_of(model, histories, data.user_ids[users])
            found = best_candidates(scores, histories, None, candidate_count(self.k)) if leanings else None
            for setting in settings:
                if found and setting.variety:
                    made[setting].append(vary(found, histories, leanings[setting.tree], setting.variety, self.k))
                else:
                    made[setting].append(select(scores, histories, rules[setting], self.k).items)
        return {setting: np.concatenate(lists) for setting, lists in made.items()}

    def _leanings(self, model: Recommender) -> dict[str, Leaning]:
        data, categories = self.stage.known, len(self.tree.sizes)
        trees = {SOFT: self.tree.assignment, SOFT_SHUFFLED: self.shuffled}
        leanings = {name: for_base(model, data, levels, categories) for name, levels in trees.items()}
        return leanings | {POPULARITY: popularity_only(data.item_users)}

    def best_setting(self, base: str | Recommender, alphas: Sequence[int], progress: Progress) -> _Setting:
        options = [_Setting(LEARNED, level, alpha) for level in self.levels for alpha in alphas]
        made, held_out = self.lists(base, [ALONE, *options], progress), self.stage.held_out[self.users]
        recall = {setting: metrics.accuracy(lists, held_out)["recall"].mean() for setting, lists in made.items()}
        accurate = [setting for setting in options if recall[setting] >= KEPT_RECALL * recall[ALONE]]
        return (
            max(accurate, key=lambda setting: metrics.diversity(made[setting]))
            if accurate
            else max(options, key=recall.__getitem__)
        )

    def report(self, base: str | Recommender, name: str, alpha: int, progress: Progress) -> list[dict[str, Any]]:
        settings = [ALONE, *(_Setting(tree, level, alpha) for tree in (LEARNED, SHUFFLED) for level in self.levels)]
        settings += [_Setting(curve, NO_LEVEL, 0, variety) for curve in CURVES for variety in VARIETIES]
        held_out, histories = self.stage.held_out[self.users], self.stage.known.matrix[self.users]
        rows, per_user = [], list[np.ndarray]()
        for setting, lists in self.lists(base, settings, progress).items():
            measures = metrics.accuracy(lists, held_out)
            row = {"base": name, "level": setting.level, "alpha": setting.alpha} | {
                key: float(values.mean()) for key, values in measures.items()
            }
            row |= {
                "diversity": metrics.diversity(lists),
                "personalization": metrics.personalization(lists),
                "users": len(lists),
            }
            measures["mix_match"] = metrics.mix_match(lists, histories, self.tree.assignment[-1])
            row |= {
                "tree": setting.tree,
                "categories": len(self.tree.at_level(setting.level)),
                "mix_match": float(measures["mix_match"].mean()),
            }
            rows.append(row)
            per_user += measures.values()
        means = metrics.resampled_means(np.column_stack(per_user), self.seed).reshape(-1, len(rows), len(measures))
        recall = means[:, :, list(measures).index("recall")]
        change = (recall - recall[:, :1]) / np.maximum(recall[:, :1], 1e-12)
        bounds = np.quantile(np.dstack((means, change)), (0.025, 0.975), axis=0)
        for row, low, high in zip(rows, *bounds.tolist(), strict=True):
            for n, measure in enumerate([*measures, "recall_change"]):
                row |= {f"{measure}_low": low[n], f"{measure}_high": high[n]}
        return [row | {"variety": one.variety} if one.variety else row for row, one in zip(rows, settings, strict=True)]


def evaluate_bases(
    tree: CategoryTree,
    bases: str | Recommender | Sequence[str | Recommender] = ("wrmf",),
    *,
    k: int = 50,
    split: str | None = None,
    alpha: int | None = None,
    seed: int = 0,
    most_users: int = MOST_USERS,
    progress: Progress = silent,
) -> list[Evaluation]:
    """Evaluate each base with and without CAR.

    Of `tree` only the data and settings are used: it has seen the test rows, so it is learned again without them.
    """
    ListSettings(k, alpha=alpha)
    bases = several(bases)
    if most_users < 1 or seed < 0:
        raise HltafError("most_users must be 1 or more, and the seed 0 or more.")
    split = split or sensible_split(tree.data, seed)
    parts = split_pairs(tree.data, split, seed)
    trials = []
    for n, (held_out, purpose) in enumerate(((VALIDATION, "validation"), (TEST, "test"))):
        part = stage(tree.data, parts, held_out, split)
        if split == "random":  # the test rows are then no later than the others, so nothing may favour what is recent
            part = part._replace(known=replace(part.known, times=None))
        if not len(part.users):
            raise HltafError(
                f"Split {SPLITS[split]}, no user has both a history and a known item in the {purpose} rows, so "
                "there is nothing to score. Try another split, or use more data."
            )
        trials.append(
            _Trial(part, tree, k, seed, most_users, within(progress, 0.1 * n, 0.1 * n + 0.1, f"{purpose} tree, "))
        )
    validation, test = trials
    results = []
    for n, base in enumerate(bases):
        name = base if isinstance(base, str) else type(base).__name__
        own = within(
            progress,
            0.2 + 0.8 * n / len(bases),
            0.2 + 0.8 * (n + 1) / len(bases),
            f"{name.upper() if len(name) < 5 else name}, ",
        )
        best = validation.best_setting(
            base, ALPHAS if alpha is None else [int(alpha)], within(own, 0, 0.5, "validation: ")
        )
        level = test.tree.level_like(len(validation.tree.at_level(best.level)))
        rows = test.report(base, name, best.alpha, within(own, 0.5, 1, "test: "))
        results.append(
            Evaluation(
                name,
                int(k),
                split,
                level,
                best.alpha,
                len(test.users),
                len(test.stage.users),
                test.stage.unknown_rows,
                [row for row in rows if "variety" not in row],
                [row for row in rows if "variety" in row],
            )
        )
    return results
