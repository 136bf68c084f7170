"""A tree as tables. The methods of `CategoryTree` that call these list the columns."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hltaf.learning.model import assignment_of
from hltaf.placement.nearest import NOWHERE
from hltaf.tree.labels import UNPLACED

if TYPE_CHECKING:
    from hltaf.tree.categories import CategoryTree


def items_in(tree: "CategoryTree", category: int, limit: int | None) -> pd.DataFrame:
    """Return a row for each of a category's items."""
    level = tree.level_of(tree.check(category))
    items = tree.items_of(category)[:limit]
    off, on = tree.forest.item_table[level - 1, items].T
    columns = {
        "item": tree.data.item_ids[items],
        "name": tree.data.item_names[items],
        "users": tree.data.item_users[items],
        "thin": tree.thin_items[items],
    }
    return pd.DataFrame(
        columns | {"p_on": on, "p_off": off, "mutual_information": tree.ranking(level).information[items]}
    )


def all_categories(tree: "CategoryTree") -> pd.DataFrame:
    """Return a row for each category."""
    live = np.flatnonzero(tree.sizes)
    columns = {
        "label": [tree.label(category) for category in live.tolist()],
        "level": tree.forest.level[live],
        "parent": tree.forest.parent[live],
        "items": tree.sizes[live],
        "user_share": tree.user_share[live],
        "strength": tree.forest.strength[live],
        "hidden": tree.hidden[live],
        "title": [tree.title(category) for category in live.tolist()],
    }
    return pd.DataFrame(columns, index=pd.Index(live, name="category"))


def all_items(tree: "CategoryTree") -> pd.DataFrame:
    """Return a row for each item, sold or not."""
    texts = tree.categories()
    unsold = tree.unsold
    order = np.lexsort((-tree.data.item_users, *tree.assignment))
    of_unsold = assignment_of(unsold["category"].to_numpy(), np.append(tree.forest.parent, NOWHERE), tree.depth)
    levels = list(enumerate(np.hstack((tree.assignment[:, order], of_unsold)), 1))
    columns: dict[str, Any] = {
        "item": tree.data.item_ids[order].append(pd.Index(unsold["item"])),
        "name": tree.data.item_names[order].append(pd.Index(unsold["name"])),
    }
    columns |= {f"level_{n}": row for n, row in levels}
    columns |= {f"label_{n}": texts["label"].reindex(row, fill_value=UNPLACED).array for n, row in levels}
    if tree.hidden_items.any():
        columns["hidden"] = np.append(tree.hidden, False)[levels[0][1]]
    nowhere = tree.title_sources.language.nowhere
    columns |= {f"title_{n}": texts["title"].reindex(row, fill_value=nowhere).array for n, row in levels}
    if len(unsold):
        columns["placed_by_name"] = np.arange(len(order) + len(unsold)) >= len(order)
    return pd.DataFrame(columns)
