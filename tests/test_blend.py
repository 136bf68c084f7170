"""Rare and new items borrow the evidence of their categories and of like names."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import hltaf
from hltaf import edits
from hltaf.recommend import blend
from hltaf.recommend.assortment import Assortment, assortment_of
from hltaf.recommend.scoring import Scorer
from tests.conftest import from_pairs

KINDS = ["tea", "candle", "socks", "notebook", "shampoo", "screwdriver", "leash", "puzzle"]
BRANDS = ["Alder", "Birch", "Cedar", "Dune", "Ember", "Fjord", "Grove", "Heath", "Islet", "Juniper", "Kelp", "Larch"]
NEW = pd.DataFrame({"item": ["new-tea", "new-tea-xl"], "name": ["Moss tea - M", "Moss tea - XL"]})


def thin_orders(customers, seed):
    """Each customer buys three products of one kind, so that most pairs of products are never seen together."""
    random = np.random.default_rng(seed)
    rows = [
        (f"c{customer}", f"{kind}-{brand}", f"{brand} {kind}")
        for customer, kind in enumerate(random.choice(KINDS, customers))
        for brand in random.choice(BRANDS, 3, replace=False)
    ]
    return pd.DataFrame(rows, columns=["user", "item", "name"])


@pytest.fixture(scope="module")
def shop():
    log = thin_orders(70, seed=0)
    names = pd.concat((log[["item", "name"]].drop_duplicates(), NEW))
    return hltaf.learn(hltaf.read_interactions(log[["user", "item"]], names, place_unsold=True))


def share_of_own_kind(car, **settings):
    """Return how much of a short list is of the same kind as a visitor's one item."""
    items = car.tree.data.item_ids[::5]
    lists = [
        car.recommend_for_items([item], k=6, **settings)["name"].str.contains(item.split("-")[0]) for item in items
    ]
    return np.mean(lists)


def test_the_default_base_finds_what_ease_has_no_evidence_for(shop):
    assert share_of_own_kind(hltaf.CAR(shop)) > 0.95 > 0.8 > share_of_own_kind(hltaf.CAR(shop, "ease"), level=0)


def test_the_categories_alone_carry_evidence_and_shuffled_ones_lose_their_weight():
    data = hltaf.read_interactions(thin_orders(120, seed=1)[["user", "item"]])
    kind = pd.factorize(data.item_ids.str.split("-").str[0])[0].astype(np.int32)
    nameless = pd.Index([str(number) for number in range(len(kind))], dtype="str")
    true = Assortment(data.item_ids, nameless, data.item_users, kind[None], len(KINDS), len(kind))
    fold = blend.hide_one(data.matrix, seed=0)

    def on_categories(assortment):
        weights = blend.fit_blend(data.matrix, assortment, [fold]).weights
        return weights[2:4].sum() / weights[:4].sum()

    assert on_categories(true) > 0.8 > 0.5 > on_categories(true.shuffled(np.random.default_rng(0)))


def test_the_weights_are_those_of_the_mixture_that_made_the_data():
    random = np.random.default_rng(0)
    sources = random.dirichlet(np.full(30, 0.2), size=(3, 4000))
    mixture = np.tensordot([0.7, 0.3, 0.0], sources, 1)
    hidden = (mixture.cumsum(axis=1) > random.random((4000, 1))).argmax(axis=1)
    weights = blend.likeliest_weights(list(sources), sp.csr_matrix((4000, 30)), hidden)
    np.testing.assert_allclose(weights, [0.7, 0.3, 0.0], atol=0.03)


def test_a_fold_hides_what_it_asks_for_and_leaves_every_item_a_user(shop):
    matrix = shop.data.matrix
    fold = blend.hide_one(matrix, seed=0)
    assert len(fold.rows) > 20 and fold.known.nnz == matrix.nnz - len(fold.rows)
    assert matrix[fold.rows, fold.hidden].all() and not fold.known[fold.rows, fold.hidden].any()
    assert fold.known.getnnz(axis=0).all()


@pytest.mark.parametrize("pairs", [[(1, 1)], [(1, 1), (2, 2)], [(1, 1), (1, 2), (2, 2)]])
def test_goes_well_with_needs_no_basket_to_learn_from(pairs):
    tree = hltaf.learn(from_pairs(pairs))
    assert set(hltaf.goes_well_with(tree, 1)["item"]) <= {"2"}


def tea_lists(tree, **settings):
    """Yield each kind of list for someone who has had tea."""
    car = hltaf.CAR(tree)
    tea = next(item for item in tree.data.item_ids if item.startswith("tea"))
    yield car.recommend_for_items([tea], k=15, **settings)
    yield pd.concat(car.recommend_all(k=15, **settings))
    yield hltaf.goes_well_with(tree, tea, k=15, **settings)


def test_a_product_that_nobody_has_bought_is_offered_once_with_a_reason(shop):
    for table in tea_lists(shop):
        new = table[table["item"].isin(NEW["item"])]
        assert set(new["item"]) == {"new-tea"} and "tea" in new["reason"].iloc[0]


def test_a_new_product_obeys_the_limits(shop):
    assortment = assortment_of(shop)
    category = int(assortment.assignment[0, assortment.ids.get_loc("new-tea")])
    hidden = edits.apply(shop, edits.hide(category))
    tables = [*tea_lists(shop, exclude=["new-tea"]), *tea_lists(shop, without=[category]), *tea_lists(hidden)]
    assert not any((table["item"] == "new-tea").any() for table in tables)


def test_the_blend_follows_an_edit_and_a_large_log_has_none(shop, monkeypatch):
    base = hltaf.CAR(shop).base
    edited = edits.apply(shop, edits.move_items([shop.data.item_ids[0]], int(shop.assignment[0, -1])))
    scores = [
        Scorer(base, shop.data, assortment_of(tree)).scores(shop.data.matrix, None) for tree in (shop, edited, shop)
    ]
    assert (scores[0] != scores[1]).any() and (scores[0] == scores[2]).all()

    monkeypatch.setattr(blend, "BLEND", blend.BLEND._replace(most_pairs=10))
    assert hltaf.CAR(replace(shop, data=replace(shop.data))).base.blend_over(assortment_of(shop)) is None


def test_the_controls_of_an_evaluation_do_not_borrow_from_the_tree():
    log = thin_orders(200, seed=2)
    kinds = pd.DataFrame({"item": log["item"], "department": log["item"].str.split("-").str[0]}).drop_duplicates()
    shuffled = np.random.default_rng(0).permutation(kinds["item"].tolist()).tolist()
    numbers = {item: str(number) for number, item in enumerate(shuffled)}
    pairs = log[["user", "item"]].replace({"item": numbers})
    data = hltaf.read_interactions(pairs, kinds.replace({"item": numbers}), top_from="department")
    (result,) = hltaf.evaluate_bases(hltaf.learn(data), "auto", k=10, split="random")
    at_no_variety = {curve: result.curve(curve)["recall"][0] for curve in ("soft", "soft shuffled", "popularity only")}
    assert at_no_variety["soft"] == result.row("none")["recall"]
    assert at_no_variety["soft"] > 1.1 * max(at_no_variety["soft shuffled"], at_no_variety["popularity only"])
    assert result.verdict().is_good


def test_an_evaluation_does_not_blend_where_the_whole_log_is_too_large(shop, monkeypatch):
    monkeypatch.setattr(blend, "BLEND", blend.BLEND._replace(most_pairs=shop.data.matrix.nnz - 1))
    (result,) = hltaf.evaluate_bases(shop, "auto", k=5)
    starts = [result.curve(curve).loc[0, ["recall", "diversity"]].tolist() for curve in ("soft", "popularity only")]
    assert starts[0] == starts[1]
