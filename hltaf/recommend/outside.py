"""Re-rank and explain the lists of an outside recommender."""

from dataclasses import replace
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.output import unguarded
from hltaf.progress import Progress, silent
from hltaf.reading.values import Coded
from hltaf.recommend.assortment import Assortment, assortment_of
from hltaf.recommend.availability import unwanted_ids
from hltaf.recommend.base import blocks
from hltaf.recommend.kernels.lists import BASE_ORDER, CHOSEN_BY, Lists
from hltaf.recommend.kernels.quotas import Rules
from hltaf.recommend.outside_file import OutsideRows, read_outside
from hltaf.recommend.reasons import PLAIN, Explainer
from hltaf.recommend.scoring import EXPOSED_PLACES
from hltaf.recommend.selection import make_lists
from hltaf.recommend.settings import ListOptions, ListSettings
from hltaf.recommend.sizes import sizes_in
from hltaf.recommend.variety import Adjustments, with_tree
from hltaf.tree.categories import CategoryTree

# Places stand in for the scores, which float32 might not tell apart. With this offset, 1 / √place falls off as a
# recommender's scores do.
PLACE_OFFSET = 10.0


class Reranked(NamedTuple):
    """The new lists, and notes on how the table was read."""

    lists: pd.DataFrame
    notes: list[str]


class _Offers(NamedTuple):
    """The outside lists as a matrix. Its columns are the assortment, and then the items that the tree lacks."""

    places: sp.csr_matrix  # (users, columns) each offered item's place in the user's list, from 1
    user_ids: pd.Index
    user_rows: np.ndarray  # (users,) in the project's data, or -1
    unknown_ids: pd.Index


def _as_known(coded: Coded, known: pd.Index) -> pd.Index:
    """Return the distinct ids. In lists that were made from a CSV file of ours, some have an apostrophe to take off."""
    ids = pd.Series(pd.array(coded.texts, "str"))
    return pd.Index(ids.mask(~ids.isin(known) & unguarded(ids).isin(known), unguarded(ids)))


def _offers(rows: OutsideRows, data: Interactions, assortment: Assortment) -> _Offers:
    user_ids = _as_known(rows.users, data.user_ids)
    item_ids = _as_known(rows.items, assortment.ids)
    column = assortment.ids.get_indexer(item_ids)
    usable = np.flatnonzero(~np.isnan(rows.merit))
    if not len(usable) or (column < 0).all():
        raise HltafError(
            f"No row has an item of this project and a number. Its item ids look like “{data.item_ids[0]}”; use "
            "the same."
        )
    unknown_ids = item_ids[column < 0]
    column[column < 0] = len(assortment) + np.arange(len(unknown_ids))

    usable = usable[np.lexsort((-rows.merit[usable], rows.users.codes[usable]))]
    pairs = pd.DataFrame({"user": rows.users.codes[usable], "item": column[rows.items.codes[usable]]}).drop_duplicates()
    place = pairs.groupby("user").cumcount().to_numpy() + 1
    shape = (len(user_ids), len(assortment) + len(unknown_ids))
    places = sp.csr_matrix((place, (pairs["user"], pairs["item"])), shape=shape)
    return _Offers(places, user_ids, data.user_ids.get_indexer(user_ids), unknown_ids)


def _rules(tree: CategoryTree, settings: ListSettings, unknown_ids: pd.Index) -> Rules:
    """Return the usual rules, with one more category for the items that the tree lacks."""
    unwanted = unwanted_ids(tree.data, settings.exclude)
    rules = replace(settings, exclude=unwanted).rules(tree)
    return rules._replace(
        assignment=np.pad(rules.assignment, ((0, 0), (0, len(unknown_ids))), constant_values=rules.categories),
        categories=rules.categories + 1,
        allowed=np.append(rules.allowed, ~unknown_ids.isin(unwanted) & (not settings.only)),
    )


def _adjustments(offers: _Offers, rules: Rules, assortment: Assortment) -> Adjustments:
    """Return the soft selection's adjustments, in which an unknown item counts as one of middling popularity."""
    places = offers.places
    exposure = np.bincount(places.indices[places.data <= EXPOSED_PLACES], minlength=places.shape[1])
    users = np.append(assortment.users, np.full(len(offers.unknown_ids), np.median(assortment.users)))
    return with_tree(rules.assignment, rules.categories, users, exposure)


def _histories(data: Interactions, user_rows: np.ndarray) -> sp.csr_matrix:
    """Return the users' histories, with an empty one for each user who is not in the data."""
    histories = sp.diags(user_rows >= 0, dtype=np.int8).tocsr() @ data.matrix[user_rows]
    histories.eliminate_zeros()
    histories.sort_indices()
    return histories


def _unknown_places(lists: Lists, user_ids: pd.Index, unknown_ids: pd.Index, first_unknown: int) -> pd.DataFrame:
    """Describe the places of the items that the tree lacks."""
    rows, places = np.nonzero(lists.items >= first_unknown)
    ids = unknown_ids.take(lists.items[rows, places] - first_unknown)
    columns = {"user": user_ids.take(rows), "rank": places + 1, "item": ids, "name": ids}
    return pd.DataFrame(columns).assign(
        category="", reason=PLAIN, chosen_by=CHOSEN_BY[BASE_ORDER], level=0, category_id=-1
    )


def _notes(offers: _Offers, result: pd.DataFrame, k: int) -> list[str]:
    counts = {
        "Users who are not in this project's data, and whose lists keep their order": np.sum(offers.user_rows < 0),
        "Items that are not in the tree, and so have no category": len(offers.unknown_ids),
        f"Lists shorter than {k}, as the file offers too few items that the user has not had": (
            len(offers.user_ids) - np.sum(result["rank"] == k)
        ),
    }
    return [f"{what}: {count:,}." for what, count in counts.items() if count]


def rerank(
    tree: CategoryTree,
    source: Any,
    *,
    score: str | None = None,
    rank: str | None = None,
    progress: Progress = silent,
    **settings: Unpack[ListOptions],
) -> Reranked:
    """Make lists from another system's recommendations. Only the items that it offers to a user can be chosen.

    Users and items that the tree does not know are kept; they simply earn and fill no quota.

    Args:
        tree: The categories, with their data.
        source: A file or DataFrame of user, item, and score or rank.
        score: The column in which higher is better. Without it or `rank`, the likeliest column is taken.
        rank: The column in which lower is better.
        progress: Is called with the fraction done and the stage.
        **settings: Any fields of `ListSettings`, such as `k`, `variety` or `level`.

    Returns:
        The `lists`, as a table like that of `CAR.recommend_all`, and `notes` on how the source was read.

    Example:
        >>> lists, notes = hltaf.rerank(tree, "candidates.csv", score="prediction", k=10)
    """
    chosen = ListSettings(**settings)
    assortment = assortment_of(tree)
    outside = read_outside(source, score, rank)
    offers = _offers(outside, tree.data, assortment)
    rules = _rules(tree, chosen, offers.unknown_ids)
    adjustments = _adjustments(offers, rules, assortment) if chosen.softness else None
    explainer = Explainer(tree)
    tables = []
    for rows in blocks(np.arange(len(offers.user_ids)), len(rules.allowed)):
        progress(rows[0] / len(offers.user_ids), "re-ranking")
        user_ids = offers.user_ids.take(rows)
        histories = _histories(tree.data, offers.user_rows[rows])
        offered = offers.places[rows].tocoo()
        scores = np.full(offered.shape, -np.inf, np.float32)
        scores[offered.row, offered.col] = (offered.data + PLACE_OFFSET) ** -0.5
        scores = sizes_in(tree.data).best_only(scores, rules.allowed, histories)
        lists = make_lists(scores, histories, rules, chosen, adjustments)

        known = lists._replace(items=np.where(lists.items < len(assortment), lists.items, -1))
        described = explainer.describe(known, histories, chosen.has_quotas)
        tables.append(pd.DataFrame({"user": user_ids.take(described.rows)} | described.columns))
        tables.append(_unknown_places(lists, user_ids, offers.unknown_ids, len(assortment)))
    result = pd.concat(tables).sort_values(["user", "rank"], ignore_index=True)
    return Reranked(result, outside.notes + _notes(offers, result, chosen.k))
