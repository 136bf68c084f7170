"""Formats, layouts and columns."""

import gzip
import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest

import hltaf
from hltaf.reading import limits
from hltaf.reading.formats.files import File
from hltaf.reading.options import UnclearColumn
from tests.conftest import INPUTS, baskets_of, pairs_of

EXPECTED = json.loads((INPUTS / "expected.json").read_text("utf-8"))
THREE = [("u1", "milk"), ("u1", "tea"), ("u2", "tea")]


def read(text, **options):
    return hltaf.read_interactions(File("log.csv", text if isinstance(text, bytes) else text.encode()), **options)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    buffer = io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("name", EXPECTED)
def test_files_as_people_export_them(name):
    if "baskets" in EXPECTED[name]:
        assert baskets_of(hltaf.read_interactions(INPUTS / name)) == sorted(map(sorted, EXPECTED[name]["baskets"]))
    elif "pairs" in EXPECTED[name]:
        data = hltaf.read_interactions(INPUTS / name)
        report = data.report
        assert pairs_of(data) == sorted(map(tuple, EXPECTED[name]["pairs"]))
        assert report.rows == report.kept + report.repeated + sum(entry.rows for entry in report.dropped)
    else:
        with pytest.raises(hltaf.HltafError, match=EXPECTED[name]["refused_naming"]):
            hltaf.read_interactions(INPUTS / name)


SAME_AS_THREE = {
    "old Mac line ends": "user,item\ru1,tea\ru1,milk\ru2,tea",
    "aligned with spaces": "user   item\n  u1   tea\n  u1   milk  \n  u2\ttea\n",
    "space before quotes": 'user, item\nu1, "tea"\nu1, "milk"\nu2, "tea"\n',
    "metadata above": "Report,Sales\nExported,2025-01-01\n\nuser,item\nu1,tea\nu1,milk\nu2,tea\n",
    "comments above": "# made by a script\n# user item\nu1 tea\nu1 milk\nu2 tea\n",
    "totals below": "user,item,qty\nu1,tea,1\nu1,milk,1\nu2,tea,1\nTotal,,3\n",
    "joined exports": "user,item\nu1,tea\nuser,item\nu1,milk\nu2,tea\n",
    "short rows": "user,item,note\nu1,tea\nu1,milk,late\nu2,tea\n",
    "trailing separators": "user,item\nu1,tea,\nu1,milk,\nu2,tea,\n",
    "pandas index": ",who,what\n0,u1,tea\n1,u1,milk\n2,u2,tea\n",
    "R row names": '"user" "item"\n"1" "u1" "tea"\n"2" "u1" "milk"\n"3" "u2" "tea"\n',
    "German": "Bestellnr.;Artikel;Kundennummer;Menge\n1;tea;u1;1\n1;milk;u1;2,5\n2;tea;u2;1\n2;jam;u2;-1,0\n",
    "database table": "| user | item |\n|------|------|\n| u1 | tea |\n| u1 | milk |\n| u2 | tea |\n",
    "psql": " user | item \n------+------\n u1   | tea\n u1   | milk\n u2   | tea\n(3 rows)\n",
    "order only on its first line": "order,customer,product\n1,u1,tea\n,,milk\n2,u2,tea\n",
    "lists in a cell": 'customer,items\nu1,"tea, milk"\nu2,tea\n',
    "baskets with ids": "customer,item 1,item 2\nu1,tea,milk\nu2,tea,\n",
    "true and false": "id,tea,milk\nu1,TRUE,TRUE\nu2,TRUE,FALSE\n",
    "table with the user last": "tea,milk,jam,user\n1,1,0,u1\n1,0,0,u2\n",
    "table of counts": "who,tea,milk,jam\nu1,3,2,0\nu2,1,0,0\n",
    "wrapped JSON": (
        '{"status": "ok", "rows": [{"user": "u1", "item": "tea"}, {"user": "u1", "item": "milk"}, {"user": "u2", '
        '"item": "tea"}]}'
    ),
    "nested JSON": (
        '[{"customer": {"id": "u1"}, "lines": [{"sku": "tea"}, {"sku": "milk"}]}, {"customer": {"id": "u2"}, '
        '"lines": [{"sku": "tea"}]}]'
    ),
    "JSON by user": '{"u1": ["tea", "milk"], "u2": ["tea"]}',
    "JSON by column": '{"user": {"0": "u1", "1": "u1", "2": "u2"}, "item": {"0": "tea", "1": "milk", "2": "tea"}}',
    "fenced JSON": '```json\n{"user": "u1", "items": ["tea", "milk"]}\n{"user": "u2", "items": ["tea"]}\n```\n',
    "UTF-16 without a mark": "user,item\nu1,tea\nu1,milk\nu2,tea\n".encode("utf-16-le"),
    "zip of several tables": zipped(
        {"a.csv": "user,item\nu1,tea\nu1,milk\n", "b.csv": "item,user\ntea,u2\n", "names.csv": "id,name\n1,x\n"}
    ),
    "notes before the data": workbook(Notes=[["Read me"]], Sales=[["user", "item"], *THREE]),
}


@pytest.mark.parametrize("form", SAME_AS_THREE)
def test_other_ways_to_save_the_same_pairs(form):
    assert pairs_of(read(SAME_AS_THREE[form])) == THREE


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Crème brûlée", "Größe", "Piñata €5"]),
        ("cp1250", ["Żółty ręcznik", "Świeży chleb"]),
        ("mac-roman", ["Crème brûlée", "Café"]),
        ("cp1251", ["Чай зелёный", "Молоко"]),
        ("koi8-r", ["Чай зелёный", "Молоко"]),
        ("cp932", ["緑茶セット", "牛乳"]),
        ("gbk", ["绿茶", "纯牛奶", "洗衣液"]),
        ("cp949", ["녹차 세트", "우유"]),
    ],
)
def test_code_pages(encoding, names):
    data = read(("user,item\n" + "".join(f"u1,{name}\n" for name in names)).encode(encoding))
    assert set(data.item_ids) == set(names)
    assert "encoding" in data.report.warnings[0]


@pytest.mark.parametrize(
    ("header", "line", "columns"),
    [
        ("Email,SKU,Item #,Item Name", "{user},S{item},{place},Thing {item}", {"item": "SKU", "name": "Item Name"}),
        ("Email,Item #,Item Name", "{user},{place},Thing {item}", {"item": "Item Name"}),
        ("Email,Item #,Item Name", "{user},{item},Thing {item} size {place}", {"item": "Item #", "name": "Item Name"}),
        ("Email,InventoryItemCode,AccountCode", "{user},S{item},20{place}", {"item": "InventoryItemCode"}),
        ("To Email,Email,SKU", "shop,{user},S{item}", {"item": "SKU"}),
        ("Email,SKU,Total order quantity,Qty", "{user},S{item},4,1", {"item": "SKU", "quantity": "Qty"}),
        ("Email,Item,Device Name", "{user},Thing {item},Till", {"item": "Item"}),
        ("Email,Transaction ID,Order ID,SKU", "{user},{row},{order},S{item}", {"item": "SKU", "order": "Order ID"}),
    ],
)
def test_values_overrule_a_misleading_column_name(header, line, columns):
    cells = ({"user": n // 8, "item": n % 13, "place": n % 4 + 1, "order": n // 4, "row": n} for n in range(60))
    log = "\n".join([header, *(line.format(**row) for row in cells)])
    assert read(log).report.columns == {"user": "Email"} | columns


@pytest.mark.parametrize(
    ("header", "row", "user", "item"),
    [
        (
            "InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID,Country",
            "5,85A,MUG,6,12/1/2010 8:26,2.55,178,UK",
            "CustomerID",
            "StockCode",
        ),
        ("timestamp,visitorid,event,itemid,transactionid", "1433221332117,257,view,355,", "visitorid", "itemid"),
        ("order_id,order_item_id,product_id,seller_id,price", "a,1,b,c,5.9", "order_id", "product_id"),
        ("Member_number,Date,itemDescription", "1808,21-07-2015,fruit", "Member_number", "itemDescription"),
        (
            "event_time,event_type,product_id,category_id,brand,user_id,user_session",
            "2019-10-01 00:00:00 UTC,view,44,21,x,54,72d",
            "user_id",
            "product_id",
        ),
        (
            "Row ID,Order ID,Ship Date,Customer Name,Customer ID,Product ID,Category,Product Name",
            "1,CA-1,1/1/2016,Ann,C-1,F-1,Desks,Desk",
            "Customer ID",
            "Product ID",
        ),
        ("User-ID,ISBN,Book-Rating", "276725,034545104X,0", "User-ID", "ISBN"),
        ("reviewerID,asin,overall,unixReviewTime", "A1,B0,5,1400000000", "reviewerID", "asin"),
        (
            "t_dat,customer_id,article_id,price,sales_channel_id",
            "2018-09-20,0005,0663,0.05,2",
            "customer_id",
            "article_id",
        ),
    ],
)
def test_columns_of_well_known_exports(header, row, user, item):
    columns = read(f"{header}\n{row}\n").report.columns
    assert (columns["user"], columns["item"]) == (user, item)


def test_a_real_ambiguity_names_the_candidates():
    text = "user_id,artist_id,track_id\n1,a,x\n1,a,y\n2,b,z\n"
    with pytest.raises(UnclearColumn, match="artist_id.*track_id.*--item-column"):
        read(text)
    assert list(read(text, item="track_id").item_ids) == ["x", "y", "z"]
    assert list(read(text, item="2").item_ids) == ["a", "b"]


def test_stray_and_escaped_quotes_lose_no_row():
    assert list(read('user,item\nu1,"Open\nu1,7" single\nu2,"a, b"\n').item_ids) == ['"Open', '7" single', "a, b"]
    assert list(read('user,item\n"u1","Say \\"when\\", ok"\n"u2","x"\n').item_ids) == ['Say "when", ok', "x"]


def test_uneven_rows_in_a_large_file_are_accounted_for():
    data = read("user,item,note\n" + "u1,tea,some words\n" * 300_000 + "u2,jam\nu3,salt, pepper,x\n")
    assert pairs_of(data) == [("u1", "tea"), ("u2", "jam")]
    assert (data.report.rows, data.report.dropped[0].rows) == (300_002, 1)


def test_sheets_can_be_chosen_or_joined():
    book = workbook(May=[["user", "item"], ["u1", "tea"]], June=[["user", "item"], ["u2", "jam"]])
    assert list(read(book).item_ids) == ["jam", "tea"] and "“May”, “June”" in read(book).report.notes[0]
    assert list(read(book, sheet="june").item_ids) == ["jam"]
    assert list(read(book, sheet="*").item_ids) == ["jam", "tea"]
    with pytest.raises(hltaf.HltafError, match="May, June"):
        read(book, sheet="July")


def test_several_files_must_share_a_layout():
    baskets = hltaf.read_interactions([INPUTS / "baskets.csv"] * 2)
    assert len(baskets.user_ids) == 10
    with pytest.raises(hltaf.HltafError, match="item_first.csv is not laid out like quoted.csv"):
        hltaf.read_interactions([INPUTS / "quoted.csv", INPUTS / "item_first.csv"])


def test_dataframes_of_any_types():
    frame = pd.DataFrame({"customer": [501.0, None, 502.0, 502.0], "product": pd.Categorical(["007", "7", "7", None])})
    assert pairs_of(hltaf.read_interactions(frame)) == [("501", "007"), ("502", "7")]
    assert pairs_of(hltaf.read_interactions(pd.DataFrame([[1, "a"], ["x", 2.0]]))) == [("1", "a"), ("x", "2")]
    assert (
        pairs_of(hltaf.read_interactions(pd.crosstab(*(pd.Series(side) for side in zip(*THREE, strict=True))))) == THREE
    )


@pytest.mark.parametrize(
    "names", ["10|Heat|1995|http://x\n20|Heat|1986|http://y\n", "title,movieId\nHeat,10.0\nHeat,20.0\n"]
)
def test_names_from_a_second_file_and_twins_stay_apart(names):
    data = hltaf.read_interactions(INPUTS / "no_header.dat", File("names", names.encode()))
    assert list(data.item_names) == ["Heat", "Heat", "30"]
    assert list(data.display_names) == ["Heat [10]", "Heat [20]", "30"]


def test_names_that_match_nothing_are_refused():
    with pytest.raises(hltaf.HltafError, match="No id in names.csv matches"):
        hltaf.read_interactions(INPUTS / "no_header.dat", File("names.csv", b"id,name\n7,Up\n"))


def test_limits(monkeypatch):
    with pytest.raises(hltaf.HltafError, match="20,000"):
        read(",".join(["a"] * 20_001) + "\n")
    for before in (0, 6000):
        with pytest.raises(hltaf.HltafError, match="100,000 characters"):
            read("user,item\n" + "u,i\n" * before + "u," + "x" * 100_001)
    book = openpyxl.Workbook()
    buffer = io.BytesIO()
    book.active["A1"] = book.active["XFD1000000"] = "far apart"
    book.save(buffer)
    with pytest.raises(hltaf.HltafError, match="30,000,000 cells"):
        read(buffer.getvalue())
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1000)
    for bomb in (gzip.compress(b"u,i\n" * 500), zipped({"a.csv": "u,i\n" * 500})):
        with pytest.raises(hltaf.HltafError, match="unpacks to more than"):
            read(bomb)
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 10)
    with pytest.raises(hltaf.HltafError, match="more than the limit"):
        hltaf.read_interactions(INPUTS / "quoted.csv")
