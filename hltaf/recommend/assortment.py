"""Everything that a list may hold: the items of the log, followed by new products that nobody has had yet."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hltaf.data.products import stems_of
from hltaf.remembering import attached
from hltaf.tree.categories import CategoryTree

MOST_NEW = 2000  # a names file may list a supplier's whole range, and comparing names costs their square


@dataclass(frozen=True, eq=False)
class Assortment:
    """The columns of a block of scores. An item of the log has the same position here as in its `Interactions`."""

    ids: pd.Index
    names: pd.Index
    users: np.ndarray  # (items,) how many have each; 0 for a new product
    assignment: np.ndarray  # (levels, items) int32 categories, from the finest level up
    categories: int  # one more than the highest category number
    in_log: int  # how many of the items are the log's

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def new_ids(self) -> pd.Index:
        """Return the ids of the products that nobody has had."""
        return self.ids[self.in_log :]

    def shuffled(self, random: np.random.Generator) -> "Assortment":
        """Return the same items in random categories of the same sizes, as a control."""
        return replace(self, assignment=np.ascontiguousarray(self.assignment[:, random.permutation(len(self))]))

    def without_categories(self) -> "Assortment":
        """Return the same items in one category, as a control."""
        return replace(self, assignment=np.zeros((1, len(self)), np.int32), categories=1)


def _new_products(tree: CategoryTree) -> pd.DataFrame:
    """Return `item, name, category` of the unsold items that have a category, without further sizes of a product."""
    unsold = tree.unsold[tree.unsold["category"] >= 0]
    stems = stems_of(pd.Index(unsold["name"], dtype="str"))
    new = unsold[~stems.duplicated() & ~stems.isin(tree.data.products.names)]
    most_used_first = np.argsort(-tree.forest.users[new["category"].to_numpy(np.int64)], kind="stable")
    return new.iloc[np.sort(most_used_first[:MOST_NEW])]


@attached
def assortment_of(tree: CategoryTree) -> Assortment:
    """Return the tree's assortment. It has new products only if the data was read with `place_unsold`."""
    data = tree.data
    if not data.unsold:
        return Assortment(
            data.item_ids, data.item_names, data.item_users, tree.assignment, len(tree.sizes), len(data.item_ids)
        )
    new = _new_products(tree)
    levels = [new["category"].to_numpy(np.int64)]
    while len(levels) < tree.depth:
        levels.append(tree.forest.parent[levels[-1]])
    return Assortment(
        ids=data.item_ids.append(pd.Index(new["item"], dtype="str")),
        names=data.item_names.append(pd.Index(new["name"], dtype="str")),
        users=np.pad(data.item_users, (0, len(new))),
        assignment=np.hstack((tree.assignment, np.array(levels, np.int32))),
        categories=len(tree.sizes),
        in_log=len(data.item_ids),
    )
