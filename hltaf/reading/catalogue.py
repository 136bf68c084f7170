"""Item names, or the shop's own categories, from a second file."""

import re
from dataclasses import replace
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

MOST_CANDIDATES = 40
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


def names_table(grid: Grid) -> Table:
    """The header is the first row that names an item or a name. One that is not recognised is harmless as data."""
    rows = [(at, row) for at, row in enumerate(grid.sample) if any(row)]
    lengths = [len(row) for _, row in rows]
    width = max(set(lengths), key=lambda length: (lengths.count(length), length), default=0)
    heads = (
        (at, row)
        for at, row in rows[: 1 if grid.has_names else MOST_TITLE_ROWS]
        if grid.has_names
        or (
            sum(map(bool, row)) > 1
            and not any(re.search(r"\d", cell) for cell in row[:2])
            and ({"name", "item"} & sure_roles(row) or {"name", "id"} & set(map(fold, row)))
        )
    )
    at, header = next(heads, (-1, []))
    names = [name or f"column {n + 1}" for n, name in enumerate(header + [""] * (width - len(header)))]
    body = [(row + [""] * len(names))[: len(names)] for place, row in rows if place > at]
    return Table(grid, "events", at + 1, names, bool(header), body)


def names_from(grids: list[Grid], item_ids: pa.Array, options: ReadOptions, categories: bool = False) -> Names:
    """Of several sheets the best is used."""
    if options.names_id is None and options.names_name is None and (export := product_export_in(grids)):
        return _names_in_export(export, pd.Index(pd.array(item_ids, "str")), options, categories)
    results, errors = [], []
    for grid in grids:
        try:
            results.append(_names_in(names_table(grid), item_ids, options, categories))
        except HltafError as error:
            errors.append(error)
    if not results:
        raise errors[0]
    return max(results, key=lambda result: result[0].count())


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
    details = [
        Detail(PARENT, "the product export", of_items(variants["title"].where(is_unique, variants["product"]))),
        Detail(STOCK, file, of_items(stock).where(~is_whole | (of_items(stock) != OUT_OF_STOCK), IN_STOCK)),
    ]
    described = (
        [("your categories", of_items(variants["category"]))]
        if options.describe is None
        else map(of_column, options.describe)
    )
    details += [Detail(KIND, *found) for found in described if found]
    if options.top_from and (top := of_column(options.top_from)):
        details.append(Detail(DEPARTMENT, top[0], departments_in(top[1])))
    names = pd.Series(
        of_items(variants["category"])
        if categories
        else of_items(variants["name"]).where(~is_whole, of_items(variants["title"]))
    )
    unsold = variants[~variants["product"].isin(variants["product"].iloc[row[row >= 0]]) & options.place_unsold]
    named = np.count_nonzero(row >= 0)
    note = f"{file} is a {export.platform.name} product export, and names {named:,} of {len(ids):,} items."
    note = f"{note} {export.stock_note()}".strip()
    listed = dict(zip(unsold["sku"].where(unsold["sku"] != "", unsold["name"]), unsold["name"], strict=True))
    return Names(
        names.mask(names == ""), note, tuple(details), {key: listed[key] for key in sorted(listed) if key not in ids}
    )


def _names_in(table: Table, item_ids: pa.Array, options: ReadOptions, categories: bool) -> Names:
    file, width = table.grid.part if table.grid.has_names and table.grid.part else table.grid.name, len(table.names)
    if width < 2 or not table.body:
        raise HltafError(f"{file} needs rows with two columns: the item's id and its name.")
    chosen = [
        find_column(table, name)
        for name in (options.names_id, options.names_name, *(options.describe or ()))
        if name not in (None, "")
    ]
    top = [] if (at := column_if_there(table, options.top_from)) is None else [at]
    positions = sorted({*range(min(width, MOST_CANDIDATES)), *chosen, *top})
    loaded = table.grid.load(table.skip, width, positions)
    columns = dict(zip(positions, loaded.columns, strict=True))
    known = pd.Index(pd.array(item_ids, "str"))

    def places(at: int) -> np.ndarray:
        ids = encode(columns[at], file)
        return np.append(known.get_indexer(pd.array(ids.texts, "str")), -1)[ids.codes]

    def id_merit(at: int) -> float:
        matched = np.count_nonzero(np.unique(places(at)) >= 0)
        return matched * (1 + name_scores(table.names[at]).get("item", 0) / 50)

    def name_merit(at: int) -> float:
        values = table.values(at)[:500]
        wordy = {value for value in values if any(map(str.isalpha, value)) and "://" not in value}
        title = 90 if fold(table.names[at]) == "name" else name_scores(table.names[at]).get("name", 0)
        spaced = sum(" " in value or value[1:].islower() for value in wordy)
        title = max(
            title, PLAIN_NAME * (name_scores(table.names[at]).get("item") == PLAIN_NAME and 2 * spaced > len(wordy))
        )
        return (
            (title * table.has_header - 100 * is_prose(values))
            + (30 * len(wordy) + 10 * spaced) / max(len(table.body[:500]), 1)
            - at / 2
        )

    def category_merit(at: int) -> float:
        values = table.values(at)
        return (
            (2 if CATEGORY.search(fold(table.names[at])) else 0)
            + ("categor" in fold(table.names[at]))
            + (1 < len(set(values)) <= len(values) / 2)
        )

    short = [at for at in positions if max(map(len, table.values(at)), default=0) < 500]
    id_column = (
        find_column(table, options.names_id) if options.names_id not in (None, "") else max(short or [0], key=id_merit)
    )
    others = [at for at in positions if at != id_column and (at not in top or width == 2)]
    name_column = (
        find_column(table, options.names_name)
        if options.names_name not in (None, "")
        else max(others, key=category_merit if categories else name_merit)
    )
    item_of_row, spelled = places(id_column), encode(columns[name_column], file, ids=False)
    names = commonest_names(item_of_row, spelled, len(known))
    if not names.count():
        raise HltafError(
            f"No id in {file} matches an item of the log, whose ids look like “{known[0]}”. "
            "Use the file of names that belongs to this log, or choose its id column."
        )
    note = (
        f"{file} names {names.count():,} of {len(known):,} items (“{table.names[name_column]}” by "
        f"“{table.names[id_column]}”)."
    )
    if loaded.overlong:
        note += f" Left out {counted(len(loaded.overlong), 'row')} with more cells than columns."
    details = tuple(
        Detail(
            role,
            table.names[at],
            pd.Index(commonest_names(item_of_row, encode(columns[at], file), len(known)).fillna("")),
        )
        for at, role in _detail_roles(table, [at for at in others if at != name_column], options).items()
    )
    if details:
        note += f" Titles may also draw on {spoken_list([f'“{detail.column}”' for detail in details])}."
    for at in top:
        cells = pd.Index(commonest_names(item_of_row, encode(columns[at], file), len(known)).fillna(""))
        details += (Detail(DEPARTMENT, table.names[at], departments_in(cells)),)
    if name_column in top and options.names_name is None:  # the file has nothing but departments
        names, note = names.mask(names.notna()), f"{file} gives the departments of {names.count():,} items."
    unsold = {}
    if options.place_unsold:
        ids = encode(columns[id_column], file)
        rows = np.flatnonzero((item_of_row < 0) & (ids.codes >= 0) & (spelled.codes >= 0))
        unsold = dict(sorted(zip(*(coded.column().take(rows).to_pylist() for coded in (ids, spelled)), strict=True)))
    return Names(names, note, details, unsold)


def _detail_roles(table: Table, free: list[int], options: ReadOptions) -> dict[int, str]:
    """Only columns whose header says what they are, since whatever is taken is saved with the project."""

    def role_of(at: int) -> str | None:
        header = fold(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", table.names[at]))
        values = table.values(at)[:300]
        if sum(bool(re.match(r"(1[5-9]|20)\d\d\b", value)) for value in values) > 0.7 * len(values):
            return YEAR if options.describe or DETAIL_WORDS[YEAR].search(header) else None
        wordy = sum(any(map(str.isalpha, value)) and not re.search("@|://", value) for value in values)
        roles = (role for role in (KIND, MAKER) if DETAIL_WORDS[role].search(header))
        return (
            next(roles, None)
            if wordy > len(values) / 2 and not re.search(r"\b(id|code|tax|contact)\b", header)
            else None
        )

    if options.describe is not None:
        return {at: role_of(at) or KIND for at in (find_column(table, name) for name in options.describe if name)}
    return {at: role for at in free if (role := role_of(at))}


def options_for_names(options: ReadOptions) -> ReadOptions:
    """The log's separator and encoding say nothing about another file."""
    return replace(options, separator=None, encoding=None)
