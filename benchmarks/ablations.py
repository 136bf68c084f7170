"""What each part of the refined method adds, found by switching it off; and learning from orders."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import hltaf
from benchmarks import datasets
from benchmarks.harness import parser, print_table
from benchmarks.scoring import score
from hltaf.features import embedding, interactions
from hltaf.features.settings import INTERACTIONS
from hltaf.learning import agglomerate, cutting, stack
from hltaf.learning.settings import REFINED
from hltaf.matrices import neighbours
from hltaf.matrices.arrays import Log

SETS = (*datasets.REAL, "dense")
SEEDS = range(3)
SVD = INTERACTIONS.svd_dimensions
with_diffusion = interactions._with_diffusion


def plain_cosine(log: Log, core: int, k: int, tick: Any) -> neighbours.Neighbours:
    users = np.diff(log.by_item.start)
    return neighbours._search(log, np.ones(log.by_item.width), np.column_stack((0 * users, users**-0.5)), core, k, tick)


def only(columns: slice) -> Any:
    return lambda *arguments: np.ascontiguousarray(with_diffusion(*arguments)[:, columns])


WITHOUT: dict[str, list[tuple[Any, str, Any]]] = {
    "Nothing changed": [],
    "Plain cosine for the corrected one": [(interactions, "corrected_cosine", plain_cosine)],
    "Rare items shape the graph too": [(interactions, "_core_size", lambda log: log.by_user.width)],
    "No diffusion vectors": [(interactions, "_with_diffusion", only(slice(SVD)))],
    "No SVD vectors": [(interactions, "_with_diffusion", only(slice(SVD, None)))],
    "Fewest diffusion dimensions": [
        (interactions, "INTERACTIONS", replace(INTERACTIONS, diffusion_dimensions=(64, 64)))
    ],
    "All items have the same mass": [(embedding, "INTERACTIONS", replace(INTERACTIONS, half_mass_users=0))],
    "No sweeps": [(agglomerate, "SWEEPS", 0)],
    "No UD-test": [(cutting, "REFINED", replace(REFINED, cut_evidence=np.inf))],
}


def known_at_10(name: str, data: hltaf.Interactions, **settings: Any) -> float:
    trees = (hltaf.learn(data, seed=seed, **settings) for seed in SEEDS)
    return float(np.mean([score(tree.assignment, datasets.labels(name), data)["known@10"] for tree in trees]))


def switched_off(sets: dict[str, hltaf.Interactions]) -> Iterator[dict[str, Any]]:
    for change, patches in WITHOUT.items():
        with ExitStack() as stack:
            for where in patches:
                stack.enter_context(patch.object(*where))
            yield {"change": change} | {name: known_at_10(name, data) for name, data in sets.items()}


def label_fame(sets: dict[str, hltaf.Interactions]) -> Iterator[dict[str, Any]]:
    """The median number of users of the items that name the top categories, for one tree under both models."""
    for name, data in sets.items():
        tree = hltaf.learn(data)
        row = {"set": name}
        for method in ("paper", "refined"):
            settings = type(tree.settings)(method)
            forest = stack.fit_shape(data.matrix, stack.shape_of(tree.forest), settings)
            refit = hltaf.CategoryTree(data, settings, forest, forest)
            named = np.concatenate([refit.items_of(top)[:5] for top in refit.at_level(refit.depth)])
            row[f"users of a top label, {method} model"] = f"{np.median(data.item_users[named]):.0f}"
        yield row


def main(folder: Path) -> None:
    sets = {name: datasets.read(name, folder) for name in (*SETS, "types")}
    print("known@10, mean of three seeds")
    print_table(switched_off({name: sets[name] for name in SETS}))
    print_table(
        {"set": name} | {source: known_at_10(name, sets[name], learn_from=source) for source in ("users", "orders")}
        for name in ("types", "dense", "groceries")
    )
    print_table(label_fame({name: sets[name] for name in datasets.REAL}))


if __name__ == "__main__":
    main(parser(__doc__).parse_args().data)
