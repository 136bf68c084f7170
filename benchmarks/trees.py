"""Both methods beside ALS + Ward and cosine average linkage: quality, seconds and peak memory."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

import hltaf
from benchmarks import datasets
from benchmarks.harness import isolated, parser, peak_gigabytes, print_table, timed
from benchmarks.peers import PEERS, cuts
from benchmarks.scoring import score
from hltaf.learning.settings import METHODS
from tests.planted import planted_log

SETS = (*datasets.REAL, "dense", "types", "small", "ml20m", "xing", "xing*10")
# The peers take time, and the second also memory, in the square of the items.
TOO_LARGE = {
    "als-ward": ("xing", "xing*10"),
    "cosine-average": ("groceries", "ml20m", "xing", "xing*10"),
    "paper": ("xing*10",),
}


def shape(tree: hltaf.CategoryTree) -> str:
    tops = tree.sizes[tree.at_level(tree.depth)]
    children = np.bincount(tree.forest.parent + 1, minlength=len(tree.sizes) + 1)[1:]
    only_children = np.count_nonzero((children == 1) & ~tree.forest.unplaced)
    median = np.median(tree.sizes[tree.at_level(1)])
    return f"{tree.depth} / {len(tops)} / {tops.max() / tops.sum():.0%} / {median:.0f} / {only_children}"


def run(name: str, method: str, seed: int) -> dict[str, Any]:
    """Warm, with reading left out of the time but not out of the memory."""
    data = datasets.read(name, order="", time="")
    if method in PEERS:
        linkage, seconds = timed(PEERS[method], sp.csr_matrix(data.matrix, dtype=np.float32))
        peak = peak_gigabytes()
        levels = cuts(linkage)
        outline = ""
    else:
        hltaf.learn(hltaf.read_interactions(planted_log(200)), method, largest_category=20)
        tree, seconds = timed(hltaf.learn, data, method, seed)
        peak = peak_gigabytes()
        levels = list(tree.assignment)
        outline = shape(tree)
    return score(levels, datasets.labels(name), data) | {"seconds": seconds, "GB": peak, "shape": outline}


def rows(folder: Path, sets: list[str], methods: list[str], seeds: int) -> Iterator[dict[str, Any]]:
    for name in sets:
        datasets.log_path(name, folder)
        for method in methods:
            if name not in TOO_LARGE.get(method, ()):
                runs = pd.DataFrame(
                    [isolated(run, name, method, seed) for seed in range(1 if method in PEERS else seeds)]
                )
                yield (
                    {"set": name, "method": method}
                    | runs.drop(columns="shape").mean().to_dict()
                    | {"shape": runs["shape"][0]}
                )


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--sets", nargs="+", default=SETS)
    options.add_argument("--methods", nargs="+", default=[*METHODS, *PEERS])
    options.add_argument("--seeds", type=int, default=3)
    chosen = options.parse_args()
    print("shape, at seed 0: levels / top categories / largest top / median level-1 size / categories with one child")
    print_table(rows(chosen.data, chosen.sets, chosen.methods, chosen.seeds))
