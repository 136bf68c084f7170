"""An invented clothes shop with sizes: its orders, and its products as Shopify and WooCommerce export them."""

import html
import io
import re
import zipfile
from functools import cache

import numpy as np
import pandas as pd

from hltaf.shops.shopify import COLUMNS

LINES = ["Aster", "Birch", "Cove", "Dune", "Elm", "Fjord"]
SIZES = {"shirt": ["S", "M", "L"], "jeans": ["S", "M", "L"], "mug": [""], "plate": [""], "candle": [""], "soap": [""]}
RELATED = COLUMNS["related"][0]
COMPLEMENTARY = COLUMNS["complementary"][0]
SOLD_OUT = "Aster mug"
DRAFT = "Birch mug"
UNTRACKED = "Cove mug"
BACK_ORDERED = "Dune mug"
ONE_SIZE_OUT = "Aster shirt"
STALE = "Elm mug"
NEVER_SOLD = "Fjord candle"


def variants():
    rows = [(f"{line} {thing}", thing, size) for thing, sizes in SIZES.items() for line in LINES for size in sizes]
    table = pd.DataFrame(rows, columns=["title", "thing", "size"])
    table["sku"] = [f"0{n + 100}" for n in table.index]
    table["name"] = (table["title"] + " - " + table["size"]).str.removesuffix(" - ")
    table["handle"] = table["title"].str.lower().str.replace(" ", "-")
    is_out = table["title"].isin([SOLD_OUT, UNTRACKED, BACK_ORDERED]) | (table["name"] == f"{ONE_SIZE_OUT} - M")
    return table.assign(stock=np.where(is_out, 0, 5))


def orders(customers=240):
    """Over two years. Each customer favours two kinds of thing."""
    return _orders(customers).copy()


@cache
def _orders(customers):
    table = variants()
    random = np.random.default_rng(0)
    rows = []
    pair = pd.factorize(table["thing"])[0] // 2
    for order in range(customers * 2):
        customer = order % customers
        day = pd.Timestamp("2023-01-01") + pd.Timedelta(days=order * 365 // customers)
        chance = np.where(pair == customer % 3, 0.12, 0.01) * (table["title"] != NEVER_SOLD)
        chance *= (table["title"] != STALE) | (day < pd.Timestamp("2023-10-01"))
        bought = table[random.random(len(table)) < chance]
        rows += [(f"o{order}", f"c{customer}", day, one.sku, one.name, 1, 9.5) for one in bought.itertuples()]
    return pd.DataFrame(rows, columns=["order", "customer", "date", "sku", "name", "quantity", "price"])


def shopify(is_newer=False):
    table = variants()
    own_cells = {
        "Title": table["title"],
        "Type": table["thing"].str.title(),
        "Tags": "summer, Gift",
        "Published": "TRUE",
        "Status": np.where(table["title"] == DRAFT, "draft", "active"),
        "Option1 Name": np.where(table["size"] == "", "Title", "Size"),
        COMPLEMENTARY: "",
        RELATED: np.where(table["title"] == "Cove plate", "elm-soap", ""),
    }
    variant_cells = {
        "Option1 Value": table["size"].replace("", "Default Title"),
        "Variant SKU": "'" + table["sku"],
        "Variant Inventory Tracker": np.where(table["title"] == UNTRACKED, "", "shopify"),
        "Variant Inventory Policy": np.where(table["title"] == BACK_ORDERED, "continue", "deny"),
        "Variant Inventory Qty": table["stock"],
        "Variant Price": "9.50",
        "Image Src": "",
    }
    export = pd.DataFrame(own_cells).mask(table["handle"].duplicated(), "")
    export.insert(0, "Handle", table["handle"])
    export = export.assign(**variant_cells).astype(str)
    export.loc[0.5] = dict.fromkeys(export.columns, "") | {"Handle": "aster-shirt", "Image Src": "back.png"}
    newer = {names[0]: names[-1] for names in COLUMNS.values() if is_newer}
    return export.sort_index().rename(columns=newer).reset_index(drop=True)


def woocommerce():
    rows = []
    for title, own in variants().groupby("title", sort=False):
        first = own.iloc[0]
        has_sizes = len(own) > 1
        rows.append(
            {
                "Type": "variable" if has_sizes else "simple",
                "SKU": first["handle" if has_sizes else "sku"],
                "Name": title,
                "Published": -1 if title == DRAFT else 1,
                "In stock?": "backorder" if title == BACK_ORDERED else int(title != SOLD_OUT),
                "Regular price": "" if has_sizes else 9.5,
                "Categories": "Old\\, good > Things",
                "Cross-sells": "aster-shirt" if title == "Cove plate" else "",
            }
        )
        for one in own.itertuples() if has_sizes else ():
            size = {"Type": "variation", "SKU": one.sku, "Name": one.name, "In stock?": int(one.stock > 0)}
            rows.append(size | {"Published": 1, "Parent": first["handle"], "Regular price": 9.5})
    export = pd.DataFrame(rows, dtype=object).fillna("")
    export.insert(0, "ID", range(1, len(rows) + 1))
    return export.assign(**{"Visibility in catalog": "visible"}).astype(str)


def as_table(file):
    return pd.read_csv(io.BytesIO(file), dtype=str, keep_default_na=False)


def values_in(cell):
    """Split a cell as WooCommerce's importer does."""
    return [value.strip().replace("\\,", ",") for value in re.split(r"(?<!\\),", cell) if value.strip()]


def categories_in(cell):
    """Return the names that shoppers see along each path, after WooCommerce has cut and cleaned them."""
    cleaned = (re.sub(r"\\|<[^>]*>|%[0-9a-f]{2}", "", path) for path in values_in(cell))
    return [[html.unescape(name.strip()) for name in path.split(">")] for path in cleaned]


def _as_woocommerce_exports(update, export):
    """The export decodes entities in categories, and names a linked product by its SKU if it has one."""
    skus = dict(zip("id:" + export["ID"], export["SKU"], strict=True))

    def cell(values):
        return ", ".join(value.replace(",", "\\,") for value in values)

    categories = [cell(map(" > ".join, categories_in(paths))) for paths in update["Categories"]]
    links = [cell(skus[link] or link for link in values_in(links)) for links in update["Cross-sells"]]
    return update.assign(**{"Categories": categories, "Cross-sells": links})


def imported(export, file):
    """Return the export that the platform would write after taking the file."""
    update = as_table(file)
    key = update.columns[0]
    if key == "ID":
        update = _as_woocommerce_exports(update, export)
    update = update.drop_duplicates(key).set_index(key)
    export = export.copy()
    rows = export[key].isin(update.index) & ~export[key].duplicated()
    export.loc[rows, update.columns] = update.loc[export.loc[rows, key]].to_numpy()
    return export


def with_cells(export, column, cells):
    """Return the export with new cells in one column, given by the products' names."""
    export = export.copy()
    names = export["Name" if "Name" in export else "Title"]
    for name, cell in cells.items():
        export.loc[names == name, column] = cell
    return export


def zipped(path, *parts):
    with zipfile.ZipFile(path, "w") as archive:
        for number, part in enumerate(parts, 1):
            archive.writestr(f"products_export_{number}.csv", part.to_csv(index=False))
    return path
