"""Re-ranking and explaining the lists of an outside recommender."""

import re
from dataclasses import replace
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.errors import HltafError
from hltaf.output import unguarded
from hltaf.phrases import counted
from hltaf.progress import Progress, silent
from hltaf.reading.columns.roles import assign_roles
from hltaf.reading.columns.table import Table, find_column
from hltaf.reading.columns.vocabulary import sure_roles
from hltaf.reading.options import ReadOptions
from hltaf.reading.sources import open_tables
from hltaf.reading.values import Coded, encode, numbers, parse_number
from hltaf.recommend.availability import unwanted_ids
from hltaf.recommend.base import blocks
from hltaf.recommend.candidates import EXPOSED_PLACES
from hltaf.recommend.kernels.quotas import BASE_ORDER
from hltaf.recommend.reasons import CHOSEN_BY, PLAIN, Explainer
from hltaf.recommend.selection import ListChoices, ListSettings, make_lists
from hltaf.recommend.sizes import sizes_in
from hltaf.recommend.variety import with_tree
from hltaf.text.lexicon import fold
from hltaf.tree.categories import CategoryTree

# The surest first: a rating beside a prediction is what the user really gave.
MERIT_NAMES = [
    (re.compile(r"pred|^est(imate.*)?$"), False),
    (re.compile(r"score|prob|relevance|similarity"), False),
    (re.compile(r"(?<![a-z])(rank|position|rang)"), True),
    (re.compile(r"rating|weight"), False),
]
OBSERVED = re.compile("true|actual|observed|average|avg|mean")


class Reranked(NamedTuple):
    lists: pd.DataFrame
    notes: list[str]


def _merit_column(table: Table, score: str | None, rank: str | None) -> tuple[int | None, bool]:
    """The column that orders each user's items, and whether it is a rank, where lower is better."""
    if score is not None and rank is not None:
        raise HltafError("Give the column of scores or the column of ranks, not both.")
    if (chosen := rank if score is None else score) is not None:
        return find_column(table, chosen), score is None
    names = {at: fold(name) for at, name in enumerate(table.names) if not sure_roles([name]) & {"user", "item"}}
    for pattern, is_rank in MERIT_NAMES:
        if found := [at for at, name in names.items() if pattern.search(name)]:
            at = min(found, key=lambda at: bool(OBSERVED.search(names[at])))
            return at, is_rank or "rank" in names[at] and "score" not in names[at]
    values = [parse_number(value) for value in table.values(2)] if len(table.names) > 2 else []
    if not values or np.isnan(values).all():
        return None, True
    own = [value for row, value in zip(table.body, values, strict=False) if row[0] == table.body[0][0]]
    return 2, sorted(own) in (list(range(len(own))), list(range(1, len(own) + 1)))


def _read(source: Any, score: str | None, rank: str | None) -> tuple[Coded, Coded, np.ndarray, list[str]]:
    table = open_tables(source, ReadOptions(layout="events")).tables[0]
    at, is_rank = _merit_column(table, score, rank)
    roles, notes, _ = assign_roles(table, ReadOptions(rating=None if at is None else str(at + 1)))
    loaded = table.grid.load(table.skip, len(table.names), [roles["user"], roles["item"], at or 0])
    users, items = (encode(column, table.grid.name) for column in loaded.columns[:2])
    if at is None:
        merit = -np.arange(len(users.codes), dtype=float)
        notes.append("There is no score or rank column, so each user's first row counts as their best.")
    else:
        merit = numbers(loaded.columns[2]) * (-1 if is_rank else 1)
        notes.append(f"“{table.names[at]}” was read as a {'rank: lower' if is_rank else 'score: higher'} is better.")
    merit = np.where((users.codes < 0) | (items.codes < 0), np.nan, merit)
    if unusable := np.count_nonzero(np.isnan(merit)) + len(loaded.overlong):
        notes.append(f"Left out {counted(unusable, 'row')} with no user, item or number.")
    return users, items, merit, notes


def column_names(source: Any) -> list[str]:
    return open_tables(source, ReadOptions(layout="events")).tables[0].names


def _as_known(coded: Coded, known: pd.Index) -> pd.Index:
    """The lists may have been made from a CSV file of ours, in which some ids have an apostrophe."""
    ids = pd.Series(pd.array(coded.texts, "str"))
    return pd.Index(ids.mask(~ids.isin(known) & unguarded(ids).isin(known), unguarded(ids)))


def rerank(
    tree: CategoryTree,
    source: Any,
    *,
    score: str | None = None,
    rank: str | None = None,
    progress: Progress = silent,
    **settings: Unpack[ListChoices],
) -> Reranked:
    """CAR over a table of `user, item, score or rank`. Only the items offered to a user can be chosen.

    Users and items that the tree does not know are kept; they simply earn and fill no quota.
    """
    data, chosen = tree.data, ListSettings(**settings)
    users, items, merit, notes = _read(source, score, rank)
    user_ids, item_ids = _as_known(users, data.user_ids), _as_known(items, data.item_ids)
    user_row, column = data.user_ids.get_indexer(user_ids), data.item_ids.get_indexer(item_ids)
    usable, new_ids, known = np.flatnonzero(~np.isnan(merit)), item_ids[column < 0], len(data.item_ids)
    if not len(usable) or (column < 0).all():
        raise HltafError(
            f"No row has an item of this project and a number. Its item ids look like “{data.item_ids[0]}”; use "
            "the same."
        )
    column[column < 0] = known + np.arange(len(new_ids))
    if count := np.count_nonzero(user_row < 0):
        notes.append(f"Users who are not in this project's data, and whose lists keep their order: {count:,}.")
    if len(new_ids):
        notes.append(f"Items that are not in the tree, and so have no category: {len(new_ids):,}.")

    # Places within each user's list stand in for the scores, which float32 might not tell apart.
    usable = usable[np.lexsort((-merit[usable], users.codes[usable]))]
    offers = pd.DataFrame({"user": users.codes[usable], "item": column[items.codes[usable]]}).drop_duplicates()
    width, places = known + len(new_ids), offers.groupby("user").cumcount().to_numpy() + 1
    offered = sp.csr_matrix((places, (offers["user"], offers["item"])), shape=(len(user_ids), width))
    listed = unwanted_ids(data, chosen.exclude)
    rules = replace(chosen, exclude=listed).rules(tree)
    rules = rules._replace(
        assignment=np.pad(rules.assignment, ((0, 0), (0, len(new_ids))), constant_values=rules.categories),
        categories=rules.categories + 1,
        allowed=np.append(rules.allowed, ~new_ids.isin(listed) & (not chosen.only)),
    )
    shown = np.bincount(offers["item"][places <= EXPOSED_PLACES], minlength=width)
    popularity = np.append(data.item_users, np.full(len(new_ids), np.median(data.item_users)))
    leaning = with_tree(rules.assignment, rules.categories, popularity, shown) if chosen.softness else None
    explainer, frames = Explainer(tree), []
    for rows in blocks(np.arange(len(user_ids)), width):
        progress(rows[0] / len(user_ids), "re-ranking")
        histories = sp.diags(user_row[rows] >= 0, dtype=np.int8).tocsr() @ data.matrix[user_row[rows]]
        histories.eliminate_zeros()
        histories.sort_indices()
        scores, block = np.full((len(rows), width), -np.inf, np.float32), offered[rows].tocoo()
        scores[block.row, block.col] = (block.data + 10.0) ** -0.5  # falling off as a recommender's do
        scores[:, :known] = sizes_in(tree.data).best_only(scores[:, :known], rules.allowed[:known], histories)
        lists = make_lists(scores, histories, rules, chosen, leaning)
        at, _, columns = explainer.columns(
            lists._replace(items=np.where(lists.items < known, lists.items, -1)), histories
        )
        new_at, new_places = np.nonzero(lists.items >= known)
        ids = new_ids.take(lists.items[new_at, new_places] - known)
        unknown = {
            "rank": new_places + 1,
            "item": ids,
            "name": ids,
            "category": "",
            "reason": PLAIN,
            "chosen_by": CHOSEN_BY[BASE_ORDER],
        }
        frames.append(pd.DataFrame({"user": user_ids.take(rows[at])} | columns))
        frames.append(pd.DataFrame({"user": user_ids.take(rows[new_at])} | unknown | {"level": 0, "category_id": -1}))
    result = pd.concat(frames).sort_values(["user", "rank"], ignore_index=True)
    if count := len(user_ids) - np.count_nonzero(result["rank"] == chosen.k):
        notes.append(
            f"Lists shorter than {chosen.k}, as the file offers too few items that the user has not had: {count:,}."
        )
    return Reranked(result, notes)
