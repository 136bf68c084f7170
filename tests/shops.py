"""Small invented shops whose items have names."""

import numpy as np
import pandas as pd

import hltaf

BAKERY = (
    ["Rye", "Spelt", "Walnut", "Olive", "Seeded", "Honey", "Lemon", "Almond", "Cherry", "Ginger"],
    ["Loaf", "Baguette", "Roll", "Cake", "Tart", "Muffin", "Coffee", "Tea", "Juice"],
    "{} {}",
)
GERMAN = (
    ["Roggen", "Dinkel", "Walnuss", "Oliven", "Kirsch", "Zitronen", "Mandel", "Himbeer", "Ingwer", "Vanille"],
    ["brot", "brötchen", "stange", "kuchen", "torte", "schnitte", "saft", "sirup", "limonade"],
    "{}{}",
)
CHINESE = (
    ["草莓", "芒果", "香蕉", "椰子", "柠檬", "桂花", "红豆", "芝麻", "核桃", "荔枝"],
    ["面包", "蛋糕", "饼干", "酸奶", "奶茶", "果汁", "糖果", "月饼", "汤圆"],
    "{}{}",
)


def catalogue(words=BAKERY):
    flavours, kinds, form = words
    rows = [(f"s{n}{m}", form.format(a, b), b, n) for n, b in enumerate(kinds) for m, a in enumerate(flavours)]
    return pd.DataFrame(rows, columns=["sku", "name", "kind", "family"])


def orders(words=BAKERY, users=400, seed=0):
    """Each customer favours one of three departments, and one kind in it."""
    items = catalogue(words)
    random = np.random.default_rng(seed)
    rows = []
    family = items["family"].to_numpy()
    skus = items["sku"].to_numpy()
    for user in range(users):
        kind = random.integers(9)
        chance = np.where(family == kind, 0.25, np.where(family // 3 == kind // 3, 0.07, 0.012))
        rows += [(f"c{user}", sku) for sku in skus[random.random(len(items)) < chance]]
    return pd.DataFrame(rows, columns=["customer", "sku"])


def shop(words=BAKERY, **options):
    return hltaf.read_interactions(orders(words), catalogue(words)[["sku", "name"]], **options)


def sales_log(users=400):
    """The bakery's year, with orders, dates, names and money."""
    log = orders(users=users).merge(catalogue()[["sku", "name"]])
    random = np.random.default_rng(1)
    log = pd.concat((log, log.sample(frac=0.5, random_state=1)), ignore_index=True)
    log["order"] = "o" + (log["customer"].str[1:].astype(int) * 4 + random.integers(4, size=len(log))).astype(str)
    days = {order: random.integers(365) for order in log["order"].unique()}
    log["date"] = pd.Timestamp("2023-01-01") + pd.to_timedelta(log["order"].map(days), "D")
    log["quantity"], log["price"] = random.integers(1, 4, len(log)), log["sku"].str[1:].astype(int) / 20 + 1.5
    return log.sort_values(["date", "order"], ignore_index=True)
