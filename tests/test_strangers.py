"""Exports in any language are read by their values, or asked about."""

import json
import sqlite3

import numpy as np
import pytest

import hltaf
from hltaf.data.statement import dates_of, statement_of
from hltaf.reading.formats.files import File
from tests.conftest import INPUTS, ROOT, baskets_of, pairs_of
from tests.exports import PRODUCTS, price, shop_lines, written
from tests.test_reading import read

SHOP_INPUTS = ROOT / "tests" / "shop_inputs"
EXPECTED = json.loads((SHOP_INPUTS / "expected.json").read_text("utf-8"))
HARD_INPUTS = ROOT / "tests" / "misleading_inputs"
HARD = json.loads((HARD_INPUTS / "expected.json").read_text("utf-8"))
LINES = shop_lines()
WORTH = sum(line.qty * price(line) for line in LINES)
FIELDS = ("{order}", "{date}", "K{user}", "{name}", "{qty}", "{price}", "{sum}")


def export(header, fields=FIELDS):
    return written(";".join(map("{}={}".format, header.split(","), fields)), LINES)


def assert_right(data, by="user"):
    expected = {}
    for line in LINES:
        expected.setdefault(getattr(line, by), set()).add(PRODUCTS[line.item])
    names = dict(zip(data.item_ids, data.item_names, strict=True))
    assert sorted(sorted(map(names.get, items)) for items in baskets_of(data)) == sorted(map(sorted, expected.values()))
    assert statement_of(data).net == pytest.approx(WORTH) and dates_of(data).startswith("2025-03-")
    assert not data.report.checks


def assert_as_expected(data, expected):
    assert set(expected.get("names_include", [])) <= set(data.item_names)
    assert "pairs" not in expected or pairs_of(data) == sorted(map(tuple, expected["pairs"]))
    assert "baskets" not in expected or baskets_of(data) == sorted(map(sorted, expected["baskets"]))
    assert "revenue" not in expected or statement_of(data).net == pytest.approx(expected["revenue"])
    assert "dates" not in expected or dates_of(data) == " to ".join(expected["dates"])
    found = data.matrix.nnz, *data.matrix.shape
    assert all(low <= count <= high for count, (low, high) in zip(found, expected.get("counts", ()), strict=False))


@pytest.mark.parametrize("name", EXPECTED)
def test_shops_files_as_they_come(name):
    expected = EXPECTED[name]
    if "refused_naming" in expected:
        with pytest.raises(hltaf.HltafError, match=expected["refused_naming"]):
            hltaf.read_interactions(SHOP_INPUTS / name)
        return
    data = hltaf.read_interactions(SHOP_INPUTS / name)
    assert not data.report.checks
    assert_as_expected(data, expected)
    if "titles_without" in expected:
        titles = hltaf.learn(data).categories()["title"]
        assert not {word for title in titles for word in title.replace("・", " ").split()} & set(
            expected["titles_without"]
        )


@pytest.mark.parametrize("name", HARD)
def test_exports_that_mislead(name):
    if "refused_naming" in HARD[name]:
        with pytest.raises(hltaf.HltafError, match=HARD[name]["refused_naming"]):
            hltaf.read_interactions(HARD_INPUTS / name)
    else:
        assert_as_expected(hltaf.read_interactions(HARD_INPUTS / name), HARD[name])


def test_no_clean_file_fails_a_check():
    expected = json.loads((INPUTS / "expected.json").read_text("utf-8"))
    readable = [name for name in expected if "refused_naming" not in expected[name]]
    assert [name for name in readable if hltaf.read_interactions(INPUTS / name).report.checks] == []


@pytest.mark.parametrize(
    "header",
    [
        "订单编号,下单时间,会员编号,商品名称,销售数量,销售额",
        "注文番号,注文日,顧客コード,品名,個数,売上金額",
        "주문번호,주문일자,고객번호,상품명,수량,판매금액",
        "Номер заказа,Дата заказа,Код клиента,Наименование товара,Кол-во,Выручка",
        "Sipariş No,Sipariş Tarihi,Müşteri Kodu,Ürün Adı,Miktar,Satış Tutarı",
        "Mã đơn hàng,Ngày đặt,Mã khách hàng,Tên sản phẩm,Số lượng,Thành tiền",
        "ma_hoa_don,ngay_ban,ma_khach_hang,ten_san_pham,so_luong,doanh_thu",
        "No Transaksi,Tanggal,ID Pelanggan,Nama Barang,Jumlah,Total Harga",
        "Nr zamówienia,Data sprzedaży,ID klienta,Nazwa towaru,Ilość,Wartość",
        "N° facture,Date,Code client,Désignation,Qté,Montant HT",
        "Invoice,Date,Customer,Product,Units Sold,Total Sales",
        "nro_boleta,fecha_venta,cod_cliente,descripcion,cant,monto",
        "num_pedido,dt_venda,cod_cliente,produto,qtde,valor_total",
    ],
)
def test_headers_in_many_languages(header):
    assert_right(read(export(header, (*FIELDS[:5], "{sum}"))))


@pytest.mark.parametrize("seed", range(4))
def test_the_values_alone_tell_the_columns(seed):
    order = np.random.default_rng(seed).permutation(len(FIELDS))
    assert_right(read(export("Aq,Bz,Cx,Dv,Ej,Fk,Gw", [FIELDS[n] for n in order])))


def test_a_product_outranks_the_headers():
    assert_right(read(export("Order,Date,Customer,Product,Amount,Total,Price")))


@pytest.mark.parametrize(
    "header",
    [
        "Order ID,Order Creation Date,Username (Buyer),Product Name,Quantity,Deal Price,Product Subtotal",
        "ID do pedido,Data de criação do pedido,Nome de usuário (comprador),Nome do Produto,"
        "Quantidade,Preço acordado,Subtotal do produto",
        "Mã đơn hàng,Ngày đặt hàng,Người Mua,Tên sản phẩm,Số lượng,Giá ưu đãi",
    ],
)
def test_shopee(header):
    assert_right(read(export(header)))


def test_a_row_per_sale_has_its_whole_revenue():
    data = hltaf.read_interactions(SHOP_INPUTS / "square_transactions.csv")
    rows = data.sales.rows.groupby("item")[["units", "amount"]].sum()
    assert (rows["amount"] / rows["units"])[data.item_positions("Wool Throw")[0]] == pytest.approx(20, abs=1)


@pytest.mark.parametrize(
    ("name", "is_fee"),
    [
        (name, True)
        for name in ("Route Package Protection - $1.55", "Shipping Insurance", "Manual", "Tip", "Credit card surcharge")
    ]
    + [(name, False) for name in ("Manual coffee grinder", "Sun protection hat", "Felt tip", "Screen protection kit")],
)
def test_fees_are_not_products(name, is_fee):
    data = read(f"Order,Product,Price\n1,Tea,3\n1,{name},2\n2,Mug,4\n")
    assert (name not in data.item_ids) == is_fee and statement_of(data).net == 9 - 2 * is_fee


def test_a_status_drops_rows_only_in_a_shop():
    rows = "\nann,a,expired\nann,b,active\nbob,a,active\n"
    assert (read("user,item,status" + rows).matrix.nnz, read("customer,product,order status" + rows).matrix.nnz) == (
        3,
        2,
    )


def test_an_address_in_a_description_reaches_no_item():
    head = "id,Created date (UTC),Amount,Amount Refunded,Currency,Description,Status,Customer ID,Customer Email"
    rows = [f"ch_{n},2025-03-01,5,0,usd,Charge for c{n}@example.com,Paid,,c{n}@example.com" for n in range(4)]
    data = read("\n".join([head, *rows]))
    assert not any("@" in text for text in (*data.item_ids, *data.item_names, *data.lines.catalogue.ids))


def test_rows_in_a_write_ahead_log_are_read_or_missed_aloud(tmp_path):
    database = sqlite3.connect(tmp_path / "shop.db")
    database.executescript(
        "pragma journal_mode=wal; create table log (user, item); insert into log values ('a', 'tea');"
    )
    database.executescript("pragma wal_checkpoint(truncate); insert into log values ('b', 'mug');")
    before = {file.name: file.read_bytes() for file in tmp_path.glob("shop.db*")}
    whole = hltaf.read_interactions(tmp_path / "shop.db")
    uploaded = hltaf.read_interactions(File("shop.db", before["shop.db"]))
    assert (
        whole.matrix.nnz == 2
        and "-wal" not in " ".join(whole.report.warnings)
        and "-wal" in " ".join(uploaded.report.warnings)
    )
    assert before == {file.name: file.read_bytes() for file in tmp_path.glob("shop.db*")}
    database.close()


def test_empty_columns_make_no_table_of_counts():
    rows = [
        f",{n // 3 + 500},K{n // 3 % 9},{n % 3 + 1},S-{n % 7},{n % 4 + 1},{n % 7 + 20},{(n % 4 + 1) * (n % 7 + 20)},"
        for n in range(90)
    ]
    data = read("\n".join(["ใบสั่ง,SO Number,Dealer,No.,SKU,จำนวน,ราคา,รวม,Remark", *rows]), user="Dealer")
    assert (data.report.layout, data.report.columns["item"]) == ("events", "SKU")
