"""What a platform's file must offer, and finding the one whose export a table is."""

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from hltaf.text.lexicon import fold

DEFAULT_PREFIX = "hltaf"


class Listing(NamedTuple):
    """What hltaf has for one product. Links are product keys, the best first."""

    path: list[str]
    related: list[str]
    complementary: list[str]


class Wishes(NamedTuple):
    prefix: str  # marks hltaf's categories, so that they can be replaced later
    replace_categories: bool
    replace_links: bool


class Platform(NamedTuple):
    """Its functions get the export as text, with `columns`' keys as headers; a column that it lacks is blank.

    `variants` gives `product, title, name, sku, id, category, for_sale`, a row for each thing that can be ordered.
    `importable` gives a row for each product, by its key. With no entries, that is the shop as it stands.
    """

    name: str
    columns: dict[str, tuple[str, ...]]  # key -> its headers, the usual one first
    marks: tuple[str, ...]  # the keys that every export has
    needed: tuple[str, ...]  # those that publishing would erase if it did not know them
    variants: Callable[[pd.DataFrame], pd.DataFrame]
    importable: Callable[[pd.DataFrame, dict[str, Listing] | None, Wishes], pd.DataFrame]
    steps: tuple[str, str, str]

    def headers_in(self, header: list[str]) -> dict[str, str]:
        """A header may be translated, and still end in the same brackets."""
        found = {}
        for key, names in self.columns.items():
            forms = {fold(name[name.find("(") :] if name.endswith(")") else name) for name in names}
            cells = (cell for cell in header if fold(cell.strip()) in forms or fold(cell[cell.find("(") :]) in forms)
            if cell := next(cells, None):
                found[key] = cell
        return found


@cache
def platforms() -> list[Platform]:
    files = pkgutil.iter_modules([str(Path(__file__).parent)])
    modules = (importlib.import_module(f"{__package__}.{file.name}") for file in files)
    return [module.PLATFORM for module in modules if hasattr(module, "PLATFORM")]


def platform_with(header: list[str]) -> Platform | None:
    return next((one for one in platforms() if one.headers_in(header).keys() >= set(one.marks)), None)


def topped_up(kept: list[str], ours: list[str], most: int) -> list[str]:
    """The shop's links all stay, and ours fill what room is left."""
    return kept + [link for link in ours if link not in kept][: max(most - len(kept), 0)]
