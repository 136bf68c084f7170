"""Shopify. Its export has a row for each variant and image, and a product's own cells on the first."""

import re

import pandas as pd

from hltaf.shops.platform import DEFAULT_PREFIX, Listing, Platform, Wishes, topped_up

LINKS = "product.metafields.shopify--discovery--product_recommendation"
OPTIONS = ("option1", "option2", "option3")
COLUMNS = {
    "handle": ("Handle", "URL handle"),
    "title": ("Title",),
    "tags": ("Tags",),
    "related": (f"Related products ({LINKS}.related_products)",),
    "complementary": (f"Complementary products ({LINKS}.complementary_products)",),
    "type": ("Type",),
    "category": ("Product Category",),
    "published": ("Published", "Published on online store"),
    "status": ("Status",),
    "sku": ("Variant SKU", "SKU"),
    "price": ("Variant Price", "Price"),
    "tracker": ("Variant Inventory Tracker", "Inventory tracker"),
    "stock": ("Variant Inventory Qty", "Inventory quantity"),
    "policy": ("Variant Inventory Policy", "Continue selling when out of stock"),
} | {key: (f"Option{key[-1]} Value",) for key in OPTIONS}
MOST_LINKS, MOST_TAGS, LONGEST_TAG = 4, 250, 255  # the last two are Shopify's limits
COMMA = "\u201a"  # a tag cannot hold a comma, and this looks like one


def _products(table: pd.DataFrame) -> pd.DataFrame:
    table = table[table["handle"].str.strip() != ""]
    return table.mask(table == "").groupby("handle", sort=False).first().fillna("")


def variants(table: pd.DataFrame) -> pd.DataFrame:
    is_variant = (table[["sku", "price", "option1"]] != "").any(axis=1) | ~table["handle"].duplicated()
    rows = table[is_variant & (table["handle"].str.strip() != "")]
    own = _products(table).loc[rows["handle"]].set_axis(rows.index)
    options = [
        " / ".join(filter(None, values)) for values in rows[list(OPTIONS)].replace("Default Title", "").to_numpy()
    ]
    is_counted = (rows["tracker"] != "") & ~rows["policy"].str.lower().isin(["continue", "true"])
    is_shown = ~own["status"].str.lower().isin(["draft", "archived"]) & (own["published"].str.lower() != "false")
    return pd.DataFrame(
        {
            "product": rows["handle"],
            "title": own["title"].str.strip(),
            "name": [
                f"{title.strip()} - {values}" if values else title.strip()
                for title, values in zip(own["title"], options, strict=True)
            ],
            "sku": rows["sku"].str.strip().str.removeprefix("'"),
            "id": rows["handle"],
            "category": own["type"].where(own["type"] != "", own["category"]),
            "for_sale": is_shown & ~(is_counted & (pd.to_numeric(rows["stock"], errors="coerce") <= 0)),
        }
    )


def _tags(cell: str, path: list[str], wishes: Wishes) -> str:
    ours = tuple(f"{prefix.lower()}:" for prefix in (wishes.prefix, DEFAULT_PREFIX))
    old = [tag.strip() for tag in cell.split(",") if tag.strip()]
    kept = [] if wishes.replace_categories and path else [tag for tag in old if not tag.lower().startswith(ours)]
    steps = [title.replace(",", COMMA) for title in path]
    new = [f"{wishes.prefix}:{' > '.join(steps[: n + 1])}"[:LONGEST_TAG] for n in range(len(steps))]
    tags = topped_up(kept, new, MOST_TAGS)
    return cell if set(tags) == set(old) else ", ".join(tags)


def _links(cell: str, ours: list[str], wishes: Wishes) -> str:
    old = [handle for handle in re.split(r"\s*[;\n]\s*", cell.strip()) if handle]
    links = topped_up([] if wishes.replace_links and ours else old, ours, MOST_LINKS)
    return cell if links == old else "; ".join(links)


def importable(table: pd.DataFrame, entries: dict[str, Listing] | None, wishes: Wishes) -> pd.DataFrame:
    products = _products(table)[["title", "tags", "related", "complementary"]]
    if entries is not None:
        found = [entries.get(handle, Listing([], [], [])) for handle in products.index]
        products["tags"] = [_tags(cell, one.path, wishes) for cell, one in zip(products["tags"], found, strict=True)]
        for kind in ("related", "complementary"):
            products[kind] = [
                _links(cell, getattr(one, kind), wishes) for cell, one in zip(products[kind], found, strict=True)
            ]
    return products.reset_index().set_axis(products.index)


PLATFORM = Platform(
    "Shopify",
    COLUMNS,
    marks=("handle", "title", "option1"),
    needed=("tags",),
    variants=variants,
    importable=importable,
    steps=(
        "In Shopify, open Products, choose Import, and add this file.",
        "Tick “Overwrite products with matching handles”, and import.",
        "For each department, make an automatic collection whose condition is its tag, and add that to your menu.",
    ),
)
