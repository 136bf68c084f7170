"""A title for every category."""

import io

import numpy as np
import pandas as pd
import pytest

import hltaf
from hltaf import edits
from tests.conftest import ROOT
from tests.shops import catalogue, orders, shop


def sample(name):
    return hltaf.read_interactions(*(ROOT / "sample_data" / f"{name}{part}.parquet" for part in ("", "-items")))


@pytest.fixture(scope="module")
def bakery():
    return hltaf.learn(shop())


def home_of(tree, name):
    return int(tree.assignment[0, tree.data.item_names.get_loc(name)])


@pytest.mark.parametrize("name", ["movies", "groceries"])
def test_titles_are_short_and_differ_from_parent_and_siblings(name):
    tree = hltaf.learn(sample(name))
    table = tree.categories()
    assert table["title"].str.len().between(1, 48).all() and not table.duplicated(["parent", "title"]).any()
    assert (table["title"] != table["parent"].map(table["title"])).all()
    assert min(len(tree.children(top)) for top in tree.children(-1) if not tree.forest.unplaced[top]) >= 3


def test_shouting_colours_and_packs_stay_out_of_titles():
    names = catalogue()[["sku"]].assign(name="ORGANIC " + catalogue()["name"].str.upper() + " LARGE RED 6 PACK")
    tree = hltaf.learn(hltaf.read_interactions(orders(), names))
    titles = tree.categories()["title"]
    kinds = titles.str.replace(r"(^Like| like) .*", "", regex=True)
    assert not kinds.str.contains("organic|large|red|pack|6", case=False).any() and not titles.str.isupper().any()


def test_details_title_what_names_cannot_and_likeness_is_the_last_resort():
    films = catalogue().assign(
        title=lambda table: "The " + table["sku"].str.translate(str.maketrans("0123456789", "aeioubdkmt")) + "x",
        genre=lambda table: np.array(["Horror", "Western", "Musical"])[table["family"] // 3],
        year=lambda table: 1955 + 30 * (table["family"] // 3 == 0),
    )
    described = hltaf.learn(hltaf.read_interactions(orders(), films[["sku", "title", "genre", "year"]]))
    assert "Horror of the 1980s" in set(described.categories()["title"])
    plain = hltaf.learn(hltaf.read_interactions(orders(), films[["sku", "title", "genre"]], describe=[]))
    assert plain.categories()["title"].str.startswith("Like ").all()


def test_titles_follow_edits_and_a_given_name_wins(bakery):
    tarts, teas = home_of(bakery, "Rye Tart"), home_of(bakery, "Rye Tea")
    merged = edits.apply(bakery, edits.merge(tarts, teas))
    assert "tart" not in bakery.title(teas).lower() and "tart" in merged.title(teas).lower()
    named = edits.apply(bakery, edits.rename(teas, "Elevenses"), edits.merge(tarts, teas))
    assert named.title(teas) == "Elevenses"


def test_a_title_is_found_by_search(bakery):
    category = home_of(bakery, "Rye Tart")
    assert (category, None, bakery.title(category)) in hltaf.search(bakery, bakery.title(category))


def test_a_caller_names_the_categories():
    tree = hltaf.learn(shop(), namer=lambda brief: f"Around {brief.items[0]}" if brief.level == 1 else None)
    assert set(tree.names) == set(tree.at_level(1)) and tree.title(0) == f"Around {tree.representatives(0)[0]}"


def test_the_table_of_titles_goes_through_a_spreadsheet(bakery, tree):
    table = pd.read_csv(io.BytesIO(hltaf.export(bakery, "categories")))
    assert ",".join(table.columns[:10]) == "category,level,parent,title,label,items,users,units,revenue,trend"
    assert hltaf.read_titles(bakery, table) is bakery
    table.loc[table["category"] == 2, "title"] = "Süße Teilchen"
    saved = io.BytesIO(table.to_csv(sep=";", index=False).encode("cp1252"))
    assert hltaf.read_titles(bakery, saved).names == {2: "Süße Teilchen"}
    with pytest.raises(hltaf.HltafError, match="another tree"):
        hltaf.read_titles(tree, table)


def test_what_fits_nowhere_is_called_that_and_stands_last(log):
    stray = pd.DataFrame({"user": ["hermit"], "item": ["stone"]})
    tree = hltaf.learn(hltaf.read_interactions(pd.concat((log[["user", "item"]], stray))))
    assert tree.title(tree.children(-1)[-1]) == "Fits nowhere"


def test_a_category_of_strangers_is_mixed(log):
    tree = hltaf.learn(hltaf.read_interactions(log[["user", "item"]]), most_top_categories=6)
    strangers = [tree.data.item_ids[tree.items_of(top)[-1]] for top in tree.children(-1)]
    others = tree.data.item_ids[tree.items_of(0)]
    jumbled = edits.apply(
        tree, edits.move_items(others, 1), edits.move_items(tree.data.item_ids[tree.items_of(2)[1:]], 1)
    )
    assert not tree.is_mixed(2) and edits.apply(jumbled, edits.move_items(strangers, 2)).is_mixed(2)
