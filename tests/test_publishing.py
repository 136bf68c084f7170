"""The file for a shop's importer adds our categories and links, and can do no harm."""

from dataclasses import replace

import pandas as pd
import pytest

import hltaf
from hltaf import edits
from hltaf.shops import shopify, woocommerce
from hltaf.shops.woocommerce_cells import MARK
from tests import storefront as store
from tests.driving import downloads, press, upload, visit, words
from tests.storefront import COMPLEMENTARY, RELATED, as_table, categories_in, imported, values_in, with_cells
from tests.test_cli import run

BOTH = pytest.mark.parametrize("export", [store.shopify(), store.woocommerce()], ids=["shopify", "woocommerce"])
ID = dict(store.woocommerce()[["Name", "ID"]].to_numpy())
OWN = ["Old, good", "Things"]
OURS = f"Categories{MARK}"


def top_of(tree, name):
    return int(tree.assignment[-1, tree.data.item_names.get_loc(name)])


def renamed(tree, title):
    return edits.apply(tree, edits.rename(top_of(tree, "Cove soap"), title))


def row_of(name, file):
    return as_table(file).set_index("ID").loc[ID[name]]


def links_in(file):
    """Return every link of a file, whichever platform it is for."""
    cells = as_table(file).filter(regex="product_recommendation|[Ss]ells|croisées")
    return {link.strip() for cell in cells.to_numpy().ravel() for link in cell.replace(";", ",").split(",")} - {""}


def translated(export, language):
    english = woocommerce.LANGUAGES["en"]
    return export.rename(columns={english[key][0]: names[0] for key, names in woocommerce.LANGUAGES[language].items()})


# Shopify


@pytest.mark.parametrize("is_newer", [False, True])
def test_shopify_gets_tags_and_links_and_keeps_its_own(clothes, is_newer):
    export = store.shopify(is_newer)
    file = hltaf.publish(renamed(clothes, 'Bath, "spa" > more'), export).file
    table = as_table(file)
    handle = export.columns[0]
    assert list(table.columns) == [handle, "Title", "Tags", "Option1 Name", "Option1 Value", RELATED, COMPLEMENTARY]
    products = table.drop_duplicates(handle).set_index("Title")
    tags = products["Tags"].str.split(", ").str[:3]
    assert tags["Cove soap"] == ["summer", "Gift", 'hltaf:Bath\u201a "spa" > more']
    assert tags[store.NEVER_SOLD] == tags["Cove candle"] != ["summer", "Gift"]
    assert products[RELATED]["Cove plate"].startswith("elm-soap; ")
    assert (products[RELATED] != "").all()
    assert links_in(file) <= set(products[handle]) - {"aster-mug", "birch-mug"}
    for own, related, complementary in products[[handle, RELATED, COMPLEMENTARY]].to_numpy():
        assert own not in f"{related}; {complementary}".split("; ")


def test_both_shopify_files_repeat_every_variants_options_exactly(clothes, tmp_path):
    export = store.shopify()
    export["Option1 Value"] = export["Option1 Value"].replace({"S": "007", "M": "1.50", "L": ' NA, "long" '})
    is_jeans = export["Handle"].str.endswith("jeans")
    export["Option2 Name"] = export["Title"].mask(export["Title"] != "", "Fit").where(is_jeans, "")
    export["Option2 Value"] = is_jeans.map({True: "-5", False: ""})
    export["Option2 Linked To"] = export["Option2 Name"].replace("Fit", "product.metafields.shopify.fit")
    export.to_csv(tmp_path / "products.csv", index=False)
    publication = hltaf.publish(clothes, tmp_path / "products.csv")
    repeated = ["Handle", "Title", *export.filter(like="Option")]
    variants = export.loc[export["Image Src"] == "", repeated].reset_index(drop=True).astype(str)
    for file in (publication.file, publication.undo_file):
        assert set(as_table(file)) == {*repeated, "Tags", RELATED, COMPLEMENTARY}
        assert as_table(file)[repeated].equals(variants)


def test_links_that_the_export_does_not_show_are_sent_only_when_asked(clothes):
    export = store.shopify().drop(columns=RELATED)
    careful = hltaf.publish(clothes, export)
    assert RELATED not in as_table(careful.file)
    assert COMPLEMENTARY in as_table(careful.file)
    assert "left out" in careful.summary
    asked = hltaf.publish(clothes, export, replace_links=True)
    assert RELATED in as_table(asked.file)
    assert "the undo file cannot restore them" in " ".join(asked.warnings)


def test_a_column_of_links_is_known_by_its_metafield(clothes):
    header = RELATED.replace("Related products", "Ähnliche Produkte").upper()
    file = hltaf.publish(clothes, store.shopify().rename(columns={RELATED: header})).file
    assert as_table(file)[header].str.contains("elm-soap; ").any()


def test_a_file_over_the_limit_is_split_between_products(clothes, tmp_path, monkeypatch):
    assert shopify.PLATFORM.most_bytes <= 15_000_000
    monkeypatch.setattr("hltaf.shops.platform.platforms", lambda: [replace(shopify.PLATFORM, most_bytes=1500)])
    publication = hltaf.publish(clothes, store.shopify())
    for whole, parts in ((publication.file, publication.parts), (publication.undo_file, publication.undo_parts)):
        tables = [as_table(part) for part in parts]
        assert len(parts) > 1
        assert max(map(len, parts)) <= 1500
        assert pd.concat(tables, ignore_index=True).equals(as_table(whole))
        assert sum(table["Handle"].nunique() for table in tables) == as_table(whole)["Handle"].nunique()

    hltaf.save(hltaf.Project("Shop", clothes.data, clothes), tmp_path / "shop.hltaf")
    store.shopify().to_csv(tmp_path / "products.csv", index=False)
    result = run("publish", tmp_path / "shop.hltaf", tmp_path / "products.csv", "-o", tmp_path / "new.csv")
    assert {file.read_bytes() for file in tmp_path.glob("new*.csv")} == set(publication.parts)
    assert "new-2.csv" in result.stderr


# WooCommerce


def test_woocommerce_gets_only_ids_categories_and_links_by_id(clothes):
    skus = {"Cove soap": "'-CHAI", "Dune soap": "L&T 1", "Elm soap": "MOKA,6", "Fjord soap": ""}
    export = with_cells(store.woocommerce(), "SKU", skus)
    export = with_cells(export, "Cross-sells", {"Cove plate": f"'-CHAI, L&T 1, MOKA\\,6, id:{ID['Fjord soap']}"})
    publication = hltaf.publish(clothes, export)
    for file in (publication.file, publication.undo_file):
        assert list(as_table(file)) == ["ID", "Categories", "Cross-sells"]
        assert values_in(row_of("Cove plate", file)["Cross-sells"]) == [f"id:{ID[name]}" for name in skus]
    products = export[export["Type"] != "variation"]
    for_sale = products[~products["Name"].isin([store.SOLD_OUT, store.DRAFT])]
    assert links_in(publication.file) <= set("id:" + for_sale["ID"])
    for product, paths, links in as_table(publication.file).to_numpy():
        assert categories_in(paths)[0] == OWN
        assert 1 <= len(values_in(links)) <= 4
        assert f"id:{product}" not in values_in(links)


def test_shoppers_see_no_name_of_ours_and_the_preview_says_what_they_see(clothes):
    publication = hltaf.publish(clothes, store.woocommerce())
    assert b"hltaf" not in publication.file
    assert "“Home / Categories / " in publication.summary
    assert "URLs can change" in publication.summary
    assert "id:" not in " ".join(publication.preview["new"])
    assert "“Home / Kategorien / " in hltaf.publish(clothes, translated(store.woocommerce(), "de")).summary


@pytest.mark.parametrize(("prefix", "top"), [(None, OURS), ("Shop by", "Shop by")])
def test_earlier_categories_of_ours_are_replaced_and_the_owners_stay(clothes, prefix, top):
    cell = f"Categories > Mine, hltaf > First release, Kategorien{MARK} > In German, {top} > Last week, Uncategorized"
    export = with_cells(store.woocommerce(), "Categories", {"Cove soap": cell})
    publication = hltaf.publish(renamed(clothes, "Bath"), export, prefix=prefix)
    own, ours = categories_in(row_of("Cove soap", publication.file)["Categories"])
    assert own == ["Categories", "Mine"]
    assert ours[:2] == [top, "Bath"]
    assert row_of("Cove soap", publication.undo_file)["Categories"] == cell


@pytest.mark.parametrize("title", ['Bath, "spa" > more', "A\\B", "Ends in \\", "<b>50%ab</b>", "R&amp;D & co", "=1+1"])
def test_a_title_arrives_as_it_is_and_survives_a_second_publishing(clothes, title):
    tree = renamed(clothes, title)
    export = store.woocommerce()
    file = hltaf.publish(tree, export).file
    cell = row_of("Cove soap", file)["Categories"]
    assert categories_in(cell)[1][1].removesuffix(MARK) == title
    shop = imported(export, file)
    assert hltaf.publish(tree, shop).changes.empty
    assert row_of("Cove soap", hltaf.publish(renamed(tree, "Later"), shop).undo_file)["Categories"] == cell


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("Pets > Dogs > 10 kg", "may be one category"),
        ("Seeds->Pots", "has “>” in its name"),
        ("Sale, Sale", "Two categories are named"),
        ("Black\\White", "would change the name"),
    ],
)
def test_a_product_that_its_own_cell_would_move_is_left_alone_and_listed(clothes, cell, cause):
    cells = {"Cove soap": cell, "Dune soap": cell.partition(",")[0]}
    publication = hltaf.publish(clothes, with_cells(store.woocommerce(), "Categories", cells))
    assert publication.left_alone["product"].tolist() == list(cells)
    assert publication.left_alone["reason"].str.contains(cause).all()
    assert "leaves 2 products alone" in " ".join(publication.warnings)
    for file in (publication.file, publication.undo_file):
        assert not as_table(file)["ID"].isin([ID[name] for name in cells]).any()


def test_a_level_of_amounts_is_taken_for_subcategories(clothes):
    sizes = {"Cove soap": "Soap > 50 g", "Dune soap": "Soap > 100 g", "Elm soap": "Soap > 1 kg"}
    assert hltaf.publish(clothes, with_cells(store.woocommerce(), "Categories", sizes)).left_alone.empty
    one_size = with_cells(store.woocommerce(), "Categories", {"Cove soap": "Soap > 50 g"})
    assert hltaf.publish(clothes, one_size, trust_paths=True).left_alone.empty


def test_a_link_to_a_sku_that_the_export_lacks_is_not_sent_back(clothes):
    export = with_cells(store.woocommerce(), "Cross-sells", {"Cove soap": "IN-THE-BIN"})
    publication = hltaf.publish(clothes, export)
    assert publication.left_alone["product"].tolist() == ["Cove soap"]
    assert b"IN-THE-BIN" not in publication.file + publication.undo_file


@pytest.mark.parametrize("language", woocommerce.LANGUAGES)
@pytest.mark.parametrize(("column", "cell"), [("Visibility in catalog", "hidden"), ("Regular price", "")])
def test_no_link_leads_to_what_is_hidden_or_has_no_price(clothes, language, column, cell):
    export = with_cells(store.woocommerce(), column, {"Cove soap": cell})
    table = as_table(hltaf.publish(clothes, translated(export, language)).file)
    links = {link for cell in table.iloc[:, 2] for link in values_in(cell)}
    assert f"id:{ID['Cove soap']}" not in links
    assert links & {f"id:{ID[f'{line} soap']}" for line in store.LINES}


# Both


@BOTH
def test_publishing_again_replaces_ours_and_the_undo_file_puts_all_back(clothes, export):
    first = hltaf.publish(renamed(clothes, "Earlier"), export)
    shop = imported(export, first.file)
    assert not shop.equals(export)
    assert imported(shop, first.undo_file).equals(export)

    same = hltaf.publish(renamed(clothes, "Earlier"), shop)
    assert as_table(same.file).empty
    assert "nothing to import" in same.summary

    second = hltaf.publish(renamed(clothes, "Later"), shop)
    later_shop = imported(shop, second.file)
    assert later_shop.equals(shop.replace("Earlier", "Later", regex=True))
    assert imported(later_shop, second.undo_file).equals(shop)
    products = as_table(second.file).drop_duplicates(export.columns[0])
    assert len(products) == first.changes["new"].str.contains("Earlier").sum()


@BOTH
def test_the_shops_own_go_only_when_asked(clothes, export):
    own = "summer|Things"
    kept = hltaf.publish(clothes, export).changes
    replaced = hltaf.publish(clothes, export, replace_categories=True, replace_links=True).changes
    assert kept["new"].str.contains(own).sum() == kept["old"].str.contains(own).sum() > 0
    assert not replaced["new"].str.contains(own).any()
    for changes, is_kept in ((kept, True), (replaced, False)):
        (link,) = changes[changes["old"].isin(["id:1", "elm-soap"])].itertuples()
        assert (link.new.replace(";", ",").split(",")[0] == link.old) == is_kept


@BOTH
def test_a_hidden_category_is_neither_published_nor_linked_to(clothes, export):
    tree = renamed(clothes, "Secret")
    tree = edits.apply(tree, edits.hide(top_of(tree, "Cove soap")))
    publication = hltaf.publish(tree, export)
    assert b"Secret" not in publication.file
    assert "Cove soap" in publication.unplaced
    assert not links_in(publication.file) & {"cove-soap", f"id:{ID['Cove soap']}"}


def test_an_unlisted_product_is_not_linked_to(clothes):
    export = store.shopify()
    linked = links_in(hltaf.publish(clothes, export, replace_links=True).file)
    unlisted = export.assign(Status=export["Status"].mask(export["Handle"] == min(linked), "unlisted"))
    assert min(linked) not in links_in(hltaf.publish(clothes, unlisted, replace_links=True).file)


@BOTH
def test_spaces_around_cells_change_no_link(clothes, export):
    padded = (" " + export).replace(" ", "")
    assert links_in(hltaf.publish(clothes, padded).file) == links_in(hltaf.publish(clothes, export).file)


@BOTH
def test_an_export_in_parts_gives_the_same_file(clothes, export, tmp_path):
    parts = [export[:2], export[2:45], export[40:]]  # they cut through a product, and overlap
    file = hltaf.publish(clothes, export).file
    assert hltaf.publish(clothes, parts).file == file
    assert hltaf.publish(clothes, store.zipped(tmp_path / "products.zip", *parts)).file == file


@BOTH
def test_the_preview_warns_of_a_doubtful_tree_and_of_categories_that_need_a_name(clothes, export, monkeypatch):
    top = top_of(clothes, "Cove soap")
    monkeypatch.setattr(type(clothes), "needs_name", lambda tree, category: category == top)
    monkeypatch.setattr("hltaf.exports.publishing.doubt_about", lambda tree: "No better than chance.")
    warnings = " ".join(hltaf.publish(clothes, export).warnings)
    assert f"no good name for “{clothes.title(top)}”" in warnings
    assert "No better than chance." in warnings
    assert "no good name" not in " ".join(hltaf.publish(edits.apply(clothes, edits.hide(top)), export).warnings)


def test_what_cannot_be_matched_is_named(clothes):
    export = store.shopify()
    assert hltaf.publish(clothes, export[export["Handle"] != "cove-soap"]).unmatched == ["Cove soap"]


@pytest.mark.parametrize(
    ("export", "column"),
    [(store.shopify(), column) for column in ("Title", "Tags", "Option1 Name", "Option1 Value")]
    + [
        (store.woocommerce(), column)
        for column in ("ID", "SKU", "Categories", "Cross-sells", "Regular price", "Parent")
    ]
    + [(translated(store.woocommerce(), "de"), "Kategorien"), (translated(store.woocommerce(), "fr"), "Publié")],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_export_that_lacks_a_needed_column_is_refused_with_its_name(clothes, export, column):
    with pytest.raises(hltaf.HltafError, match=f"lacks the column “{column}”"):
        hltaf.publish(clothes, export.drop(columns=column))


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        (store.orders(20), "no product export"),
        (store.woocommerce().assign(SKU="", Name="Other"), "same shop"),
        (store.woocommerce().assign(ID=""), "holds no ids"),
        ([store.shopify(), store.woocommerce()], "both Shopify and WooCommerce"),
    ],
)
def test_an_export_that_would_not_do_is_refused(clothes, export, cause):
    with pytest.raises(hltaf.HltafError, match=cause):
        hltaf.publish(clothes, export)


@BOTH
def test_the_command_and_the_app_give_the_same_file(clothes, export, tmp_path, home, monkeypatch):
    shop = hltaf.Project("Shop", clothes.data, clothes)
    project = tmp_path / "shop.hltaf"
    products = tmp_path / "products.csv"
    hltaf.save(shop, project)
    export.to_csv(products, index=False)
    publication = hltaf.publish(clothes, products)
    files = [publication.file, publication.undo_file]
    result = run("publish", project, products, "-o", tmp_path / "new.csv", "--undo-file", tmp_path / "undo.csv")
    assert [(tmp_path / name).read_bytes() for name in ("new.csv", "undo.csv")] == files
    assert publication.steps[1] in result.stderr
    assert run("publish", project, products, "-o", products).exit_code

    home.mkdir(exist_ok=True)
    hltaf.save(shop, home / "shop.hltaf")
    app = visit("Browse", project="shop")
    app.session_state["export"] = True
    app = upload(press(app.run(), "To my shop"), "products.csv", products.read_bytes(), "Your product")
    assert publication.summary.partition("“")[0] in words(app)
    assert set(files) <= set(downloads(app, monkeypatch).values())
