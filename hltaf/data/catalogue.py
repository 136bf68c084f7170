"""What is known of the items as the files have them: before sizes and colours are joined, and sold or not."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

KIND, MAKER, YEAR = DESCRIBING = ("kind", "maker", "year")  # these title categories, but never shape them
DEPARTMENT = "department"
PARENT = "parent"  # the top level that the owner asked for; the product of a variant
STOCK = "stock"  # as a product export had it
IN_STOCK = "in"
OUT_OF_STOCK = "out"
GONE = "gone"  # the last if no size of the product is for sale
DETAIL_ROLES = (*DESCRIBING, DEPARTMENT, PARENT, STOCK)
UNNAMED = -np.inf
FROM_THE_ITEMS_FILE = np.inf  # as values of `named_at`


class Detail(NamedTuple):
    """A column that says something of each item."""

    role: str
    column: str
    values: pd.Index  # (items,) "" where unknown


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The ids, names and details of all items that the files mention."""

    ids: pd.Index  # sorted
    names: pd.Index  # the id where no name is known
    named_at: np.ndarray  # (items,) seconds when the name was last used, or 0. Of two names the later wins
    lacks_id: np.ndarray  # (items,) bool: it is known by its name alone
    details: tuple[Detail, ...] = ()
    unsold: dict[str, str] = field(default_factory=dict)  # id -> name, of items that only the names file has

    def detail(self, role: str) -> Detail | None:
        return next((detail for detail in self.details if detail.role == role), None)

    def with_names(self, names: pd.Series, details: tuple[Detail, ...]) -> "Catalogue":
        """Return the catalogue with the names from an items file. `names` is NaN for an item that it lacks."""
        return self.joined(
            replace(
                self,
                names=pd.Index(names.fillna(pd.Series(self.names))),
                named_at=np.where(names.notna(), FROM_THE_ITEMS_FILE, UNNAMED),
                details=details,
            )
        )[0]

    def joined(self, new: "Catalogue") -> tuple["Catalogue", np.ndarray, np.ndarray]:
        """Join two catalogues. Also returns where the items of each side are in the result."""
        ids, first, second = union(self.ids, new.ids)
        names = ids.to_numpy(object, copy=True)
        named_at = np.full(len(ids), UNNAMED)
        lacks_id = np.ones(len(ids), bool)
        columns: dict[tuple[str, str], np.ndarray] = {}
        for side, place in ((self, first), (new, second)):
            wins = (side.named_at >= named_at[place]) & (side.named_at > UNNAMED)
            names[place[wins]] = side.names[wins]
            named_at[place[wins]] = side.named_at[wins]
            lacks_id[place] &= side.lacks_id
            for role, column, values in side.details:
                same = next((key for key in columns if key[0] == role and role not in DESCRIBING), (role, column))
                is_known = np.asarray(values != "")
                columns.setdefault(same, np.full(len(ids), "", object))[place[is_known]] = values[is_known]
        listed = ids.get_indexer(list(self.unsold))  # the items file named them before they were sold
        is_listed = (listed >= 0) & (named_at[listed] < FROM_THE_ITEMS_FILE)
        names[listed[is_listed]] = np.array(list(self.unsold.values()), object)[is_listed]
        named_at[listed[is_listed]] = FROM_THE_ITEMS_FILE
        details = tuple(Detail(*key, pd.Index(values, dtype="str")) for key, values in columns.items())
        unsold = {item: name for item, name in (self.unsold | new.unsold).items() if item not in ids}
        return Catalogue(ids, pd.Index(names, dtype="str"), named_at, lacks_id, details, unsold), first, second

    def same_as(self) -> np.ndarray:
        """Return for each item itself or, if it has no id, the only item with an id that has its name."""
        same = np.arange(len(self.ids))
        if self.lacks_id.any() and not self.lacks_id.all():
            with_id = np.flatnonzero(~self.lacks_id)
            with_id = with_id[~self.names[with_id].duplicated(keep=False)]
            found = self.names[with_id].get_indexer(self.ids)
            same = np.where(self.lacks_id & (found >= 0), np.append(with_id, 0)[found], same)
        return same


def union(old: pd.Index, new: pd.Index) -> tuple[pd.Index, np.ndarray, np.ndarray]:
    """Return the sorted union of two indexes, and where the entries of each are in it."""
    both = old.append(new).unique().sort_values()
    return both, both.get_indexer(old).astype(np.int32), both.get_indexer(new).astype(np.int32)
