"""An owner types their departments and answers five questions at a time: hltaf's, or random ones."""

import statistics
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hltaf
from benchmarks import datasets
from benchmarks.harness import parser, print_table, timed
from hltaf.tree.lesson import lesson_of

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
    shuffled = random.permutation(right.index)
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
    found |= {f"random, after {count}": at_random[count][0] for count in CHECKPOINTS[1:]}
    found["a tenth wrong, after 150"] = play(tree, right, wrong=WRONG_SHARE)[150][0]
    return found | {f"estimate after {count}": float(chosen[count][1]) for count in CHECKPOINTS}


def waiting(name: str, folder: Path) -> dict[str, Any]:
    """Time the work for one question of the Teach page. benchmarks/browser.py times the page itself."""
    data, own = datasets.shop(name, folder)
    lesson = lesson_of(hltaf.learn(data)).with_departments(sorted(set(own) - {""}))
    seconds = []
    for _ in range(60):
        asked, wait = timed(lesson.next_items, 1)
        lesson = lesson.with_answers(own[data.item_ids[asked]].to_dict())
        seconds.append(wait)
    return {
        "shop": name,
        "items": f"{len(data.item_ids):,}",
        "first, s": seconds[0],
        "next, s": statistics.median(seconds),
    }


def main(folder: Path) -> None:
    rows = [row(name, *datasets.shop(name, folder)) for name in SHOPS]
    print_table([*rows, {"shop": "mean"} | pd.DataFrame(rows).drop(columns="shop").mean().to_dict()])
    print_table(waiting(name, folder) for name in ("office_fr", "baskets"))


if __name__ == "__main__":
    main(parser(__doc__).parse_args().data)
