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

# Recall, D@50 and H@50 in the paper's table for Last.fm: of each base alone, and with CAR.
PAPER = {
    "wrmf": ((0.430, 1194, 0.896), (0.419, 1432, 0.900)),
    "bpr": ((0.282, 1214, 0.739), (0.280, 1291, 0.751)),
    "item-knn": ((0.462, 3118, 0.880), (0.447, 3173, 0.885)),
    "user-knn": ((0.342, 852, 0.680), (0.336, 1064, 0.701)),
}
MEASURES = {"recall@50": "recall", "D@50": "diversity", "H@50": "personalization"}
NEGATIVES = 100  # for each user
TIMED_BLOCKS = 60


def quality(data: hltaf.Interactions, **settings: Any) -> Iterator[dict[str, Any]]:
    """Measure each of the paper's bases alone, with CAR, and with CAR over shuffled categories."""
    tree = hltaf.learn(data)
    for base, (paper_alone, paper_car) in PAPER.items():
        (result,) = hltaf.evaluate_bases(tree, [base], **settings)
        kinds = (("alone", "none", paper_alone), ("CAR", "learned", paper_car), ("CAR, shuffled", "shuffled", None))
        for label, kind, paper in kinds:
            own = result.row(kind)
            row = {"base": base, "lists": label, "level": own["level"] or ""}
            row |= {name: own[measure] for name, measure in MEASURES.items()}
            yield row | {f"paper's {name}": value for name, value in zip(MEASURES, paper or [""] * 3, strict=True)}
    print(result.method())


def plain_top_k(base: hltaf.Recommender, data: hltaf.Interactions, parts: list[np.ndarray], k: int) -> None:
    """Make the base's own lists with NumPy, as the peer for speed."""
    for users in parts:
        histories = data.matrix[users].astype(np.float32)
        scores = base.score(histories, data.user_ids[users])
        scores[histories.nonzero()] = -np.inf
        best = np.argpartition(scores, -k, axis=1)[:, -k:]
        np.take_along_axis(best, np.argsort(-np.take_along_axis(scores, best, axis=1)), axis=1)


def speed(name: str, data: hltaf.Interactions) -> Iterator[dict[str, Any]]:
    """Time the default list beside the base's own. On large data only the first blocks of users are timed."""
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
    """Count how many in 1,000 sampled negatives turn out to be among the user's test items."""
    part = stage(data, split_pairs(data, "random", 0), TEST)
    random = np.random.default_rng(0)
    known = part.known
    tree = hltaf.learn(known)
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
    print_table(quality(sets["lastfm"], split="random", alpha=10))
    print_table(false_negatives(name, data) for name, data in sets.items())
    print_table(row for name in ("lastfm", "xing") for row in speed(name, datasets.read(name, folder)))


if __name__ == "__main__":
    main(parser(__doc__).parse_args().data)
