"""Exports of shop systems, with and without a profile."""

import pytest

from tests.conftest import baskets_of
from tests.exports import PRODUCTS, price, shop_lines, written
from tests.test_reading import read

PROFILED = {
    "Square": "Date={date};Time=10:15:00;Time Zone=London;Category=Home;Item={name};Qty={qty};"
    "Price Point Name=Regular;SKU=;Gross Sales=${sum};Discounts=$0.00;Net Sales=${sum};Tax=$0.40;"
    "Transaction ID=T{order};Payment ID=P{order};Device Name=Till;Event Type=Payment;Customer ID=C{user};"
    "Customer Name=Name {user}",
    "Amazon": "order-id=1-{order};order-item-id=9{n:05};purchase-date={date}T10:00:00+00:00;buyer-email={email};"
    "sku={sku};product-name={name};quantity-purchased={qty};currency=USD;item-price={sum};item-tax=0.00;"
    "ship-postal-code=9{user}",
    "eBay": "Sales Record Number={order};Order Number=12-{order};Buyer Username=b{user};Buyer Postcode=ZZ{user};"
    "Item Number=2200{item};Item Title={name};Custom Label=;Quantity={qty};Sold For=AU ${price};"
    "Total Price=AU ${total};Sale Date=Mar-{day:02}-25",
    "Magento": "item_id={n};increment_id=0000{order};status=complete//closed;customer_email={email};"
    "created_at={date};product_id={item};sku={sku};name={name};qty_ordered={qty}.0000;price={price};row_total={sum};"
    "grand_total={total}",
    "PrestaShop": "id_order_detail={n};id_order={order};reference=XK{order};id_customer={user};date_add={date};"
    "order_state=Delivered//Payment error;product_id={item};product_name={name};product_quantity={qty};"
    "product_reference={sku};unit_price_tax_excl={price};total_price_tax_excl={sum};total_paid={total}",
    "Stripe": "id=ch_{n};Created date (UTC)={date} 10:00:00;Amount={sum};Amount Refunded=0.00;Currency=eur;"
    "Description={name};Fee=0.30;Status=Paid//Failed;Customer ID=cus_{user};Customer Email={email}",
    "Odoo": "Order Reference=S{order}^;Customer=Firm {user}^;Salesperson=Seller {day}^;Order Date={date}^;"
    "Status=Sales Order//Cancelled^;Order Lines/Product={name};Order Lines/Quantity={qty};Order Lines/Subtotal={sum}",
    "Tiendanube": "Número de orden={order};Email={email};Fecha={day:02}/03/2025^;"
    "Estado de la orden=Abierta//Cancelada^;Moneda=ARS^;Total={total}^;Código postal=1{user}^;"
    "Nombre del producto={name};Precio del producto={price};Cantidad del producto={qty};SKU={sku}",
    "Nuvemshop": "Número do Pedido={order};E-mail={email};Data={day:02}/03/2025^;Status do Pedido=Aberto^;"
    "Status do Pagamento=Confirmado//Estornado^;Total={total}^;Nome do Produto={name};Valor do Produto={price};"
    "Quantidade Comprada={qty};SKU={sku}",
    "Tally": "Voucher Number=S/{order};Date={day}-Mar-25;Voucher Type=Sales;Party Name=Firm {user};Item Name={name};"
    "Item Description=;Billed Quantity={qty} Nos;Rate={price}/Nos;Purchase Rate=1.00;Amount={sum}",
    "Moka": "Outlet=Main;Receipt Number=R{order};Date={day:02}-03-2025;Time=10:15:00;Items={name};SKU=;Quantity={qty};"
    "Gross Sales={sum};Discounts=0.0;Refunds=0.0;Net Sales={sum};Tax=0.0;Customer=Name {user};Event Type=Payment",
    "Zoho": "Invoice Date={date};Invoice Number=INV-{order};Invoice Status=Overdue//Void;Customer Name=Firm {user};"
    "Item Name={name};Quantity={qty};Item Price={price};Item Total={sum};SubTotal={total};Total={total};Balance=0",
    "WooCommerce": "Numéro de commande={order};État de la commande=Terminée//En attente;Date de commande={date};"
    "Nom de famille (Facturation)=N{user};E-mail (Facturation)={email};Montant de la livraison=4.9;UGS={sku};"
    "Nom de l’élément={name};Quantité (- Remboursement)={qty};Prix du produit={price}",
}
UNPROFILED = {
    "BigCommerce": "Order ID={order};Customer ID={user};Customer Email={email};Order Date={date};"
    "Order Status=Shipped//Declined;Order Total (inc tax)={total};Billing Zip=9{user};Product ID=1{item};"
    "Product Qty={qty};Product SKU={sku};Product Name={name};Product Unit Price={price};Product Total Price={sum}",
    "Squarespace": "Order ID={order};Email={email}^;Financial Status=PAID//refunded^;Currency=USD^;Subtotal={total}^;"
    "Amount Refunded=0.00^;Total={total}^;Created at={date}^;Lineitem quantity={qty};Lineitem name={name};"
    "Lineitem price={price};Lineitem sku={sku};Billing Name=Name {user}^",
    "Wix": "Order number={order};Date created={date};Total order quantity=4;Contact email={email};Item={name};"
    "Variant=;SKU={sku};Qty={qty};Quantity refunded=0;Price={price};Weight=0.5;Delivery zip/postal code=9{user};"
    "Payment status=Paid//Canceled;Total={total};Currency=USD;Net amount={total}",
    "Ecwid": "order_number={order};email={email};name={name};sku={sku};quantity={qty};price={price};total={sum};"
    "order_total={total};payment_status=Paid//Cancelled;timestamp={date};bill_person_name=Name {user}",
    "Toast": "Location=Main;Order Id=4000{order};Order #={day};Sent Date={date};Check Id=5000{order};"
    "Server=Waiter {day};Table={day};Item Selection Id=7{n:05};Item Id=60{item};Master Id=80{item};SKU=;"
    "Menu Item={name};Menu Group=Mains;Gross Price={sum};Discount=0.00;Net Price={sum};Qty={qty};Tax=0.50;"
    "Void?=false//true;Tab Name=",
    "Lightspeed": "Date={date};Receipt Number={order};Line Type=Sale Line;Customer Code=K{user};"
    "Customer Name=Name {user};Quantity={qty};Subtotal={sum};Sales Tax=0.20;Total={sum};Details={name};Register=Main;"
    "User=Clerk {day};Status=CLOSED//VOIDED;Sku={sku};AccountCodeSale=200",
    "Xero": "ContactName=Firm {user};EmailAddress={email};InvoiceNumber=INV-{order};InvoiceDate={date};"
    "DueDate=2025-04-30;Total={total};InventoryItemCode={sku};Description={name};Quantity={qty};UnitAmount={price};"
    "LineAmount={sum};AccountCode=200;Currency=GBP;Type=Sales invoice;Status=Paid//Voided",
    "JTL": "Auftragsnummer=AU{order};Auftragsdatum={day:02}.03.2025;Kundennummer=K{user};PLZ=1{user}00;"
    "Verkäufer=V{day};Status=Versendet//Storniert;Artikelnummer={sku};Bezeichnung={name};Menge={qty};"
    "Einzelpreis={price_eu} €",
    "BASE": "注文ID=B{order};注文日時={date} 10:00:00;メールアドレス={email};郵便番号=1{user}-0001;商品ID=30{item};"
    "商品名={name};価格={price};数量={qty};合計金額={sum};発送状況=発送済み//キャンセル",
}
EXPORTS = PROFILED | UNPROFILED


@pytest.mark.parametrize("platform", EXPORTS)
def test_an_export_reads_right_with_no_options(platform):
    form = EXPORTS[platform]
    lines = shop_lines()
    data = read(written(form, lines, ";" if platform == "JTL" else ","))
    standing = [line for line in lines if not (line.undone and "//" in form)]
    expected = {}
    for line in standing:
        expected.setdefault(line.user if "{user}" in form or "{email}" in form else line.order, set()).add(
            PRODUCTS[line.item]
        )
    names = dict(zip(data.item_ids, data.item_names, strict=True))
    assert sorted(sorted(names[item] for item in items) for items in baskets_of(data)) == sorted(
        map(sorted, expected.values())
    )
    assert data.sales.rows["amount"].sum() == pytest.approx(sum(line.qty * price(line) for line in standing))
    assert not data.report.checks
    assert data.sales.last_day - data.sales.first_day in range(20, 28)
    assert (f"{platform} export" in " ".join(data.report.notes)) == (platform in PROFILED)
