"""Learning from the spelling of names, which is what is left without a sentence model."""

import numpy as np
import pandas as pd
import pytest

import hltaf
from hltaf.text.lexicon import fold
from tests.conftest import assert_whole
from tests.planted import purity
from tests.shops import BAKERY, CHINESE, GERMAN, catalogue, orders, shop


@pytest.fixture(autouse=True)
def no_model(monkeypatch):
    monkeypatch.setenv("HLTAF_MEANING", "off")


@pytest.mark.parametrize("words", [BAKERY, GERMAN, CHINESE], ids=["English", "German compounds", "Chinese"])
def test_a_small_shop_gets_its_kinds_and_their_names(words):
    tree = hltaf.learn(shop(words))
    kinds = catalogue(words)["kind"].to_numpy()
    assert_whole(tree)
    assert tree.basis.name_weight > 0.3 and purity(tree.assignment[0], kinds) > 0.95
    assert 3 <= len(tree.at_level(tree.depth)) <= 11
    titles = [" ".join(map(tree.title, tree.path(category))) for category in tree.assignment[0]]
    assert np.mean([fold(kind) in fold(title) for kind, title in zip(kinds, titles, strict=True)]) > 0.9  # Saft, Säfte


def test_ids_get_no_weight_but_ids_that_are_words_do():
    assert hltaf.learn(hltaf.read_interactions(orders())).basis.name_weight == 0
    named = orders().merge(catalogue())[["customer", "name"]].set_axis(["customer", "product"], axis=1)
    assert hltaf.learn(hltaf.read_interactions(named)).basis.name_weight > 0.3


def film_titles(count):
    """Words of the vocabulary stand in them, as “Monster” and “Apple” do in real titles."""
    random = np.random.default_rng(0)
    made_up = [
        "".join(
            random.choice(list("bdfgklmnprst"), 3)[n // 2] if n % 2 else random.choice(list("aeiou")) for n in range(6)
        )
        for _ in range(2 * count)
    ]
    goods = ["Camera", "Cat Food", "Coffee", "Lamp", "Baby Food", "Phone", "Apple", "Mouse", "Cheese"]
    return [f"{made_up[n]} {goods[n // 10] if n % 10 == 0 else made_up[count + n]}".title() for n in range(count)]


def test_titles_of_films_get_no_weight_and_no_departments_of_a_shop():
    names = catalogue()[["sku"]].assign(name=film_titles(90))
    data = hltaf.read_interactions(orders(users=1200), names)
    tree = hltaf.learn(data)
    assert tree.basis.name_weight == 0 and "not used" in tree.what_decided()
    assert np.array_equal(tree.assignment, hltaf.learn(data, name_weight=0).assignment)
    assert tree.categories()["title"].str.startswith("Like ").all()


@pytest.mark.parametrize("settings", [{"name_weight": 0}, {"method": "paper"}])
def test_choices_alone_are_blind_to_names(settings):
    with_names, without = (hltaf.learn(data, **settings) for data in (shop(), hltaf.read_interactions(orders())))
    assert np.array_equal(with_names.assignment, without.assignment)


def test_a_rare_item_follows_its_name():
    log = pd.concat((orders(), pd.DataFrame({"customer": ["hermit"], "sku": ["new"]})))
    names = pd.concat((catalogue()[["sku", "name"]], pd.DataFrame({"sku": ["new"], "name": ["Fig Tart"]})))
    frame = hltaf.learn(hltaf.read_interactions(log, names)).to_frame().set_index("item")
    assert "tart" in frame.loc["new", "title_1"].lower()


def test_details_never_shape_the_tree():
    described = hltaf.read_interactions(orders(), catalogue().rename(columns={"kind": "category"}))
    assert [detail.column for detail in described.details] == ["category"]
    assert np.array_equal(hltaf.learn(described).assignment, hltaf.learn(shop()).assignment)


def test_an_unsold_item_is_placed_on_request_and_marked(tmp_path):
    names = pd.concat((catalogue()[["sku", "name"]], pd.DataFrame({"sku": ["x", "y"], "name": ["Fig Tart", "Qzx"]})))
    assert "x" not in set(hltaf.learn(hltaf.read_interactions(orders(), names)).to_frame()["item"])
    data = hltaf.read_interactions(orders(), names, place_unsold=True)
    hltaf.save(hltaf.Project("Shop", data, hltaf.learn(data)), tmp_path / "shop.hltaf")
    tree = hltaf.load(tmp_path / "shop.hltaf").tree
    marked = tree.to_frame().set_index("item").query("placed_by_name")["title_1"]
    assert list(marked.index) == ["x", "y"] and "tart" in marked["x"].lower() and marked["y"] == "Fits nowhere"
    assert hltaf.search(tree, "fig tart")[0].item == "x"


def test_a_bad_weight_is_refused():
    with pytest.raises(hltaf.HltafError, match="from 0 to 1"):
        hltaf.learn(shop(), name_weight=2)
