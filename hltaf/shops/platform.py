"""What a shop platform's module must offer, and how the platform of an export is recognised."""

import importlib
import pkgutil
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from hltaf.text.lexicon import fold

# It marks our tags in Shopify. Earlier releases also put WooCommerce's categories under it.
OUR_NAME = "hltaf"
MOST_LINKS = 4  # One row of product cards in the platforms' default themes.
# An order export shares up to three headers with a product export, such as ID, SKU and Name.
LEAST_SHARED_HEADERS = 4


class Listing(NamedTuple):
    """What hltaf has for one product. Links are product keys, the best first."""

    path: list[str]
    related: list[str]
    complementary: list[str]


NO_LISTING = Listing([], [], [])


@dataclass(frozen=True)
class PublishOptions:
    """What the owner asked for. `hltaf.publish` explains the first four fields."""

    prefix: str | None
    replace_categories: bool
    replace_links: bool
    trust_paths: bool
    given_names: frozenset[str]  # of categories, with those since replaced, which the shop may still have


@dataclass(frozen=True)
class Update:
    """The rows of an import file for every product that may be changed.

    `before` and `after` have the same rows and columns. They are indexed by product key, and a product's own cells are
    on its first row. Importing `before` puts back what `after` changed.
    """

    before: pd.DataFrame
    after: pd.DataFrame
    notes: list[str]  # what the owner and the shoppers will see
    warnings: list[str]
    left_alone: dict[str, str] = field(default_factory=dict)  # product key -> why its row is not safe to send
    in_words: Callable[[str, str], str] = lambda column, cell: cell  # a cell as the preview shows it


@dataclass(frozen=True)
class Platform:
    """A shop platform.

    Its functions get the export as a table of text, whose columns are the keys of `columns`. A column that the export
    lacks is blank. They also get `headers`, which gives the header of each key that the export does have.

    Attributes:
        columns: For each key, the headers that it may have, the usual one first.
        marks: The keys that every whole export has.
        needed: Gives the keys without which this export cannot be published safely.
        row_keys: The keys that tell one row from another, so that a row in two parts of an export counts once.
        variants: Gives `product, title, name, sku, id, category, for_sale, stock_is_known`, with a row for each thing
            that can be ordered. It gets the cells without spaces around them.
        update: Gives the `Update` for the listings, which are keyed by product.
        steps: What the owner does with the file.
        where_to_export: The way through the platform's menus to the export.
        most_bytes: The largest file that the importer takes, where the platform has a fixed limit.
        languages: For each language that headers come in, the headers of each key.
        fixed_values: For a key whose cells are the same words in every language, those words.
    """

    name: str
    columns: dict[str, tuple[str, ...]]
    marks: tuple[str, ...]
    needed: Callable[[pd.DataFrame], list[str]]
    row_keys: tuple[str, ...]
    variants: Callable[[pd.DataFrame, dict[str, str]], pd.DataFrame]
    update: Callable[[pd.DataFrame, dict[str, str], dict[str, Listing], PublishOptions], Update]
    steps: tuple[str, ...]
    where_to_export: str
    most_bytes: int | None = None
    languages: tuple[dict[str, list[str]], ...] = ()
    fixed_values: dict[str, frozenset[str]] = field(default_factory=dict)

    def headers_in(self, sample: list[list[str]]) -> dict[str, str]:
        """Return the header of each key that a table has, given the table's first rows."""
        header, *rows = sample
        by_form = {_form(cell): cell for cell in reversed(header)}
        found = {}
        for key, names in self.columns.items():
            if cell := next((by_form[_form(name)] for name in names if _form(name) in by_form), None):
                found[key] = cell
        for key in self.fixed_values.keys() - found.keys():
            for position, cell in enumerate(header):
                values = {row[position] for row in rows if position < len(row)} - {""}
                if values and values <= self.fixed_values[key]:
                    found[key] = cell
                    break
        return found

    def header_for(self, key: str, headers: dict[str, str]) -> str:
        """Return the header that a missing column would have, in the language of the headers that are there."""
        forms = {_form(header) for header in headers.values()}

        def matches(language: dict[str, list[str]]) -> int:
            return sum(_form(name) in forms for names in language.values() for name in names)

        language = max(self.languages, key=matches, default={})
        return language.get(key, self.columns[key])[0]


def _form(header: str) -> str:
    """Reduce a header to what identifies it. That of a metafield may be translated, but ends in the same brackets."""
    form = " ".join(fold(header).split())
    return form[form.rfind("(") :] if "(product.metafields." in form else form


@cache
def platforms() -> list[Platform]:
    """Return the `PLATFORM` of each module in this package that has one."""
    files = pkgutil.iter_modules([str(Path(__file__).parent)])
    modules = (importlib.import_module(f"{__package__}.{file.name}") for file in files)
    return [module.PLATFORM for module in modules if hasattr(module, "PLATFORM")]


def platform_of(sample: list[list[str]]) -> Platform | None:
    """Return the platform whose product export begins with these rows."""
    return next((one for one in platforms() if one.headers_in(sample[:1]).keys() >= set(one.marks)), None)


def nearest_platform(sample: list[list[str]]) -> Platform | None:
    """Return the platform whose product export this seems to be, even if columns were left out of it."""
    nearest = max(platforms(), key=lambda one: len(one.headers_in(sample[:1])))
    return nearest if len(nearest.headers_in(sample[:1])) >= LEAST_SHARED_HEADERS else None


def topped_up(kept: list[str], ours: list[str], most: int) -> list[str]:
    """Return all of `kept`, and then as many of `ours` as there is room for."""
    new = [one for one in dict.fromkeys(ours) if one not in kept]
    return kept + new[: max(most - len(kept), 0)]


def example_path(listings: dict[str, Listing]) -> list[str]:
    """Return the path that most products get, to show the owner what one looks like."""
    paths = Counter(tuple(listing.path) for listing in listings.values())
    return list(paths.most_common(1)[0][0]) if paths else []
