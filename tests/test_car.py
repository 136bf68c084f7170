"""CAR's choices and reasons, outside lists and negative sampling."""

import re

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import hltaf
from hltaf import edits
from hltaf.recommend.kernels.lists import BASE_ORDER, QUOTA, TOUCHED
from hltaf.recommend.kernels.quotas import Rules
from hltaf.recommend.quotas import fill_quotas


def chosen(scores, history, assignment, k, alpha, level=1, allowed=None):
    assignment = np.atleast_2d(np.array(assignment, np.int32))
    allowed = np.ones(len(scores), bool) if allowed is None else allowed
    seen = sp.csr_matrix(np.isin(np.arange(len(scores)), history)[None])
    lists = fill_quotas(np.array([scores], np.float32), seen, Rules(assignment, 20, allowed, level, alpha, True), k)
    return {
        item: why for item, why in zip(lists.items[0].tolist(), lists.why[0].tolist(), strict=True) if item >= 0
    }, lists


def plain_car(scores, history, category, k, alpha, allowed):
    ranking = [item for item in np.argsort(-scores).tolist() if item not in history and allowed[item]]
    counts = np.bincount([category[item] for item in history if allowed[item]], minlength=20)
    quota = np.where(counts >= alpha, counts * k // max(counts.sum(), 1), 0)
    picked = {item: QUOTA for c in range(20) for item in [item for item in ranking if category[item] == c][: quota[c]]}
    touched = [item for item in ranking if counts[category[item]] and not quota[category[item]]]
    for why, candidates in ((TOUCHED, touched), (BASE_ORDER, ranking)):
        for item in candidates:
            if len(picked) < k:
                picked.setdefault(item, why)
    return picked


def test_a_case_worked_out_on_paper():
    # The history has 6 of A, 3 of B and 1 of C. With K = 6 and α = 2, A gets floor(3.6) = 3 places and
    # B floor(1.8) = 1. C's only unseen item takes the fifth, and the base's favourite, from D, the last.
    category = [0] * 6 + [1] * 3 + [2] + [3, 3, 0, 0, 0, 0, 1, 1, 2]
    picked, lists = chosen(-np.arange(19), range(10), category, k=6, alpha=2)
    assert picked == {10: BASE_ORDER, 12: QUOTA, 13: QUOTA, 14: QUOTA, 16: QUOTA, 18: TOUCHED}
    assert lists.items[0].tolist() == [10, 12, 13, 14, 16, 18]


@given(st.integers(0, 10**6), st.integers(1, 45), st.integers(1, 4))
def test_the_kernel_matches_its_plain_twin(seed, k, alpha):
    random = np.random.default_rng(seed)
    for _ in range(5):
        scores = random.permutation(40)
        category = random.integers(random.integers(1, 12), size=40)
        allowed = random.random(40) < 0.9
        history = random.permutation(40)[: random.integers(30)].tolist()
        assert chosen(scores, history, category, k, alpha, allowed=allowed)[0] == plain_car(
            scores, history, category, k, alpha, allowed
        )


def test_the_automatic_level_is_the_finest_that_five_categories_mostly_cover():
    levels = [np.arange(24) // 2, 12 + np.arange(24) // 4, 18 + np.arange(24) // 12]
    assert chosen(np.ones(24), [0, 1, 2], levels, 3, 0, level=0)[1].level[0] == 1
    assert chosen(np.ones(24), range(0, 24, 2), levels, 3, 0, level=0)[1].level[0] == 2


@pytest.fixture(scope="module")
def car(tree):
    return hltaf.CAR(tree)


@pytest.mark.parametrize("settings", [{}, {"level": 0}])
def test_reasons_are_short_true_and_differ(car, settings):
    tree = car.tree
    data = car.tree.data
    lists = pd.concat(car.recommend_all(k=20, **settings))
    assert (
        lists["reason"].str.len().max() < 70
        and lists[lists["rank"] <= 10].groupby("user")["reason"].nunique().min() > 2
    )
    for row in lists.sample(400, random_state=0).itertuples():
        history = data.history(data.user_ids.get_loc(row.user))
        item = data.item_ids.get_loc(row.item)
        inside = history[tree.assignment[row.level - 1, history] == row.category_id]
        named = set(re.findall(r"Thing \d\.\d\.\d", row.reason))
        assert row.category == tree.title(row.category_id) and tree.assignment[row.level - 1, item] == row.category_id
        if row.reason.startswith("Something new"):
            assert not len(inside) and row.chosen_by == "base order"
        else:
            assert named and named <= set(data.item_names[inside])


@pytest.mark.parametrize("settings", [{"alpha": 3}, {"level": 1, "alpha": 3}, {"level": 2}])
def test_cars_reason_names_the_representatives_of_the_finest_category(car, settings):
    tree = car.tree
    data = tree.data
    lists = pd.concat(car.recommend_all(k=20, **settings))
    for row in lists.sample(400, random_state=0).itertuples():
        history = data.history(data.user_ids.get_loc(row.user))
        item = data.item_ids.get_loc(row.item)
        held = np.count_nonzero(tree.assignment[row.level - 1, history] == row.category_id)
        others = [name for name in tree.representatives(tree.assignment[0, item]) if name != row.name]
        assert re.findall(r"Thing \d\.\d\.\d", row.reason) == others[:3]
        assert row.reason.startswith("Because of your interest") == (held > 0)
        assert tree.assignment[row.level - 1, item] == row.category_id
        assert held >= {"quota": settings.get("alpha", 1), "touched category": 1}.get(row.chosen_by, 0)


@pytest.mark.parametrize("user", ["user1", "user2", "user3"])
def test_the_table_of_quotas_accounts_for_every_place(car, user):
    offer = car.offer(user, level=1, alpha=2)
    by_quota = offer.car.loc[offer.car["chosen_by"] == "quota", "category_id"].value_counts()
    quotas = offer.quotas
    assert quotas["held"].sum() == len(offer.history) and quotas["places"].sum() == 10
    for category, row in quotas.iterrows():
        unseen = car.tree.sizes[category] - row["held"]
        assert by_quota.get(category, 0) == min(row["quota"], unseen)


def test_one_item_is_enough_for_a_visitor(car):
    item = car.tree.data.item_ids[car.tree.data.item_names.get_loc("Thing 1.2.3")]
    found = car.recommend_for_items([item], k=5, alpha=1)
    assert found["name"].str.startswith("Thing 1.2").all() and (found["chosen_by"] == "quota").all()
    assert found["own_items"].tolist() == [["Thing 1.2.3"]] * 5


def test_limits_and_edits_reach_the_list(car):
    tree = car.tree
    first = car.recommend("user1", level=1)
    favourite = int(first.loc[first["chosen_by"] == "quota", "category_id"].iloc[0])
    assert set(car.recommend("user1", level=1, only=[favourite])["category_id"]) == {favourite}
    assert favourite not in set(car.recommend("user1", level=1, without=[favourite])["category_id"])
    hidden = hltaf.CAR(edits.apply(tree, edits.hide(favourite)), car.base, fitted=True)
    assert favourite not in set(hidden.recommend("user1", level=1, k=200)["category_id"])
    named = hltaf.CAR(edits.apply(tree, edits.rename(favourite, "Teas")), car.base, fitted=True).recommend(
        "user1", level=1
    )
    assert (named["category"] == "Teas").any()


def test_mistakes_are_named(car):
    for user, settings, words in (
        ("nobody", {}, "no user “nobody”"),
        ("user1", {"level": 9}, "no level 9"),
        ("user1", {"k": 0}, "k must"),
        ("user1", {"variety": 2}, "from 0 to 1"),
        ("user1", {"variety": 0.3, "level": 1}, "one or the other"),
    ):
        with pytest.raises(hltaf.HltafError, match=words):
            car.recommend(user, **settings)


@pytest.mark.parametrize("column", ["score", "rank"])
def test_an_outside_list_is_reranked_like_a_base(car, column):
    whole = car.recommend("user2", level=0, k=200)
    offers = whole[["user", "item"]].assign(**{column: whole["rank"] * (1 if column == "rank" else -1e-12) + 1})
    found = hltaf.rerank(car.tree, offers.sample(frac=1, random_state=0), level=1).lists
    assert found[["item", "reason"]].equals(car.recommend("user2", level=1)[["item", "reason"]])


def test_outside_strangers_are_kept_and_counted(tree):
    offers = pd.DataFrame({"user": "stranger", "item": ["p1", "brand new", "p2"], "score": [3, 2, 1]})
    lists, notes = hltaf.rerank(tree, offers)
    assert lists["item"].tolist() == ["p1", "brand new", "p2"] and not lists["reason"].str.contains("Because").any()
    assert "keep their order: 1." in " ".join(notes) and "shorter than 10" in " ".join(notes)


@pytest.mark.parametrize("level", [None, 1])
def test_negatives_come_from_untouched_categories(tree, level):
    data = tree.data
    found = hltaf.sample_negatives(tree, 8, level=level, seed=1)
    assert found.equals(hltaf.sample_negatives(tree, 8, level=level, seed=1))
    assert len(found.drop_duplicates()) == 8 * len(data.user_ids) and found["item"].nunique() == len(data.item_ids)
    for user, rows in found.groupby("user"):
        touched = tree.assignment[0, data.history(data.user_ids.get_loc(user))]
        assert not np.isin(tree.assignment[0, data.item_positions(rows["item"])], touched).any()
