"""Lists hold only what can be bought, and a product export names the items."""

import pandas as pd
import pytest

import hltaf
from hltaf.data.products import stems_of
from hltaf.recommend.availability import out_of_stock, read_excluded
from tests import storefront as store
from tests.test_cli import run

EXPORTS = {"older": store.shopify, "newer": lambda: store.shopify(True), "woocommerce": store.woocommerce}
GONE = {store.SOLD_OUT, store.DRAFT, f"{store.ONE_SIZE_OUT} - M"}
SKU = dict(store.variants()[["name", "sku"]].to_numpy())


@pytest.fixture(scope="module")
def car(clothes):
    return hltaf.CAR(clothes, "ease")


def products(names):
    return pd.Series(names).str.split(" - ").str[0]


def every_kind_of_list(car, **settings):
    """Each has `user`, and that user's own products."""
    tree = car.tree
    mug = SKU["Fjord mug"]
    scores = pd.MultiIndex.from_product([["c0", "c1"], tree.data.item_ids], names=["user", "item"]).to_frame(False)
    yield pd.concat(car.recommend_all(**settings))
    yield pd.concat(car.recommend_all(level=1, **settings))
    yield car.recommend_for_items([mug], **settings)
    yield hltaf.goes_well_with(tree, mug, **settings | {"k": 5}).assign(user="")
    yield hltaf.rerank(tree, scores.assign(score=scores.index % 7), **settings).lists


@pytest.mark.parametrize("export", EXPORTS)
def test_a_product_export_leaves_out_just_what_is_not_for_sale(car, export):
    for lists in every_kind_of_list(car, exclude=EXPORTS[export]()):
        assert not set(lists["name"]) & GONE and set(lists.groupby("user").size()) <= {5, 10}
    assert set(car.tree.data.item_names) - offered(car, EXPORTS[export]()) == GONE


def offered(car, exclude):
    return set(pd.concat(car.recommend_all(k=30, exclude=exclude, sold_within=0))["name"])


@pytest.mark.parametrize(
    ("export", "column", "cell"),
    [
        (store.shopify(), "Status", "unlisted"),
        (store.woocommerce(), "Visibility in catalog", "hidden"),
        (store.woocommerce(), "Regular price", ""),
    ],
    ids=["unlisted", "hidden", "no price"],
)
def test_what_shoppers_cannot_find_or_buy_is_not_offered(car, export, column, cell):
    names = offered(car, store.with_cells(export, column, {"Cove soap": cell}))
    assert set(car.tree.data.item_names) - names == {*GONE, "Cove soap"}


@pytest.mark.parametrize("export", EXPORTS)
def test_spaces_around_cells_change_nothing(clothes, export):
    table = EXPORTS[export]()
    assert read_excluded(clothes.data, " " + table + " ") == read_excluded(clothes.data, table)


def test_an_export_without_quantities_says_that_stock_is_unknown(clothes):
    export = store.shopify()
    assert "unknown" not in read_excluded(clothes.data, export).note
    for without in (export.drop(columns="Variant Inventory Qty"), export.assign(**{"Variant Inventory Qty": ""})):
        ids, note = read_excluded(clothes.data, without)
        assert ids == [SKU[store.DRAFT]]
        assert "stock is unknown" in note
        assert "out of stock" not in note


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_in_parts_is_read_whole(car, export, tmp_path):
    whole = EXPORTS[export]()
    parts = [whole[:2], whole[2:45], whole[45:]]  # the first cut goes through a product
    archive = store.zipped(tmp_path / "products.zip", *parts)
    assert set(car.tree.data.item_names) - offered(car, archive) == GONE
    assert offered(car, parts) == offered(car, archive)
    log = store.orders()
    data = hltaf.read_interactions(log[["order", "customer", "sku"]], archive)
    assert sorted(data.item_names) == sorted(set(log["name"]))


@pytest.mark.parametrize(
    "text", ["{0}\n{1}\n", "sku\n{0}\n{1}\n", "name,sku\nA,{0}\nB,{1}\n", "{0},{1}", "'{0}\n'{1}\n"]
)
def test_a_file_of_ids_is_left_out_however_it_is_laid_out(car, tmp_path, text):
    first = car.recommend("c1")["item"].tolist()[:2]
    (tmp_path / "out.csv").write_text(text.format(*first))
    found = car.recommend("c1", exclude=tmp_path / "out.csv")
    assert len(found) == 10 and not set(first) & set(found["item"])


def test_a_shop_is_offered_nothing_that_has_not_sold_for_a_year_unless_it_asks(car):
    assert not any(store.STALE in set(lists["name"]) for lists in every_kind_of_list(car))
    assert store.STALE in set(pd.concat(car.recommend_all(sold_within=0))["name"])
    log = store.orders()
    recent = log[log["date"] >= log["date"].max() - pd.Timedelta(days=30)]
    assert set(pd.concat(car.recommend_all(k=30, sold_within=30))["item"]) == set(recent["sku"])


def test_sold_within_needs_dates():
    tree = hltaf.learn(hltaf.read_interactions(store.orders(30)[["customer", "sku"]]))
    with pytest.raises(hltaf.HltafError, match="no dates"):
        hltaf.CAR(tree, "popular").recommend("c1", sold_within=30)


def test_a_product_takes_one_place_and_none_if_the_customer_has_a_size_of_it(car):
    had = store.orders().assign(product=lambda log: products(log["name"]))
    for lists in every_kind_of_list(car):
        lists = lists.assign(product=products(lists["name"]).to_numpy())
        assert not lists.duplicated(["user", "product"]).any()
        assert lists.merge(had, left_on=["user", "product"], right_on=["customer", "product"]).empty
        assert lists["category"].tolist() == [car.tree.title(category) for category in lists["category_id"]]
    assert "Cove shirt" not in set(products(hltaf.goes_well_with(car.tree, SKU["Cove shirt - S"], 30)["name"]))


@pytest.mark.parametrize("size", ["S", "L"])
def test_a_product_is_offered_in_the_size_that_the_customer_takes(car, size):
    names = car.recommend_for_items([SKU[f"Cove shirt - {size}"]], k=20)["name"]
    assert set(names.str.split(" - ").str[1].dropna()) == {size}


def test_where_a_dash_mostly_marks_sizes_it_marks_other_options_too_but_no_brand():
    shirts = [f"Tee {n} - {size}" for n in "ABCDEFGH" for size in "SML"]
    others = ["Ramp - Walnut", "Ramp - Natural", "Acme - Mug", "Acme - Cap", "Acme - Tee - XL"]
    assert list(stems_of(pd.Index(shirts + others))[-5:]) == ["Ramp", "Ramp", "Acme - Mug", "Acme - Cap", "Acme - Tee"]
    assert list(stems_of(pd.Index(others[:2]))) == others[:2]


@pytest.mark.parametrize(("second_day", "is_repeat"), [("2024-05-01", False), ("2024-05-09", True)])
def test_buying_again_takes_two_occasions(second_day, is_repeat):
    own = [("new", day, SKU["Cove soap"], "Cove soap", 2, 9.5) for day in pd.to_datetime(["2024-05-01", second_day])]
    log = store.orders().drop(columns="order")
    tree = hltaf.learn(hltaf.read_interactions(pd.concat((log, pd.DataFrame(own, columns=log.columns)))))
    found = hltaf.CAR(tree, "popular").recommend("new", buy_again=True)
    assert ("Cove soap" in set(found["name"]), len(found)) == (is_repeat, 10)


@pytest.mark.parametrize("export", EXPORTS)
@pytest.mark.parametrize("key", ["sku", "name"])
def test_a_product_export_is_an_items_file(export, key):
    log = store.orders()
    data = hltaf.read_interactions(log[["order", "customer", key]], EXPORTS[export](), place_unsold=True)
    assert sorted(data.item_names) == sorted(set(log["name"])) and list(data.unsold.values()) == [store.NEVER_SOLD]
    assert len(data.products.names) == 35 and set(data.item_names[data.item_ids.isin(out_of_stock(data))]) == GONE
    own = {"Old, good > Things"} if export == "woocommerce" else {thing.title() for thing in store.SIZES}
    assert set(data.detail("kind").values) == own


@pytest.mark.parametrize("sku", ["NEW-1", ""])
def test_a_product_that_never_sold_and_is_not_for_sale_cannot_be_offered(sku):
    log = store.orders()[["order", "customer", "sku"]]
    export = store.with_cells(store.woocommerce(), "SKU", {store.NEVER_SOLD: sku})
    withdrawn = store.with_cells(export, "Published", {store.NEVER_SOLD: "-1"})
    assert hltaf.read_interactions(log, withdrawn, place_unsold=True).unsold == {}
    data = hltaf.read_interactions(log, export, place_unsold=True)
    (item,) = data.unsold
    assert item in read_excluded(data, withdrawn).ids


def test_the_command_says_what_it_left_out_and_changes_no_input(clothes, tmp_path):
    hltaf.save(hltaf.Project("Shop", clothes.data, clothes), project := tmp_path / "shop.hltaf")
    store.shopify().to_csv(export := tmp_path / "products.csv", index=False)
    before = project.read_bytes()
    result = run("recommend", project, "--all-users", "--exclude", export, "-o", "-")
    assert "3 items out of stock, draft or archived" in result.stderr and "not sold in the last year" in result.stderr
    assert not set(store.as_table(result.stdout_bytes)["name"]) & {*GONE, store.STALE}
    assert project.read_bytes() == before
    assert run("recommend", project, "--all-users", "--exclude", export, "-o", "-").stdout == result.stdout
