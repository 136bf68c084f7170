"""Net sales are right whatever else an export holds: tips, gift cards, exchanges, branches and spoiled cells."""

import json

import numpy as np
import pandas as pd
import pytest

import hltaf
from hltaf.data.statement import dates_of, statement_of
from hltaf.reading.formats.files import File
from tests.conftest import pairs_of
from tests.exports import orders, worth
from tests.test_books import added
from tests.test_checks import LINE, LOG, NUMBER, net, read, two_branches

FIRST_LINES = LOG.drop_duplicates("order")


def with_lines(lines):
    return pd.concat([LOG, lines]).sort_values("order", kind="stable").reset_index(drop=True)


def per_order(log, values):
    return pd.Series(values, log.index).groupby(log["order"]).transform("sum")


def shopify(log, zone="+0000", **of_orders):
    total = per_order(log, log["price"] * log["quantity"])
    heads = {"Financial Status": "paid", "Subtotal": total, "Total": total, "Discount Amount": 0.0} | of_orders
    columns = {"Name": log["order"], "Email": log["customer"], "Lineitem name": log["product"]}
    columns |= {f"Lineitem {name}": log[name] for name in ("quantity", "price", "sku")}
    columns["Created at"] = log["date"].dt.strftime(f"%Y-%m-%d %H:%M:%S {zone}")
    is_first = ~log["order"].duplicated()
    columns |= {name: pd.Series(cells, log.index).astype(str).where(is_first, "") for name, cells in heads.items()}
    return pd.DataFrame(columns)


@pytest.mark.parametrize("is_listed", [True, False], ids=["a line", "only in the total"])
@pytest.mark.parametrize(("rate", "is_included"), [(0, False), (0.2, True), (0.2, False)])
@pytest.mark.parametrize("every", [1, 3])
def test_a_tip_is_no_revenue_no_discount_and_hides_no_tax(is_listed, rate, is_included, every):
    tipped = FIRST_LINES[::every]
    log = with_lines(tipped.assign(sku="", product="Tip", quantity=1, price=4.0)) if is_listed else LOG
    goods = per_order(log, log["price"] * log["quantity"] * (log["product"] != "Tip")) - 3
    tax = (goods * rate / (1 + rate * is_included)).round(2)
    total = goods + 4 * log["order"].isin(tipped["order"]) + tax * (not is_included)
    data = read(shopify(log, Subtotal=goods, Total=total, Taxes=tax, Shipping=0, **{"Discount Amount": 3}))
    assert net(data) == pytest.approx((worth(LOG) - 3 * len(FIRST_LINES)) / (1 + rate * is_included), abs=1)


@pytest.mark.parametrize(
    ("name", "is_money"),
    [
        ("Gift Card - $50.00", True),
        ("Alder Teas e-Gift Card", True),
        ("Gutschein 50 EUR", True),
        ("Gift card tin", False),
    ],
)
def test_a_gift_card_counts_when_it_is_spent(name, is_money):
    cards = FIRST_LINES[::15].assign(sku="", product=name, quantity=1, price=50.0)
    export = shopify(with_lines(cards))
    assert net(read(export)) == worth(LOG) + worth(cards) * (not is_money)
    stationery = export.assign(**{"Lineitem requires shipping": "true", "Lineitem taxable": "true"})
    assert net(read(export, keep="gift-cards")) == net(read(stationery)) == worth(LOG) + worth(cards)


@pytest.mark.parametrize("rate", [0, 0.1])
def test_one_side_of_an_exchange_counts(rate):
    removed = FIRST_LINES[::8].assign(sku="OLD", product="Old mug", quantity=1, price=7.0)
    log = with_lines(removed)
    lines = per_order(log, log["price"] * log["quantity"])
    sums = {"Taxes": lines * rate, "Total": lines * (1 + rate)}
    sums["Outstanding Balance"] = 7 * (1 + rate) * log["order"].isin(removed["order"])
    data = read(shopify(log, **sums))
    assert net(data) == pytest.approx(worth(LOG)) and "OLD" not in data.item_ids
    assert net(read(shopify(log, **sums, **{"Financial Status": "partially_paid"}))) == pytest.approx(worth(log))


@pytest.mark.parametrize("hours", [-6, 5.5, 13])
@pytest.mark.parametrize("form", ["numbered", "days only", "unnumbered"])
def test_a_change_of_time_zone_doubles_nothing(hours, form):
    files = [LOG[LOG["date"] < "2025-01-15"], LOG.assign(date=LOG["date"] + pd.Timedelta(hours=hours))]
    if form == "days only":
        files = [file.assign(date=file["date"].dt.floor("D")) for file in files]
    if form == "unnumbered":
        files = [file.drop(columns="order") for file in files]
    assert net(added(*files)) == net(added(*files[::-1])) == net(hltaf.read_interactions(files)) == worth(LOG)


@pytest.mark.parametrize("column", ["sku", "customer", "order"])
def test_ids_that_lost_their_zeros_are_known(column):
    numbers = pd.Series(pd.factorize(LOG[column])[0] + 1)
    padded = LOG.assign(**{column: numbers.map("{:05}".format)})
    files = [padded, LOG.assign(**{column: numbers})[LOG["date"] > "2025-01-10"]]
    for data in (added(*files), hltaf.read_interactions(files)):
        assert pairs_of(data) == pairs_of(added(padded)) and net(data) == worth(LOG)
    assert added(*files[::-1]).matrix.shape == added(padded).matrix.shape and net(added(*files[::-1])) == worth(LOG)


@pytest.mark.parametrize(("remark", "price", "quantity"), [("adjustment", 0, 1), ("Manual", 3, 1), ("damaged", 0, -1)])
def test_a_stock_correction_neither_renames_its_product_nor_makes_it_a_fee(remark, price, quantity):
    last = LOG[:1].assign(order="#9", product=remark, price=price, quantity=quantity, date=pd.Timestamp("2025-02-01"))
    assert read(pd.concat([LOG, last])).item_names.equals(read(LOG).item_names)


def test_branches_keep_their_own_orders():
    both = two_branches("store")
    guests = both.assign(customer=both["customer"].where(both["store"] == "North", "0"))
    assert [pair for pair in pairs_of(read(guests)) if "@" in pair[0]] == pairs_of(read(LOG))
    assert net(added(*(part for _, part in guests.groupby("store")))) == worth(both)


def test_a_warehouse_does_not_split_an_order():
    assert "branch" not in read(LOG.assign(location=np.where(LOG.index % 2, "A", "B"))).report.columns


@pytest.mark.parametrize("cell", ["#DIV/0!", "see note 2", "Err:502", "inf"])
def test_a_spoiled_cell_is_no_currency(cell):
    statement = statement_of(read(LOG.assign(price=LOG["price"].astype(str).mask(LOG.index == 1, cell))))
    assert statement.currency == "" and statement.net == worth(LOG.drop(1)) and "no amount" in statement.remarks[0]


@pytest.mark.parametrize(
    "pattern",
    [
        "%y/%m/%d",
        "%y.%m.%d",
        "%d/%m/%y",
        "%m-%d-%y %I:%M %p",
        "%a, %d %b, %Y, %I:%M %p IST",
        "%d stycznia %Y",
        "%d Ocak %Y",
    ],
)
def test_dates_in_any_order_and_language(pattern):
    data = read(LOG.assign(date=LOG["date"].dt.strftime(pattern)))
    assert dates_of(data) == dates_of(read(LOG)) and not data.report.checks


@pytest.mark.parametrize(
    "columns",
    [
        {"zorp": LINE * 0.18, "total": LINE * 1.18},
        {"CGST": LINE * 0.09, "SGST": LINE * 0.09, "total": LINE * 1.18},
        {"tax_rate": 18, "total": LINE * 1.18},
        {"tax": LINE * 0.18, "shipping": NUMBER % 5, "total": LINE * 1.18 + NUMBER % 5},
        {"price": LOG["price"] * 1.2, "total": LINE * 1.2, "vat": LINE * 0.2},
    ],
    ids=lambda columns: "+".join(columns),
)
def test_a_line_total_is_taken_without_its_tax_and_shipping(columns):
    data = read(LOG.assign(**{name: np.round(cells, 2) for name, cells in columns.items()}))
    assert net(data) == pytest.approx(worth(LOG), abs=1) and not data.report.checks


def test_a_discount_in_quotes():
    assert net(read(LOG.assign(line_discount=np.where(LOG.index % 2, "0", "'-1.5'")))) == worth(LOG) - 1.5 * len(
        LOG[::2]
    )


@pytest.mark.parametrize("label", ["", "Total"])
def test_a_row_of_totals_does_not_swell_gross_sales(label):
    log = pd.concat([LOG.assign(total=LINE), pd.DataFrame({"order": [label], "total": [worth(LOG)]})])
    assert [step.amount for step in statement_of(read(log)).steps] == [worth(LOG)]


def test_the_price_that_gives_the_totals_wins_over_a_better_name():
    data = read(LOG.assign(price=LOG["price"] + (NUMBER % 10 == 0), zorp=LOG["price"], total=LINE))
    assert data.report.columns["price"] == "zorp" and not data.report.checks


def test_dots_that_mark_thousands():
    assert (
        net(read(LOG.assign(price=LOG["price"].map("{:.0f}.500".format))))
        == (LINE * 1000 + LOG["quantity"] * 500).sum()
    )


def test_a_refund_that_is_written_as_positive_comes_off():
    back = LOG[:5].assign(order="#R", type="Refund")
    assert net(read(pd.concat([LOG.assign(type="Sale"), back]))) == worth(LOG) - worth(back)


def test_a_woocommerce_order_from_its_rest_interface():
    line = {
        "name": "Tea",
        "product_id": 7,
        "quantity": 2,
        "subtotal": "20.00",
        "total": "18.00",
        "sku": "T",
        "price": 9,
    }
    order = {"id": 1, "number": "1", "order_key": "k", "status": "completed", "date_created": "2025-03-01T10:00:00"}
    order |= {"discount_total": "2.00", "total": "19.80", "total_tax": "1.80", "customer_id": 3, "line_items": [line]}
    others = [{"number": "2", "status": "on-hold"}, {"number": "3", "refunds": [{"id": 9, "total": "-9.90"}]}]
    text = json.dumps([order | {"refunds": []} | other for other in [{}, *others]])
    assert net(hltaf.read_interactions(File("orders.json", text.encode()))) == pytest.approx(18 + 9)


def test_a_register_with_its_items_under_the_party():
    rows = ["Date,Particulars,Voucher Type,Voucher No.,Quantity,Rate,Value,Gross Total"]
    for number, lines in orders().groupby("order"):
        head = lines.iloc[0]
        total = worth(lines)
        rows.append(f"{head['date']:%d-%b-%y},{head['customer']},Sales,{number[1:]},,,{total},{total * 1.18:.2f}")
        rows += [
            f",{one.product},,,{one.quantity} Nos,{one.price}/Nos,{one.quantity * one.price},"
            for one in lines.itertuples()
        ]
    data = hltaf.read_interactions(File("register.csv", "\n".join(rows).encode()))
    assert net(data) == worth(LOG) and data.matrix.shape == read(LOG).matrix.shape and not data.report.checks
