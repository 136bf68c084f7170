"""Which items are sizes and colours of one product: by a parent column, or by what their names share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from hltaf.text.lexicon import COLOUR, SIZE

LEAST_SAVING, LEAST_JOINED = 0.05, 3  # of the items, for a catalogue to be plainly one of variants
MOST_VARIANTS = 100
LEAST_FOR_A_HABIT = 20  # names with a size or colour after a dash
_ONE = f"(?:{SIZE}|{COLOUR})"
_AFTER_A_MARK, _IN_BRACKETS = rf"(?:\s[-–|]|[,:/])\s*{_ONE}", rf"\({_ONE}(?:\s*[,/]\s*{_ONE})*\)"
ENDING = rf"(?i)(?:\s*{_AFTER_A_MARK}|\s*{_IN_BRACKETS}|\s+(?:size \w{{1,4}}|x{{1,3}}[sl]))+$"
BARE_ENDING = rf"(?i)(?:\s+(?:{COLOUR}|x{{0,3}}[sl]|m|small|medium|large))+$"
OPTIONS = r"^(.+) [-–] .*$"  # as platforms write "Mug - Mint / Dog"


def _replaced(names: pd.Index, pattern: str, by: str = "") -> pd.Index:
    shorter = pd.Index(pd.array(pc.replace_substring_regex(pa.array(names.array), pattern, by), "str"))
    return shorter.where(shorter != "", names)


def stems_of(names: pd.Index) -> pd.Index:
    """Names without their options. Whatever stands where most of a stem's names have a size or colour is one too."""
    if not names.str.contains(r"[\s,:/(]").any():  # bare ids are spared the long pattern
        return names
    stems = _replaced(names, ENDING)
    dashed = np.flatnonzero(names.str.contains(" [-–] "))
    if not len(dashed):
        return stems
    before = _replaced(names[dashed], OPTIONS, r"\1")
    is_option = (stems[dashed] == _replaced(before, ENDING)) | names[dashed].str.contains(r" [-–] [^-–]* / [^-–]*$")
    family = pd.factorize(before)[0]
    is_option = (2 * np.bincount(family, is_option) >= np.bincount(family))[family]
    if is_option.sum() >= max(LEAST_FOR_A_HABIT, len(dashed) / 2):  # then “Ramp - Walnut” is an option too
        brands = _replaced(before, OPTIONS, r"\1")  # but not “Acme - Mug” beside “Acme - Tee - XL”
        is_option |= ~before.isin(brands[brands != before]) & ~before.str.contains(" [-–] ")
    found = stems.to_numpy(object, copy=True)
    found[dashed[is_option]] = _replaced(before[is_option], ENDING)
    return pd.Index(found, dtype="str")


def without_bare_options(stems: pd.Index) -> pd.Index:
    """“Tee” of “Tee Navy”. That is too bold for joining items, since it also makes one of red and white wine."""
    return _replaced(stems, BARE_ENDING)


@dataclass(frozen=True, eq=False)
class Products:
    of_item: np.ndarray  # (items,) numbered in the order of their first items
    names: pd.Index  # (products,)

    @cached_property
    def first_items(self) -> np.ndarray:
        return np.unique(self.of_item, return_index=True)[1]

    @property
    def has_variants(self) -> bool:
        return len(self.names) < len(self.of_item)

    @property
    def is_clear(self) -> bool:
        return len(self.of_item) - len(self.names) >= max(LEAST_JOINED, LEAST_SAVING * len(self.of_item))

    @cached_property
    def members(self) -> sp.csr_matrix:
        """(items, products) bool."""
        items = len(self.of_item)
        return sp.csr_matrix((np.ones(items, bool), self.of_item, np.arange(items + 1)), (items, len(self.names)))

    def joined(self, matrix: sp.csr_matrix) -> sp.csr_matrix:
        """With a column for each product in place of its items'."""
        return (matrix @ self.members).sorted_indices() if self.has_variants else matrix


def products_of(names: pd.Index, parents: pd.Index | None = None) -> Products:
    """`parents` is "" for an item that has none. Equal names alone join nothing: two films may have one title."""
    stems = stems_of(names)
    if parents is None and stems.equals(names):
        return Products(np.arange(len(names)), names)
    codes = np.where(stems.isin(stems[stems != names]), pd.factorize(stems)[0], -1)
    sizes = np.bincount(codes + 1)[codes + 1]
    is_series = sizes > min(MOST_VARIANTS, max(len(names) / 2, MOST_VARIANTS / 5))  # “Item - 10”, “Item - 11”, …
    codes, stems = np.where(is_series, -1, codes), stems.where(~is_series | (codes < 0), names)
    if parents is not None:
        codes = np.where(parents != "", len(names) + pd.factorize(parents)[0], codes)
        is_option = (parents != "") & parents.duplicated(keep=False) & (stems == names)
        stems = stems.where(~is_option, _replaced(names, r"^(.+?) [-–|] .*", r"\1"))
    of_item = pd.factorize(np.where(codes < 0, -1 - np.arange(len(names)), codes))[0]
    return Products(of_item, stems[np.unique(of_item, return_index=True)[1]])
