"""The soft selection, EASE, the automatic base, and the other kinds of list."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import hltaf
from hltaf import edits
from hltaf.recommend import auto, variety
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.ease import Ease
from hltaf.recommend.fitted import Choice, fitted_to
from tests.conftest import INPUTS, ROOT
from tests.test_cli import run


def plain_soft(merit, history, weights, k):
    chosen = []
    levels = list(zip(weights.assignment, weights.closeness, weights.balance, strict=True))

    def worth(item):
        total = merit[item]
        for category, closeness, balance in levels:
            held, placed = (np.count_nonzero(category[items] == category[item]) for items in (history, chosen))
            total += closeness * np.log1p(held) + balance * np.log((held / len(history) * k + 0.5) / (placed + 1))
        return total

    while len(chosen) < min(k, len(merit)):
        chosen.append(max(merit.keys() - set(chosen), key=worth))
    return chosen


@given(st.integers(0, 10**6), st.integers(1, 12))
def test_the_soft_kernel_matches_its_plain_twin(seed, k):
    random = np.random.default_rng(seed)
    fine = random.integers(12, size=40)
    levels = np.array([fine, 12 + fine // 2, 18 + fine // 6], np.int32)
    history = random.permutation(40)[: random.integers(1, 30)]
    seen = sp.csr_matrix(np.isin(np.arange(40), history)[None])
    scores = random.random((1, 40), np.float32)
    adjustments = variety.with_tree(levels, 20, users := random.integers(1, 99, size=40), random.integers(9, size=40))
    found = best_candidates(scores, seen, None, 40)
    chance = sum(
        np.log1p(len(history) * (same @ users - users) / users.sum())
        for same in levels[:2, None] == levels[:2, :, None]
    )
    merit = (variety._relevance(found, k) + (adjustments.bonus - variety.SOFT.closeness * chance)[found.items])[0]
    merit = {item: value for item, value in zip(found.items[0], merit, strict=True) if item >= 0}
    items = variety.vary(found, seen, adjustments, variety.DEFAULT_VARIETY, k)[0]
    assert items[items >= 0].tolist() == plain_soft(merit, history, adjustments.weights, k)


@pytest.fixture(scope="module")
def movies():
    return hltaf.learn(hltaf.read_interactions(ROOT / "sample_data" / "movies.parquet", time=""))


def test_variety_runs_from_the_base_alone_upwards(movies):
    car = hltaf.CAR(movies, "ease")
    alone, *lists = (pd.concat(car.recommend_all(**one)) for one in ({"level": 0}, {"variety": 0}, {}, {"variety": 1}))
    counts = [table["item"].nunique() for table in lists]
    assert alone.equals(lists[0]) and 1.3 * counts[0] < counts[1] < counts[2] / 1.3


def test_the_evaluation_measures_the_list_that_ships(movies):
    (result,) = hltaf.evaluate_bases(movies, "ease", k=10)
    assert result.gain("soft", "recall") > -0.06 and result.gain("soft", "diversity") > 0.3
    assert f"lists of 10 show {result.gain('soft', 'diversity'):.0%} more" in result.finding()
    assert result.curve("popularity only")["diversity"].is_monotonic_increasing
    assert result.row("soft")["mix_match"] > result.row("soft shuffled")["mix_match"]


@pytest.mark.parametrize("users", [30, 900])
def test_ease_is_the_closed_form_by_users_or_by_items(log, users):
    data = hltaf.read_interactions(log[log["user"].str[4:].astype(int) < users])
    dense = data.matrix.toarray().astype(float)
    model = Ease(penalty=7)
    model.fit(data)
    inverse = np.linalg.inv(dense.T @ dense + 7 * np.eye(dense.shape[1]))
    expected = dense @ (np.eye(len(inverse)) - inverse / inverse.diagonal())
    assert model.by_users == (users == 30)
    np.testing.assert_allclose(
        model.score(data.matrix.astype(np.float32), None)[dense == 0], expected[dense == 0], atol=1e-4
    )


def test_ease_keeps_to_its_bound(tree):
    model = Ease(most_side=20)
    assert len(hltaf.CAR(tree, model).recommend("user1", k=50)) == 50 and model.inverse.shape == (20, 20)


def test_auto_favours_the_recent_only_where_that_helps(data):
    season = np.random.default_rng(0).random(len(data.item_ids))[data.matrix.indices]
    fashions = replace(
        data, times=1.7e9 + 3e7 * (season + 0.15 * np.random.default_rng(1).standard_normal(len(season)))
    )
    assert auto.choose_base(fashions).recency > 0 == auto.choose_base(data).recency


def test_autos_choice_is_remembered_in_the_project(log, tmp_path, monkeypatch):
    data = hltaf.read_interactions(log)
    hltaf.save(hltaf.Project("Shop", data, hltaf.learn(data)), shop := tmp_path / "shop.hltaf")
    first = run("recommend", shop, "--user", "user1", "-o", "-").stdout
    monkeypatch.setattr(auto, "choose_base", None)
    assert "Because you bought" in first and run("recommend", shop, "--user", "user1", "-o", "-").stdout == first


def test_buy_again_is_off_until_asked_for(log):
    usual = log[log["user"] == "user1"][:2]
    car = hltaf.CAR(hltaf.learn(hltaf.read_interactions(pd.concat((log, usual.assign(order="again"))))), "popular")
    again = car.recommend("user1", buy_again=True)
    assert (
        set(again["item"][:2]) == set(usual["item"])
        and len(again) == 10
        and again["reason"][0] == "You bought this before"
    )
    assert again["item"][2:].tolist() == car.recommend("user1")["item"][:8].tolist()


def test_what_goes_well_with_an_item_comes_from_orders(tree):
    found = hltaf.goes_well_with(tree, tree.data.item_ids[tree.data.item_names.get_loc("Thing 1.2.3")], 8)
    assert found["name"][:6].str.startswith("Thing 1.2").all() and "Thing 1.2.3" not in set(found["name"])
    assert found["reason"].str[:6].tolist() == ["Bought"] * 6 + ["In the"] * 2


def test_guests_get_no_lists():
    tree = hltaf.learn(hltaf.read_interactions(INPUTS / "guests_named.csv"))
    car = hltaf.CAR(tree)
    assert set(pd.concat(car.recommend_all())["user"]) == set(tree.data.user_ids[tree.data.customers])
    with pytest.raises(hltaf.HltafError, match="guests get no lists"):
        car.recommend(tree.data.user_ids[tree.data.guests][0])


def test_overlooked_items_gain_but_a_stranger_keeps_the_bases_order():
    shown = np.arange(40) < 5
    scores = np.linspace(1, 0.9, 40, dtype=np.float32)[None]
    adjustments = variety.with_tree(np.zeros((1, 40), np.int32), 1, np.full(40, 9), 9 * shown)
    for history, first in ((np.arange(40) == 39, 5), (np.zeros(40, bool), 0)):
        seen = sp.csr_matrix(history[None])
        assert variety.vary(best_candidates(scores, seen, None, 40), seen, adjustments, 0.5, 10)[0, 0] == first


@pytest.mark.parametrize("best", [1 / 9, 1, 3])
def test_auto_steps_to_the_best_penalty(data, monkeypatch, best):
    monkeypatch.setattr(auto, "made", lambda choice, *_: choice)
    monkeypatch.setattr(auto._Trial, "merit", lambda _, choice, recency=0: 1 / (1 + abs(np.log(choice.penalty / best))))
    assert auto.choose_base(data).penalty == pytest.approx(best)


@pytest.mark.parametrize(("merit", "winner"), [(1.01, "ease"), (1.03, "item-knn")])
def test_a_challenger_must_find_clearly_more(data, monkeypatch, merit, winner):
    monkeypatch.setattr(auto, "made", lambda choice, *_: choice)
    monkeypatch.setattr(auto._Trial, "merit", lambda _, choice, recency=0: merit if choice.base == "item-knn" else 1)
    assert auto.choose_base(data).base == winner


def test_a_chosen_recency_lifts_what_sold_lately(data):
    scores = []
    for recency in (0, 1):
        fitted_to(own := replace(data)).choice = Choice(recency=recency)
        (model := auto.Auto()).fit(own)
        scores.append(model.score(data.matrix[:1].astype(np.float32), None)[0])
    np.testing.assert_allclose(scores[1], np.where(scores[0] > 0, scores[0] * auto.freshness(data), scores[0]))


def test_a_hidden_item_is_in_no_reason_and_is_not_bought_again(log):
    own = log[log["user"] == "user1"]
    tree = hltaf.learn(hltaf.read_interactions(pd.concat((log, own.assign(order="again")))))
    family = np.bincount(tree.assignment[0, tree.data.item_positions(own["item"])]).argmax()
    lists = hltaf.CAR(edits.apply(tree, edits.hide(family)), "ease").recommend("user1", k=30, buy_again=True)
    text = " ".join(lists["name"] + lists["reason"])
    assert "You bought this before" in text and not any(name in text for name in tree.representatives(family, 99))
