"""One invented shop's orders, as many systems would export them."""

import csv
import io
from typing import NamedTuple

import numpy as np
import pandas as pd

PRODUCTS = ["Fern mug", "Oak spoon", "Stone jug", "Wool trivet", "Linen apron", "Clay pot", "Jute twine", "Seed tray"]


class Line(NamedTuple):
    n: int
    place: int
    order: int
    user: int
    item: int
    qty: int
    day: int
    undone: bool


def shop_lines(seed=0, orders=40):
    random = np.random.default_rng(seed)
    lines = []
    for order in range(1001, 1001 + orders):
        user = int(random.integers(41, 53))
        undone = order % 9 == 0
        for place, item in enumerate(random.choice(len(PRODUCTS), random.integers(1, 5), replace=False).tolist(), 1):
            lines.append(
                Line(len(lines) + 1, place, order, user, item, int(random.integers(1, 4)), 1 + order % 28, undone)
            )
    return lines


def price(line):
    return 2.5 + 1.25 * line.item


def fields(line, lines):
    total = sum(other.qty * price(other) for other in lines if other.order == line.order)
    return line._asdict() | {
        "name": PRODUCTS[line.item],
        "sku": f"HW-{110 + 7 * line.item}",
        "email": f"c{line.user}@example.com",
        "date": f"2025-03-{line.day:02}",
        "price": f"{price(line):.2f}",
        "sum": f"{line.qty * price(line):.2f}",
        "price_eu": f"{price(line):.2f}".replace(".", ","),
        "sum_eu": f"{line.qty * price(line):.2f}".replace(".", ","),
        "total": f"{total:.2f}",
    }


def written(form, lines, separator=","):
    """Write the lines by a `form` such as "Header={field};…".

    A cell "a//b" is b for an undone order, and "a^" stands once an order.
    """
    columns = dict(part.split("=", 1) for part in form.split(";"))
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator)
    writer.writerow(columns)
    for line in lines:
        cells = ("" if cell.endswith("^") and line.place > 1 else cell.rstrip("^") for cell in columns.values())
        writer.writerow(cell.split("//")[-line.undone].format(**fields(line, lines)) for cell in cells)
    return out.getvalue()


def orders(seed=0, days=20):
    """Return a flat log of order lines from 1 January 2025, with six orders a day."""
    random = np.random.default_rng(seed)
    rows = []
    for number in range(6 * days):
        customer = f"c{random.integers(60)}@example.com"
        placed = pd.Timestamp("2025-01-01") + pd.Timedelta(days=number // 6, minutes=int(random.integers(1440)))
        for item in random.choice(len(PRODUCTS), random.integers(1, 4), replace=False):
            line = f"HW-{item}", PRODUCTS[item], int(random.integers(1, 4)), 10.0 + 3 * item
            rows.append((f"#{1001 + number}", customer, placed, *line))
    return pd.DataFrame(rows, columns=["order", "customer", "date", "sku", "product", "quantity", "price"])


def worth(log):
    return (log["price"] * log["quantity"]).sum()
