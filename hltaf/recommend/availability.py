"""Only what can be bought: in stock, and sold of late."""

import os
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hltaf.arguments import several
from hltaf.data.catalogue import GONE, OUT_OF_STOCK, STOCK
from hltaf.data.days import UNDATED, days_of
from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.reading.formats.files import File
from hltaf.reading.grid import Grid
from hltaf.reading.product_export import ProductExport, grids_of_parts, product_export_in
from hltaf.reading.values import encode
from hltaf.remembering import attached

YEAR = 365  # days; a shorter limit would drop what sells only in its season
MOST_COLUMNS = 40  # that are searched for ids, which stand near the front


class Excluded(NamedTuple):
    """The ids to leave out of lists, and a sentence about them for the user."""

    ids: list[str]  # with any that the project does not know, which an outside recommender may offer
    note: str


def as_ordered(data: Interactions) -> tuple[pd.Index, pd.Index, np.ndarray]:
    """Return the ids and names that a shop's platform may know, with the item of each. Joined sizes come last."""
    ids = data.item_ids
    names = data.item_names
    item = np.arange(len(data.item_ids))
    if data.lines is None or not data.report.options.get("join_variants"):
        return ids, names, item
    catalogue = data.lines.catalogue
    is_item = data.lines.counted_as >= 0
    return (
        ids.append(catalogue.ids[is_item]),
        names.append(catalogue.names[is_item]),
        np.append(item, data.lines.counted_as[is_item]),
    )


def _not_for_sale(data: Interactions, export: ProductExport) -> Excluded:
    """List the items that a product export has as not for sale."""
    ids, names, item = as_ordered(data)
    row, is_whole = export.match(ids, names)
    is_whole |= bool(data.report.options.get("join_variants"))
    for_sale = np.where(is_whole, export.has_any_for_sale[row], export.variants["for_sale"].to_numpy()[row])
    is_matched = np.bincount(item, row >= 0, len(data.item_ids)) > 0
    is_available = np.bincount(item, (row >= 0) & for_sale, len(data.item_ids)) > 0
    if not is_matched.any():
        raise HltafError(f"No product of {export.name} is in this project. Use the export of the same shop.")
    unavailable = data.item_ids[is_matched & ~is_available].tolist()
    id_is_for_sale = export.variants["for_sale"].groupby(export.unsold_ids).any()
    not_in_project = [one for one in id_is_for_sale.index[~id_is_for_sale].tolist() if one and one not in ids]

    items = counted(len(unavailable), "item")
    if stock_note := export.stock_note():
        note = f"{export.name}: {items} not on offer. {stock_note}"
    else:
        note = f"{export.name}: {items} out of stock, draft or archived, or otherwise not on offer."
    if unmatched := np.count_nonzero(~is_matched):
        note += f" It lacks {counted(unmatched, 'item')} of this project, which may still be offered."
    return Excluded(unavailable + not_in_project, note)


def _possible_lists(grid: Grid) -> list[pd.Series]:
    """Return each way in which a file might be a list of ids: a column, its only row, or its whole lines."""
    width = max(map(len, grid.sample), default=1)
    columns = grid.load(0, width, range(min(width, MOST_COLUMNS))).columns
    lists = [pd.Series(pd.array(encode(column, grid.name).texts, "str")) for column in columns]
    if len(grid.sample) == 1:
        lists.append(pd.Series([cell for cell in grid.sample[0] if cell], dtype="str"))
    if grid.form.startswith("space"):  # the spaces may be part of the ids
        lists.append(pd.Series([" ".join(row).strip() for row in grid.sample], dtype="str"))
    return lists


def read_excluded(data: Interactions, source: Any) -> Excluded:
    """Read what to leave out from a platform's product export, or from a list of ids in any column of a file."""
    grids = grids_of_parts(source)
    if export := product_export_in(grids):
        return _not_for_sale(data, export)
    grid = grids[0]
    cells = max(_possible_lists(grid), key=lambda cells: is_listed(data, cells).sum())
    if count := np.count_nonzero(is_listed(data, cells)):
        note = f"{grid.name}: {counted(count, 'item')} to leave out."
    else:
        note = f"No id in {grid.name} is an item of this project, whose ids look like “{data.item_ids[0]}”."
    return Excluded(cells.tolist(), note)


def is_listed(data: Interactions, listed: pd.Series) -> np.ndarray:
    """Mark the items that a list names. One whose sizes were joined is named by its own id, or by all of theirs."""
    ids, _, item = as_ordered(data)
    count = len(data.item_ids)
    is_in = ids.isin(listed) | ids.isin(listed.str.removeprefix("'"))  # as a guard or Shopify writes it
    sizes = np.bincount(item[count:], minlength=count)
    listed_sizes = np.bincount(item[count:], is_in[count:], count)
    return np.asarray(is_in[:count] | ((sizes > 0) & (listed_sizes == sizes)))


def unwanted_ids(data: Interactions, exclude: Any) -> list[str]:
    """Return the ids to leave out. `exclude` is item ids, or what `read_excluded` reads, or the parts of an export."""

    def is_file(source: Any) -> bool:
        return isinstance(source, os.PathLike | pd.DataFrame | File) or hasattr(source, "read")

    def is_path(source: Any) -> bool:
        return isinstance(source, str) and source not in data.item_ids

    is_list = isinstance(exclude, list | tuple) and len(exclude) > 0
    are_parts = is_list and all(is_file(part) or (is_path(part) and os.path.isfile(part)) for part in exclude)
    if is_file(exclude) or is_path(exclude) or are_parts:
        exclude = read_excluded(data, exclude).ids
    return [str(item) for item in several(() if exclude is None else exclude)]


def excluded_items(data: Interactions, exclude: Any) -> np.ndarray:
    """Mark the items that `exclude` leaves out."""
    ids = unwanted_ids(data, exclude)
    return is_listed(data, pd.Series(ids, dtype="str")) if ids else np.zeros(len(data.item_ids), bool)


def out_of_stock(data: Interactions) -> list[str]:
    """Return the ids that were not for sale in the product export that was read as the items file."""
    stock = data.detail(STOCK)
    states = [GONE] if data.report.options.get("join_variants") else [GONE, OUT_OF_STOCK]
    return list(data.item_ids[stock.values.isin(states)]) if stock else []


@attached
def days_unsold(data: Interactions) -> np.ndarray | None:
    """Return the days from each item's last sale to the log's end, or 0 if it has no date. None if no item has one."""
    last = np.full(len(data.item_ids) + 1, UNDATED, np.int32)
    if data.lines is None:
        np.maximum.at(last, data.matrix.indices, days_of(data.times, data.matrix.nnz))
    else:
        lines = data.lines.where(data.lines.is_interaction())
        np.maximum.at(last, np.maximum(lines.counted_as[lines["item"]], -1), lines.days())
    if last.max() == UNDATED:
        return None
    days = np.where(last == UNDATED, 0, last.max() - np.maximum(last, 0))
    return days[:-1]  # the last place gathered the lines that are no item


def usual_days(data: Interactions) -> int:
    """Return the default for `sold_within`: a year for a shop's dated orders, and otherwise 0 for no limit."""
    return YEAR if data.user_word == "customer" and days_unsold(data) is not None else 0


def stale_items(data: Interactions, sold_within: int | None) -> np.ndarray:
    """Mark the items that have not sold within this many days. None stands for the default."""
    days = usual_days(data) if sold_within is None else sold_within
    if not days:
        return np.zeros(len(data.item_ids), bool)
    if (unsold := days_unsold(data)) is None:
        raise HltafError("This data has no dates, so it is not known what was sold of late. Leave out --sold-within.")
    return np.asarray(unsold > days)
