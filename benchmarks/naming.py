"""What item names add, beside interactions alone and ALS + Ward, and what they cost."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_mutual_info_score

import hltaf
from benchmarks import datasets
from benchmarks.harness import isolated, parser, peak_gigabytes, print_table, timed
from benchmarks.peers import als_ward, cuts
from benchmarks.scoring import score
from hltaf.tree.build import warm_up

Rows = Iterator[dict[str, Any]]
SEEDS = range(3)
SETTINGS: dict[str, dict[str, Any]] = {
    "hltaf": {},
    "with no model": {"meaning": "off"},
    "interactions alone": {"name_weight": 0},
}


def quality(name: str, data: hltaf.Interactions) -> Rows:
    labels = datasets.labels(name)
    for method, settings in SETTINGS.items():
        runs = [score(hltaf.learn(data, seed=seed, **settings).assignment, labels, data) for seed in SEEDS]
        yield {"set": name, "method": method} | pd.DataFrame(runs).mean().to_dict()
    yield {"set": name, "method": "ALS + Ward"} | score(cuts(als_ward(data.matrix.astype(np.float32))), labels, data)


def together(data: hltaf.Interactions) -> dict[str, float]:
    """Learn from four fifths of the users and score with the others as labels, against interactions alone."""
    runs: dict[Any, list[dict[str, float]]] = {"auto": [], 0: []}
    for seed in SEEDS:
        is_held = (np.random.default_rng(seed).random(len(data.user_ids)) < 0.2)[data.pair_users()]
        known = data.keeping(~is_held)
        labels = data.to_frame()[is_held].rename(columns={"user": "label"})
        for weight, scores in runs.items():
            scores.append(score(hltaf.learn(known, seed=seed, name_weight=weight).assignment, labels, known))
    ratios = pd.DataFrame(runs["auto"]).mean() / pd.DataFrame(runs[0]).mean()
    return {f"together, {measure}": float(ratios[measure]) for measure in ("known@10", "known@100")}


def learn_and_title(data: hltaf.Interactions) -> None:
    hltaf.learn(replace(data)).title(0)


def without_names(data: hltaf.Interactions) -> None:
    hltaf.learn(replace(data, item_names=pd.Index(np.arange(len(data.item_ids)).astype(str), dtype="str")))


def times(data: hltaf.Interactions) -> dict[str, float]:
    named, plain = (min(timed(work, data)[1] for _ in range(3)) for work in (learn_and_title, without_names))
    return {"with names and titles, s": named, "without, s": plain, "ratio": named / plain}


def effects(name: str, data: hltaf.Interactions) -> dict[str, Any]:
    trees = [hltaf.learn(data, seed=seed) for seed in SEEDS]
    agreement = [adjusted_mutual_info_score(a.assignment[-1], b.assignment[-1]) for a, b in combinations(trees, 2)]
    row = {"set": name, "name weight": f"{trees[0].basis.name_weight:g}"}
    return row | together(data) | {"seeds agree": float(np.mean(agreement))} | times(data)


def with_made_up_names(name: str, names: pd.Index) -> hltaf.Interactions:
    """A planted log whose middle groups each have a real shop's name, and each item two of its words in front."""
    words = np.array(sorted({word for real in names for word in re.findall("[A-Za-z]{3,}", real)}), object)
    data = datasets.read(name)
    labels = datasets.labels(name)
    group = labels[labels["label"].str.startswith("64:")].set_index("item")["label"].str[3:].astype(int)
    first, second = words[np.random.default_rng(0).integers(len(words), size=(2, len(data.item_ids)))]
    named = first + " " + second + " " + names.to_numpy(object)[group[data.item_ids].to_numpy() % len(names)]
    return replace(data, item_names=pd.Index(named, dtype="str"))


def cost(work: Callable[[hltaf.Interactions], None], name: str, names: pd.Index) -> tuple[int, float, float]:
    """The items, the seconds and the peak memory in GB."""
    warm_up()
    data = with_made_up_names(name, names)
    return len(data.item_ids), timed(work, data)[1], peak_gigabytes()


def growth(names: pd.Index) -> Rows:
    for name in ("xing", "xing*10"):
        items, seconds, peak = isolated(cost, learn_and_title, name, names)
        _, plain_seconds, plain_peak = isolated(cost, without_names, name, names)
        yield {
            "items": f"{items:,}",
            "with names and titles, s": seconds,
            "without, s": plain_seconds,
            "with, peak GB": peak,
            "without, peak GB": plain_peak,
        }


def main(folder: Path) -> None:
    warm_up()
    sets = {name: datasets.read(name, folder) for name in datasets.NAMED}
    print_table(effects(name, data) for name, data in sets.items())
    print_table(row for name in ("baskets", "books") for row in quality(name, sets[name]))
    print_table(growth(sets["baskets"].item_names))


if __name__ == "__main__":
    main(parser(__doc__).parse_args().data)
