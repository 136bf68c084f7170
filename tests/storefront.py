"""An invented clothes shop with sizes: its orders, and its products as Shopify and WooCommerce export them."""

import io
from functools import cache

import numpy as np
import pandas as pd

from hltaf.shops.shopify import COLUMNS

LINES = ["Aster", "Birch", "Cove", "Dune", "Elm", "Fjord"]
SIZES = {"shirt": ["S", "M", "L"], "jeans": ["S", "M", "L"], "mug": [""], "plate": [""], "candle": [""], "soap": [""]}
RELATED, COMPLEMENTARY = (COLUMNS[key][0] for key in ("related", "complementary"))
SOLD_OUT, DRAFT, UNTRACKED, BACK_ORDERED = "Aster mug", "Birch mug", "Cove mug", "Dune mug"
ONE_SIZE_OUT, STALE, NEVER_SOLD = "Aster shirt", "Elm mug", "Fjord candle"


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
    table, random, rows = variants(), np.random.default_rng(0), []
    pair = pd.factorize(table["thing"])[0] // 2
    for order in range(customers * 2):
        customer, day = order % customers, pd.Timestamp("2023-01-01") + pd.Timedelta(days=order * 365 // customers)
        chance = np.where(pair == customer % 3, 0.12, 0.01) * (table["title"] != NEVER_SOLD)
        chance *= (table["title"] != STALE) | (day < pd.Timestamp("2023-10-01"))
        bought = table[random.random(len(table)) < chance]
        rows += [(f"o{order}", f"c{customer}", day, one.sku, one.name, 1, 9.5) for one in bought.itertuples()]
    return pd.DataFrame(rows, columns=["order", "customer", "date", "sku", "name", "quantity", "price"])


def shopify(is_newer=False):
    table = variants()
    own = {"Title": table["title"], "Type": table["thing"].str.title(), "Tags": "summer, Gift", "Published": "TRUE"}
    own |= {"Status": np.where(table["title"] == DRAFT, "draft", "active"), COMPLEMENTARY: ""}
    own[RELATED] = np.where(table["title"] == "Cove plate", "elm-soap", "")
    found = pd.DataFrame(own).mask(table["handle"].duplicated(), "")
    found.insert(0, "Handle", table["handle"])
    found["Option1 Value"], found["Variant SKU"] = table["size"].replace("", "Default Title"), "'" + table["sku"]
    found["Variant Inventory Tracker"] = np.where(table["title"] == UNTRACKED, "", "shopify")
    found["Variant Inventory Policy"] = np.where(table["title"] == BACK_ORDERED, "continue", "deny")
    found["Variant Inventory Qty"], found["Variant Price"], found["Image Src"] = table["stock"], "9.50", ""
    found = found.astype(str)
    found.loc[0.5] = dict.fromkeys(found.columns, "") | {"Handle": "aster-shirt", "Image Src": "back.png"}
    newer = {names[0]: names[-1] for names in COLUMNS.values() if is_newer}
    return found.sort_index().rename(columns=newer).reset_index(drop=True)


def woocommerce():
    rows = []
    for title, own in variants().groupby("title", sort=False):
        first, has_sizes = own.iloc[0], len(own) > 1
        parent = {"Type": "variable" if has_sizes else "simple", "SKU": first["handle" if has_sizes else "sku"]}
        parent |= {"Name": title, "Published": -1 if title == DRAFT else 1, "Categories": "Old\\, good > Things"}
        parent |= {"In stock?": "backorder" if title == BACK_ORDERED else int(title != SOLD_OUT), "Parent": ""}
        rows.append(parent | {"Cross-sells": "id:1" if title == "Cove plate" else "", "Regular price": 9.5})
        for one in own.itertuples() if has_sizes else ():
            size = {"Type": "variation", "SKU": one.sku, "Name": one.name, "In stock?": int(one.stock > 0)}
            rows.append(size | {"Published": 1, "Parent": first["handle"], "Categories": "", "Cross-sells": ""})
    return pd.DataFrame(rows, dtype=object).fillna("").assign(ID=range(1, len(rows) + 1)).astype(str)


def as_table(file):
    return pd.read_csv(io.BytesIO(file), dtype=str, keep_default_na=False)


def imported(export, file):
    """The export after the platform has taken the file."""
    update, export = as_table(file), export.copy()
    update = update.set_index(key := update.columns[0])
    rows = export[key].isin(update.index) & ~export[key].duplicated()
    export.loc[rows, update.columns] = update.loc[export.loc[rows, key]].to_numpy()
    return export
