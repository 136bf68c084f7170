"""Whether a shop would put the tree on its menu, beside a sentence model with Ward, and whether hltaf knows."""

import re
from pathlib import Path
from typing import Any

import fastcluster
import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster
from sklearn.metrics import adjusted_mutual_info_score

import hltaf
from benchmarks import datasets
from benchmarks.harness import parser, print_table, timed
from hltaf.progress import silent
from hltaf.text.meaning.embedding import embedder_for
from hltaf.titles.wording import fits_a_menu
from hltaf.tree.build import warm_up

EVASIVE = re.compile(r"& more$|^Like |^Fits nowhere$|^(Other|Misc\w*)$")
MOST_FOR_THE_RIVAL = 10_000  # names, since it embeds each and clusters all


def plain_share(tree: hltaf.CategoryTree) -> float:
    """Return the share of the items whose top title has the form of a menu entry, and needs no name."""
    tops = tree.children(-1)
    titles = [tree.title(top) for top in tops]
    is_plain = [fits_a_menu(title) and not EVASIVE.search(title) for title in titles]
    return float(
        np.average(np.array(is_plain) & ~np.array([tree.needs_name(top) for top in tops]), weights=tree.sizes[tops])
    )


def rival(data: hltaf.Interactions, count: int) -> np.ndarray:
    """Embed every name with the same sentence model, and cut Ward's clustering into as many groups."""
    vectors = embedder_for("auto", data.words.language, silent)(data.item_names.tolist())
    return fcluster(fastcluster.linkage_vector(vectors.astype(float), "ward"), count, "maxclust")


def row(name: str, folder: Path) -> dict[str, Any]:
    data, own = datasets.shop(name, folder)
    labels = own[data.item_ids].to_numpy()
    tree, seconds = timed(hltaf.learn, data)

    def agreement(tops: np.ndarray) -> float:
        return float(adjusted_mutual_info_score(labels[labels != ""], tops[labels != ""]))

    has_rival = len(labels) <= MOST_FOR_THE_RIVAL
    return {
        "shop": name,
        "items": f"{len(labels):,}",
        "hltaf": agreement(tree.assignment[-1]),
        "with no model": agreement(hltaf.learn(data, meaning="off").assignment[-1]),
        "rival": agreement(rival(data, len(tree.children(-1)))) if has_rival else np.nan,
        "confidence": float(tree.basis.confidence or 0),
        "called doubtful": "yes" if tree.is_doubtful else "no",
        "plain titles": plain_share(tree),
        "seconds": seconds,
    }


def main(folder: Path, shops: list[str]) -> None:
    warm_up()
    groups = [shops] if shops else [datasets.OTHER_TRADES, datasets.GENERAL_SHOPS]
    tables = [pd.DataFrame([row(name, folder) for name in group]) for group in groups]
    for table in tables:
        means = dict.fromkeys(table, "") | {"shop": "mean"} | table.mean(numeric_only=True).to_dict()
        print_table([*table.to_dict("records"), means])
    everything = pd.concat(tables)
    correlation = everything["confidence"].corr(everything["hltaf"], "spearman")
    print(f"\nSpearman's correlation of confidence and agreement: {correlation:.2f}")
    print(everything.groupby("called doubtful")["hltaf"].agg(["size", "mean", "min", "max"]).round(2))


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--shops", nargs="+", default=[], help="other files of DATA/shops, without their ending")
    chosen = options.parse_args()
    main(chosen.data, chosen.shops)
