"""Telling apart the orders of branches that number theirs alike."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hltaf.reading.cleaning.rows import LogRows
from hltaf.reading.values import Coded


def _are_different_orders(rows: LogRows, number: np.ndarray, with_branch: np.ndarray, among: np.ndarray) -> bool:
    """Tell whether most numbers that several branches have differ there in customer or time, or stand far apart."""
    lines = pd.DataFrame({"part": with_branch, "user": rows.coded["user"].codes[among], "row": np.arange(len(number))})
    lines["time"] = 0 if rows.times is None else rows.times[among]
    distinct = lines.groupby(number)[["part", "user", "time"]].nunique()
    places = lines["row"].groupby(number)
    is_scattered = places.max() - places.min() >= places.size()
    differs = (distinct["user"] > 1) | (distinct["time"] > 1) | is_scattered
    return bool(differs[distinct["part"] > 1].mean() > 0.5)


def tell_branches_apart(rows: LogRows) -> None:
    """Make a number that several branches use an order of each. Its id then begins with the branch."""
    branch = rows.coded.pop("branch", None)
    if branch is None or not len(branch.texts):
        return
    role = "order" if "order" in rows.coded else "user"
    order = rows.coded[role]
    # The branch may stand on an order's first line only.
    above = np.maximum.accumulate(np.where(branch.codes >= 0, np.arange(len(branch.codes)), 0))
    place = np.where(order.codes[above] == order.codes, branch.codes[above], branch.codes)
    is_stated = order.codes >= 0
    width = len(branch.texts) + 1
    with_branch, pairs = pd.factorize((order.codes.astype(np.int64) * width + place + 1)[is_stated])
    numbers, places = np.divmod(pairs, width)
    prefixes = pa.concat_arrays([pa.array([""]), branch.texts]).take(places)
    labels = pc.utf8_trim_whitespace(pc.binary_join_element_wise(prefixes, order.texts.take(numbers), " "))
    if len(pairs) == len(np.unique(numbers)):
        rows.order_labels = pd.Series(pd.array(labels, "str"), pd.array(order.texts.take(numbers), "str"))
    elif rows.options.branch or _are_different_orders(rows, order.codes[is_stated], with_branch, is_stated):
        codes = np.full(len(order.codes), -1, np.int32)
        codes[is_stated] = with_branch
        rows.coded[role] = Coded(codes, labels).renamed(labels)
        rows.report.notes.append(f"Order numbers recur, and “{rows.events.names['branch']}” tells them apart.")
    else:  # it is a warehouse or the like, from which some lines of an order were sent
        del rows.events.names["branch"]
