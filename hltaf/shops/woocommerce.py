"""WooCommerce. A variation is a row of its own that names its parent. Headers are in the language of the site."""

import html
import re

import pandas as pd

from hltaf.shops.platform import DEFAULT_PREFIX, Listing, Platform, Wishes, topped_up

COLUMNS = {
    "id": ("ID",),
    "sku": ("SKU", "Artikelnummer", "UGS", "COD", "Артикул"),
    "categories": ("Categories", "Kategorien", "Catégories", "Categorías", "Categorie", "Categorieën", "Категории"),
    "links": (
        "Cross-sells",
        "Cross-Sells (Querverkäufe)",
        "Ventes croisées",
        "Ventas cruzadas",
        "Venda cruzada",
        "Cross-sell",
        "Кросселы",
    ),
    "type": ("Type", "Typ", "Tipo", "Тип"),
    "name": ("Name", "Nom", "Nombre", "Nome", "Naam", "Имя"),
    "published": ("Published", "Veröffentlicht", "Publié", "Publicado", "Pubblicato", "Gepubliceerd", "Опубликован"),
    "visibility": ("Visibility in catalog", "Visibility in catalogue"),
    "in_stock": (
        "In stock?",
        "Vorrätig?",
        "En stock ?",
        "¿En inventario?",
        "¿Existencias?",
        "Em estoque?",
        "Op voorraad?",
        "В наличии?",
    ),
    "stock": ("Stock", "Lager", "Bestand", "Inventario", "Estoque", "Magazzino", "Voorraad", "Запасы"),
    "backorders": ("Backorders allowed?",),
    "parent": ("Parent", "Übergeordnetes Produkt", "Superior", "Ascendente", "Genitore", "Hoofd", "Родительский"),
}
MOST_LINKS = 4
UNCATEGORIZED = ("uncategorized", "uncategorised")


def _listed(cell: str) -> list[str]:
    return [part.strip() for part in re.split(r"(?<!\\),", cell) if part.strip()]


def _escaped(title: str) -> str:
    """The importer cuts a path at every “>”, and WordPress shows the entity as that sign."""
    return title.replace(",", "\\,").replace(">", "&gt;").replace("<", "&lt;").rstrip("\\")


def _unguarded(cells: pd.Series) -> pd.Series:
    return cells.str.strip().str.replace(r"^'(?=[=+\-@])", "", regex=True)


def _keys(table: pd.DataFrame) -> pd.Series:
    return ("id:" + table["id"].str.strip()).where(table["id"] != "", _unguarded(table["sku"]))


def _is_variation(table: pd.DataFrame) -> pd.Series:
    return table["type"].str.contains("variation")


def variants(table: pd.DataFrame) -> pd.DataFrame:
    table = table[_keys(table) != ""]
    keys, skus, parents = _keys(table), _unguarded(table["sku"]), _unguarded(table["parent"])
    by_sku = dict(zip(skus[~_is_variation(table)], keys[~_is_variation(table)], strict=True))
    product = (
        parents.map(by_sku | dict(zip(keys, keys, strict=True)))
        .where(_is_variation(table) & (parents != ""))
        .fillna(keys)
    )
    own = table.set_axis(keys)[~keys.duplicated().to_numpy()].loc[product].set_axis(table.index)
    in_stock, may_wait = table["in_stock"].str.lower(), table["backorders"].str.lower().isin(["1", "notify"])
    is_out = (in_stock == "0") | ((in_stock == "") & (pd.to_numeric(_unguarded(table["stock"]), errors="coerce") <= 0))
    is_shown = table["published"].isin(["", "1"]) & own["published"].isin(["", "1"]) & (own["visibility"] != "hidden")
    for_sale = is_shown & (may_wait | ~is_out)
    of_variations = for_sale[product != keys].groupby(product).any()
    return pd.DataFrame(
        {
            "product": product,
            "title": own["name"].map(html.unescape),
            "name": table["name"].map(html.unescape),
            "sku": skus,
            "id": table["id"].str.strip(),
            "category": [
                html.unescape(next(iter(_listed(cell)), "").replace("\\,", ",")) for cell in own["categories"]
            ],
            "for_sale": for_sale.mask(keys.isin(of_variations.index), keys.isin(of_variations.index[of_variations])),
        }
    )


def _categories(cell: str, path: list[str], wishes: Wishes) -> str:
    old, ours = _listed(cell), {_escaped(wishes.prefix), DEFAULT_PREFIX}
    kept = [one for one in old if html.unescape(one.partition(">")[0].strip()) not in ours]
    kept = [one for one in kept if not (path and (wishes.replace_categories or one.lower() in UNCATEGORIZED))]
    new = kept + ([" > ".join(map(_escaped, [wishes.prefix, *path]))] if path else [])
    return cell if set(map(html.unescape, new)) == set(map(html.unescape, old)) else ", ".join(new)


def importable(table: pd.DataFrame, entries: dict[str, Listing] | None, wishes: Wishes) -> pd.DataFrame:
    table = table[~_is_variation(table) & (_keys(table) != "")]
    products = table[["id", "sku", "categories", "links"]].set_axis(_keys(table))
    if entries is None:
        return products
    skus = _unguarded(products["sku"])
    link_to = dict(
        zip(products.index, skus.where((skus != "") & ~skus.duplicated(keep=False), products.index), strict=True)
    )
    categories, links = [], []
    for key, cell, linked in zip(products.index, products["categories"], products["links"], strict=True):
        entry, old = entries.get(key, Listing([], [], [])), _listed(linked)
        ours = [
            link_to[other].replace(",", "\\,")
            for other in entry.complementary + entry.related
            if other in link_to and other not in old
        ]
        new = topped_up([] if wishes.replace_links and ours else old, list(dict.fromkeys(ours)), MOST_LINKS)
        categories.append(_categories(cell, entry.path, wishes))
        links.append(linked if new == old else ", ".join(new))
    return products.assign(categories=categories, links=links)


PLATFORM = Platform(
    "WooCommerce",
    COLUMNS,
    marks=("id", "type", "sku", "name", "published"),
    needed=("categories", "links"),
    variants=variants,
    importable=importable,
    steps=(
        "In WordPress, open Products, choose Import, and add this file.",
        "Tick “Update existing products”, continue, and run the importer.",
        "Under Appearance, add the new departments to your menu.",
    ),
)
