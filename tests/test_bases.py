"""One suite over every recommender, a user's own included."""

import numpy as np
import pandas as pd
import pytest

import hltaf
from hltaf.recommend import base, bases
from tests.conftest import from_pairs
from tests.planted import truth


class CoOccurrence:
    def fit(self, data):
        counted = data.matrix.astype(float)
        self.together = (counted.T @ counted).toarray()

    def score(self, histories, users):
        return histories @ self.together


def make(name):
    return CoOccurrence() if name == "own" else name


@pytest.fixture(scope="module", params=[*bases.BASES, "own"])
def name(request):
    return request.param


@pytest.fixture(scope="module")
def car(tree, name):
    return hltaf.CAR(tree, make(name))


@pytest.mark.parametrize("k", [1, 10, 500])
def test_k_distinct_unseen_items_where_that_many_exist(car, k):
    data = car.tree.data
    lists = pd.concat(car.recommend_all(k=k))
    unseen = len(data.item_ids) - np.diff(data.matrix.indptr)
    assert (lists.groupby("user")["item"].nunique() == np.minimum(k, unseen)).all()
    assert len(lists) == np.minimum(k, unseen).sum() and lists.merge(data.to_frame()).empty


def test_a_seed_repeats_in_any_block_size(car, name, monkeypatch):
    monkeypatch.setattr(base, "BLOCK_CELLS", 5000)
    again = pd.concat(hltaf.CAR(car.tree, make(name)).recommend_all())
    assert again.loc[again["user"] == "user7", "item"].tolist() == car.recommend("user7")["item"].tolist()


def test_a_visitor_is_offered_their_own_group(car, name):
    data = car.tree.data
    found = car.recommend_for_items(data.item_ids[truth(data, 2) == "Thing 2.1"][:4], level=0)
    if name == "popular":
        assert data.item_users[data.item_positions(found["item"])].min() >= np.sort(data.item_users)[-14]
    else:
        assert found["name"].str.startswith("Thing 2").mean() >= 0.9


@pytest.mark.parametrize(
    "pairs", [[(1, 1)], [(1, 1), (2, 2)], [(u, i) for u in range(3) for i in range(3)], [(1, 1), (1, 2), (2, 2)]]
)
def test_tiny_data_is_no_trouble(name, pairs):
    tree = hltaf.learn(from_pairs(pairs))
    assert len(hltaf.CAR(tree, make(name)).recommend(1)) == len(tree.data.item_ids) - len(tree.data.history(0))


def test_a_faulty_base_is_refused(tree):
    class Narrow(CoOccurrence):
        def score(self, histories, users):
            return np.zeros((1, 3))

    with pytest.raises(hltaf.HltafError, match="shape"):
        hltaf.CAR(tree, Narrow()).recommend("user1")
    with pytest.raises(hltaf.HltafError, match="fit.*score"):
        hltaf.CAR(tree, object())
