"""An invented shop that keeps its books: discounts, refunds, tax, shipping and a time zone."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

PRODUCTS = [f"{line} {thing}" for thing in ("tea", "mug", "soap", "towel") for line in ("Aster", "Birch", "Cove")]
TAX = 0.08
SHIPPING = 4.9
NEVER = pd.Timestamp("2100-01-01")
END = NEVER - pd.Timedelta(days=1)


@dataclass
class Order:
    """An order, with the time of each thing that happens to it later."""

    number: int
    placed: pd.Timestamp
    customer: str
    lines: dict[int, int]  # product -> units
    share_off: float = 0.0
    first_line_off: float = 0.0
    has_free_shipping: bool = False
    on_delivery: bool = False
    times: dict[str, pd.Timestamp] = field(default_factory=dict)

    def has(self, event, now):
        return self.times.get(event, NEVER) <= now

    def amounts(self):
        gross = np.array([units * price(product) for product, units in self.lines.items()])
        return (gross - np.eye(len(gross))[0] * self.first_line_off) * (1 - self.share_off)

    def net(self, now):
        """Return its net sales at `now`, by the shop's own books."""
        if self.has("cancelled", now) or self.has("refunded", now) or not (self.has("paid", now) or self.on_delivery):
            return 0.0
        return self.amounts().sum() - self.amounts()[-1] * self.has("partly refunded", now)


def price(product):
    return 6.5 + 2.25 * product


def history(seed, days=40, per_day=4):
    random = np.random.default_rng(seed)
    orders = []
    for n in range(days * per_day):
        placed = pd.Timestamp("2025-01-01") + pd.Timedelta(hours=24 * n / per_day + 5 * random.random() + 0.5).round(
            "s"
        )
        lines = {
            int(one): int(random.integers(1, 4)) for one in random.choice(12, random.integers(1, 4), replace=False)
        }
        order = Order(1001 + n, placed, f"c{random.integers(25)}@example.com", lines)
        order.share_off = random.choice([0, 0, 0.1, 0.25])
        order.first_line_off = random.choice([0, 0, 2.0])
        order.has_free_shipping = not (order.share_off or order.first_line_off) and random.random() < 0.2
        order.on_delivery = random.random() < 0.1
        later = placed + pd.Timedelta(days=int(random.integers(1, 25)))
        order.times = {event: later if random.random() < 0.15 else placed for event in ("paid", "named")}
        fate = random.choice(["cancelled", "refunded", "partly refunded", "shipping refunded", "", "", "", ""])
        order.times[fate] = max(later, order.times["paid"]) + pd.Timedelta(hours=1)
        if fate == "partly refunded" and len(lines) == 1 or fate == "shipping refunded" and order.has_free_shipping:
            del order.times[fate]
        orders.append(order)
    return orders


def _head(order, now, includes_tax):
    gross = sum(units * price(product) for product, units in order.lines.items())
    subtotal = order.amounts().sum()
    tax = subtotal * TAX / (1 + TAX * includes_tax)
    total = subtotal + SHIPPING * (not order.has_free_shipping) + tax * (not includes_tax)
    refunds = {
        "refunded": total,
        "partly refunded": order.amounts()[-1] * (1 + TAX * (not includes_tax)),
        "shipping refunded": SHIPPING,
    }
    refund = sum(amount for event, amount in refunds.items() if order.has(event, now))
    status = (
        "refunded"
        if refund == total
        else "partially_refunded"
        if refund
        else "paid"
        if order.has("paid", now)
        else "pending"
    )
    sums = {"Subtotal": subtotal, "Shipping": SHIPPING, "Taxes": tax, "Total": total, "Refunded Amount": refund}
    sums["Discount Amount"] = gross - subtotal + SHIPPING * order.has_free_shipping
    return {name: f"{value:.2f}" for name, value in sums.items()} | {
        "Financial Status": status,
        "Currency": "USD",
        "Payment Method": "Cash on Delivery (COD)" if order.on_delivery else "Bank Deposit",
        "Cancelled at": f"{order.times['cancelled']} -0800" if order.has("cancelled", now) else "",
    }


def export(orders, now=END, since="2000", until=None, includes_tax=False):
    """Export the orders as Shopify would at `now`. The first product has no SKU until the 20th of January."""
    rows = []
    for order in (one for one in orders if pd.Timestamp(since) <= one.placed <= min(now, until or now)):
        for place, (product, units) in enumerate(order.lines.items()):
            row = {"Name": f"#{order.number}", "Email": order.customer if order.has("named", now) else ""}
            row |= {
                "Created at": f"{order.placed} -0800",
                "Lineitem quantity": units,
                "Lineitem name": PRODUCTS[product],
            }
            row |= {"Lineitem price": price(product), "Lineitem discount": 0 if place else order.first_line_off}
            row["Lineitem sku"] = "" if not product and now < pd.Timestamp("2025-01-20") else f"SKU-{product}"
            rows.append(row | ({} if place else _head(order, now, includes_tax)))
    return pd.DataFrame(rows).fillna("").astype(str)
