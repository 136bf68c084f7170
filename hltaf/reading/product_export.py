"""A shop platform's export of its products, and which of its rows the items of a log are."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hltaf.reading.formats.opening import open_grids
from hltaf.reading.grid import Grid
from hltaf.reading.options import ReadOptions
from hltaf.reading.values import as_text
from hltaf.shops.platform import Platform, platform_with
from hltaf.text.lexicon import fold


def _plain(texts: Any) -> pd.Index:
    return pd.Index([" ".join(fold(text).replace("–", "-").split()) for text in texts], dtype="str")


@dataclass(eq=False)
class ProductExport:
    grid: Grid
    platform: Platform

    @cached_property
    def headers(self) -> dict[str, str]:
        return self.platform.headers_in(self.grid.sample[0])

    def cells(self, headers: list[str]) -> list[list[str]]:
        """Exactly as they are written."""
        first = self.grid.sample[0]
        loaded = self.grid.load(1, len(first), [first.index(header) for header in headers])
        return [as_text(column).fill_null("").to_pylist() for column in loaded.columns]

    @cached_property
    def table(self) -> pd.DataFrame:
        found = pd.DataFrame(dict(zip(self.headers, self.cells(list(self.headers.values())), strict=True)), dtype="str")
        return found.reindex(columns=list(self.platform.columns)).astype("str").fillna("")

    @cached_property
    def variants(self) -> pd.DataFrame:
        """Indexed by their rows in `table`."""
        return self.platform.variants(self.table)

    def _by(self, column: str, wanted: pd.Index, is_exact: bool) -> np.ndarray:
        """A text that stands for several products matches none."""
        keys = pd.Series(self.variants[column].array if is_exact else _plain(self.variants[column]))
        is_clear = pd.Series(self.variants["product"].array).groupby(keys).transform("nunique") == 1
        keys = keys[is_clear & (keys != "")].drop_duplicates()
        return np.asarray(np.append(keys.index, -1)[pd.Index(keys).get_indexer(wanted if is_exact else _plain(wanted))])

    def match(self, ids: pd.Index, names: pd.Index) -> tuple[np.ndarray, np.ndarray]:
        """For each item a place in `variants` or -1, and whether it stands for the whole product and not one variant.

        A SKU decides, then the title with the options, as an order export spells them, and then the title alone.
        """
        ids, found = ids.str.removeprefix("'"), np.full(len(ids), -1)
        for column, texts in (("sku", ids), ("name", ids), ("name", names)):
            found = np.where(found < 0, self._by(column, texts, column == "sku"), found)
        is_whole, stems = found < 0, names.str.replace(r" [-–] [^-–]*$", "", regex=True)
        for column, texts in (("id", ids), ("title", ids), ("title", names), ("title", stems)):
            found = np.where(found < 0, self._by(column, texts, column == "id"), found)
        return found, is_whole

    @cached_property
    def has_any_for_sale(self) -> np.ndarray:
        """(variants,) whether its product has."""
        return np.asarray(self.variants["for_sale"].groupby(self.variants["product"]).transform("any"), bool)


def product_export_in(grids: list[Grid]) -> ProductExport | None:
    found = ((grid, platform_with(grid.sample[0])) for grid in grids if len(grid.sample) > 1)
    return next((ProductExport(grid, platform) for grid, platform in found if platform), None)


def open_product_export(source: Any) -> ProductExport | None:
    return product_export_in(open_grids(source, ReadOptions()))
