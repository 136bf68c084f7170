"""A shop platform's export of its products, and which of its rows the items of a log are."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hltaf.errors import HltafError
from hltaf.phrases import counted, spoken_list
from hltaf.reading.formats.files import File
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.grid import Grid
from hltaf.reading.options import ReadOptions
from hltaf.reading.values import as_text
from hltaf.shops.platform import Platform, nearest_platform, platform_of, platforms
from hltaf.text.lexicon import fold


def _plain(texts: Any) -> pd.Index:
    return pd.Index([" ".join(fold(text).replace("–", "-").split()) for text in texts], dtype="str")


@dataclass(eq=False)
class _Part:
    """One file of an export. Parts need not have the same columns."""

    grid: Grid
    headers: dict[str, str]  # the platform's key -> its header in this file
    unreadable_rows: int = 0

    def cells(self, headers: dict[str, str]) -> pd.DataFrame:
        """Load columns exactly as they are written, each under its key."""
        first_row = self.grid.sample[0]
        loaded = self.grid.load(1, len(first_row), [first_row.index(header) for header in headers.values()])
        self.unreadable_rows = len(loaded.overlong)
        columns = [as_text(column).fill_null("").to_pylist() for column in loaded.columns]
        return pd.DataFrame(dict(zip(headers, columns, strict=True)), dtype="str")

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.cells(self.headers)


class ProductExport:
    """The products of one shop, from one file or from the several parts in which a large export comes."""

    def __init__(self, grids: list[Grid], platform: Platform) -> None:
        self.platform = platform
        self._parts = [_Part(grid, platform.headers_in(grid.sample)) for grid in grids]

    @property
    def name(self) -> str:
        """Its name in a message."""
        first = self._parts[0].grid.name
        more = len(self._parts) - 1
        return f"{first} (with {counted(more, 'more part')})" if more else first

    @cached_property
    def headers(self) -> dict[str, str]:
        """The header of each of the platform's keys that every part has."""
        first = self._parts[0].headers
        return {key: header for key, header in first.items() if all(key in part.headers for part in self._parts)}

    @cached_property
    def table(self) -> pd.DataFrame:
        """The rows of all parts as text, with a column for each of the platform's keys."""
        joined = pd.concat([part.table for part in self._parts], ignore_index=True)
        joined = joined.reindex(columns=list(self.platform.columns)).astype("str").fillna("")
        part_of_row = pd.Series(np.repeat(np.arange(len(self._parts)), [len(part.table) for part in self._parts]))
        first_part = part_of_row.groupby([joined[key] for key in self.platform.row_keys]).transform("min")
        return joined[part_of_row == first_part]

    @cached_property
    def variants(self) -> pd.DataFrame:
        """What `Platform.variants` gives, indexed like `table`."""
        # Files repeat some cells exactly, so `table` keeps the spaces around them.
        trimmed = self.table.apply(lambda cells: cells.str.strip())
        return self.platform.variants(trimmed, self.headers)

    def column(self, wanted: str) -> pd.Series | None:
        """Return any column by its header, indexed like `table` and named as it is spelled there."""
        spellings = [
            next((header for header in part.grid.sample[0] if fold(header) == fold(wanted)), None)
            for part in self._parts
        ]
        if not any(spellings):
            return None
        cells = [
            part.cells({"cells": header})["cells"] if header else pd.Series("", part.table.index, dtype="str")
            for part, header in zip(self._parts, spellings, strict=True)
        ]
        return pd.concat(cells, ignore_index=True).loc[self.table.index].rename(next(filter(None, spellings)))

    def _by(self, column: str, wanted: pd.Index, is_exact: bool) -> np.ndarray:
        """Find each wanted text in a column of `variants`. A text that stands for several products matches none."""
        keys = pd.Series(self.variants[column].array if is_exact else _plain(self.variants[column]))
        is_clear = pd.Series(self.variants["product"].array).groupby(keys).transform("nunique") == 1
        keys = keys[is_clear & (keys != "")].drop_duplicates()
        found = pd.Index(keys).get_indexer(wanted if is_exact else _plain(wanted))
        return np.asarray(np.append(keys.index, -1)[found])

    def match(self, ids: pd.Index, names: pd.Index) -> tuple[np.ndarray, np.ndarray]:
        """Find the items of a log in the export.

        A SKU decides, then the title with the options, as an order export spells them, and then the title alone.

        Returns:
            For each item a position in `variants` or -1, and whether it is a whole product and not one variant.
        """
        ids = ids.str.removeprefix("'")
        found = np.full(len(ids), -1)
        for column, texts in (("sku", ids), ("name", ids), ("name", names)):
            found = np.where(found < 0, self._by(column, texts, column == "sku"), found)
        is_whole = found < 0
        stems = names.str.replace(r" [-–] [^-–]*$", "", regex=True)
        for column, texts in (("id", ids), ("title", ids), ("title", names), ("title", stems)):
            found = np.where(found < 0, self._by(column, texts, column == "id"), found)
        return found, is_whole

    @cached_property
    def has_any_for_sale(self) -> np.ndarray:
        """For each variant, whether any variant of its product is for sale."""
        return np.asarray(self.variants["for_sale"].groupby(self.variants["product"]).transform("any"), bool)

    @cached_property
    def unsold_ids(self) -> pd.Series:
        """For each variant, the id that it gets as an item that nobody has had: its SKU, or else its name."""
        return self.variants["sku"].where(self.variants["sku"] != "", self.variants["name"])

    def stock_note(self) -> str:
        """Return a sentence if the export does not show what is in stock, and otherwise ""."""
        is_unknown = self.variants["for_sale"] & ~self.variants["stock_is_known"]
        if not is_unknown.any():
            return ""
        products = counted(self.variants["product"][is_unknown].nunique(), "product")
        return f"The export has no quantities for {products}, so their stock is unknown and they count as available."

    def require_fit_to_publish(self) -> None:
        """Raise HltafError if a file made from this export could erase or change what the export does not show."""
        again = self.platform.where_to_export
        for part in self._parts:
            table = part.table.reindex(columns=list(self.platform.columns)).astype("str").fillna("")
            if lacking := [key for key in self.platform.needed(table) if key not in part.headers]:
                columns = spoken_list([self._column_name(key, part) for key in lacking])
                raise HltafError(
                    f"{part.grid.name} lacks the column{'s' * (len(lacking) > 1)} {columns}, so an import could erase "
                    f"or spoil what the shop has. {again}"
                )
            if part.unreadable_rows:
                raise HltafError(
                    f"{part.grid.name} has {counted(part.unreadable_rows, 'row')} with more cells than columns, so it "
                    f"was changed after the export. {again}"
                )

    def _column_name(self, key: str, part: _Part) -> str:
        header = self.platform.header_for(key, part.headers)
        usual = self.platform.columns[key][0]
        return f"“{header}”" if header == usual else f"“{header}” (“{usual}”)"


def product_export_in(
    grids: list[Grid], recognise: Callable[[list[list[str]]], Platform | None] = platform_of
) -> ProductExport | None:
    """Return the product export among these tables, with all of its parts."""
    found = [(grid, platform) for grid in grids if len(grid.sample) > 1 and (platform := recognise(grid.sample))]
    if not found:
        return None
    names = sorted({platform.name for _, platform in found})
    if len(names) > 1:
        raise HltafError(f"These are product exports of both {spoken_list(names)}. Give those of one shop.")
    return ProductExport([grid for grid, _ in found], found[0][1])


def grids_of_parts(source: Any) -> list[Grid]:
    """Open a file, an archive, a table, or a list of these."""
    is_list = isinstance(source, list | tuple) and not isinstance(source, File)
    return [grid for part in (source if is_list else [source]) for grid in open_grids(part, ReadOptions())]


def export_to_publish(source: Any) -> ProductExport:
    """Open a product export from which a file for the importer can safely be made, or raise HltafError."""
    export = product_export_in(grids_of_parts(source), nearest_platform)
    if export is None:
        names = " or ".join(platform.name for platform in platforms())
        raise HltafError(
            f"That file is no product export of {names}, or its headers are in a language that hltaf does not know. "
            "Export all products there as CSV, if need be in English, and give that."
        )
    export.require_fit_to_publish()
    return export
