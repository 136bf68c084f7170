"""Dates, filters and the read report."""

import datetime

import pandas as pd
import pytest

import hltaf
from tests.conftest import INPUTS, baskets_of, from_pairs, pairs_of
from tests.test_reading import read, workbook

APRIL_3, APRIL_13 = (pd.Timestamp(2025, 4, day, tz="UTC").timestamp() for day in (3, 13))
SHOP = """user,item,title,rating,event
a,1,Tea,5,purchase
a,2,Jam,2,view
a,9,Postage,5,purchase
b,1,Tea,"4,5",purchase
b,2,Jam,,purchase
c,3,Rye,4,view
"""


@pytest.mark.parametrize(
    "dates",
    [
        ("2025-04-03", "2025-04-13"),
        ("2025-04-03T00:00:00+02:00", "2025-04-13 00:00:00Z"),
        ("03/04/2025", "13/04/2025"),
        ("4/3/2025 12:00 AM", "4/13/2025 12:00 AM"),
        ("03.04.25 00:00", "13.04.25 00:00"),
        ("3 Apr 2025", "April 13 2025"),
        ("2025/04/03", "2025/04/13"),
        ("20250403", "20250413"),
        ("45750", "45760"),
        (int(APRIL_3), int(APRIL_13)),
        (int(APRIL_3 * 1000), int(APRIL_13 * 1000)),
    ],
)
def test_date_styles(dates):
    assert read("user;item;date\nu;a;{}\nu;b;{}\n".format(*dates)).times.tolist() == [APRIL_3, APRIL_13]


def test_spreadsheet_dates_and_the_earliest_repeat():
    rows = [
        ["user", "item", "date"],
        ["u", "a", datetime.datetime(2025, 4, 13, 8)],
        ["u", "a", datetime.date(2025, 4, 3)],
    ]
    assert read(workbook(Sheet1=rows)).times.tolist() == [APRIL_3]


def test_an_unknowable_date_order_is_said_and_can_be_set():
    text = "user,item,date\nu,a,04/03/2025\n"
    assert "cannot be known" in read(text).report.warnings[0]
    chosen = read(text, day_first=False)
    assert chosen.times.tolist() == [APRIL_3] and "cannot be known" not in " ".join(chosen.report.warnings)


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({}, "a1 a2 a9 b1 b2 c3"),
        ({"min_rating": 4.5}, "a1 a9 b1"),
        ({"events": ["Purchase"]}, "a1 a9 b1 b2"),
        ({"leave_out": ["postage", "3"]}, "a1 a2 b1 b2"),
        ({"min_users_per_item": 2}, "a1 a2 b1 b2"),
        ({"min_items_per_user": 3}, "a1 a2 a9"),
    ],
)
def test_filters_account_for_every_row(options, kept):
    data = read(SHOP, **options)
    assert " ".join(map("".join, pairs_of(data))) == kept
    assert data.report.kept + sum(entry.rows for entry in data.report.dropped) == data.report.rows == 6


def test_filters_that_leave_nothing_or_lack_a_column_say_so():
    with pytest.raises(hltaf.HltafError, match="No rows.*fewer than 2 users"):
        read(SHOP, min_users_per_item=2, min_items_per_user=3)
    with pytest.raises(hltaf.HltafError, match="no rating column"):
        read(SHOP, rating="", min_rating=3)


def test_the_report_gives_reasons_and_examples():
    report = hltaf.read_interactions(INPUTS / "repeats_and_returns.csv").report
    assert (report.rows, report.kept, report.repeated) == (7, 3, 1)
    assert [(entry.reason, entry.rows) for entry in report.dropped] == [("a quantity of 0 or less", 3)]
    assert report.dropped[0].examples[0] == "customer: c1, product: mug, quantity: -2"


def test_orders_pass_on_their_customer_and_time():
    data = hltaf.read_interactions(INPUTS / "shop_orders.csv")
    assert list(data.item_names) == ["Red cup", "Green jug", "Blue mug"]
    assert data.orders.toarray().tolist() == [[True, False, True], [False, True, False], [False, False, True]]
    assert data.times[0] == data.times[2]


def test_a_line_without_a_sku_is_known_by_its_name():
    data = read("user,sku,product name\nu1,T1,Tea\nu2,,Tea\nu2,,Gift card\n")
    assert pairs_of(data) == [("u1", "T1"), ("u2", "Gift card"), ("u2", "T1")]


def test_thin_or_suspect_data_is_warned_about(data):
    assert data.report.warnings == []
    assert "No user has more than one item" in from_pairs((n, n % 20) for n in range(100)).report.warnings[0]
    assert "rounded by a spreadsheet" in from_pairs([("u", "4.71058E+12")]).report.warnings[-1]
    assert "capitals" in from_pairs(("u", item) for item in ["Mug", "mug", *"abc"]).report.warnings[-1]


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("shopify_cancelled.csv", "cancelled"),
        ("charge_lines.csv", "charges"),
        ("item_null.tsv", "placeholders"),
        ("click_labels.csv", "unclicked"),
        ("negative_weights.csv", "negative"),
        ("repeats_and_returns.csv", "returns"),
    ],
)
def test_each_rule_is_counted_and_can_be_turned_off(name, rule):
    assert [entry.rule for entry in hltaf.read_interactions(INPUTS / name).report.dropped] == [rule]
    assert hltaf.read_interactions(INPUTS / name, keep=rule).report.dropped == []


def test_outside_a_shop_such_words_are_names():
    films = ["Delivery", "None", "Tip", "Heat", "Up", "Jaws"]
    assert set(from_pairs(("u", film) for film in films).item_ids) == set(films)


def test_guests_are_marked_or_dropped_and_still_count_as_sales():
    kept, dropped = (hltaf.read_interactions(INPUTS / "guests_named.csv", drop_guests=drop) for drop in (False, True))
    assert kept.guests.any() and list(kept.user_ids[kept.customers]) == list(dropped.user_ids)
    assert dropped.guests is None and dropped.sales.rows["amount"].sum() == kept.sales.rows["amount"].sum()


def test_user_0_of_a_log_that_counts_from_zero_is_ordinary():
    busiest = from_pairs([*((user, user % 20) for user in range(60)), *((0, item) for item in range(20))])
    assert "“0”" not in " ".join(busiest.report.warnings)
    assert read("customer,order,item\n" + "".join(f"{n % 4},{n},tea\n" for n in range(20))).guests is None


@pytest.mark.parametrize("column", ["", "Parent SKU"])
def test_sizes_and_colours_are_offered_and_joined(column):
    rows = [
        f"u{n},{thing}-{n},{thing} - {variant}" + (f",P{thing}" if column else "")
        for thing in ("Tee", "Cap")
        for n, variant in enumerate(["S / Red", "M / Red", "XL / Navy"])
    ]
    text = "\n".join(["Customer,SKU,Product name" + (f",{column}" if column else ""), *rows])
    assert "2 products" in read(text).report.variants and len(read(text).item_ids) == 6
    assert list(read(text, join_variants=True).item_names) == ["Cap", "Tee"]


@pytest.mark.parametrize(
    "amounts",
    [
        ("$1,250.00", "($3.50)"),
        ("1.250,00 €", "-3,50 €"),
        ("EUR 1 250", "EUR -3,5"),
        ("1,250", "-3.50"),
        ("1.250", "3,50-"),
    ],
)
def test_money_as_people_write_it(amounts):
    data = read("user;item;amount\nu;a;{}\nv;a;{}\nw;a;0\n".format(*amounts))
    assert data.sales.rows["amount"].sum() == 1246.5


@pytest.mark.parametrize("mark", [",", "."])
def test_order_numbers_with_a_thousands_mark_still_hold_their_guests(mark):
    plain = pd.read_csv(INPUTS / "guests_blank.csv", dtype=str)
    marked = plain.assign(Invoice=plain["Invoice"].str[:-3] + mark + plain["Invoice"].str[-3:])
    assert baskets_of(hltaf.read_interactions(marked)) == baskets_of(hltaf.read_interactions(plain))
