"""Making one item of a product's sizes and colours, or offering to."""

import numpy as np
import pandas as pd
import pyarrow as pa

from hltaf.data.products import products_of
from hltaf.reading.cleaning.rows import Rows
from hltaf.reading.values import Coded, encode


def join_or_offer(rows: Rows, parents: pd.Index | None, basis: str) -> np.ndarray | None:
    """If they are joined, returns one of the former items for each new one."""
    names, ids = pd.Index(rows.names), pd.Index(pd.array(rows.coded["item"].texts, "str"))
    products = products_of(names, parents)
    before, after = len(names), len(products.names)
    if not rows.options.join_variants:
        if products.is_clear:
            rows.report.variants = (
                f"By {basis}, the {before:,} items look like sizes and colours of {after:,} products."
            )
        return None
    stems = products.names[products.of_item]
    ids = stems.where(stems.isin(stems[stems != names]), ids)
    ids = ids if parents is None else parents.where(parents != "", ids)
    joined = encode(pa.chunked_array([pa.array(ids.array).cast(pa.string())]), rows.file, ids=False)
    rows.coded["item"] = Coded(np.append(joined.codes, np.int32(-1))[rows.coded["item"].codes], joined.texts)
    first = np.unique(joined.codes, return_index=True)[1]
    rows.names = pd.Series(stems[first])
    rows.report.variants = f"By {basis}, {before:,} sizes and colours were joined into {after:,} products."
    return first
