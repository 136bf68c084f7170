"""The paper's quotas beside its own table, the speed of the default list, and how often sampled negatives are false."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hltaf
from benchmarks import datasets
from benchmarks.harness import parser, print_table, timed
from hltaf.data.splits import TEST, split_pairs, stage
from hltaf.recommend.base import blocks
from hltaf.recommend.bases import BASES

PAPER = {
    "wrmf": (".430 1194 .896", ".419 1432 .900"),
    "bpr": (".282 1214 .739", ".280 1291 .751"),
    "item-knn": (".462 3118 .880", ".447 3173 .885"),
    "user-knn": (".342 852 .680", ".336 1064 .701"),
}
NEGATIVES, TIMED_BLOCKS = 100, 60


def _figures(row: dict[str, Any]) -> str:
    return f"{row['recall']:.3f}"[1:] + f" {row['diversity']} " + f"{row['personalization']:.3f}"[1:]


def quality(data: hltaf.Interactions, **settings: Any) -> Iterator[dict[str, Any]]:
    tree = hltaf.learn(data)
    hltaf.CAR(tree, "popular").recommend(data.user_ids[0])
    for base, paper in PAPER.items():
        (result,), seconds = timed(hltaf.evaluate_bases, tree, [base], **settings)
        row = {"base": base, "paper": paper[0], "paper, CAR": paper[1]}
        row |= {
            "alone": _figures(result.row("none")),
            "CAR": _figures(result.row("learned")),
            "shuffled": _figures(result.row("shuffled")),
        }
        row |= {
            "level, α": f"{result.level}, {result.alpha}",
            "recall kept": f"{1 + result.gain('learned', 'recall'):.1%}",
        }
        yield row | {"D ratio": 1 + result.gain("learned", "diversity"), "sweep s": seconds}
    print(result.method())


def plain_top_k(base: hltaf.Recommender, data: hltaf.Interactions, parts: list[np.ndarray], k: int) -> None:
    for users in parts:
        histories = data.matrix[users].astype(np.float32)
        scores = base.score(histories, data.user_ids[users])
        scores[histories.nonzero()] = -np.inf
        best = np.argpartition(scores, -k, axis=1)[:, -k:]
        np.take_along_axis(best, np.argsort(-np.take_along_axis(scores, best, axis=1)), axis=1)


def speed(name: str, data: hltaf.Interactions) -> Iterator[dict[str, Any]]:
    """On large data only the first blocks of users are timed, for both sides."""
    tree = hltaf.learn(data)
    parts = blocks(np.arange(len(data.user_ids)), len(data.item_ids))[:TIMED_BLOCKS]
    for base in BASES:
        car = hltaf.CAR(tree, base)
        one = [timed(car.recommend, user)[1] for user in data.user_ids[:21]]
        peer = min(timed(plain_top_k, car.base, data, parts, 10)[1] for _ in range(3))
        own = min(
            timed(list, zip(parts, hltaf.CAR(tree, car.base, fitted=True).recommend_all(), strict=False))[1]
            for _ in range(3)
        )
        yield {
            "set": name,
            "base": base,
            "one list, ms": 1000 * float(np.median(one)),
            "users": sum(map(len, parts)),
        } | {"base's top 10, s": peer, "CAR with reasons, s": own, "ratio": own / peer}


def false_negatives(name: str, data: hltaf.Interactions) -> dict[str, Any]:
    part, random = stage(data, split_pairs(data, "random", 0), TEST), np.random.default_rng(0)
    known, tree = part.known, hltaf.learn(part.known)
    users = np.repeat(part.users, NEGATIVES)

    def per_thousand(rows: np.ndarray, items: np.ndarray) -> float:
        unseen = ~np.asarray(known.matrix[rows, items]).ravel()
        return 1000 * float(np.asarray(part.held_out[rows, items]).ravel()[unseen].mean())

    def from_tree(level: int | None) -> float:
        drawn: pd.DataFrame = hltaf.sample_negatives(tree, NEGATIVES, users=known.user_ids[part.users], level=level)
        return per_thousand(known.user_positions(drawn["user"]), known.item_positions(drawn["item"]))

    uniform = per_thousand(users, random.integers(len(known.item_ids), size=len(users)))
    popular = per_thousand(users, random.choice(known.matrix.indices, len(users)))
    return {
        "false per 1,000": name,
        "untouched categories": from_tree(None),
        "untouched at level 1": from_tree(1),
        "uniform": uniform,
        "by popularity": popular,
    }


def main(folder: Path) -> None:
    sets = {name: datasets.read(name, folder) for name in ("lastfm", "movies", "types")}
    print("Cells are recall, D@50 and H@50, on Last.fm at α = 10.")
    print_table(quality(sets["lastfm"], split="random", alpha=10))
    print_table(false_negatives(name, data) for name, data in sets.items())
    print_table(row for name in ("lastfm", "xing") for row in speed(name, datasets.read(name, folder)))


if __name__ == "__main__":
    main(parser(__doc__).parse_args().data)
