"""Sizes and colours of one product as one item: by a parent column, or by what their names share."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.data.cleaning.rows import Rows
from hltaf.data.columns.patterns import PATTERNS
from hltaf.data.values import Coded, commonest_names, encode

LEAST_SAVING, LEAST_JOINED = 0.15, 3  # of the items, for joining to be offered
_ONE = f"(?:{PATTERNS['variant']})"
_AFTER_A_MARK, _IN_BRACKETS = rf"(?:\s[-–|]|[,:/])\s*{_ONE}", rf"\({_ONE}(?:\s*[,/]\s*{_ONE})*\)"
ENDING = rf"(?i)(?:\s*{_AFTER_A_MARK}|\s*{_IN_BRACKETS}|\s+(?:size \w{{1,4}}|x{{1,3}}[sl]))+$"


def _stems(names: pd.Series) -> pd.Series:
    stems = pd.Series(pd.array(pc.replace_substring_regex(pa.array(names.array), ENDING, ""), "str"))
    return stems.mask(stems == "", names)


def _products(rows: Rows, stems: pd.Series) -> tuple[pd.Series, str]:
    """The id of each item's product, and what told."""
    item = rows.coded["item"]
    ids = pd.Series(pd.array(item.texts, "str"))
    if "parent" in rows.coded:
        parents = commonest_names(item.codes, rows.coded["parent"], len(ids))
        return parents.mask(parents == "0").fillna(ids), f"“{rows.events.names['parent']}”"
    return stems.where(stems.isin(stems[stems != rows.names]), ids), "their names"


def join_or_offer(rows: Rows) -> np.ndarray | None:
    """If they are joined, returns one of the former items for each new one."""
    stems = _stems(rows.names)
    if "parent" not in rows.coded and not rows.options.join_variants and stems.equals(rows.names):
        return None
    products, basis = _products(rows, stems)
    before, after = len(products), products.nunique()
    if not rows.options.join_variants:
        if before - after >= max(LEAST_JOINED, LEAST_SAVING * before):
            rows.report.variants = (
                f"By {basis}, the {before:,} items look like sizes and colours of {after:,} products."
            )
        return None
    joined = encode(pa.chunked_array([pa.array(products.array).cast(pa.string())]), rows.file, ids=False)
    rows.coded["item"] = Coded(np.append(joined.codes, np.int32(-1))[rows.coded["item"].codes], joined.texts)
    if "parent" in rows.coded:  # what follows a dash is then the variant, whatever it is called
        stems = stems.mask(products.duplicated(keep=False), stems.str.replace(r"^(.+?) [-–|] .*", r"\1", regex=True))
    first = np.unique(joined.codes, return_index=True)[1]
    rows.names = stems.iloc[first].reset_index(drop=True)
    rows.report.variants = f"By {basis}, {before:,} sizes and colours were joined into {after:,} products."
    return first
