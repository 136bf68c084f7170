"""Shopify. Its export has a row for each variant and image, and a product's own cells are on the first."""

import re

import pandas as pd

from hltaf.phrases import spoken_list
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

METAFIELD = "product.metafields.shopify--discovery--product_recommendation"
OPTION_VALUES = ["option1_value", "option2_value", "option3_value"]
OPTION_COLUMNS = {
    f"option{number}_{key}": (f"Option{number} {part}",)
    for number in (1, 2, 3)
    for key, part in (("name", "Name"), ("value", "Value"), ("link", "Linked To"))
}
COLUMNS = {
    "handle": ("Handle", "URL handle"),
    "title": ("Title",),
    "tags": ("Tags",),
    "related": (f"Related products ({METAFIELD}.related_products)",),
    "complementary": (f"Complementary products ({METAFIELD}.complementary_products)",),
    "type": ("Type",),
    "category": ("Product Category",),
    "published": ("Published", "Published on online store"),
    "status": ("Status",),
    "sku": ("Variant SKU", "SKU"),
    "price": ("Variant Price", "Price"),
    "tracker": ("Variant Inventory Tracker", "Inventory tracker"),
    "stock": ("Variant Inventory Qty", "Inventory quantity"),
    "policy": ("Variant Inventory Policy", "Continue selling when out of stock"),
} | OPTION_COLUMNS
LINK_COLUMNS = ("related", "complementary")
NOT_OFFERED = ["draft", "archived", "unlisted"]
# These three are Shopify's limits.
MOST_TAGS = 250
LONGEST_TAG = 255
MOST_BYTES = 15_000_000
COMMA = "\u201a"  # A tag cannot hold a comma, and this looks like one.


def _products(table: pd.DataFrame) -> pd.DataFrame:
    """Return each product's own cells, indexed by its handle."""
    table = table[table["handle"] != ""]
    return table.mask(table == "").groupby("handle", sort=False).first().fillna("")


def _variant_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Leave out the rows that only add an image."""
    is_variant = (table[["sku", "price", *OPTION_VALUES]] != "").any(axis=1) | ~table["handle"].duplicated()
    return table[is_variant & (table["handle"] != "")]


def variants(table: pd.DataFrame, headers: dict[str, str]) -> pd.DataFrame:
    """Describe each variant, as `Platform.variants` asks."""
    rows = _variant_rows(table)
    product = _products(table).loc[rows["handle"]].set_axis(rows.index)
    titles = product["title"]
    options = [" / ".join(filter(None, values)) for values in rows[OPTION_VALUES].replace("Default Title", "").values]

    quantity = pd.to_numeric(rows["stock"], errors="coerce")
    may_back_order = rows["policy"].str.lower().isin(["continue", "true"])
    is_tracked = rows["tracker"] != ""
    is_sold_out = is_tracked & ~may_back_order & (quantity <= 0)
    # A shop with several locations exports no quantities.
    is_untracked = ~is_tracked & ("tracker" in headers) & ("stock" in headers)
    stock_is_known = (quantity > 0) | is_sold_out | may_back_order | is_untracked
    is_offered = ~product["status"].str.lower().isin(NOT_OFFERED)
    is_published = product["published"].str.lower() != "false"
    return pd.DataFrame(
        {
            "product": rows["handle"],
            "title": titles,
            "name": [f"{title} - {values}" if values else title for title, values in zip(titles, options, strict=True)],
            "sku": rows["sku"].str.removeprefix("'"),
            "id": rows["handle"],
            "category": product["type"].where(product["type"] != "", product["category"]),
            "for_sale": is_offered & is_published & ~is_sold_out,
            "stock_is_known": stock_is_known,
        }
    )


def needed(table: pd.DataFrame) -> list[str]:
    """Return the columns that publishing needs. Without its options, an update is refused or remakes variants."""
    keys = ["handle", "title", "tags"]
    for number in (1, 2, 3):
        option = [f"option{number}_name", f"option{number}_value"]
        if number == 1 or (table[option] != "").any(axis=None):
            keys += option
    return keys


def _our_tags(path: list[str], prefix: str) -> list[str]:
    """Return a tag for each level of the path."""
    titles = [title.replace(",", COMMA) for title in path]
    return [f"{prefix}:{' > '.join(titles[: level + 1])}"[:LONGEST_TAG].rstrip() for level in range(len(titles))]


def _tags(cell: str, path: list[str], options: PublishOptions) -> str:
    prefix = options.prefix or OUR_NAME
    ours = (f"{prefix.lower()}:", f"{OUR_NAME}:")
    old = [tag.strip() for tag in cell.split(",") if tag.strip()]
    kept = [] if options.replace_categories and path else [tag for tag in old if not tag.lower().startswith(ours)]
    new = topped_up(kept, _our_tags(path, prefix), MOST_TAGS)
    return cell if set(new) == set(old) else ", ".join(new)


def _links(cell: str, ours: list[str], options: PublishOptions) -> str:
    old = [handle for handle in re.split(r"\s*[;\n]\s*", cell.strip()) if handle]
    new = topped_up([] if options.replace_links and ours else old, ours, MOST_LINKS)
    return cell if new == old else "; ".join(new)


def _file_rows(products: pd.DataFrame, rows: pd.DataFrame, option_keys: list[str]) -> pd.DataFrame:
    """Lay products out as the export does: a row for each variant, with the product's own cells on the first."""
    rows = rows.set_index("handle", drop=False).rename_axis(None)
    own = products.loc[rows.index].copy()
    own.loc[rows.index.duplicated()] = ""
    laid_out = pd.concat((rows[["handle"]], own, rows[option_keys]), axis=1)
    links = [key for key in LINK_COLUMNS if key in products]
    return laid_out[["handle", "title", "tags", *option_keys, *links]]


def update(
    table: pd.DataFrame, headers: dict[str, str], listings: dict[str, Listing], options: PublishOptions
) -> Update:
    """Add tags and links, as `Platform.update` asks."""
    table = table.assign(handle=table["handle"].str.strip())
    unseen_links = [key for key in LINK_COLUMNS if key not in headers]
    links = [key for key in LINK_COLUMNS if key in headers or options.replace_links]
    before = _products(table)[["title", "tags", *links]]
    found = [listings.get(handle, NO_LISTING) for handle in before.index]
    after = before.copy()
    after["tags"] = [_tags(cell, one.path, options) for cell, one in zip(before["tags"], found, strict=True)]
    for key in links:
        after[key] = [_links(cell, getattr(one, key), options) for cell, one in zip(before[key], found, strict=True)]

    notes = []
    warnings = []
    if tags := _our_tags(example_path(listings), options.prefix or OUR_NAME):
        notes.append(f"Products get tags such as “{tags[-1]}”, which shoppers see only if your theme shows tags.")
    unseen = f"The export does not show {spoken_list(unseen_links)} products"
    if unseen_links and options.replace_links:
        warnings.append(f"{unseen}. The import replaces any that the shop has, and the undo file cannot restore them.")
    elif unseen_links:
        notes.append(f"{unseen}, so those links are left out. To send them anyway, choose to replace your own links.")

    rows = _variant_rows(table)
    option_keys = [key for key in OPTION_COLUMNS if key in headers or (rows[key] != "").any()]
    return Update(_file_rows(before, rows, option_keys), _file_rows(after, rows, option_keys), notes, warnings)


PLATFORM = Platform(
    name="Shopify",
    columns=COLUMNS,
    marks=("handle", "title", "option1_value"),
    needed=needed,
    row_keys=("handle", "sku", *OPTION_VALUES),
    variants=variants,
    update=update,
    steps=(
        "In Shopify, open Products, choose Import, and add this file.",
        "Tick “Overwrite products with matching handles”, and import.",
        "For each department, make an automatic collection whose condition is its tag, and add that to your menu.",
    ),
    where_to_export="In Shopify, open Products, choose Export, and export all products.",
    most_bytes=MOST_BYTES,
)
