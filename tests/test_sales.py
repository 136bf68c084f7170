"""Units, revenue, trends and audiences by category."""

import io

import numpy as np
import pandas as pd
import pytest

import hltaf
from hltaf import edits
from hltaf.business.figures import figures_of
from hltaf.tree.categories import ROOT
from tests.shops import sales_log


def table(tree):
    return pd.read_csv(io.BytesIO(hltaf.export(tree, "categories"))).set_index("category")


def learned(log, **options):
    return hltaf.learn(hltaf.read_interactions(log, **options))


def assert_sums_match(tree, log):
    rows = log.merge(tree.to_frame(), left_on="sku", right_on="item")
    found = table(tree)
    rows["revenue"], rows["units"] = rows["price"] * rows["quantity"], rows["quantity"]
    for level in range(1, tree.depth + 1):
        expected = rows.groupby(f"level_{level}")[["units", "revenue"]].sum()
        np.testing.assert_allclose(found.loc[expected.index, ["units", "revenue"]], expected, atol=1e-5)


def test_revenue_is_net_of_returns_includes_guests_and_follows_edits(tmp_path):
    log = sales_log()
    log.loc[log["order"].str.endswith("7"), "customer"] = ""
    log = pd.concat((log, log[::20].assign(order=lambda rows: "r" + rows["order"], quantity=-1)))
    tree = learned(log)
    assert_sums_match(tree, log)
    first, second = tree.at_level(1)[:2]
    tree = edits.apply(tree, edits.move_items(tree.data.item_ids[tree.items_of(first)[:2]], second))
    hltaf.save(hltaf.Project("Shop", tree.data, tree), tmp_path / "shop.hltaf")
    assert_sums_match(hltaf.load(tmp_path / "shop.hltaf").tree, log)


def test_an_order_total_on_every_line_is_not_revenue():
    log = sales_log()
    log["total"] = (log["price"] * log["quantity"]).groupby(log["order"]).transform("sum")
    assert_sums_match(learned(log), log)
    assert table(learned(log.drop(columns="price")))["revenue"].isna().all()


def test_currencies_are_never_added():
    log = sales_log().assign(currency=lambda rows: np.where(rows["order"].str.endswith("3"), "GBP", "EUR"))
    amounts = (log["price"] * log["quantity"]).groupby(log["currency"]).sum()
    for options, currency in (({}, "EUR"), ({"in_currency": "GBP"}, "GBP")):
        tree = learned(log, **options)
        assert figures_of(tree).revenue[ROOT] == pytest.approx(amounts[currency])
    assert any("GBP" in warning for warning in learned(log).data.report.warnings)


def test_what_the_data_cannot_tell_is_empty():
    found = table(learned(sales_log()[["customer", "sku"]].drop_duplicates()))
    assert found[["revenue", "trend"]].isna().all(axis=None) and (found["units"] > 0).all()


def daily(first, last, units):
    days = pd.date_range(first, last)
    rows = pd.DataFrame({"customer": [f"c{n % 9}" for n in range(len(days))], "date": days, "quantity": units(days)})
    return figures_of(learned(rows.merge(pd.DataFrame({"sku": ["tea", "jam"]}), "cross")))


@pytest.mark.parametrize(("first", "last"), [("2024-01-10", "2024-11-03"), ("2024-03-01", "2024-05-09")])
def test_steady_sales_have_no_trend_whatever_day_the_file_ends(first, last):
    assert daily(first, last, lambda days: 3).trend[ROOT] == pytest.approx(0)


def test_a_season_is_compared_with_the_year_before():
    figures = daily("2022-06-01", "2024-01-04", lambda days: np.where(days.month >= 10, 50, 10) * (days.year - 2021))
    assert figures.trend[ROOT] == pytest.approx(1) and figures.trend_words == "Oct–Dec 2023 against Oct–Dec 2022"
    assert figures.series(ROOT).index[-1] == "Dec 2023"


@pytest.mark.parametrize("method", ["refined", "paper"])
def test_fans_have_the_category_and_prospects_are_its_neighbours(data, method):
    tree = hltaf.learn(data, method, most_top_categories=6, name_weight=0)
    for category in (tree.at_level(1)[0], tree.at_level(2)[0]):
        people = hltaf.audience(tree, category)
        items = tree.items_of(category)
        held = data.matrix[data.user_positions(people["user"])][:, items].getnnz(axis=1)
        is_fan = (people["kind"] == "fan").to_numpy()
        assert list(people) == ["user", "kind", "score"] and people["user"].is_unique
        assert is_fan.sum() > 50 and (held[is_fan] > 0).all() and not held[~is_fan].any()
        assert (people["score"][is_fan] >= 0.5).all() and people["score"][~is_fan].is_monotonic_decreasing
    family = tree.at_level(1)[0]
    prospects = data.user_positions(hltaf.audience(tree, family).query("kind == 'prospect'")["user"])
    assert (data.matrix[prospects][:, tree.items_of(tree.forest.parent[family])].getnnz(axis=1) > 3).mean() > 0.7


def test_guests_are_in_no_audience():
    log = sales_log()
    log.loc[log["order"].str.endswith(("1", "7")), "customer"] = ""
    tree = learned(log)
    assert set(hltaf.audience(tree, tree.children(ROOT)[0], 1)["user"]) <= set(log["customer"])
