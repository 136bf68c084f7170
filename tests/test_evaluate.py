from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import hltaf
from hltaf.data import splits
from hltaf.evaluate import metrics, sweep
from hltaf.evaluate.result import COLUMNS
from hltaf.progress import silent
from hltaf.tree.build import learn_like
from tests.conftest import from_pairs, pairs_of
from tests.test_bases import CoOccurrence

LISTS = np.array([[0, 1, 2], [0, 3, -1], [0, 1, 4]])
HELD_OUT = sp.csr_matrix(np.array([[0, 1, 0, 0, 0, 1], [1, 0, 0, 0, 0, 1], [1, 1, 1, 0, 1, 0]], bool))


def test_accuracy_worked_out_on_paper():
    found, second = metrics.accuracy(LISTS, HELD_OUT), 1 / np.log2(3)
    np.testing.assert_allclose(found["precision"], [1 / 3, 1 / 3, 1])
    np.testing.assert_allclose(found["recall"], [1 / 2, 1 / 2, 3 / 4])
    np.testing.assert_allclose(found["ndcg"], [second / (1 + second), 1 / (1 + second), 1])


def test_variety_worked_out_on_paper():
    assert metrics.diversity(LISTS) == 5
    assert metrics.personalization(LISTS) == pytest.approx(1 - (1 + 2 + 1) / 3 / 3)
    lists = np.array([np.random.default_rng(seed).permutation(20)[:6] for seed in range(9)])
    assert metrics.personalization(lists) == pytest.approx(
        1 - np.mean([len(set(a) & set(b)) / 6 for a, b in combinations(lists, 2)])
    )
    np.testing.assert_allclose(metrics.mix_match(LISTS, HELD_OUT, np.array([0, 0, 0, 1, 1, 1])), [1 / 2, 1, 11 / 12])


def test_the_splits(data):
    for split in splits.SPLITS:
        np.testing.assert_allclose(
            np.bincount(splits.split_pairs(data, split, 0)) / data.matrix.nnz, [0.7, 0.15, 0.15], atol=0.02
        )
    parts = splits.split_pairs(data, "time", 0)
    assert data.times[parts == 0].max() <= data.times[parts == 1].min() <= data.times[parts == 2].min()
    parts = splits.split_pairs(data, "user-time", 0)
    assert (
        np.diff(parts[np.lexsort((parts, data.times, data.pair_users()))])[np.diff(data.pair_users()) == 0] >= 0
    ).all()


def test_the_split_suits_the_data(data):
    assert splits.sensible_split(data, 0) == "time"
    assert splits.sensible_split(replace(data, times=data.pair_users().astype(float)), 0) == "user-time"
    assert splits.sensible_split(replace(data, times=None), 0) == "random"
    with pytest.raises(hltaf.HltafError, match="no times"):
        splits.split_pairs(replace(data, times=None), "time", 0)


@pytest.mark.parametrize("split", splits.SPLITS)
def test_no_held_out_row_reaches_a_tree_or_a_recommender(data, split, monkeypatch):
    tree, shown = hltaf.learn(data, learn_from="orders"), []

    def spy_learn(like, known, progress):
        order, item = known.orders.nonzero()
        in_orders = set(zip(known.user_ids[known.order_user[order]], known.item_ids[item], strict=True))
        shown.append(set(pairs_of(known)) | in_orders)
        return learn_like(like, known, progress)

    class Spy(CoOccurrence):
        def fit(self, known):
            super().fit(known)
            self.items = known.item_ids
            shown.append(set(pairs_of(known)))

        def score(self, histories, users):
            rows, columns = histories.nonzero()
            shown[-1] |= set(zip(users[rows], self.items[columns], strict=True))
            return super().score(histories, users)

    monkeypatch.setattr(sweep, "learn_like", spy_learn)
    hltaf.evaluate_bases(tree, [Spy()], split=split, k=5)
    frame, parts = data.to_frame(), splits.split_pairs(data, split, 0)
    training, before_test = (set(frame[parts <= last].itertuples(index=False, name=None)) for last in (0, 1))
    assert shown == [training, before_test, training, before_test]


@pytest.fixture(scope="module")
def result(tree):
    return hltaf.evaluate_bases(tree, ["popular"], k=10, most_users=300)[0]


def test_the_sweep_reports_levels_intervals_and_a_control(result):
    frame, full = result.to_frame(), result.to_frame(full=True)
    assert list(frame.columns) == COLUMNS and frame["level"].tolist() == [0, 1, 2]
    assert ((full["recall_low"] <= full["recall"]) & (full["recall"] <= full["recall_high"])).all()
    assert result.row("learned")["recall"] > 2 * result.row("shuffled")["recall"]
    assert result.users == 300 and "a seeded sample" in result.method()


@pytest.mark.parametrize(
    ("diversity", "recall", "opening"),
    [
        (2, 1, "Categories help here"),
        (1, 1, "Categories do not help here"),
        (2, 0.5, "Categories cost too much accuracy here"),
    ],
)
def test_the_finding_is_as_plain_when_car_does_not_help(result, diversity, recall, opening):
    alone = result.row("none")
    rows = [
        row | {"diversity": alone["diversity"] * diversity, "recall": alone["recall"] * recall}
        for row in result.rows[1:]
    ]
    assert replace(result, rows=[alone, *rows], curves=[]).finding().startswith(opening)


@pytest.mark.parametrize(("shuffled_variety", "is_admitted"), [(2, True), (1.5, False)])
def test_the_finding_admits_when_random_categories_do_as_well(result, shuffled_variety, is_admitted):
    alone, gains = result.row("none"), {"learned": 2, "shuffled": shuffled_variety}
    rows = [
        row | {"diversity": alone["diversity"] * gains[row["tree"]], "recall": alone["recall"]}
        for row in result.rows[1:]
    ]
    assert ("Random categories" in replace(result, rows=[alone, *rows], curves=[]).finding()) == is_admitted


def test_too_little_data_is_explained():
    with pytest.raises(hltaf.HltafError, match="nothing to score"):
        hltaf.evaluate_bases(hltaf.learn(from_pairs([(1, 1), (2, 2)])))


@pytest.mark.parametrize("has_order_times", [True, False])
@pytest.mark.parametrize("split", ["time", "user-time"])
def test_a_later_order_of_repeats_is_not_learned_from(log, split, has_order_times):
    early = log.assign(timestamp=log.groupby("order")["timestamp"].transform("min"))
    repeats = early.assign(order="again " + early["user"], timestamp=early["timestamp"].max() + 86_400)
    data = hltaf.read_interactions(pd.concat((early, repeats.groupby("user").head(3))))
    is_late = data.order_times == data.order_times.max()
    data = data if has_order_times else replace(data, order_times=None)
    lines = splits.stage(data, splits.split_pairs(data, split, 0), splits.TEST, split).known.orders.getnnz(axis=1)
    assert lines[is_late].sum() == 0 and lines[~is_late].sum() > 0.7 * len(log)


@pytest.mark.parametrize(("kept", "chosen"), [((0.99, 0.99), 1), ((0.9, 0.99), 2), ((0.9, 0.8), 1)])
def test_the_most_varied_setting_that_keeps_the_recall_is_chosen(tree, monkeypatch, kept, chosen):
    trial = sweep._Trial(splits.stage(tree.data, splits.split_pairs(tree.data, "random", 0), 1), tree, 5, 0, 50, silent)
    figures = {0: (1.0, 10), 1: (kept[0], 30), 2: (kept[1], 20)}
    monkeypatch.setattr(trial, "lists", lambda base, settings, progress: {one: one.level for one in settings})
    monkeypatch.setattr(metrics, "accuracy", lambda level, held_out: {"recall": np.array(figures[level][:1])})
    monkeypatch.setattr(metrics, "diversity", lambda level: figures[level][1])
    assert trial.best_setting("popular", [2], silent).level == chosen


@pytest.mark.parametrize(
    ("control", "words"), [("popularity only", "Marking down"), ("soft shuffled", "Random"), ("", "Merely")]
)
def test_the_finding_says_when_the_tree_adds_only_the_reasons(result, control, words):
    alone = result.row("none")
    gains = {"soft": 2, "popularity only": 1.2, "soft shuffled": 1.2} | {control: 2}
    curves = [
        row | {"recall": alone["recall"], "diversity": alone["diversity"] * gains[row["tree"]]} for row in result.curves
    ]
    finding = replace(result, curves=curves).finding()
    assert words in finding and ("only the reasons" in finding) == bool(control)


def test_a_control_is_read_off_at_the_default_lists_recall(result):
    alone = result.row("none") | {"recall": 1.0, "diversity": 100}
    curves = [
        row | {"recall": 0.75 if row["tree"] == "soft" else 1 - row["variety"], "diversity": 100 + 400 * row["variety"]}
        for row in result.curves
    ]
    assert replace(result, rows=[alone], curves=curves).diversity_at_equal_recall("popularity only") == pytest.approx(
        200
    )


def test_the_seed_reaches_the_base(tree, monkeypatch):
    seeds, fit_base = [], sweep.fit_base
    monkeypatch.setattr(sweep, "fit_base", lambda *given: seeds.append(given[2]) or fit_base(*given))
    hltaf.evaluate_bases(tree, "popular", k=5, seed=7, most_users=50)
    assert seeds == [7, 7]
