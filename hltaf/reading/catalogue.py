"""Item names, or the shop's own categories, from a second file."""

import re
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from hltaf.data.catalogue import DEPARTMENT, GONE, IN_STOCK, KIND, MAKER, OUT_OF_STOCK, PARENT, STOCK, YEAR, Detail
from hltaf.errors import HltafError
from hltaf.phrases import counted, spoken_list
from hltaf.reading.columns.evidence import is_prose
from hltaf.reading.columns.table import Table, column_if_there, find_column
from hltaf.reading.columns.vocabulary import PLAIN_NAME, name_scores, sure_roles
from hltaf.reading.grid import Grid
from hltaf.reading.layouts.scan import MOST_TITLE_ROWS
from hltaf.reading.options import ReadOptions
from hltaf.reading.own_departments import departments_in
from hltaf.reading.product_export import ProductExport, product_export_in
from hltaf.reading.values import commonest_names, encode
from hltaf.text.lexicon import fold

MOST_CANDIDATES = 40  # columns that are loaded unasked; ids and names stand near the front
JUDGED_ROWS = 500  # enough to tell what a column holds
LONGEST_ID = 500  # A column with a longer cell holds descriptions.
LEAST_YEARS = 0.7  # the share of a column's cells that must be years, since some say "unknown"
CATEGORY = re.compile("[ck]ategor|genre|department|aisle|group|type|class|collection|family|label")


DETAIL_WORDS = {
    KIND: re.compile(
        r"[ck]ategor|genre|genero|department|aisle|rayon|warengruppe|subject|shelves|\btags?\b|\bstyle\b|"
        r"\b(product )?(type|group|class|family)\b|collection|分类|类别|类型|カテゴリ|ジャンル|категори|жанр"
    ),
    MAKER: re.compile(
        r"author|autor|auteur|brand|\bmar(ke|que|ca)\b|manufacturer|hersteller|vendor|artist|director|studio|"
        r"designer|brewery|品牌|作者|著者|бренд|автор"
    ),
    YEAR: re.compile(r"year|jahr|annee|\ban[no]o?\b|release|publication|vintage|年|год"),
}


class Names(NamedTuple):
    """What a second file says of the log's items."""

    names: pd.Series  # NaN for an item that it lacks
    note: str
    details: tuple[Detail, ...]
    unsold: dict[str, str]


def _is_header(row: list[str]) -> bool:
    """Return whether a row has several cells, does not begin with numbers, and names an item or a name."""
    if sum(map(bool, row)) < 2 or any(re.search(r"\d", cell) for cell in row[:2]):
        return False
    return bool({"name", "item"} & sure_roles(row) or {"name", "id"} & set(map(fold, row)))


def names_table(grid: Grid) -> Table:
    """Find the header of a file of names, and return its table. A header that is missed is harmless as data."""
    rows = [(at, row) for at, row in enumerate(grid.sample) if any(row)]
    lengths = [len(row) for _, row in rows]
    width = max(set(lengths), key=lambda length: (lengths.count(length), length), default=0)
    headers = ((at, row) for at, row in rows[:MOST_TITLE_ROWS] if grid.has_names or _is_header(row))
    at, header = next(headers, (-1, []))
    names = [name or f"column {n + 1}" for n, name in enumerate(header + [""] * (width - len(header)))]
    body = [(row + [""] * len(names))[: len(names)] for place, row in rows if place > at]
    return Table(grid, "events", at + 1, names, bool(header), body)


def names_from(grids: list[Grid], item_ids: pa.Array, options: ReadOptions, categories: bool = False) -> Names:
    """Name the log's items from a second file, by its best sheet. With `categories`, give their categories instead."""
    if options.names_id is None and options.names_name is None and (export := product_export_in(grids)):
        return _names_in_export(export, pd.Index(pd.array(item_ids, "str")), options, categories)
    results = []
    errors = []
    for grid in grids:
        try:
            results.append(_names_in(names_table(grid), item_ids, options, categories))
        except HltafError as error:
            errors.append(error)
    if not results:
        raise errors[0]
    return max(results, key=lambda result: result.names.count())


def _names_in_export(export: ProductExport, ids: pd.Index, options: ReadOptions, categories: bool) -> Names:
    """Take names, variants, stock and the shop's own categories from a platform's product export."""
    variants = export.variants
    file = export.name
    row, is_whole = export.match(ids, ids)
    if not (row >= 0).any():
        raise HltafError(
            f"No SKU or title in {file} matches an item of the log, whose ids look like “{ids[0]}”. Use the product "
            "export of the same shop."
        )

    def of_items(values: Any) -> pd.Index:
        return pd.Index(np.append(np.asarray(values, object), "")[row], dtype="str")

    def of_column(wanted: str) -> tuple[str, pd.Index] | None:
        """Return a column's header and its cell for each item. Some cells stand on a product's first row alone."""
        if (column := export.column(str(wanted))) is None:
            return None
        header = str(column.name)
        cells = column.loc[variants.index]
        is_listed = header == export.headers.get("categories")
        filled = cells.mask(cells == "").groupby(variants["product"]).transform("first").fillna("")
        return header, of_items(variants["category"] if is_listed else filled)

    is_unique = variants.groupby("title")["product"].transform("nunique") == 1
    stock = np.select([variants["for_sale"], export.has_any_for_sale], [IN_STOCK, OUT_OF_STOCK], GONE)
    stock[variants["for_sale"] & ~variants["stock_is_known"]] = ""
    item_stock = of_items(stock)
    details = [
        Detail(PARENT, "the product export", of_items(variants["title"].where(is_unique, variants["product"]))),
        Detail(STOCK, file, item_stock.putmask(is_whole & (item_stock == OUT_OF_STOCK), IN_STOCK)),
    ]
    if options.describe is None:
        details.append(Detail(KIND, "your categories", of_items(variants["category"])))
    else:
        details += [Detail(KIND, *found) for found in map(of_column, options.describe) if found]
    if options.top_from and (top := of_column(options.top_from)):
        details.append(Detail(DEPARTMENT, top[0], departments_in(top[1])))
    if categories:
        names = pd.Series(of_items(variants["category"]))
    else:
        names = pd.Series(of_items(variants["name"]).where(~is_whole, of_items(variants["title"])))
    has_sold = variants["product"].isin(variants["product"].iloc[row[row >= 0]])
    # Lists may offer unsold items, and their stock is not saved. So only those for sale are kept.
    unsold = variants[~has_sold & variants["for_sale"] & options.place_unsold]
    named = np.count_nonzero(row >= 0)
    note = f"{file} is a {export.platform.name} product export, and names {named:,} of {len(ids):,} items."
    note = f"{note} {export.stock_note()}".strip()
    listed = dict(zip(export.unsold_ids[unsold.index], unsold["name"], strict=True))
    unsold_names = {key: listed[key] for key in sorted(listed) if key not in ids}
    return Names(names.mask(names == ""), note, tuple(details), unsold_names)


def _name_score(table: Table, at: int) -> float:
    """Score a column as the items' names: by its header, then by its different worded cells, then by its place."""
    values = table.values(at)[:JUDGED_ROWS]
    wordy = {value for value in values if any(map(str.isalpha, value)) and "://" not in value}
    spaced = sum(" " in value or value[1:].islower() for value in wordy)
    scores = name_scores(table.names[at])
    # In a log, "Name" might be the customer's. Here it is the item's.
    header_score = PLAIN_NAME if fold(table.names[at]) == "name" else scores.get("name", 0)
    if scores.get("item") == PLAIN_NAME and 2 * spaced > len(wordy):  # "Product", over cells that read as names
        header_score = max(header_score, PLAIN_NAME)
    # Headers score up to 100. Prose cancels any header, and the cells add at most 40, so they decide only close cases.
    cell_score = (30 * len(wordy) + 10 * spaced) / max(len(table.body[:JUDGED_ROWS]), 1)
    return header_score * table.has_header - 100 * is_prose(values) + cell_score - at / 2


def _category_score(table: Table, at: int) -> int:
    """Score a column as the items' categories, by its header and by whether its cells repeat."""
    header = fold(table.names[at])
    values = table.values(at)
    has_repeats = 1 < len(set(values)) <= len(values) / 2
    return 2 * bool(CATEGORY.search(header)) + ("categor" in header) + has_repeats


def _names_in(table: Table, item_ids: pa.Array, options: ReadOptions, categories: bool) -> Names:
    """Take names and details from a table that is no platform's export, guessing the columns that were not chosen."""
    file = table.grid.part if table.grid.has_names and table.grid.part else table.grid.name
    width = len(table.names)
    if width < 2 or not table.body:
        raise HltafError(f"{file} needs rows with two columns: the item's id and its name.")
    asked_for = (options.names_id, options.names_name, *(options.describe or ()))
    chosen: dict[Any, int] = {name: find_column(table, name) for name in asked_for if name not in (None, "")}
    top_column = column_if_there(table, options.top_from)
    positions = sorted({*range(min(width, MOST_CANDIDATES)), *chosen.values(), top_column or 0})
    loaded = table.grid.load(table.skip, width, positions)
    columns = dict(zip(positions, loaded.columns, strict=True))
    known = pd.Index(pd.array(item_ids, "str"))

    def items_by(at: int) -> np.ndarray:
        """Return each row's item, or -1, if this column holds the ids."""
        ids = encode(columns[at], file)
        return np.append(known.get_indexer(pd.array(ids.texts, "str")), -1)[ids.codes]

    def id_score(at: int) -> float:
        """Count the items that a column matches. The best header counts them three times."""
        matched = np.count_nonzero(np.unique(items_by(at)) >= 0)
        return matched * (1 + name_scores(table.names[at]).get("item", 0) / 50)

    id_column = chosen.get(options.names_id)
    if id_column is None:
        short = [at for at in positions if max(map(len, table.values(at)), default=0) < LONGEST_ID]
        id_column = max(short or [0], key=id_score)
    others = [at for at in positions if at != id_column and (at != top_column or width == 2)]
    name_column = chosen.get(options.names_name)
    if name_column is None:
        name_column = max(others, key=partial(_category_score if categories else _name_score, table))

    item_of_row = items_by(id_column)
    spelled = encode(columns[name_column], file, ids=False)
    names = commonest_names(item_of_row, spelled, len(known))
    if not names.count():
        raise HltafError(
            f"No id in {file} matches an item of the log, whose ids look like “{known[0]}”. "
            "Use the file of names that belongs to this log, or choose its id column."
        )

    def cells_of_items(at: int) -> pd.Index:
        return pd.Index(commonest_names(item_of_row, encode(columns[at], file), len(known)).fillna(""))

    roles = _detail_roles(table, [at for at in others if at != name_column], options)
    details = [Detail(role, table.names[at], cells_of_items(at)) for at, role in roles.items()]
    note = (
        f"{file} names {names.count():,} of {len(known):,} items (“{table.names[name_column]}” by "
        f"“{table.names[id_column]}”)."
    )
    if loaded.overlong:
        note += f" Left out {counted(len(loaded.overlong), 'row')} with more cells than columns."
    if details:
        note += f" Titles may also draw on {spoken_list([f'“{detail.column}”' for detail in details])}."
    if top_column is not None:
        details.append(Detail(DEPARTMENT, table.names[top_column], departments_in(cells_of_items(top_column))))
    if name_column == top_column and options.names_name is None:  # the file has nothing but departments
        note = f"{file} gives the departments of {names.count():,} items."
        names = names.mask(names.notna())

    unsold = {}
    if options.place_unsold:
        ids = encode(columns[id_column], file)
        rows = np.flatnonzero((item_of_row < 0) & (ids.codes >= 0) & (spelled.codes >= 0))
        unsold_ids = ids.column().take(rows).to_pylist()
        unsold_names = spelled.column().take(rows).to_pylist()
        unsold = dict(sorted(zip(unsold_ids, unsold_names, strict=True)))
    return Names(names, note, tuple(details), unsold)


def _detail_roles(table: Table, free: list[int], options: ReadOptions) -> dict[int, str]:
    """Map the columns that describe items to their roles: kind, maker or year.

    Unasked, only a column whose header says what it is gets one, since whatever is taken is saved with the project.
    """

    def role_of(at: int) -> str | None:
        header = fold(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", table.names[at]))
        values = table.values(at)[:JUDGED_ROWS]
        if sum(bool(re.match(r"(1[5-9]|20)\d\d\b", value)) for value in values) > LEAST_YEARS * len(values):
            return YEAR if options.describe or DETAIL_WORDS[YEAR].search(header) else None
        wordy = sum(any(map(str.isalpha, value)) and not re.search("@|://", value) for value in values)
        if wordy <= len(values) / 2 or re.search(r"\b(id|code|tax|contact)\b", header):
            return None
        return next((role for role in (KIND, MAKER) if DETAIL_WORDS[role].search(header)), None)

    if options.describe is not None:
        return {at: role_of(at) or KIND for at in (find_column(table, name) for name in options.describe if name)}
    return {at: role for at in free if (role := role_of(at))}


def options_for_names(options: ReadOptions) -> ReadOptions:
    """Return the options for reading the second file, of which the log's separator and encoding say nothing."""
    return replace(options, separator=None, encoding=None)
