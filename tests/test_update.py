"""Keeping a tree: new orders, the edits that make categories, and learning afresh."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hltaf
from hltaf import edits
from hltaf.business.figures import figures_of
from hltaf.data.marks import mixed, text_marks
from hltaf.tree.categories import ROOT
from hltaf.ui.data import updating
from tests.conftest import ROOT as CHECKOUT
from tests.conftest import assert_whole, pairs_of
from tests.driving import press, upload, visit, words
from tests.shops import sales_log
from tests.test_cli import run
from tests.test_sales import assert_sums_match

LATE = ["s05", "s35", "s65"]


def project_of(source):
    tree = hltaf.learn(hltaf.read_interactions(source))
    return hltaf.Project("Shop", tree.data, tree)


def corrected(project):
    tree = project.tree
    a, b, c, d, e = tree.at_level(1)[:5].tolist()
    moved = tree.data.item_ids[tree.items_of(a)[:1]]
    made = [edits.rename(a, "Ours"), edits.move_items(moved, b), edits.merge(c, b), edits.hide(d)]
    return replace(project, tree=edits.apply(tree, *made, edits.split(e, edits.propose_split(tree, e))))


@pytest.fixture(scope="module")
def year():
    log = sales_log()
    return log[~log["sku"].isin(LATE) | (log["date"] >= "2023-08")]


@pytest.fixture(scope="module")
def summer(year):
    return corrected(project_of(year[year["date"] < "2023-08"]))


def test_overlapping_files_count_once_and_corrections_last(year, summer, tmp_path):
    project = summer
    for part in (year[year["date"].between("2023-06-10", "2023-10-20")], year[year["date"] > "2023-09-05"], year):
        hltaf.save(hltaf.update(project, part), tmp_path / "next.hltaf")
        project = hltaf.load(tmp_path / "next.hltaf")
    old = summer.tree
    new = project.tree
    whole = hltaf.read_interactions(year)
    assert pairs_of(new.data) == pairs_of(whole) and new.data.orders.nnz == whole.orders.nnz
    assert_sums_match(new, year)
    assert_whole(new)
    assert np.array_equal(new.assignment[:, new.data.item_positions(old.data.item_ids)], old.assignment)
    assert (new.names, new.hidden_roots) == (old.names, old.hidden_roots)
    assert not project.changes.new_pairs and not project.changes.suggestions(new)
    report = new.data.report
    assert report.rows == report.kept + report.repeated + sum(entry.rows for entry in report.dropped)


@pytest.mark.parametrize("without", [["order"], ["customer"], ["date"], ["order", "date"]])
def test_money_counts_once_whatever_identifies_a_row(without):
    log = sales_log().drop_duplicates(["customer", "sku"])
    cuts = [int(log["order"].ne(log["order"].shift()).to_numpy().nonzero()[0][at]) for at in (400, 700)]
    log = log.drop(columns=without)
    assert_sums_match(hltaf.update(project_of(log[: cuts[1]]), log[cuts[0] :]).tree, log)


def test_new_items_join_their_kind_and_strangers_fit_nowhere(year, summer):
    stranger = year[:1].assign(customer="alone", order="o-1", sku="x1", name="Qzx")
    project = hltaf.update(summer, pd.concat((year, stranger)))
    tree = project.tree
    assert set(project.changes.new_items) == {*LATE, "x1"} and "Learning afresh" not in project.changes.advice
    for item in LATE:
        kin = tree.data.item_ids[tree.items_of(tree.assignment[0, tree.data.item_positions(item)[0]], True)]
        assert np.mean(kin.str[1] == item[1]) > 0.5
    assert tree.forest.unplaced[tree.assignment[0, tree.data.item_positions("x1")[0]]]


def test_an_item_whose_buyers_changed_is_offered_a_move(log):
    log = log[["user", "item", "item name"]]
    early = log["user"].str[4:].astype(int) < 150
    stray = log["item name"] == "Thing 0.0.0"
    project = project_of(log[early][["user", "item"]])
    item = log["item"][stray].iloc[0]
    hosts = log[log["item name"].str.startswith("Thing 3.3.")]
    keen = hosts["user"].value_counts().loc[lambda counts: counts > 2].index
    more = pd.concat((log[~early & ~stray], pd.DataFrame({"user": keen, "item": item})))
    project = hltaf.update(project, more[["user", "item"]])
    tree = project.tree
    changes = project.changes
    assert changes.moves[item] in tree.assignment[0, tree.data.item_positions(hosts["item"].unique())]
    assert "Learning afresh would be better" in changes.advice
    assert not changes.suggestions(edits.apply(tree, *changes.suggestions(tree)))


def test_a_new_family_is_offered_as_a_category(log):
    is_new = log["item name"].str.startswith("Thing 2.2.")
    changes = hltaf.update(project_of(log[~is_new][["user", "item"]]), log[["user", "item"]]).changes
    assert [set(group) for group in changes.groups] == [set(log["item"][is_new])]


def test_another_shops_file_is_refused(summer, log):
    with pytest.raises(hltaf.HltafError, match="same shop"):
        hltaf.update(summer, log)


def test_a_version_1_project_is_updated(tmp_path):
    old = hltaf.load(path := CHECKOUT / "tests/fixtures/version-1.hltaf")
    fans = [(f"new{n}", item) for n in range(6) for item in (*old.data.item_ids[old.tree.items_of(5)], "fresh")]
    pd.concat((old.data.to_frame(), pd.DataFrame(fans, columns=["user", "item"]))).to_csv(
        tmp_path / "more.csv", index=False
    )
    result = run("update", path, tmp_path / "more.csv", "-o", tmp_path / "new.hltaf")
    assert "6 new users, 1 new item" in result.stderr
    new = hltaf.load(tmp_path / "new.hltaf").tree
    assert new.names == old.tree.names and new.assignment[0, new.data.item_positions("fresh")[0]] == 5


def test_the_marks_that_projects_hold_never_change():
    assert mixed(text_marks(pd.Index(["tea"])), text_marks(pd.Index(["jam"]))).tolist() == [7428864047017828952]


def test_a_split_starts_from_the_learners_proposal_and_is_undone(tree):
    first, second = tree.children(tree.children(ROOT)[0])[:2]
    merged = edits.apply(tree, edits.merge(first, second))
    proposal = edits.propose_split(merged, second)
    assert set(proposal) in [set(tree.data.item_ids[tree.items_of(one)]) for one in (first, second)]
    split = edits.apply(merged, edits.split(second, proposal))
    assert_whole(split)
    assert len(split.at_level(1)) == len(tree.at_level(1)) and split.title(len(tree.sizes))
    assert np.array_equal(edits.undo(split).assignment, merged.assignment)
    with pytest.raises(hltaf.HltafError, match="not all"):
        edits.apply(tree, edits.split(first, tree.data.item_ids[tree.items_of(first)]))


@pytest.mark.parametrize("parent", [None, ROOT])
def test_a_category_is_made_from_chosen_items_and_undone(tree, parent):
    chosen = tree.data.item_ids[:4]
    made = edits.apply(tree, edits.new_category(chosen, parent, "Gifts"))
    assert_whole(made)
    (category,) = made.names
    assert set(made.data.item_ids[made.items_of(category)]) == set(chosen)
    assert (category in made.children(ROOT)) == (parent == ROOT)
    assert figures_of(made).units[category] == tree.data.item_users[:4].sum()
    assert edits.undo(made).to_frame().equals(tree.to_frame())


def test_learning_afresh_carries_moves_and_hiding(tree, data):
    first, second, third = (tree.children(top)[0] for top in tree.children(ROOT)[:3])
    moved = tree.items_of(first)[0]
    old = edits.apply(tree, edits.move_items(data.item_ids[moved], second), edits.hide(third))
    new = hltaf.carry_names(old, hltaf.learn(data, seed=5)).tree
    assert new.assignment[0, moved] == new.assignment[0, tree.items_of(second)[0]]
    assert np.array_equal(new.hidden_items, old.hidden_items)


def test_the_app_adds_orders_takes_suggestions_and_restores(store, log):
    is_new = log["item name"].str.startswith("Thing 2.2.")
    log = log[["user", "item"]]
    store.put("shop", before := corrected(project_of(log[~is_new])))
    app = upload(visit("Data", project="shop"), "more.csv", log.to_csv(index=False).encode(), to="**Add new")
    assert "7 new items" in words(app := press(app, "Add them"))
    assert "Accept" not in [button.label for button in press(app, "Accept all").button]
    assert (
        store.get("shop").tree.edits[:5] == before.tree.edits
        and store.get("shop").tree.edits[-1].kind == "new_category"
    )
    press(app, "Restore the earlier")
    assert store.get("shop").tree.to_frame().equals(before.tree.to_frame())
    press(app, "Return to the updated")
    assert len(store.get("shop").data.item_ids) == 112 and len(store.entries()) == 1


def test_an_edit_made_during_an_update_is_not_overwritten(store, log, monkeypatch):
    def slow(*given, **options):
        store.update("shop", lambda latest: replace(latest, tree=edits.apply(latest.tree, edits.rename(0, "Teas"))))
        return hltaf.update(*given, **options)

    monkeypatch.setattr(updating, "update", slow)
    app = upload(visit("Data", project="shop"), "more.csv", log.to_csv(index=False).encode(), to="**Add new")
    assert "changed meanwhile" in words(press(app, "Add them")) and store.get("shop").tree.names == {0: "Teas"}


def test_orders_saved_without_marks_are_known_again_even_if_they_are_alike(log):
    again = log[:40].assign(order=lambda rows: "again " + rows["order"], timestamp=log["timestamp"].min())
    data = hltaf.read_interactions(
        whole := pd.concat((log, log[:40].assign(order="x"), again, again.assign(order=again["order"] + "!")))
    )
    old = hltaf.Project("Old", replace(data, order_times=None, lines=None))
    assert hltaf.update(old, whole).data.orders.shape == data.orders.shape


def test_new_guests_are_counted_apart_from_new_customers():
    def orders(*rows):
        return pd.DataFrame(rows, columns=["order id", "customer", "item"])

    earlier = orders(*((f"o{n}", f"c{n % 9}", f"i{item}") for n in range(30) for item in (n % 5, n % 7)))
    tree = hltaf.learn(hltaf.read_interactions(earlier))
    later = orders(("p1", "newcomer", "i1"), ("p2", "", "i2"), ("p3", "", "i3"))
    changes = hltaf.update(hltaf.Project("Shop", tree.data, tree), later).changes
    assert changes.summary().startswith("1 new customer, 2 new guest orders, ")
