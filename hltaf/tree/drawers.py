"""The top level where names lead, with no large drawer: a department that no true title fits."""

import numpy as np
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.learning.departments import find_departments, ward
from hltaf.learning.settings import REFINED
from hltaf.titles.goods import Goods
from hltaf.titles.phrases import Phrasebook
from hltaf.titles.tally import Members
from hltaf.tree.space import ItemSpace

MOST_READ = 20_000  # products; a sample of more tells as well whether they have a title


class _TopLevel:
    """Forms departments of the units that can be placed. Its masks and arrays have a row for each of those."""

    def __init__(self, space: ItemSpace, data: Interactions, units: np.ndarray, random: np.random.Generator) -> None:
        self.random = random
        self.vectors = space.embedding.broad[space.row_of_unit[units]]
        self.shares = space.sizes[units] / len(data.item_ids)
        self.read = slice(None, None, 1 + len(units) // MOST_READ)
        products = data.products.of_item[space.units.first_items[units[self.read]]]
        self.book = Phrasebook(data.product_words.of(products), with_terms=True)

    def has_title(self, is_inside: np.ndarray) -> bool:
        """Tell whether any title is true of these units."""
        rows = np.vstack((is_inside, np.ones_like(is_inside)))[:, self.read]
        goods = Goods(self.book, Members(sp.csr_matrix(rows, dtype=np.float32), np.ones(2, int)))
        return not all(title.is_vague for title in goods.offers(0, ""))

    def _largest_drawer(self, department: np.ndarray, least_share: float) -> np.ndarray | None:
        """Return the units of the largest department above this share that has no title, or None."""
        shares = np.bincount(department, self.shares)
        # In a tiny shop even a pair is a large share, and cutting on would leave a department for each product.
        is_large = (shares > least_share) & (np.bincount(department) > REFINED.fewest_items)
        large = (department == one for one in np.argsort(-shares) if is_large[one])
        return next((is_inside for is_inside in large if not self.has_title(is_inside)), None)

    def departments(self, count: int, most: int) -> tuple[np.ndarray, bool]:
        """Find about `count` departments, and cut drawers in two while there is room. Tell if none is too large."""
        department = find_departments(self.vectors, count, self.has_title, self.random)
        for new in range(department.max() + 1, most):
            if (is_inside := self._largest_drawer(department, REFINED.large_drawer)) is None:
                break
            department[np.flatnonzero(is_inside)[ward(self.vectors[is_inside], 2, self.random) > 0]] = new
        return department, self._largest_drawer(department, REFINED.largest_drawer) is None


def departments_by_names(space: ItemSpace, data: Interactions, most: int, random: np.random.Generator) -> np.ndarray:
    """Return a department for each unit, or -1 where nothing ties it to any. With those there are `most` at most."""
    is_placeable = space.by_unit(space.embedding.is_placeable)
    most -= not is_placeable.all()
    top_level = _TopLevel(space, data, np.flatnonzero(is_placeable), random)
    first, is_fine = top_level.departments(most, most)
    department = np.full(len(is_placeable), -1)
    # Fewer departments at first leave room for the cuts.
    department[is_placeable] = first if is_fine else top_level.departments(most - most // 4, most)[0]
    return department
