"""Evaluate in two stages: choose CAR's setting on validation, then refit and report every setting on test."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hltaf.arguments import several
from hltaf.data.interactions import Interactions
from hltaf.data.splits import SPLITS, TEST, VALIDATION, Stage, sensible_split, split_pairs, stage
from hltaf.errors import HltafError
from hltaf.evaluate import metrics
from hltaf.evaluate.result import Evaluation
from hltaf.evaluate.rows import CURVES, LEARNED, NO_LEVEL, SHUFFLED, Row
from hltaf.evaluate.trial import ALONE, Setting, Trial
from hltaf.progress import Progress, silent, within
from hltaf.recommend.base import Recommender
from hltaf.recommend.settings import ListSettings
from hltaf.tree.categories import CategoryTree

ALPHAS = (2, 5, 10)  # from short histories up to the paper's own, which is 10 on Last.fm
KEPT_RECALL = 0.98  # on validation, the most varied setting that keeps this much of the base's recall wins
MOST_USERS = 5000  # more would narrow the intervals little, and take longer
VARIETIES = (0.0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 1.0)  # the points of a curve
INTERVAL = (0.025, 0.975)  # the quantiles of a 95% interval


def best_setting(trial: Trial, base: str | Recommender, alphas: Sequence[int], progress: Progress) -> Setting:
    """Return CAR's most varied setting that keeps the base's recall, or else its most accurate."""
    options = [Setting(LEARNED, level, alpha) for level in trial.levels for alpha in alphas]
    lists = trial.lists(base, [ALONE, *options], progress)
    recall = {setting: metrics.accuracy(own, trial.held_out)["recall"].mean() for setting, own in lists.items()}
    accurate = [setting for setting in options if recall[setting] >= KEPT_RECALL * recall[ALONE]]
    if accurate:
        return max(accurate, key=lambda setting: metrics.diversity(lists[setting]))
    return max(options, key=recall.__getitem__)


def _add_intervals(rows: list[Row], per_user: list[dict[str, np.ndarray]], seed: int) -> None:
    """Give each row 95% intervals for its measures, and for its change in recall from the first row."""
    measures = list(per_user[0])
    columns = np.column_stack([values for row in per_user for values in row.values()])
    means = metrics.resampled_means(columns, seed).reshape(-1, len(rows), len(measures))
    recall = means[:, :, measures.index("recall")]
    change = (recall - recall[:, :1]) / np.maximum(recall[:, :1], 1e-12)
    lows, highs = np.quantile(np.dstack((means, change)), INTERVAL, axis=0).tolist()
    for row, low, high in zip(rows, lows, highs, strict=True):
        for n, measure in enumerate([*measures, "recall_change"]):
            row[f"{measure}_low"] = low[n]
            row[f"{measure}_high"] = high[n]


def _report(trial: Trial, base: str | Recommender, name: str, alpha: int, progress: Progress) -> list[Row]:
    """Measure the base alone, CAR at each level, the default list at each variety, and the controls of both."""
    settings = [ALONE]
    settings += [Setting(tree, level, alpha) for tree in (LEARNED, SHUFFLED) for level in trial.levels]
    settings += [Setting(curve, NO_LEVEL, 0, variety) for curve in CURVES for variety in VARIETIES]
    rows = []
    per_user = []
    for setting, lists in trial.lists(base, settings, progress).items():
        accuracy = metrics.accuracy(lists, trial.held_out)
        mix_match = metrics.mix_match(lists, trial.histories, trial.tree.assignment[-1])
        row: dict[str, Any] = {"base": name, "level": setting.level, "alpha": setting.alpha}
        row |= {measure: float(values.mean()) for measure, values in accuracy.items()}
        row |= {
            "diversity": metrics.diversity(lists),
            "personalization": metrics.personalization(lists),
            "users": len(lists),
            "tree": setting.tree,
            "categories": len(trial.tree.at_level(setting.level)),
            "mix_match": float(mix_match.mean()),
        }
        rows.append(row)
        per_user.append(accuracy | {"mix_match": mix_match})
    _add_intervals(rows, per_user, trial.seed)
    for row, setting in zip(rows, settings, strict=True):
        if setting.tree in CURVES:
            row["variety"] = setting.variety
    return rows


def _stage(data: Interactions, parts: np.ndarray, held_out: int, split: str) -> Stage:
    """Return what may be learned from when one part is held out, or refuse if nobody can be scored."""
    part = stage(data, parts, held_out, split)
    if not len(part.users):
        raise HltafError(
            f"Split {SPLITS[split]}, no user has both a history and a known item among the hidden rows, so "
            "there is nothing to score. Try another split, or use more data."
        )
    if split == "random":  # the hidden rows are then no later than the others, so nothing may favour what is recent
        return part._replace(known=replace(part.known, times=None))
    return part


def _evaluate(
    validation: Trial, test: Trial, base: str | Recommender, alphas: Sequence[int], split: str, progress: Progress
) -> Evaluation:
    name = base if isinstance(base, str) else type(base).__name__
    best = best_setting(validation, base, alphas, within(progress, 0, 0.5, f"{name}, trial run: "))
    rows = _report(test, base, name, best.alpha, within(progress, 0.5, 1, f"{name}, test: "))
    return Evaluation(
        base=name,
        k=test.k,
        split=split,
        level=test.tree.level_like(len(validation.tree.at_level(best.level))),
        alpha=best.alpha,
        users=len(test.users),
        eligible_users=len(test.stage.users),
        unknown_rows=test.stage.unknown_rows,
        rows=[row for row in rows if row["tree"] not in CURVES],
        curves=[row for row in rows if row["tree"] in CURVES],
    )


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
    """Measure accuracy and diversity on held-out rows, for each base with and without the categories.

    Args:
        tree: Only its data and settings are used. It has seen the test rows, so it is learned again without them.
        bases: The names of base recommenders, or `Recommender` objects.
        k: The length of a list.
        split: "time", "user-time" or "random". By default, the one that suits the data.
        alpha: CAR's α. By default it is chosen on validation, with the level.
        seed: For the split, the sample of users, the shuffled controls and the bases.
        most_users: If more users can be scored, a sample of this many is.
        progress: Is called with the fraction done and the stage.

    Returns:
        An `Evaluation` for each base, in their order.

    Example:
        >>> (result,) = hltaf.evaluate_bases(tree, "auto", k=10)
        >>> print(result.finding())
    """
    ListSettings(k, alpha=alpha)  # which checks the two
    if most_users < 1 or seed < 0:
        raise HltafError("most_users must be 1 or more, and the seed 0 or more.")
    bases = several(bases)
    alphas = ALPHAS if alpha is None else [int(alpha)]
    split = split or sensible_split(tree.data, seed)
    parts = split_pairs(tree.data, split, seed)

    def trial(held_out: int, own_progress: Progress) -> Trial:
        return Trial(_stage(tree.data, parts, held_out, split), tree, k, seed, most_users, own_progress)

    validation = trial(VALIDATION, within(progress, 0, 0.1, "categories for a trial run, "))
    test = trial(TEST, within(progress, 0.1, 0.2, "categories for the test, "))
    edges = np.linspace(0.2, 1, len(bases) + 1).tolist()
    return [
        _evaluate(validation, test, base, alphas, split, within(progress, edges[n], edges[n + 1]))
        for n, base in enumerate(bases)
    ]
