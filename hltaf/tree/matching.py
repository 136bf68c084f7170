"""A learned tree is compared here with the shop's own categories."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from hltaf.data.interactions import Interactions
from hltaf.reading.catalogue import names_from
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.options import ReadOptions
from hltaf.remembering import attached
from hltaf.tree.categories import CategoryTree
from hltaf.tree.editor import MOST_NAME_CHARACTERS

CLEAR_MAJORITY = 0.7  # of a learned category, for one of the shop's categories to stand for it
LEAST_NEIGHBOURS = 3  # other items in the category; fewer make no majority
SECOND_NAME_RATIO = 3  # the runner-up is named too, unless the leader is more than this many times as large


def read_own_categories(
    source: Any, data: Interactions, id_column: str | None = None, column: str | None = None
) -> tuple[list[str], str]:
    """Return the shop's category for each item ("" where it has none), and a note on the columns used."""
    options = ReadOptions(names_id=id_column, names_name=column, describe=())
    item_ids = pa.array(list(data.item_ids), pa.string())
    found, note, *_ = names_from(open_grids(source, options), item_ids, options, categories=True)
    return list(found.fillna("")), note


class Comparison(NamedTuple):
    """Holds how far a tree agrees with the shop's own categories, and where it does not."""

    agreement: float  # how often another item of an item's level-1 category has the same shop category
    chance: float  # the same for any other item
    suggestions: pd.DataFrame  # by category: name, share
    misfits: pd.DataFrame  # item, name, users, filed_under, bought_with, share, category
    is_independent: bool  # not if the tree was started from the shop's own departments


def compare(tree: CategoryTree, own: list[str]) -> Comparison:
    """Compare the tree with the shop's categories. `own` has one for each of `tree.data.item_ids`, or ""."""
    labels = np.array(own, object)
    items = np.flatnonzero((labels != "") & ~tree.hidden_items & ~tree.forest.unplaced[tree.assignment[0]])
    rows = pd.DataFrame({"category": tree.assignment[0, items], "own": labels[items], "position": items})
    rows["same"] = rows.groupby(["category", "own"])["position"].transform("size") - 1
    rows["others"] = rows.groupby("category")["position"].transform("size") - 1
    judged = rows[rows["others"] > 0]
    agreement = float((judged["same"] / judged["others"]).mean()) if len(judged) else 0.0
    counts = rows["own"].value_counts()
    chance = float((counts * (counts - 1)).sum() / max(len(rows) * (len(rows) - 1), 1))

    leaders = rows.sort_values("same", kind="stable").groupby("category").last()
    rows["bought_with"] = rows["category"].map(leaders["own"])
    rows["share"] = rows["category"].map(leaders["same"] + 1) / rows["others"].clip(lower=1)
    has_majority = (rows["share"] >= CLEAR_MAJORITY) & (rows["others"] >= LEAST_NEIGHBOURS)
    is_misfit = has_majority & (rows["own"] != rows["bought_with"]) & ~tree.thin_items[items]
    misfits = rows[is_misfit].rename(columns={"own": "filed_under"})
    at = misfits["position"].to_numpy()
    misfits = misfits.assign(
        item=tree.data.item_ids[at], name=tree.data.display_names[at], users=tree.data.item_users[at]
    )
    misfits = misfits[["item", "name", "users", "filed_under", "bought_with", "share", "category"]]
    return Comparison(
        agreement,
        chance,
        _suggest(tree, items, labels),
        misfits.sort_values("users", ascending=False, ignore_index=True),
        not (tree.basis.top_from or tree.menu.is_whole),
    )


@attached
def _comparisons(tree: CategoryTree) -> list[tuple[list[str], Comparison]]:
    return []


def comparison_of(tree: CategoryTree, own: list[str]) -> Comparison:
    """Return the comparison, which is kept with the tree until `own` changes."""
    last = _comparisons(tree)
    if not last or last[0][0] is not own:
        last[:] = [(own, compare(tree, own))]
    return last[0][1]


def _suggest(tree: CategoryTree, items: np.ndarray, labels: np.ndarray) -> pd.DataFrame:
    """Name each category after the shop's one behind most of its purchases, or the two largest if none leads."""
    codes, texts = pd.factorize(labels[items])
    votes = pd.DataFrame(
        {
            "category": tree.assignment[:, items].ravel(),
            "own": np.tile(codes, tree.depth),
            "users": np.tile(tree.data.item_users[items], tree.depth),
        }
    )
    votes = (
        votes.groupby(["category", "own"], as_index=False)["users"]
        .sum()
        .sort_values("users", ascending=False, kind="stable")
    )
    votes["share"] = votes["users"] / votes.groupby("category")["users"].transform("sum")
    votes["name"] = pd.array(texts[votes["own"]], "str")
    place = votes.groupby("category").cumcount()
    best = votes[place == 0].set_index("category")[["name", "share"]].sort_index()
    second = votes[place == 1].set_index("category").reindex(best.index)
    mixed = (best["share"] < CLEAR_MAJORITY) & (second["share"] >= best["share"] / SECOND_NAME_RATIO)
    best.loc[mixed, "name"] += " & " + second.loc[mixed, "name"]
    best.loc[mixed, "share"] += second.loc[mixed, "share"]
    best["name"] = best["name"].str.slice(0, MOST_NAME_CHARACTERS)
    return best
