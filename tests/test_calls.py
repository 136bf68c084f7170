"""Ordinary calls from Python and the command."""

import io
from concurrent.futures import ThreadPoolExecutor

import click
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from threadpoolctl import threadpool_info

import hltaf
from hltaf.cli import main
from hltaf.compute import single_threaded_blas
from tests.conftest import from_pairs, pairs_of
from tests.test_cli import run
from tests.test_reading import read

PHONES = [(f"+44{user}", item) for user in range(30) for item in ("-a", "@b", "'=c", "d")[user % 3 : user % 3 + 2]]


@pytest.mark.parametrize(
    ("labels", "user", "item", "first"),
    [([0, 1], 0, 1, "ua"), ([0, 1], 1, 0, "au"), ([0, 1], 1, 2, "ua"), ([0, 1, 2], 2, 1, "xa"), ([2, 1], 2, 1, "ua")],
)
def test_a_label_wins_over_a_position(labels, user, item, first):
    frame = pd.DataFrame([["u", "a", "x"][: len(labels)]], columns=labels)
    assert pairs_of(hltaf.read_interactions(frame, user=user, item=item)) == [tuple(first)]


@pytest.mark.parametrize("index", [[101, 205], pd.RangeIndex(7, 9), pd.Index([0, 1])])
def test_a_0_1_frame_keeps_its_ids(index):
    frame = pd.DataFrame([[1, 0, 1], [0, 1, 0]], index, ["tea", "jam", "rye"])
    first, second = map(str, index)
    assert pairs_of(hltaf.read_interactions(frame)) == [(first, "rye"), (first, "tea"), (second, "jam")]


@pytest.mark.parametrize("kind", [sp.csr_matrix, sp.coo_array, sp.lil_matrix])
def test_a_sparse_matrix_is_read(kind):
    matrix = kind(np.array([[2.5, 0, -1], [0, 0, 0], [1, 1, 0]]))
    assert pairs_of(hltaf.read_interactions(matrix)) == [("0", "0"), ("2", "0"), ("2", "1")]
    named = hltaf.read_interactions(matrix, user_ids=["a", "b", "c"], item_ids={"jam": 1, "tea": 0, "rye": 2})
    assert pairs_of(named) == [("a", "tea"), ("c", "jam"), ("c", "tea")]
    with pytest.raises(hltaf.HltafError, match="3 users"):
        hltaf.read_interactions(matrix, user_ids=["a"])


def test_one_value_serves_for_a_list_of_one(log):
    numbered = log.assign(user=log["user"].str[4:], item=log["item"].str[1:])
    tree = hltaf.learn(hltaf.read_interactions(numbered, leave_out=5))
    car = hltaf.CAR(tree, "popular")
    assert car.recommend_for_items(31).equals(car.recommend_for_items(["31"])) and "5" not in tree.data.item_ids
    assert car.recommend(1, only=0, without=np.int64(1)).equals(car.recommend(1, only=[0], without=[1]))
    assert set(hltaf.sample_negatives(tree, users=1)["user"]) == {"1"}
    assert [result.base for result in hltaf.evaluate_bases(tree, "popular", most_users=50)] == ["popular"]
    assert hltaf.edits.move_items(31, 0).subject == ["31"]


def test_a_prediction_beats_a_rating_and_any_column_can_be_chosen(tree, tmp_path):
    offers = pd.DataFrame({"user": "x", "item": ["p1", "p2"], "rating": [5, 1], "prediction": [1, 2], "place": [1, 2]})
    assert hltaf.rerank(tree, offers).lists["item"][0] == "p2"
    offers.to_csv(tmp_path / "offers.csv", index=False)
    hltaf.save(hltaf.Project("Shop", tree.data, tree), tmp_path / "shop.hltaf")
    for choice in (("--score-column", "rating"), ("--rank-column", "place")):
        printed = run("recommend", tmp_path / "shop.hltaf", "--rerank", tmp_path / "offers.csv", *choice, "-o", "-")
        assert printed.stdout.splitlines()[1].startswith("x,1,p1")


def test_ids_like_formulas_join_back(tmp_path):
    tree = hltaf.learn(from_pairs(PHONES))
    hltaf.save(hltaf.Project("Shop", tree.data, tree), shop := tmp_path / "shop.hltaf")
    guarded, exact = (
        run("recommend", shop, "--all-users", "--base", "popular", *flag, "-o", "-").stdout_bytes
        for flag in ((), ("--exact-ids",))
    )
    table = pd.read_csv(io.BytesIO(exact), dtype=str)
    users = set(tree.data.user_ids)
    assert b"\n'+440," in guarded and set(table["user"]) == users and set(table["item"]) == set(tree.data.item_ids)
    assert pairs_of(read(guarded)) == sorted(zip(table["user"], table["item"], strict=True))
    assert set(hltaf.rerank(tree, pd.read_csv(io.BytesIO(guarded), dtype=str)).lists["user"]) == users
    assert b"\n@b," in run("export", shop, "--exact-ids", "-o", "-").stdout_bytes


def test_overlapping_limits_on_blas_put_the_threads_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    before = threads()
    limit = single_threaded_blas()
    with ThreadPoolExecutor(1) as other:
        for _ in range(2):
            other.submit(limit.__enter__).result()
            limit.__enter__()
            other.submit(limit.__exit__).result()
            assert threads() == {1}
            limit.__exit__()
            assert threads() == before


def test_only_the_names_of_logs_are_expanded(monkeypatch, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(f"user,item\n{name},tea\n")
    assert run("inspect", tmp_path / "*.csv", "--pairs").stdout == "user,item\na,tea\nb,tea\n"
    monkeypatch.setattr(click.Group, "main", lambda self, **options: options)
    assert main.main() == {"windows_expand_args": False}
