"""Edits, search, related categories, matching and exports."""

import contextlib
import csv
import io
import json
import unicodedata

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hltaf
from hltaf import edits
from hltaf.text.lexicon import fold, fold_many
from hltaf.tree.matching import compare, read_own_categories
from hltaf.tree.related import related
from tests.conftest import assert_whole, from_pairs
from tests.planted import planted_log, truth


@st.composite
def possible_edits(draw, tree):
    """Drawn from the tree as it stands, so that sequences really empty categories on every level."""

    def one_of_level(level):
        return draw(st.sampled_from(tree.at_level(level).tolist()))

    level = draw(st.integers(1, tree.depth))
    category = one_of_level(level)
    items = tree.data.item_ids[tree.items_of(category, with_hidden=True)[: draw(st.sampled_from([1, 999]))]]
    choices = [
        edits.rename(category, draw(st.text(max_size=5))),
        edits.move_items(items, one_of_level(1)),
        edits.move_category(category, one_of_level(min(level + 1, tree.depth))),
        edits.merge(category, one_of_level(level)),
        edits.hide(category, draw(st.booleans())),
    ]
    return draw(st.sampled_from(choices))


@pytest.fixture(scope="module", params=["refined", "paper"])
def deep_tree(request, log):
    """Three levels or more, with an Unplaced category."""
    data = from_pairs([*zip(log["user"], log["item"], strict=True), ("hermit", "stone")])
    tree = hltaf.learn(data, request.param, largest_category=4, most_top_categories=4)
    assert tree.depth >= 3 and tree.forest.unplaced.any()
    return tree


def home_of(tree, name, level=1):
    return int(tree.assignment[level - 1, tree.data.item_names.get_loc(name)])


@given(st.data())
def test_edits_keep_the_tree_whole_and_undo_restores_it(deep_tree, draws):
    history = [deep_tree]
    for _ in range(draws.draw(st.integers(1, 6))):
        with contextlib.suppress(hltaf.HltafError):
            history.append(edits.apply(history[-1], draws.draw(possible_edits(history[-1]))))
            assert_whole(history[-1])
            assert all(np.isfinite(values).all() for values in history[-1].forest)
    latest = history.pop()
    while history:
        latest = edits.undo(latest)
        before = history.pop()
        assert latest.to_frame().equals(before.to_frame())
        pd.testing.assert_frame_equal(latest.categories(), before.categories())


def test_an_edited_category_is_refitted(tree):
    first = home_of(tree, "Thing 0.0.0")
    second = home_of(tree, "Thing 1.0.0")
    merged = edits.apply(tree, edits.merge(first, second))
    items = merged.items_of(second)
    assert len(items) == 14 and merged.sizes[first] == 0
    assert merged.forest.users[second] == np.count_nonzero(tree.data.matrix[:, items].getnnz(axis=1))
    assert merged.forest.strength[second] < tree.forest.strength[second] - 0.05


def test_an_edit_that_would_break_the_levels_is_refused(tree):
    top = int(tree.at_level(tree.depth)[0])
    for edit in (
        edits.merge(0, top),
        edits.merge(0, 0),
        edits.move_category(0, 1),
        edits.move_items(["p1"], top),
        edits.hide(999),
    ):
        with pytest.raises(hltaf.HltafError, match="Choose"):
            edits.apply(tree, edit)


def test_many_texts_are_folded_as_one_is():
    scripts = [(0x20, 0x250), (0x370, 0x500), (0x1E00, 0x2000), (0x3040, 0x3100), (0xAC00, 0xAD00), (0xFF00, 0xFFF0)]
    texts = [chr(code) for first, last in scripts for code in range(first, last)]
    texts += ["", "Große Straße", "İSTANBUL ılık", "ΟΔΥΣΣΕΥΣ", "Crème brûlée", "Phở bò", "ﬁne™"]
    assert fold_many(texts).to_pylist() == [unicodedata.normalize("NFD", fold(text)) for text in texts]


def test_search_forgives_case_and_accents():
    tree = hltaf.learn(
        from_pairs((user, item) for user in "ab" for item in ["Motörhead", "Motor", "Große Straße", "Björk"])
    )
    assert [hit.item for hit in hltaf.search(tree, "MOTOR") if hit.item] == ["Motor", "Motörhead"]
    assert [hit.item for hit in hltaf.search(tree, "strasse gross") if hit.item] == ["Große Straße"]
    named = edits.apply(tree, edits.rename(0, "Música"))
    assert hltaf.search(named, "musica") == [(0, None, "Música")]
    assert hltaf.search(tree, "(") == hltaf.search(tree, " ") == []


def test_related_categories_are_the_planted_siblings(tree):
    found = related(tree, home_of(tree, "Thing 2.0.0"), 3)
    assert {one.category for one in found} == {home_of(tree, f"Thing 2.{family}.0") for family in (1, 2, 3)}
    assert min(one.lift for one in found) > 2


def test_names_carry_over_and_lost_ones_are_listed(tree):
    names = {
        home_of(tree, "Thing 0.1.0"): "Teas",
        home_of(tree, "Thing 1.0.0", 2): "Garden",
        home_of(tree, "Thing 3.3.0"): "Gone",
    }
    later = planted_log(seed=5)
    new = hltaf.learn(
        hltaf.read_interactions(later[~later["item name"].str.startswith("Thing 3.3")]), seed=1, most_top_categories=6
    )
    carried, unmatched = hltaf.carry_names(edits.apply(tree, edits.name_all(names)), new)
    assert carried.names == {home_of(new, "Thing 0.1.0"): "Teas", home_of(new, "Thing 1.0.0", 2): "Garden"}
    assert unmatched == ["Gone"]


def test_own_categories_give_names_and_misfits(tree):
    data = tree.data
    labels = truth(tree.data, 2)
    labels[data.item_names.get_loc("Thing 0.0.0")] = "Thing 3.3"
    own, _ = read_own_categories(
        pd.DataFrame({"sku": data.item_ids, "title": data.item_names, "category": labels}), data
    )
    result = compare(tree, own)
    assert result.agreement == pytest.approx(1 - 2 / 112) and result.chance < 0.06
    assert result.misfits[["name", "filed_under", "bought_with"]].to_numpy().tolist() == [
        ["Thing 0.0.0", "Thing 3.3", "Thing 0.0"]
    ]
    assert result.suggestions.loc[home_of(tree, "Thing 1.2.0"), "name"] == "Thing 1.2"


def test_csv_runs_no_formula_and_json_is_exact(markup_tree):
    content = hltaf.export(markup_tree, "csv")
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    assert content.startswith(b"\xef\xbb\xbf") and rows[0][:3] == ["item", "name", "level_1"]
    assert {"'=1+1", "東京"} < {row[0] for row in rows} and not any(
        cell.startswith("=") for row in rows for cell in row
    )
    document = json.loads(hltaf.export(markup_tree, "json"))
    finest = [child for top in document["children"] for child in top.get("children", [top])]
    assert {item["name"] for category in finest for item in category["items"]} == set(markup_tree.data.item_names)
    graph = nx.parse_graphml(hltaf.export(markup_tree, "graphml"))
    assert {node["name"] for node in graph.nodes.values() if node["kind"] == "item"} == set(markup_tree.data.item_names)


@pytest.mark.parametrize("form", ["csv", "json", "graphml", "html"])
def test_edits_reach_every_export_and_user_ids_none(tree, form):
    edited = edits.apply(
        tree, edits.rename(home_of(tree, "Thing 0.0.0"), "Fine teas"), edits.hide(home_of(tree, "Thing 1.1.1"))
    )
    text = hltaf.export(edited, form).decode()
    assert "Fine teas" in text and "user1" not in text
    assert ("Thing 1.1.1" not in text) if form == "html" else ("hidden" in text and "true" in text.lower())
