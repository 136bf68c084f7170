"""WooCommerce. A variation is a row of its own that names its parent.

The importer writes every column that it gets, and spoils SKUs such as -CHAI and L&T 1. So our file has only the ID, the
categories and the cross-sells, and links name products as `id:N`.
"""

import html
import re
import tomllib
from pathlib import Path

import pandas as pd

from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.shops.platform import (
    MOST_LINKS,
    NO_LISTING,
    OUR_NAME,
    Listing,
    Platform,
    PublishOptions,
    Update,
    example_path,
    topped_up,
)
from hltaf.shops.woocommerce_cells import (
    MARK,
    join_cell,
    names_in_our_path,
    split_cell,
    unclear_paths,
    unguarded,
    written_path,
)
from hltaf.text.lexicon import fold

LANGUAGES = tomllib.loads(Path(__file__).with_name("woocommerce_headers.toml").read_text("utf-8"))
COLUMNS = {
    key: tuple(name for language in LANGUAGES.values() for name in language.get(key, ())) for key in LANGUAGES["en"]
}
BY_ID = re.compile(r"id:\d+")
NOT_IN_THE_CATALOGUE = ["hidden", "search"]
# The default category, which a product has only because it has no other.
UNCATEGORIZED = {
    fold(name)
    for name in (
        "Uncategorized",
        "Uncategorised",
        "Unkategorisiert",
        "Non classé",
        "Sin categorizar",
        "Sin categoría",
        "Senza categoria",
        "Geen categorie",
        "Sem categoria",
        "Без категории",
    )
}


def _keys(table: pd.DataFrame) -> pd.Series:
    """Return each row's key: `id:N`, or the SKU in a file without ids."""
    ids = table["id"].str.strip()
    return ("id:" + ids).where(ids != "", table["sku"].map(unguarded).astype("str"))


def _is_variation(table: pd.DataFrame) -> pd.Series:
    return table["type"].str.contains("variation")


def _top_of(path: str) -> str:
    return html.unescape(path.partition(">")[0].strip())


def _is_ours(path: str, prefix: str | None = None) -> bool:
    """Return whether an earlier publishing made this category."""
    top = _top_of(path)
    return top.endswith(MARK) or top in (OUR_NAME, prefix)


def _own_category(cell: str) -> str:
    """Return the first of the owner's categories in a cell."""
    return next((html.unescape(path) for path in split_cell(cell) if not _is_ours(path)), "")


def variants(table: pd.DataFrame, headers: dict[str, str]) -> pd.DataFrame:
    """Describe each product and variation, as `Platform.variants` asks."""
    table = table[_keys(table) != ""]
    keys = _keys(table)
    skus = table["sku"].map(unguarded).astype("str")
    is_variation = _is_variation(table)
    key_of = dict(zip(skus[~is_variation], keys[~is_variation], strict=True)) | dict(zip(keys, keys, strict=True))
    parents = table["parent"].map(unguarded)
    product_keys = parents.map(key_of).where(is_variation & (parents != "")).fillna(keys)
    product = table.set_axis(keys)[~keys.duplicated().to_numpy()].loc[product_keys].set_axis(table.index)

    in_stock = table["in_stock"].str.lower()
    quantity = pd.to_numeric(table["stock"].map(unguarded), errors="coerce")
    may_back_order = table["backorders"].str.lower().isin(["1", "notify"])
    is_sold_out = ~may_back_order & ((in_stock == "0") | ((in_stock == "") & (quantity <= 0)))
    is_published = table["published"].isin(["", "1"]) & product["published"].isin(["", "1"])
    is_listed = ~product["visibility"].isin(NOT_IN_THE_CATALOGUE)
    # A variable product is priced by its variations, unless the export left all of those out.
    is_priced_elsewhere = table["type"].str.contains("grouped" if is_variation.any() else "grouped|variable")
    has_price = (table["price"] != "") | (product["price"] != "") | is_priced_elsewhere
    for_sale = is_published & is_listed & ~is_sold_out & (has_price | ("price" not in headers))

    has_variation_for_sale = for_sale[product_keys != keys].groupby(product_keys).any()
    is_parent = keys.isin(has_variation_for_sale.index)
    return pd.DataFrame(
        {
            "product": product_keys,
            "title": product["name"].map(unguarded).map(html.unescape),
            "name": table["name"].map(unguarded).map(html.unescape),
            "sku": skus,
            "id": table["id"],
            "category": product["categories"].map(_own_category),
            "for_sale": for_sale.mask(is_parent, keys.isin(has_variation_for_sale.index[has_variation_for_sale])),
            "stock_is_known": (in_stock != "") | quantity.notna() | may_back_order,
        }
    )


def needed(table: pd.DataFrame) -> list[str]:
    """Return the columns that publishing needs. The export names linked products by SKU, so that is among them."""
    keys = ["id", "type", "sku", "name", "published", "price", "categories", "links"]
    return [*keys, "parent"] if _is_variation(table).any() else keys


def _ids_by_sku(table: pd.DataFrame) -> dict[str, str]:
    """Map each SKU that only one row has to `id:N`. Entities are decoded, as they are in a cell of links."""
    skus = table["sku"].map(unguarded).map(html.unescape)
    is_usable = (skus != "") & ~skus.duplicated(keep=False) & _keys(table).str.fullmatch(BY_ID.pattern)
    return dict(zip(skus[is_usable], _keys(table)[is_usable], strict=True))


def _links_by_id(cell: str, ids_by_sku: dict[str, str]) -> list[str]:
    """Return a cell's links as `id:N`. One that the export does not explain stays a SKU."""
    return [ids_by_sku.get(html.unescape(link), link) for link in split_cell(cell)]


def _why_unsafe(key: str, paths: list[str], links: list[str], unclear: dict[str, str]) -> str:
    """Say why a product's row cannot be sent, or return "". A blank cell erases, so half a row cannot be sent."""
    if not BY_ID.fullmatch(key):
        return "It has no ID in the export."
    if reason := next((unclear[path] for path in paths if path in unclear), None):
        return reason
    if sku := next((link for link in links if not BY_ID.fullmatch(link)), None):
        # For a SKU that it does not know, the importer makes a new product.
        return f"Its cross-sell “{sku}” is not the SKU of one product in this export."
    return ""


def _new_paths(old: list[str], ours: str, options: PublishOptions) -> list[str]:
    """Put our path in place of earlier ones. `ours` is "" for a product that gets no category."""
    kept = [path for path in old if not _is_ours(path, options.prefix)]
    if not ours:
        return kept
    kept = [path for path in kept if not options.replace_categories and fold(path) not in UNCATEGORIZED]
    return [*kept, ours]


def _what_shoppers_see(parent: str, path: list[str]) -> str:
    trail = " / ".join(["Home", parent.removesuffix(MARK), *path])
    return (
        f"Shoppers will see the new categories under “{parent.removesuffix(MARK)}”, and above a product a trail such "
        f"as “{trail}”. If your product permalinks include the category, products' URLs can change."
    )


def update(
    table: pd.DataFrame, headers: dict[str, str], listings: dict[str, Listing], options: PublishOptions
) -> Update:
    """Add a category and cross-sells, as `Platform.update` asks."""
    products = table[~_is_variation(table) & (_keys(table) != "")]
    products = products.set_axis(_keys(products))
    products = products[~products.index.duplicated()]
    if not products.index.str.fullmatch(BY_ID.pattern).any():
        raise HltafError(f"The export's column {headers['id']} holds no ids. Export the products again from the shop.")
    # The export's own word for categories is in the shop's language, whichever that is.
    parent = options.prefix or headers["categories"] + MARK
    titles = options.given_names.union(*(listing.path for listing in listings.values()))
    paths_of = {key: split_cell(cell) for key, cell in products["categories"].items()}
    own_paths = {key: [path for path in paths_of[key] if not _is_ours(path, options.prefix)] for key in paths_of}
    unclear = unclear_paths(list(own_paths.values()), options.trust_paths)
    ids_by_sku = _ids_by_sku(table)

    before = {}
    after = {}
    left_alone = {}
    for key, links_cell in products["links"].items():
        listing = listings.get(key, NO_LISTING)
        old_links = _links_by_id(links_cell, ids_by_sku)
        if reason := _why_unsafe(key, own_paths[key], old_links, unclear):
            left_alone[key] = reason
            continue
        old_paths = [
            path if path in own_paths[key] else written_path(names_in_our_path(path, titles)) for path in paths_of[key]
        ]
        new_paths = _new_paths(old_paths, written_path([parent, *listing.path]) if listing.path else "", options)
        ours = [link for link in listing.complementary + listing.related if BY_ID.fullmatch(link)]
        new_links = topped_up([] if options.replace_links and ours else old_links, ours, MOST_LINKS)
        if set(new_paths) == set(old_paths):
            new_paths = old_paths  # the export has an order of its own
        before[key] = (key.removeprefix("id:"), join_cell(old_paths), join_cell(old_links))
        after[key] = (key.removeprefix("id:"), join_cell(new_paths), join_cell(new_links))

    notes = [_what_shoppers_see(parent, example_path(listings))]
    warnings = []
    if "visibility" not in headers:
        column = PLATFORM.header_for("visibility", headers)
        notes.append(f"The export lacks “{column}”, so a link may lead to a hidden product, and will then not show.")
    under_prefix = [key for key in before if any(_top_of(path) == options.prefix for path in paths_of[key])]
    if under_prefix and options.prefix != OUR_NAME:
        warnings.append(
            f"“{options.prefix}” already holds {counted(len(under_prefix), 'product')}, whose categories in it are "
            "replaced. If those are your own and not from an earlier publishing, choose another prefix."
        )
    names = dict(zip(_keys(table), table["name"].map(unguarded), strict=True))

    def in_words(column: str, cell: str) -> str:
        values = [names.get(value, value) if column == "links" else value for value in split_cell(cell)]
        return html.unescape("; ".join(values)).replace(MARK, "")

    def as_table(rows: dict[str, tuple[str, str, str]]) -> pd.DataFrame:
        return pd.DataFrame(list(rows.values()), list(rows), ["id", "categories", "links"], dtype="str")

    return Update(as_table(before), as_table(after), notes, warnings, left_alone, in_words)


PLATFORM = Platform(
    name="WooCommerce",
    columns=COLUMNS,
    marks=("id", "type", "sku", "name", "published"),
    needed=needed,
    row_keys=("id", "sku"),
    variants=variants,
    update=update,
    steps=(
        "In WordPress, open Products, choose Import, and add this file.",
        "Tick “Update existing products”, continue, and run the importer.",
        "Under Appearance, add the new departments to your menu.",
    ),
    where_to_export="In WordPress, open Products, choose Export, and export all columns of all products.",
    languages=tuple(LANGUAGES.values()),
    fixed_values={"visibility": frozenset(["visible", "catalog", *NOT_IN_THE_CATALOGUE])},
)
