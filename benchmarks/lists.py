"""The default list of ten, with no settings, beside its base alone, plain EASE and a discount on popularity."""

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
from hltaf.recommend import variety
from hltaf.recommend.base import blocks, scores_of
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.ease import Ease

K, HELD_OUT, PENALTIES = 10, 0.2, (50, 250, 1000)
CASES = [(name, "random") for name in ("lastfm", "movies", "books", "groceries")] + [("groceries", "date")]
CASES += [("baskets", "random"), ("types", "random")]
DISCOUNTS = np.linspace(0, 1, 21)


def held_out_fifth(data: hltaf.Interactions, split: str) -> Stage:
    if split == "date":
        return stage(data, (data.times > np.quantile(data.times, 1 - HELD_OUT)).astype(np.int8), 1, "time")
    is_held = np.random.default_rng(1).random(data.matrix.nnz) < HELD_OUT
    return stage(replace(data, times=None), is_held.astype(np.int8), 1)


def measured(lists: np.ndarray, part: Stage) -> tuple[float, int]:
    return float(metrics.accuracy(lists, part.held_out[part.users])["recall"].mean()), metrics.diversity(lists)


def shipped(car: hltaf.CAR, part: Stage, **settings: Any) -> tuple[float, int]:
    """Through the public interface."""
    table, known = pd.concat(car.recommend_all(**settings)), part.known
    lists = np.full((len(known.user_ids), K), -1)
    lists[known.user_positions(table["user"]), table["rank"] - 1] = known.item_positions(table["item"])
    return measured(lists[part.users], part)


def discounted(car: hltaf.CAR, part: Stage, recall: float) -> float:
    """The most items that a discount on popularity shows at that recall, or at its own best."""
    known, made = part.known, [[] for _ in DISCOUNTS]
    for users in blocks(part.users, len(known.item_ids)):
        histories = known.matrix[users]
        found = best_candidates(
            scores_of(car.base, histories, known.user_ids[users]), histories, None, variety.candidate_count(K)
        )
        for lists, discount in zip(made, DISCOUNTS, strict=True):
            lists.append(variety.vary(found, histories, variety.popularity_only(known.item_users), discount, K))
    curve = [measured(np.concatenate(lists), part) for lists in made]
    return max(items for own, items in curve if own >= min(recall, max(curve)[0]))


def row(name: str, split: str, folder: Path) -> dict[str, Any]:
    part = held_out_fifth(datasets.read(name, folder), split)
    tree = hltaf.learn(part.known)
    car, seconds = timed(hltaf.CAR, tree)
    (recall, items), (base_recall, base_items) = shipped(car, part), shipped(car, part, level=0)
    ease = max(shipped(hltaf.CAR(tree, Ease(penalty=penalty)), part, level=0)[0] for penalty in PENALTIES)
    return {
        "set": f"{name}, by date" if split == "date" else name,
        "auto took": car.base.choice.base + (" + recency" if car.base.choice.recency else ""),
        "in s": seconds,
        "recall": recall,
        "× base": recall / base_recall,
        "× best EASE": recall / ease,
        "items": items,
        "× base's": items / base_items,
        "× discount's": items / discounted(car, part, recall),
    }


def samples() -> Iterator[dict[str, Any]]:
    for name in ("movies", "groceries"):
        tree = hltaf.learn(datasets.sample(name))
        yield {"sample": name, "auto is ready, s": timed(hltaf.CAR, tree)[1]}


if __name__ == "__main__":
    data = parser(__doc__).parse_args().data
    print_table(row(name, split, data) for name, split in CASES)
    print_table(samples())
