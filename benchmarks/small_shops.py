"""How often the default list of ten holds a hidden product in small shops, and how much of that is the tree's."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

import hltaf
from benchmarks.harness import parser, print_table
from hltaf.recommend import variety
from hltaf.recommend.assortment import Assortment, assortment_of
from hltaf.recommend.base import scores_of
from hltaf.recommend.bases import fit_base
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.ease import Ease
from hltaf.recommend.scoring import Scorer

SHOPS = ["corner", "market", "merch", "takeaway", "pets", "streetwear", "wine", "kiosk_es", "cosmetics_vi"]
SHOPS += ["garden_ru", "jeans", "gaskets", "hardware_es", "restaurant_zh"]
K = 10
MOST_TESTED = 1500
PENALTIES = (20, 100, 400)
SEEDS = (0, 1, 2)
CONTROLS = ("shuffled", "no names", "shuffled, no names")  # what the blend has to do without


def hide_one(matrix: sp.csr_matrix, seed: int) -> tuple[sp.csr_matrix, np.ndarray, np.ndarray]:
    """Hide one product from up to half of the users who have several. Each product keeps a user.

    Returns the training matrix, the tested users, and each one's hidden item.
    """
    random = np.random.default_rng(seed)
    train = matrix.astype(np.float32)
    users_left = matrix.getnnz(axis=0)
    eligible = random.permutation(np.flatnonzero(matrix.getnnz(axis=1) >= 2))
    hidden = {}
    for user in eligible[: min(len(eligible) // 2, MOST_TESTED)]:
        place = random.integers(train.indptr[user], train.indptr[user + 1])
        item = train.indices[place]
        if users_left[item] > 1:
            users_left[item] -= 1
            train.data[place] = 0
            hidden[user] = item
    train.eliminate_zeros()
    return train, np.array(list(hidden)), np.array(list(hidden.values()))


def hit_rates(data: hltaf.Interactions, seed: int) -> dict[str, float]:
    """Learn without the hidden products, and return the share of them that each kind of list holds."""
    train, tested, hidden = hide_one(data.matrix, seed)
    users, items = train.nonzero()
    pairs = pd.DataFrame({"user": data.user_ids[users], "item": data.item_ids[items]})
    known = hltaf.read_interactions(pairs, pd.DataFrame({"item": data.item_ids, "name": data.item_names}))
    histories = known.matrix[known.user_positions(data.user_ids[tested])]
    wanted = known.item_positions(data.item_ids[hidden])[:, None]
    car = hltaf.CAR(hltaf.learn(known))

    def alone(base: Any) -> float:
        scores = scores_of(fit_base(base, known), histories, None)
        return float((best_candidates(scores, histories, None, K).items == wanted).any(axis=1).mean())

    def default_list(assortment: Assortment) -> float:
        scorer = Scorer(car.base, known, assortment)
        scores = scorer.scores(histories, data.user_ids[tested])
        found = best_candidates(scores, histories, None, variety.candidate_count(K))
        lists = variety.vary(found, histories, scorer.adjustments(), variety.DEFAULT_VARIETY, K)
        return float((lists == wanted).any(axis=1).mean())

    learned = assortment_of(car.tree)
    nameless = replace(learned, names=pd.Index([""] * len(learned), dtype="str"))
    return {
        "tests": len(tested),
        "best sellers": alone("popular"),
        "EASE": max(alone(Ease(penalty=penalty)) for penalty in PENALTIES),
        "hltaf": default_list(learned),
        "shuffled": default_list(learned.shuffled(np.random.default_rng(seed))),
        "no names": default_list(nameless),
        "shuffled, no names": default_list(nameless.shuffled(np.random.default_rng(seed))),
    }


def row(path: Path) -> dict[str, Any]:
    """Measure one shop, with its sizes and colours joined."""
    lines = pd.read_parquet(path).astype(str)
    names = lines.drop_duplicates("item")[["item", "name"]]
    data = hltaf.read_interactions(lines[["user", "item"]], names, join_variants=True)
    means = pd.DataFrame([hit_rates(data, seed) for seed in SEEDS]).mean()
    rival = max(means["EASE"], means["best sellers"])
    return {
        "shop": path.stem,
        "tests a seed": round(means["tests"]),
        "hit rate, best sellers": means["best sellers"],
        "hit rate, EASE": means["EASE"],
        "hit rate, hltaf": means["hltaf"],
        "× the better": means["hltaf"] / rival,
        "× EASE": means["hltaf"] / means["EASE"],
    } | {f"× EASE, {control}": means[control] / means["EASE"] for control in CONTROLS}


if __name__ == "__main__":
    folder = parser(__doc__).parse_args().data
    rows = [row(folder / f"shops/{shop}.parquet") for shop in SHOPS]
    print_table(rows)
    ratios = pd.DataFrame(rows).filter(like="× EASE")
    print_table([{"all shops": "geometric mean"} | np.exp(np.log(ratios).mean()).to_dict()])
