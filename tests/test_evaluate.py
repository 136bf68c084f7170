import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import hltaf
from hltaf.data import splits
from hltaf.evaluate import metrics, sweep, trial, verdict
from hltaf.evaluate.rows import COLUMNS
from hltaf.progress import silent
from hltaf.tree.relearning import learn_like
from tests.conftest import from_pairs, pairs_of
from tests.test_bases import CoOccurrence

LISTS = np.array([[0, 1, 2], [0, 3, -1], [0, 1, 4]])
HELD_OUT = sp.csr_matrix(np.array([[0, 1, 0, 0, 0, 1], [1, 0, 0, 0, 0, 1], [1, 1, 1, 0, 1, 0]], bool))


def test_accuracy_worked_out_on_paper():
    found = metrics.accuracy(LISTS, HELD_OUT)
    second = 1 / np.log2(3)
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
    tree = hltaf.learn(data, learn_from="orders")
    shown = []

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

    monkeypatch.setattr(trial, "learn_like", spy_learn)
    hltaf.evaluate_bases(tree, [Spy()], split=split, k=5)
    frame = data.to_frame()
    parts = splits.split_pairs(data, split, 0)
    training, before_test = (set(frame[parts <= last].itertuples(index=False, name=None)) for last in (0, 1))
    assert shown == [training, before_test, training, before_test]


@pytest.fixture(scope="module")
def result(tree):
    return hltaf.evaluate_bases(tree, ["popular"], k=10, most_users=300)[0]


def test_the_sweep_reports_levels_intervals_and_a_control(result):
    frame = result.to_frame()
    full = result.to_frame(full=True)
    assert list(frame.columns) == COLUMNS and frame["level"].tolist() == [0, 1, 2]
    assert ((full["recall_low"] <= full["recall"]) & (full["recall"] <= full["recall_high"])).all()
    assert result.row("learned")["recall"] > 2 * result.row("shuffled")["recall"]
    assert result.users == 300 and "a seeded sample" in result.method()


def figures(recall, diversity, margin=0.01, users=1000):
    """Return a row whose recall is known to within `margin`, beside a base alone with a recall of 1."""
    interval = {"recall_change_low": recall - 1 - margin, "recall_change_high": recall - 1 + margin}
    return {"recall": recall, "diversity": diversity, "users": users, "level": 2} | interval


@pytest.mark.parametrize(
    ("own", "shuffled", "headline"),
    [
        ((1, 200), (1, 150), verdict.HELP),
        ((1, 200), (0.9, 200), verdict.HELP),
        ((1, 200), (1, 200), verdict.ADD_LITTLE),
        ((1, 100), (1, 100), verdict.NO_HELP),
        ((0.5, 200), (0.5, 100), verdict.TOO_COSTLY),
    ],
)
def test_car_is_judged_against_shuffled_categories(own, shuffled, headline):
    assert verdict.judge_quotas(figures(1, 100), figures(*own), figures(*shuffled), 10).headline == headline


def control(items_at_full_recall, margin, best_recall=1.0):
    """Return a curve that keeps its recall up to so many items, and then loses 1% for every 100 more."""
    points = {0.0: (best_recall, 1500), 0.5: (best_recall, items_at_full_recall)}
    points[1.0] = (best_recall - 0.1, items_at_full_recall + 1000)
    return pd.DataFrame([figures(*point, margin) | {"variety": variety} for variety, point in points.items()])


def judged(shuffled, popularity, margin, best_recall=1.0, users=1000):
    controls = {
        "soft shuffled": control(shuffled, margin, best_recall),
        "popularity only": control(popularity, margin, best_recall),
    }
    return verdict.judge_default_list(figures(1, 1500, users=users), figures(1, 2595, margin), controls, 10)


@pytest.mark.parametrize(
    ("shuffled", "popularity", "margin", "headline", "words"),
    [
        (2400, 1500, 0.01, verdict.ADD_LITTLE, "shuffled categories, shows 2,400 .* accounts for 195 .* other 900 "),
        (1500, 2400, 0.01, verdict.ADD_LITTLE, "marking down popular items, shows 2,400"),
        (2600, 1500, 0.01, verdict.ADD_LITTLE, "only the reasons"),
        (2300, 1500, 0.001, verdict.HELP_A_LITTLE, "accounts for 295 of them. The other 800"),
        (1600, 1500, 0.01, verdict.HELP, "accounts for 995 of them. "),
        (1600, 1500, 0.1, verdict.UNSURE, r"995 of them \(within the margin of error\)"),
    ],
)
def test_the_default_list_is_judged_against_the_strongest_control(shuffled, popularity, margin, headline, words):
    found = judged(shuffled, popularity, margin)
    assert found.headline == headline and re.search(words, found.evidence)
    assert found.is_good == (headline == verdict.HELP)


def test_a_control_that_is_less_accurate_counts_only_beyond_the_margin_of_error():
    assert judged(2600, 2600, 0.01, best_recall=0.9).is_good
    assert "finds 10% fewer at about that variety" in judged(2600, 2600, 0.01, best_recall=0.9).evidence
    assert judged(2600, 2600, 0.01, best_recall=0.995).headline == verdict.ADD_LITTLE


def test_a_few_users_earn_no_good_verdict():
    found = judged(1600, 1500, 0.01, users=20)
    assert not found.is_good and "Only 20 users" in found.evidence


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
    part = splits.stage(tree.data, splits.split_pairs(tree.data, "random", 0), 1)
    validation = trial.Trial(part, tree, 5, 0, 50, silent)
    figures = {0: (1.0, 10), 1: (kept[0], 30), 2: (kept[1], 20)}
    monkeypatch.setattr(validation, "lists", lambda base, settings, progress: {one: one.level for one in settings})
    monkeypatch.setattr(metrics, "accuracy", lambda level, held_out: {"recall": np.array(figures[level][:1])})
    monkeypatch.setattr(metrics, "diversity", lambda level: figures[level][1])
    assert sweep.best_setting(validation, "popular", [2], silent).level == chosen


def test_the_seed_reaches_the_base(tree, monkeypatch):
    seeds = []
    fit_base = trial.fit_base
    monkeypatch.setattr(trial, "fit_base", lambda *given: seeds.append(given[2]) or fit_base(*given))
    hltaf.evaluate_bases(tree, "popular", k=5, seed=7, most_users=50)
    assert seeds == [7, 7]
