"""An updated tree beside a fresh one, and a category's prospects beside everyone and the most active customers."""

from pathlib import Path
from typing import Any

import numpy as np

import hltaf
from benchmarks import datasets
from benchmarks.harness import WORK, parser, print_table, timed
from benchmarks.lists import held_out_fifth
from benchmarks.scoring import score
from hltaf.tree.build import warm_up

NEW_USERS = 1 / 5
NEW_ITEMS = 1 / 8
PER_LEVEL = 20
LEAST_OUTSIDERS = 100
LEAST_BUYERS = 5


def updating(name: str, folder: Path) -> dict[str, Any]:
    """Both sides are timed from files to a tree."""
    data = datasets.read(name, folder)
    random = np.random.default_rng(0)
    is_new = (random.random(len(data.user_ids)) < NEW_USERS)[data.pair_users()]
    is_new |= (random.random(len(data.item_ids)) < NEW_ITEMS)[data.matrix.indices]
    log = data.to_frame().assign(**{"item name": data.item_names[data.matrix.indices]})
    for part, rows in (("old", log[~is_new]), ("new", log[is_new])):
        rows.to_parquet(WORK / f"{part}.parquet", index=False)
    files = [WORK / "old.parquet", WORK / "new.parquet"]
    old = hltaf.learn(hltaf.read_interactions(files[0]))
    runs = [
        (
            timed(hltaf.update, hltaf.Project(name, old.data, old), files[1]),
            timed(lambda: hltaf.learn(hltaf.read_interactions(files))),
        )
        for _ in range(3)
    ]
    (updated, _), (fresh, _) = runs[0]
    own, rival = (
        score(tree.assignment, datasets.labels(name), tree.data)["known@10"] for tree in (updated.tree, fresh)
    )
    seconds = [min(run[side][1] for run in runs) for side in (0, 1)]
    return {
        "set": name,
        "known@10": own,
        "fresh": rival,
        "ratio": own / rival,
        "update, s": seconds[0],
        "fresh, s": seconds[1],
    }


def prospects(name: str, split: str, folder: Path) -> dict[str, Any]:
    """The mean, over a sample of the categories of each level, of a tenth's buyers against everyone's."""
    part = held_out_fifth(datasets.read(name, folder), split)
    known = part.known
    tree = hltaf.learn(part.known)
    lifts = []
    activity = np.diff(known.matrix.indptr)
    for level in range(1, tree.depth + 1):
        judged = 0
        for category in np.random.default_rng(0).permutation(tree.at_level(level))[:600].tolist():
            items = tree.items_of(category)
            outsiders = np.flatnonzero(known.matrix[:, items].getnnz(axis=1) == 0)
            buys = part.held_out[:, items].getnnz(axis=1) > 0
            if judged < PER_LEVEL and len(outsiders) >= LEAST_OUTSIDERS and buys[outsiders].sum() >= LEAST_BUYERS:
                people = hltaf.audience(tree, category).query("kind == 'prospect'")["user"]
                active = outsiders[np.argsort(-activity[outsiders], kind="stable")[: len(people)]]
                lifts.append(
                    np.array([buys[known.user_positions(people)].mean(), buys[active].mean()]) / buys[outsiders].mean()
                )
                judged += 1
    own, rival = np.mean(lifts, axis=0)
    return {
        "set": name + ", by date" * (split == "date"),
        "categories": len(lifts),
        "× everyone": own,
        "× the most active": own / rival,
    }


if __name__ == "__main__":
    data_folder = parser(__doc__).parse_args().data
    warm_up()
    print_table(updating(name, data_folder) for name in ("lastfm", "movies", "books", "baskets", "groceries"))
    cases = [(name, "random") for name in ("lastfm", "movies", "baskets", "groceries")] + [("groceries", "date")]
    print_table(prospects(name, split, data_folder) for name, split in cases)
