"""The default list of ten, with no settings, beside its base alone, plain EASE and two controls."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hltaf
from benchmarks import datasets
from benchmarks.harness import parser, print_table, timed
from hltaf.data.splits import Stage, stage
from hltaf.evaluate import metrics
from hltaf.evaluate.verdict import recall_at
from hltaf.recommend import variety
from hltaf.recommend.assortment import assortment_of
from hltaf.recommend.base import blocks
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.ease import Ease
from hltaf.recommend.scoring import Scorer

K = 10
HELD_OUT = 0.2
PENALTIES = (50, 250, 1000)
CASES = [(name, "random") for name in ("lastfm", "movies", "books", "groceries")] + [("groceries", "date")]
CASES += [("baskets", "random"), ("types", "random")]
VARIETIES = np.linspace(0, 1, 11)


def held_out_fifth(data: hltaf.Interactions, split: str) -> Stage:
    """Hold out the latest fifth of the pairs, or a fifth at random."""
    if split == "date":
        return stage(data, (data.times > np.quantile(data.times, 1 - HELD_OUT)).astype(np.int8), 1, "time")
    is_held = np.random.default_rng(1).random(data.matrix.nnz) < HELD_OUT
    return stage(replace(data, times=None), is_held.astype(np.int8), 1)


def measured(lists: np.ndarray, part: Stage) -> tuple[float, int]:
    """Return the recall and the distinct items of the scored users' lists."""
    return float(metrics.accuracy(lists, part.held_out[part.users])["recall"].mean()), metrics.diversity(lists)


def shipped(car: hltaf.CAR, part: Stage, **settings: Any) -> tuple[float, int]:
    """Measure the lists that the public interface gives."""
    table = pd.concat(car.recommend_all(**settings))
    known = part.known
    lists = np.full((len(known.user_ids), K), -1)
    lists[known.user_positions(table["user"]), table["rank"] - 1] = known.item_positions(table["item"])
    return measured(lists[part.users], part)


def control_curves(car: hltaf.CAR, part: Stage) -> dict[str, pd.DataFrame]:
    """Measure the two controls at many varieties: shuffled categories, and a discount on popularity alone."""
    known = part.known
    shuffled = Scorer(car.base, known, assortment_of(car.tree).shuffled(np.random.default_rng(0)))
    controls = {"shuffled": shuffled.adjustments(), "discount": variety.popularity_only(known.item_users)}
    made = {name: {amount: [] for amount in VARIETIES} for name in controls}
    for users in blocks(part.users, len(known.item_ids)):
        histories = known.matrix[users]
        scores = shuffled.scores(histories, known.user_ids[users])
        found = best_candidates(scores, histories, None, variety.candidate_count(K))
        for name, adjustments in controls.items():
            for amount, lists in made[name].items():
                lists.append(variety.vary(found, histories, adjustments, amount, K))
    points = {name: [measured(np.concatenate(lists), part) for lists in made[name].values()] for name in controls}
    return {name: pd.DataFrame(curve, columns=["recall", "diversity"]) for name, curve in points.items()}


def row(name: str, split: str, folder: Path) -> dict[str, Any]:
    """Measure one set."""
    part = held_out_fifth(datasets.read(name, folder), split)
    tree = hltaf.learn(part.known)
    car, seconds = timed(hltaf.CAR, tree)
    recall, items = shipped(car, part)
    base_recall, base_items = shipped(car, part, level=0)
    ease = max(shipped(hltaf.CAR(tree, Ease(penalty=penalty)), part, level=0)[0] for penalty in PENALTIES)
    curves = control_curves(car, part)
    return {
        "set": f"{name}, by date" if split == "date" else name,
        "auto took": car.base.choice.base + (" + recency" if car.base.choice.recency else ""),
        "in s": seconds,
        "recall": recall,
        "× base": recall / base_recall,
        "× best EASE": recall / ease,
        "× shuffled": recall / recall_at(curves["shuffled"], items),
        "× discount": recall / recall_at(curves["discount"], items),
        "items": items,
        "× base's": items / base_items,
    }


def samples() -> Iterator[dict[str, Any]]:
    """Time `auto` on the two samples."""
    for name in ("movies", "groceries"):
        tree = hltaf.learn(datasets.sample(name))
        yield {"sample": name, "auto is ready, s": timed(hltaf.CAR, tree)[1]}


if __name__ == "__main__":
    data = parser(__doc__).parse_args().data
    print_table(row(name, split, data) for name, split in CASES)
    print_table(samples())
