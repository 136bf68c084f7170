"""Random logs in every layout, and tables that belong together."""

import csv
import io
import json
import sqlite3

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hltaf
from hltaf.reading.formats.files import File
from hltaf.reading.options import UnclearLayout
from tests.conftest import INPUTS, baskets_of, pairs_of
from tests.exports import PRODUCTS, shop_lines
from tests.test_reading import read, workbook, zipped


def rows_as_csv(rows, separator=","):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(rows)
    return out.getvalue()


def padded(items, blank=""):
    return [*items, *[blank] * (4 - len(items))]


def tables(baskets):
    return {
        "customers": [["id", "name", "phone"], *([n, f"Name {n}", "555"] for n in baskets)],
        "products": [["id", "name", "price"], *([n, name, 2] for n, name in enumerate(PRODUCTS, 1))],
        "orders": [["id", "customer_id", "total"], *([n + 500, n, 99] for n in baskets)],
        "order_items": [["order_id", "product_id", "quantity"]]
        + [[n + 500, PRODUCTS.index(item) + 1, 1] for n, items in baskets.items() for item in items],
    }


def database(content, script=""):
    connection = sqlite3.connect(":memory:")
    for name, (header, *rows) in content.items():
        pd.DataFrame(rows, columns=header).to_sql(name, connection, index=False)
    connection.executescript(script)
    return connection.serialize()


def under_headings(baskets):
    rows = [["Sales by customer"], [], ["", "Date", "Product", "Qty", "Amount"]]
    for n, items in baskets.items():
        rows += [
            [f"Firm {n}"],
            *(["", "2025-03-01", item, 1, "2.50"] for item in items),
            [f"Total for Firm {n}", "", "", "", 9],
        ]
    return rows_as_csv(rows)


def in_a_cell(join):
    return lambda baskets: rows_as_csv(
        [["Order", "Product", "Total"], *([n, join(items), 9] for n, items in baskets.items())]
    )


def numbers(items):
    return [PRODUCTS.index(item) + 1 for item in items]


LAYOUTS = {
    "events": lambda baskets: rows_as_csv([["user", "item"], *([n, item] for n in baskets for item in baskets[n])]),
    "baskets": lambda baskets: rows_as_csv(baskets.values()),
    "quoted lines": lambda baskets: rows_as_csv([",".join(items)] for items in baskets.values()),
    "pandas' baskets": lambda baskets: pd.DataFrame(map(padded, baskets.values())).to_csv(),
    "R's baskets": lambda baskets: rows_as_csv(
        [["", "V1", "V2", "V3", "V4"], *([n, *padded(items, "NA")] for n, items in baskets.items())]
    ),
    "brackets": in_a_cell(str),
    "pipes": in_a_cell("|".join),
    "counts first": in_a_cell(lambda items: ", ".join(f"2 x {item}" for item in items)),
    "counts last": in_a_cell(lambda items: "; ".join(f"{item} x 1" for item in items)),
    "numbered": lambda baskets: rows_as_csv(
        [["Date", "Order", *(f"Product {n}" for n in range(1, 5)), "Total"]]
        + [["2025-03-01", n, *padded(items), 9.5] for n, items in baskets.items()]
    ),
    "counts after details": lambda baskets: rows_as_csv(
        [["date", "till", "total", *PRODUCTS]]
        + [
            ["2025-03-01", "Quay", 9.5, *(2 if item in items else "" for item in PRODUCTS)]
            for items in baskets.values()
        ]
    ),
    "headings": under_headings,
    "first row": lambda baskets: rows_as_csv(
        [
            ["Customer", "Product"],
            *(["" if place else f"Firm {n}", item] for n in baskets for place, item in enumerate(baskets[n])),
        ]
    ),
    "SPMF": lambda baskets: (
        "".join(f"@ITEM={n}={name}\n" for n, name in enumerate(PRODUCTS, 1))
        + rows_as_csv(map(numbers, baskets.values()), " ")
    ),
    "SQLite": lambda baskets: database(tables(baskets)),
    "sheets": lambda baskets: workbook(**tables(baskets)),
    "archive": lambda baskets: zipped({f"{name}.csv": rows_as_csv(rows) for name, rows in tables(baskets).items()}),
    "JSON tables": lambda baskets: json.dumps(
        {
            name: [dict(zip(header, row, strict=True)) for row in rows]
            for name, (header, *rows) in tables(baskets).items()
        }
    ),
}
UNNAMED = {
    "0/1 without a header": lambda baskets: rows_as_csv(
        [int(item in items) for item in PRODUCTS] for items in baskets.values()
    ),
    "MatrixMarket": lambda baskets: (
        f"%%MatrixMarket matrix coordinate pattern general\n99 8 {sum(map(len, baskets.values()))}\n"
        + rows_as_csv(([n, item] for n in baskets for item in numbers(baskets[n])), " ")
    ),
}


def random_baskets(seed, orders=30):
    lines = shop_lines(seed, orders)
    return {
        order - 1000: [PRODUCTS[one.item] for one in lines if one.order == order]
        for order in range(1001, 1001 + orders)
    }


@pytest.mark.parametrize("layout", LAYOUTS | UNNAMED)
@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(20, 60))
def test_any_log_reads_back_in_any_layout(layout, seed, orders):
    baskets = random_baskets(seed, orders)
    data = read((LAYOUTS | UNNAMED)[layout](baskets))
    names = [PRODUCTS[int(item[-1]) - 1] for item in data.item_ids] if layout in UNNAMED else data.item_names
    names = dict(zip(data.item_ids, names, strict=True))
    assert sorted(sorted(map(names.get, items)) for items in baskets_of(data)) == sorted(map(sorted, baskets.values()))
    assert data.report.rows == data.report.kept + data.report.repeated + sum(one.rows for one in data.report.dropped)


def test_several_uploads_are_joined_and_the_joins_are_named():
    baskets = random_baskets(0)
    data = hltaf.read_interactions(
        [File(f"{name}.csv", rows_as_csv(rows).encode()) for name, rows in tables(baskets).items()]
    )
    assert set(data.user_ids) == set(map(str, baskets)) and set(data.item_names) == set(PRODUCTS)
    assert "Joined “order_items.csv” to “orders.csv” by “order_id”." in data.report.notes
    assert data.sales.rows["amount"].sum() == 2 * data.matrix.nnz


def test_a_database_runs_nothing_of_its_own():
    endless = (
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i user_id, i sku, 1 quantity FROM n"
    )
    script = f"CREATE VIEW all_lines AS {endless}; ALTER TABLE order_items ADD sku AS (hex(zeroblob(999999999)));"
    content = tables(random_baskets(0))
    assert pairs_of(read(database(content, script))) == pairs_of(read(database(content)))
    with pytest.raises(hltaf.HltafError, match="damaged"):
        read((INPUTS / "shop.sqlite").read_bytes()[:3000])


def test_a_sheet_without_a_header_continues_the_one_before():
    rows = [[f"u{n // 2}", f"p{n % 7}"] for n in range(40)]
    assert read(workbook(One=[["user", "item"], *rows[:20]], Two=rows[20:])).matrix.nnz == 40


def test_two_close_readings_are_asked_about():
    cells = [f"{first}, {second}" for first in ("Tea", "Jam", "Rye") for second in ("Tea", "large", "small")]
    text = rows_as_csv([["customer", "product"], *([f"c{n % 5}", cells[n % 9]] for n in range(45))])
    with pytest.raises(UnclearLayout, match="--layout lists.*--layout events"):
        read(text)
    assert [len(read(text, layout=layout).item_ids) for layout in ("lists", "events")] == [5, 9]
