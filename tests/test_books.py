"""Revenue is the shop's own net sales, and updates correct it."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hltaf
from hltaf import edits
from hltaf.business.figures import figures_of
from hltaf.data.statement import dates_of, statement_of
from hltaf.reading.advice import report_text
from hltaf.tree.categories import ROOT
from tests import books
from tests.books import END
from tests.conftest import ROOT as CHECKOUT
from tests.conftest import assert_whole, pairs_of
from tests.driving import choose, upload, visit, words
from tests.shops import sales_log
from tests.test_reading import read


def net(data):
    return statement_of(data).net


def facts(data):
    rows = data.sales.rows
    sums = rows.groupby(data.item_ids[rows["item"]])[["units", "amount"]].sum().round(6)
    return pairs_of(data), sums[sums["units"] != 0].to_dict(), round(net(data), 6)


def added(*files, **options):
    project = hltaf.Project("Shop", hltaf.read_interactions(files[0], **options))
    for file in files[1:]:
        project = hltaf.update(project, file)
    return project.data


def learned(source, items=None, **options):
    tree = hltaf.learn(hltaf.read_interactions(source, items, **options))
    return hltaf.Project("Shop", tree.data, tree)


def flat(first="2025-01-01", last="2025-03-31"):
    days = pd.date_range(first, last).repeat(6)
    n = np.arange(len(days))
    columns = {
        "order": days.strftime("%y%j-") + (n % 6 // 2).astype(str),
        "customer": "c" + pd.Series(n // 2 % 31).astype(str),
    }
    return pd.DataFrame(columns | {"date": days, "sku": n % 12, "quantity": 1, "price": 10.0}).assign(
        product=lambda rows: np.array(books.PRODUCTS)[rows["sku"]], sku=lambda rows: "S" + rows["sku"].astype(str)
    )


@pytest.mark.parametrize("includes_tax", [False, True])
@pytest.mark.parametrize("now", [pd.Timestamp("2025-02-01"), END])
def test_revenue_is_net_sales_by_the_shops_books(now, includes_tax):
    orders = [order for order in books.history(0) if order.placed <= now]
    data = hltaf.read_interactions(books.export(orders, now, includes_tax=includes_tax))
    expected = sum(order.net(now) for order in orders) / (1 + books.TAX * includes_tax)
    assert net(data) == pytest.approx(expected, abs=0.5) and data.sales.rows["amount"].sum() == pytest.approx(net(data))


@settings(max_examples=12)
@given(st.integers(0, 10_000), st.lists(st.integers(3, 60), min_size=1, max_size=3, unique=True), st.randoms())
def test_overlapping_exports_give_the_final_state_in_any_order(seed, days, random):
    orders = books.history(seed)
    start = pd.Timestamp("2025-01-01")
    moments = [start + pd.Timedelta(days=day) for day in sorted(days)] + [END]
    # Each export reaches back as far as an order may still have changed since the one before.
    sinces = [start, *(min(moment, orders[-1].placed) - pd.Timedelta(days=26) for moment in moments[:-1])]
    files = [books.export(orders, now, since) for now, since in zip(moments, sinces, strict=True)]
    final = facts(hltaf.read_interactions(books.export(orders)))
    shuffled = random.sample(files, len(files))
    assert facts(added(*files)) == final
    assert facts(added(*shuffled, *files[:2])) == final
    assert facts(hltaf.read_interactions(shuffled)) == final


@pytest.mark.parametrize("frequency", ["D", "M"])
@pytest.mark.parametrize("without", [[], ["customer"]])
def test_receipt_numbers_may_restart_each_day(frequency, without):
    log = flat(last="2025-01-06" if frequency == "D" else "2025-03-10").assign(order=lambda rows: rows["order"].str[-1])
    log = log.assign(customer=log["customer"].where(log["customer"].str[1] == "1", "")).drop(columns=without)
    log = log.assign(sku=[f"S{n % 4}" for n in log.index]).drop(columns="product")
    files = [part for _, part in log.groupby(log["date"].dt.to_period(frequency))]
    once = hltaf.read_interactions(log)
    assert (
        net(once) == 10 * len(log)
        and np.diff(once.matrix.indptr)[
            np.setdiff1d(range(len(once.user_ids)), [] if without else once.customers)
        ].max()
        == 2
    )
    assert facts(added(*files, files[0])) == facts(hltaf.read_interactions(files)) == facts(once)


@pytest.mark.parametrize("number", ["its own", "that of the sale"])
@pytest.mark.parametrize("column", ["quantity", "price"])
def test_a_file_may_hold_only_credit_notes(number, column):
    log = flat()
    notes = log[:20:3].assign(order=lambda rows: rows["order"] + "C" * (number == "its own"), **{column: -log[column]})
    data = added(log, notes, notes.copy(), log)
    assert net(data) == 10 * (len(log) - len(notes)) and facts(data) == facts(
        hltaf.read_interactions(pd.concat((log, notes)))
    )


@pytest.mark.parametrize(("first", "second"), [(101, 101), (101, 51)])
def test_a_file_may_end_inside_an_order(first, second):
    log = flat()
    assert (
        facts(added(log[:first], log[second:]))
        == facts(hltaf.read_interactions([log[:first], log[second:]]))
        == facts(added(log))
    )


def test_an_item_keeps_its_place_when_it_gets_a_sku_or_loses_its_only_order(tmp_path):
    orders = books.history(1)
    early = books.export(orders, pd.Timestamp("2025-01-15"))
    lone = early[:1].assign(
        Name="#1",
        **{
            "Lineitem sku": "LONE",
            "Lineitem name": "Dale tea",
            "Financial Status": "paid",
            "Cancelled at": "",
            "Refunded Amount": "0",
        },
    )
    project = learned(pd.concat((lone, early)))
    tree = edits.apply(project.tree, edits.new_category(["Aster tea", "LONE"], ROOT, "Picks"))
    later = pd.concat((lone.assign(**{"Financial Status": "refunded"}), books.export(orders, since="2025-01-10")))
    hltaf.save(hltaf.update(hltaf.Project("Shop", tree.data, tree), later), tmp_path / "shop.hltaf")
    project = hltaf.load(tmp_path / "shop.hltaf")
    frame = project.tree.to_frame().set_index("item")
    assert_whole(project.tree)
    assert (
        frame.loc[["SKU-0", "LONE"], f"title_{tree.depth}"].tolist() == ["Picks"] * 2 and "Aster tea" not in frame.index
    )
    assert "LONE" not in set(project.data.to_frame()["item"]) | set(
        pd.concat(hltaf.CAR(project.tree).recommend_all())["item"]
    )
    assert hltaf.export(project, "report") and all(
        hltaf.learn(project.data, method).depth for method in ("refined", "paper")
    )


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ("Price,Discount Amount|10,2|5,0", 23),
        ("Price,Discount %|10,25|5,0", 20),
        ("Price,Discount,Line total|10,0.1,18|5,0,5", 23),
        ("Price,Discount,Tax,Line total|10,2,1.8,19.8|5,0,0.5,5.5", 23),
        ("Price,Line total,Discount|10,20,3|5,5,0", 22),
        ("Sales,Discount|16,0.2|5,0", 21),
        ("Price,Order discount,Order total|10,5,20|5,5,20", 20),
        ("Price,Quantity refunded|10,1|5,0", 15),
    ],
)
def test_each_discount_counts_once(columns, expected):
    head, *cells = columns.split("|")
    rows = [
        f"{n},c{n % 3},{line},{own}"
        for n in range(8)
        for line, own in zip((f"tea{n % 2},2", "mug,1"), cells, strict=True)
    ]
    assert net(read("\n".join([f"Order,Customer,Product,Quantity,{head}", *rows]))) == pytest.approx(8 * expected)


def test_a_discount_line_comes_off_its_orders_goods():
    data = read("Order,Customer,Product,Amount\n1,a,Tea,30\n1,a,Mug,10\n1,a,Discount,-4\n1,a,Shipping,5\n2,b,Tea,30\n")
    assert data.sales.rows["amount"].tolist() == [9, 57]


@pytest.mark.parametrize(
    ("status", "method", "counts"),
    [
        ("Pending payment", "Card", False),
        ("Draft", "COD", False),
        ("On hold", "BACS", False),
        ("On hold", "Cash on delivery", True),
        ("Processing", "Card", True),
    ],
)
def test_unpaid_orders_do_not_count(status, method, counts):
    head = "Order Number,Order Status,Email (Billing),Payment Method Title,SKU,Item Name,Quantity (- Refund),Item Cost"
    text = f"{head}\n1,Completed,a@example.com,Card,T,Tea,1,10\n2,{status},b@example.com,{method},M,Mug,1,5\n"
    assert (net(read(text)), net(read(text, keep="unpaid"))) == (10 + 5 * counts, 15)


@pytest.mark.parametrize(
    "written",
    [
        "2025-01-31 23:30:00 -0800",
        "2025-01-31T00:30:00+09:00",
        "1/31/2025 11:30 PM PST",
        "31 de enero de 2025 23:30 hs.",
        "2025年1月31日 星期五",
    ],
)
def test_a_sale_is_on_the_day_that_is_written(written):
    assert dates_of(read(f"Customer,Product,Date,Price\na,Tea,{written},3\n")) == "2025-01-31 to 2025-01-31"


def test_the_way_to_net_sales_is_shown_everywhere(home):
    file = books.export(books.history(0))
    project = learned(file)
    steps = statement_of(project.data).steps
    total = f"{net(project.data):,.2f}"
    assert sum(step.amount for step in steps) == pytest.approx(figures_of(project.tree).revenue[ROOT])
    for shown in (
        report_text(project.data),
        words(upload(visit("Data"), "orders.csv", file.to_csv(index=False).encode())),
    ):
        assert all(
            text in shown
            for text in (total, "2025-01-01 to 2025-02-09", "Discount Amount", "Refunded Amount", "cancelled")
        )
    assert f"\nRevenue: {total} USD" in report_text(project.data) and "\nDates: 2025-01-01" in report_text(project.data)
    sheet = pd.read_excel(io.BytesIO(hltaf.export(project, "xlsx")), "Net sales", engine="openpyxl")
    assert sheet["Amount"].iloc[-1] == pytest.approx(sheet["Amount"][:-1].sum()) == pytest.approx(net(project.data))


def test_order_ids_and_unused_columns_stay_out_of_the_file(tmp_path):
    hltaf.save(
        learned(flat().assign(order=lambda rows: "SECRET" + rows["order"], note="PRIVATE")), tmp_path / "a.hltaf"
    )
    with zipfile.ZipFile(tmp_path / "a.hltaf") as file:
        assert not any(word in file.read(name) for name in file.namelist() for word in (b"SECRET", b"PRIVATE"))


@pytest.mark.parametrize("fault", ["a missing month", "a late return", "no prices"])
def test_a_flat_shop_has_no_trend_whatever_is_missing(fault):
    log = flat("2024-01-01")
    late = {
        "a missing month": log[log["date"] >= "2025-03"],
        "a late return": pd.concat((log, log[-1:].assign(date=pd.Timestamp("2025-05-30"), quantity=-1))),
        "no prices": log[log["date"] >= "2025-02"].drop(columns="price"),
    }[fault]
    project = hltaf.update(learned(log[log["date"] < "2025-02"]), late)
    assert figures_of(project.tree).trend[ROOT] == pytest.approx(0, abs=0.02)
    said = {"a missing month": "2025-02-01 to 2025-02-28", "a late return": "", "no prices": "no price"}[fault]
    assert said in " ".join(project.changes.notes)


def test_amounts_with_no_currency_are_added_only_when_asked(store):
    log = flat()
    files = log[:300], log[300:].assign(currency="JPY")
    for data in (added(*files), hltaf.read_interactions(list(files))):
        assert net(data) == 3000 and "name no currency" in " ".join(data.report.warnings)
    assert net(hltaf.update(hltaf.Project("Shop", data), files[1], unnamed_currency="JPY").data) == 10 * len(log)
    store.put("yen", hltaf.Project("Yen", data))
    choose(visit("Data", project="yen"), "selectbox", "Some amounts name no currency", "JPY")
    assert net(store.get("yen").data) == 10 * len(log) and "currency" not in " ".join(
        store.get("yen").data.report.warnings
    )


def test_an_update_keeps_names_from_the_items_file_and_the_newest_of_the_others():
    log = flat()
    old = log[:200]
    new = log[200:].replace({"product": {"Aster tea": "Aster chai", "Birch tea": "Birch chai"}})
    first = hltaf.read_interactions(new, pd.DataFrame({"sku": ["S1"], "name": ["Our own"]}))
    for data in (
        hltaf.update(hltaf.Project("Shop", first), old).data,
        hltaf.update(hltaf.Project("Shop", first), log[400:]).data,
    ):
        assert data.item_names[data.item_positions("S1")].tolist() == ["Our own"]
    assert (
        added(new, old).item_names[0]
        == added(old, new).item_names[0]
        == added(pd.concat((log[:500], new[300:]))).item_names[0]
        == "Aster chai"
    )


def test_an_update_honours_the_currency_the_filters_and_joined_variants():
    log = flat().assign(currency=lambda rows: np.where(rows.index % 6 < 2, "EUR", "USD"))
    assert (
        net(hltaf.update(hltaf.Project("Shop", added(log[:300])), log[300:], in_currency="EUR").data)
        == 10 * len(log) / 3
    )
    rare = pd.concat((log, log[-2:].assign(sku=["R1", "R2"], product=["Rare one", "Rare two"])))
    assert len(added(rare[:300], rare[300:], min_users_per_item=3).item_ids) == 12
    sized = log.assign(
        sku=log["sku"] + np.where(log.index >= 300, "-L", ""),
        product=log["product"] + np.where(log.index >= 300, " - Large", ""),
    )
    project = hltaf.update(learned(sized[:300], join_variants=True), sized[300:])
    assert not project.changes.new_items and sorted(project.data.item_names) == sorted(books.PRODUCTS)


def test_a_later_file_corrects_a_guessed_date_order():
    log = flat("2025-03-01", "2025-03-20").assign(date=lambda rows: rows["date"].dt.strftime("%m/%d/%Y"))
    assert (
        facts(data := added(log[:60], log[30:])) == facts(added(log)) and dates_of(data) == "2025-03-01 to 2025-03-20"
    )
    assert not any("cannot be known" in warning for warning in data.report.warnings)


def test_a_new_item_in_a_hidden_category_is_announced():
    project = learned(flat())
    tree = edits.apply(project.tree, edits.hide(project.tree.assignment[0, 0]))
    more = flat("2025-04-01", "2025-04-02").replace({"S0": "NEW", "Aster tea": "Dale tea"})
    assert "hidden" in " ".join(hltaf.update(hltaf.Project("Shop", tree.data, tree), more).changes.notes)


@pytest.mark.parametrize("columns", [slice(None), slice(10)], ids=["as downloaded", "from an earlier release"])
def test_an_earlier_table_of_titles_renames_only_what_was_changed_in_it(bakery, columns):
    table = pd.read_csv(io.BytesIO(hltaf.export(bakery, "categories"))).iloc[:, columns]
    table.loc[table["category"] == 0, "title"] = "Mine"
    tree = edits.apply(bakery.tree, edits.merge(*bakery.tree.at_level(1)[-2:]))
    assert hltaf.read_titles(tree, table).names == {0: "Mine"}


def test_a_version_2_project_keeps_its_sums_and_counts_nothing_twice(tmp_path):
    old = hltaf.load(CHECKOUT / "tests/fixtures/version-2-orders.hltaf")
    log = flat()
    assert net(old.data) == 3000 and pairs_of(old.data) == pairs_of(added(log[:300]))
    for part in (log[200:400], log):
        hltaf.save(hltaf.update(old, part), tmp_path / "new.hltaf")
        old = hltaf.load(tmp_path / "new.hltaf")
    assert facts(old.data) == facts(added(log)) and old.data.orders.shape == added(log).orders.shape


def test_a_log_of_bare_pairs_keeps_no_lines():
    pairs = sales_log()[["customer", "sku"]]
    assert added(pairs[:500], pairs[300:]).lines is None
