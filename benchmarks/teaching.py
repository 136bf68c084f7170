"""An owner types their departments and answers five questions at a time: hltaf's, or random ones."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hltaf
from benchmarks import datasets
from benchmarks.harness import parser, print_table

SHOPS = ("market", "bikes", "snow", "fashion", "gaskets", "hardware_es", "grocer_ro", "lamps_pl", "variety_ko")
ROUND = 5
CHECKPOINTS = (30, 60, 150)
WRONG_SHARE = 0.1


def play(
    tree: hltaf.CategoryTree, right: pd.Series, at_random: bool = False, wrong: float = 0
) -> dict[int, tuple[float, float]]:
    """Return, at each checkpoint, the share of all items in their own department and hltaf's estimate of it."""
    random = np.random.default_rng(0)
    departments = sorted(set(right))
    answers = right.mask(random.random(len(right)) < wrong, random.choice(departments, len(right)))
    shuffled = random.permutation(right.index.to_numpy(copy=True))
    tree = hltaf.teach(tree, {}, departments)
    results = {}
    for answered in range(ROUND, max(CHECKPOINTS) + 1, ROUND):
        asked = shuffled[answered - ROUND : answered] if at_random else hltaf.questions(tree, ROUND)["item"]
        tree = hltaf.teach(tree, answers[asked].to_dict())
        if answered in CHECKPOINTS:
            placed = tree.to_frame().set_index("item")[f"title_{tree.depth}"]
            results[answered] = (float((placed == right[placed.index]).mean()), tree.menu.estimate)
    return results


def row(name: str, data: hltaf.Interactions, own: pd.Series) -> dict[str, Any]:
    right = own[data.item_ids].replace("", "Other")
    tree = hltaf.learn(data)
    chosen = play(tree, right)
    at_random = play(tree, right, at_random=True)
    found: dict[str, Any] = {"shop": name}
    found |= {f"after {count}": chosen[count][0] for count in CHECKPOINTS}
    found |= {f"random, after {count}": at_random[count][0] for count in CHECKPOINTS}
    found["a tenth wrong, after 150"] = play(tree, right, wrong=WRONG_SHARE)[150][0]
    return found | {f"estimate after {count}": float(chosen[count][1]) for count in CHECKPOINTS}


def main(folder: Path, shops: list[str]) -> None:
    rows = [row(name, *datasets.shop(name, folder)) for name in shops]
    print_table([*rows, {"shop": "mean"} | pd.DataFrame(rows).drop(columns="shop").mean().to_dict()])


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--shops", nargs="+", default=SHOPS, help="other files of DATA/shops, without their ending")
    chosen = options.parse_args()
    main(chosen.data, chosen.shops)
