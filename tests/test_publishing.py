"""The file for a shop's importer adds our categories and links, and can do no harm."""

import pytest

import hltaf
from hltaf import edits
from tests import storefront as store
from tests.driving import downloads, press, upload, visit, words
from tests.storefront import COMPLEMENTARY, RELATED, as_table, imported
from tests.test_cli import run

BOTH = pytest.mark.parametrize("export", [store.shopify(), store.woocommerce()], ids=["shopify", "woocommerce"])


def top_of(tree, name):
    return int(tree.assignment[-1, tree.data.item_names.get_loc(name)])


def renamed(tree, title):
    return edits.apply(tree, edits.rename(top_of(tree, "Cove soap"), title))


@pytest.mark.parametrize("is_newer", [False, True])
def test_shopify_gets_tags_and_links_and_keeps_its_own(clothes, is_newer):
    export = store.shopify(is_newer)
    table = as_table(hltaf.publish(renamed(clothes, 'Bath, "spa" > more'), export).file)
    assert list(table.columns) == [export.columns[0], "Title", "Tags", RELATED, COMPLEMENTARY]
    assert (
        table.iloc[:, :2].to_numpy().tolist()
        == store.variants()[["handle", "title"]].drop_duplicates().to_numpy().tolist()
    )
    table = table.set_index("Title")
    assert table["Tags"]["Cove soap"].split(", ")[:3] == ["summer", "Gift", 'hltaf:Bath\u201a "spa" > more']
    assert (
        table["Tags"][store.NEVER_SOLD].split(", ")[:3]
        == table["Tags"]["Cove candle"].split(", ")[:3]
        != ["summer", "Gift"]
    )
    assert table[RELATED]["Cove plate"].startswith("elm-soap; ") and (table[RELATED] != "").all()
    for handle, cell in zip(table.iloc[:, 0], table[RELATED] + "; " + table[COMPLEMENTARY], strict=True):
        assert set(cell.split("; ")) - {""} <= set(table.iloc[:, 0]) - {handle, "aster-mug", "birch-mug"}


def test_woocommerce_gets_a_path_and_cross_sells_and_keeps_its_own(clothes):
    export = store.woocommerce()
    table = as_table(hltaf.publish(renamed(clothes, 'Bath, "spa" > more'), export).file)
    assert list(table.columns) == ["ID", "SKU", "Categories", "Cross-sells"]
    parents = export[export["Type"] != "variation"]
    assert table[["ID", "SKU"]].to_numpy().tolist() == parents[["ID", "SKU"]].to_numpy().tolist()
    table.index = parents["Name"]
    assert table["Categories"]["Cove soap"].startswith('Old\\, good > Things, hltaf > Bath\\, "spa" &gt; more')
    assert table["Cross-sells"]["Cove plate"].startswith("id:1, ")
    for_sale = {"id:1", *table["SKU"].drop([store.SOLD_OUT, store.DRAFT])}
    assert all(set(cell.split(", ")) <= for_sale - {sku} for sku, cell in table[["SKU", "Cross-sells"]].to_numpy())


@BOTH
def test_publishing_again_replaces_ours_and_the_undo_file_puts_all_back(clothes, export):
    first = hltaf.publish(renamed(clothes, "Earlier"), export)
    shop = imported(export, first.file)
    assert not shop.equals(export) and imported(shop, first.undo_file).equals(export)
    assert hltaf.publish(renamed(clothes, "Earlier"), shop).changes.empty
    assert hltaf.publish(renamed(clothes, "Later"), shop).file == first.file.replace(b"Earlier", b"Later")


@BOTH
def test_the_shops_own_go_only_when_asked(clothes, export):
    kept, replaced = (
        hltaf.publish(clothes, export, replace_categories=asked, replace_links=asked).file.decode()
        for asked in (False, True)
    )
    assert ("summer" in kept or "Things" in kept) and "summer" not in replaced and "Things" not in replaced
    assert ("id:1," in kept or ",elm-soap;" in kept) and "id:1," not in replaced


@BOTH
def test_a_hidden_category_is_neither_published_nor_linked_to(clothes, export):
    tree = renamed(clothes, "Secret")
    tree = edits.apply(tree, edits.hide(top_of(tree, "Cove soap")))
    found = hltaf.publish(tree, export)
    assert b"Secret" not in found.file and "Cove soap" in found.unplaced
    links = " ".join(found.changes["new"][found.changes["column"].str.contains("products|sells")])
    assert "cove-soap" not in links and store.variants().set_index("name")["sku"]["Cove soap"] not in links


def test_what_cannot_be_matched_is_named(clothes):
    export = store.shopify()
    assert hltaf.publish(clothes, export[export["Handle"] != "cove-soap"]).unmatched == ["Cove soap"]


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        (store.shopify().drop(columns="Tags"), "could erase"),
        (store.woocommerce().drop(columns="Cross-sells"), "could erase"),
        (store.orders(20), "no product export"),
        (store.woocommerce().assign(SKU="", Name="Other"), "same shop"),
    ],
)
def test_an_export_that_would_not_do_is_refused(clothes, export, cause):
    with pytest.raises(hltaf.HltafError, match=cause):
        hltaf.publish(clothes, export)


@BOTH
def test_the_command_and_the_app_give_the_same_file(clothes, export, tmp_path, home, monkeypatch):
    hltaf.save(shop := hltaf.Project("Shop", clothes.data, clothes), project := tmp_path / "shop.hltaf")
    export.to_csv(products := tmp_path / "products.csv", index=False)
    found = hltaf.publish(clothes, products)
    result = run("publish", project, products, "-o", tmp_path / "new.csv", "--undo-file", tmp_path / "undo.csv")
    assert [(tmp_path / name).read_bytes() for name in ("new.csv", "undo.csv")] == [found.file, found.undo_file]
    assert found.steps[1] in result.stderr and run("publish", project, products, "-o", products).exit_code

    home.mkdir(exist_ok=True)
    hltaf.save(shop, home / "shop.hltaf")
    app = visit("Browse", project="shop")
    app.session_state["export"] = True
    app = upload(press(app.run(), "To my shop"), "products.csv", products.read_bytes(), "Your product")
    assert found.summary in words(app) and {found.file, found.undo_file} <= set(downloads(app, monkeypatch).values())


def test_links_that_the_export_does_not_show_are_not_replaced_in_silence(clothes):
    whole = store.shopify()
    summaries = [hltaf.publish(clothes, export).summary for export in (whole, whole.drop(columns=RELATED))]
    assert ["replaces any" in summary for summary in summaries] == [False, True]
