"""Which items are sizes and colours of one product: by a parent column, or by what their names share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from hltaf.text.lexicon import COLOUR, SIZE

# A catalogue is plainly one of variants if joining them saves this share of the items, and at least this many.
LEAST_SAVING = 0.05
LEAST_JOINED = 3
MOST_VARIANTS = 100  # of one product; more names with one stem are a numbered series
MOST_VARIANTS_IF_FEW_ITEMS = 20  # The same, for a stem that most of the catalogue has.
LEAST_FOR_A_HABIT = 20  # names with a size or colour after a dash, for a dash to mark options in this shop
_ONE = f"(?:{SIZE}|{COLOUR})"
_AFTER_A_MARK = rf"(?:\s[-–|]|[,:/])\s*{_ONE}"
_IN_BRACKETS = rf"\({_ONE}(?:\s*[,/]\s*{_ONE})*\)"
ENDING = rf"(?i)(?:\s*{_AFTER_A_MARK}|\s*{_IN_BRACKETS}|\s+(?:size \w{{1,4}}|x{{1,3}}[sl]))+$"
BARE_ENDING = rf"(?i)(?:\s+(?:{COLOUR}|x{{0,3}}[sl]|m|small|medium|large))+$"
OPTIONS = r"^(.+) [-–] .*$"  # as platforms write "Mug - Mint / Dog"


def _replaced(names: pd.Index, pattern: str, by: str = "") -> pd.Index:
    """Replace a pattern in each name, but keep a name of which nothing would be left."""
    shorter = pd.Index(pd.array(pc.replace_substring_regex(pa.array(names.array), pattern, by), "str"))
    return shorter.where(shorter != "", names)


def stems_of(names: pd.Index) -> pd.Index:
    """Return names without their options. Where most of a stem's names have a size or colour, the rest's count too."""
    if not names.str.contains(r"[\s,:/(]").any():  # bare ids are spared the long pattern
        return names
    stems = _replaced(names, ENDING)
    dashed = np.flatnonzero(names.str.contains(" [-–] "))
    if not len(dashed):
        return stems
    before = _replaced(names[dashed], OPTIONS, r"\1")
    has_known_option = stems[dashed] == _replaced(before, ENDING)
    has_two_options = names[dashed].str.contains(r" [-–] [^-–]* / [^-–]*$")
    family = pd.factorize(before)[0]
    options_in_family = np.bincount(family, has_known_option | has_two_options)
    is_option = (2 * options_in_family >= np.bincount(family))[family]
    if is_option.sum() >= max(LEAST_FOR_A_HABIT, len(dashed) / 2):  # then “Ramp - Walnut” is an option too
        brands = _replaced(before, OPTIONS, r"\1")  # but not “Acme - Mug” beside “Acme - Tee - XL”
        is_option |= ~before.isin(brands[brands != before]) & ~before.str.contains(" [-–] ")
    found = stems.to_numpy(object, copy=True)
    found[dashed[is_option]] = _replaced(before[is_option], ENDING)
    return pd.Index(found, dtype="str")


def without_bare_options(stems: pd.Index) -> pd.Index:
    """Shorten “Tee Navy” to “Tee”. That is too bold for joining items: it also makes one of red and white wine."""
    return _replaced(stems, BARE_ENDING)


@dataclass(frozen=True, eq=False)
class Products:
    """Says which product each item is a variant of."""

    of_item: np.ndarray  # (items,) numbered in the order of their first items
    names: pd.Index  # (products,)

    @cached_property
    def first_items(self) -> np.ndarray:
        """Each product's first item."""
        return np.unique(self.of_item, return_index=True)[1]

    @property
    def has_variants(self) -> bool:
        """Whether any product has several items."""
        return len(self.names) < len(self.of_item)

    @property
    def is_clear(self) -> bool:
        """Whether so many items are variants that it is no accident of their names."""
        return len(self.of_item) - len(self.names) >= max(LEAST_JOINED, LEAST_SAVING * len(self.of_item))

    @cached_property
    def members(self) -> sp.csr_matrix:
        """A boolean (items, products) matrix that marks the product of each item."""
        items = len(self.of_item)
        return sp.csr_matrix((np.ones(items, bool), self.of_item, np.arange(items + 1)), (items, len(self.names)))

    def joined(self, matrix: sp.csr_matrix) -> sp.csr_matrix:
        """Return a matrix that has a column for each product in place of its items' columns."""
        return (matrix @ self.members).sorted_indices() if self.has_variants else matrix


def products_of(names: pd.Index, parents: pd.Index | None = None) -> Products:
    """Group items into products by their parents, or else by their names without options.

    `parents` is "" for an item that has none. Equal names alone join nothing, since two films may have one title.
    """
    stems = stems_of(names)
    if parents is None and stems.equals(names):
        return Products(np.arange(len(names)), names)
    has_options = stems.isin(stems[stems != names])
    codes = np.where(has_options, pd.factorize(stems)[0], -1)  # -1 for an item that is a product by itself
    sizes = np.bincount(codes + 1)[codes + 1]
    most_variants = min(MOST_VARIANTS, max(len(names) / 2, MOST_VARIANTS_IF_FEW_ITEMS))
    is_series = sizes > most_variants  # “Item - 10”, “Item - 11”, …
    stems = stems.where(~is_series | (codes < 0), names)
    codes = np.where(is_series, -1, codes)
    if parents is not None:
        codes = np.where(parents != "", len(names) + pd.factorize(parents)[0], codes)
        is_option = (parents != "") & parents.duplicated(keep=False) & (stems == names)
        stems = stems.where(~is_option, _replaced(names, r"^(.+?) [-–|] .*", r"\1"))
    own_codes = -1 - np.arange(len(names))
    of_item = pd.factorize(np.where(codes < 0, own_codes, codes))[0]
    first_items = np.unique(of_item, return_index=True)[1]
    return Products(of_item, stems[first_items])
