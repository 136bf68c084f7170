import networkx as nx
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hltaf
from hltaf.errors import Cancelled
from hltaf.learning import priming
from hltaf.learning.kernels import growth, tables
from hltaf.tree.build import warm_up
from tests.conftest import ROOT, assert_whole, from_pairs
from tests.planted import planted_log, purity, truth

both_methods = pytest.mark.parametrize("method", ["refined", "paper"])


@both_methods
def test_a_planted_hierarchy_is_recovered(data, method):
    tree = hltaf.learn(data, method, most_top_categories=6)
    assert_whole(tree)
    assert purity(tree.assignment[0], truth(data, 2)) > 0.95
    assert purity(truth(data, 2), tree.assignment[0]) > 0.8
    assert purity(tree.assignment[-1], truth(data, 1)) > (0.95 if method == "refined" else 0.7)
    assert len(tree.at_level(tree.depth)) <= 6


def test_the_ud_test_cuts_what_ward_would_lump_together(data):
    cut, lumped = (hltaf.learn(data, largest_category=20, split_threshold=threshold) for threshold in (3, 1e9))
    assert purity(cut.assignment[0], truth(data, 2)) > 0.95
    assert purity(lumped.assignment[0], truth(data, 2)) < 0.7


@both_methods
def test_row_order_and_threads_do_not_matter(method, monkeypatch):
    log = planted_log(1500, broad=12)
    first = hltaf.learn(hltaf.read_interactions(log), method, seed=3)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    second = hltaf.learn(hltaf.read_interactions(log.sample(frac=1, random_state=1)), method, seed=3)
    assert first.to_frame().equals(second.to_frame())
    assert np.array_equal(first.forest.item_table, second.forest.item_table)


@both_methods
@given(st.sets(st.tuples(st.integers(0, 40), st.integers(0, 70)), min_size=1, max_size=160), st.integers(2, 8))
def test_any_pairs_give_a_whole_tree(method, pairs, most):
    tree = hltaf.learn(from_pairs(pairs), method, most_top_categories=most, largest_category=4)
    assert_whole(tree)
    counts = [len(tree.at_level(level)) for level in range(1, tree.depth + 1)]
    assert counts[-1] <= most and counts == sorted(set(counts), reverse=True)
    assert all(np.isfinite(array).all() for array in tree.forest)


DEGENERATE = {
    "one pair": [(0, 0)],
    "one user": [(0, item) for item in range(5000)],
    "one item": [(user, 0) for user in range(50)],
    "no overlap": [(n, n) for n in range(60)],
    "islands": [(n // 3, n) for n in range(600)],
    "everyone has everything": [(user, item) for user in range(20) for item in range(150)],
    "a star": [(user, item) for user in range(1, 400) for item in (0, user)],
    "a chain": [(n, n + step) for n in range(400) for step in (0, 1)],
}


@both_methods
@pytest.mark.parametrize("shape", DEGENERATE)
def test_degenerate_data_gives_a_tree(method, shape):
    tree = hltaf.learn(from_pairs(DEGENERATE[shape]), method)
    assert_whole(tree)
    assert len(tree.at_level(tree.depth)) <= 20


@both_methods
def test_only_items_that_share_no_user_are_unplaced(log, method):
    data = from_pairs([*log[["user", "item"]].to_numpy().tolist(), ("hermit", "lonely"), ("recluse", "alone")])
    frame = hltaf.learn(data, method, most_top_categories=6).to_frame()
    for column in frame.filter(like="label_"):
        assert set(frame.loc[frame[column] == "Unplaced", "item"]) == {"lonely", "alone"}


def test_the_top_level_is_linked_as_a_tree(tree):
    graph = nx.Graph(tree.forest.top_links.tolist())
    assert nx.is_tree(graph) and set(graph) == set(tree.at_level(tree.depth))


def test_learning_from_orders_still_describes_users(data):
    tree = hltaf.learn(data, learn_from="orders")
    assert purity(tree.assignment[0], truth(data, 2)) > 0.95
    assert tree.forest.users[0] == np.count_nonzero(data.matrix[:, tree.items_of(0)].getnnz(axis=1))


@pytest.mark.parametrize("sample", ["movies", "groceries"])
def test_the_samples_give_trees_that_can_be_browsed(sample):
    path = ROOT / "sample_data" / f"{sample}.parquet"
    tree = hltaf.learn(hltaf.read_interactions(path), meaning="off")
    tops = tree.at_level(tree.depth)
    placed = ~tree.forest.unplaced
    assert path.stat().st_size < 3_000_000
    assert 5 <= len(tops) <= 20 and tree.depth <= 7
    assert tree.sizes[tops].max() <= 0.3 * len(tree.data.item_ids)
    assert 4 <= np.median(tree.sizes[tree.at_level(1)]) <= 15
    parents = np.flatnonzero((tree.forest.level > 1) & placed & (tree.sizes > 2 * tree.settings.largest_category))
    assert np.mean([len(tree.children(category)) > 1 for category in parents]) > (
        0.9 if tree.basis.names_lead else 0.999
    )
    assert np.median([tree.data.item_users[tree.items_of(top)[:5]].min() for top in tops]) >= 10


def test_the_helper_process_compiles_what_learning_calls():
    late = (growth.weigh_cuts, tables.fit_categories, tables.find_keen_users, tables.count_overlaps)
    warm_up()
    before = [list(kernel.signatures) for kernel in late]
    priming.compile_late_kernels()
    assert [kernel.signatures for kernel in late] == before and not priming.is_first_run()


def test_progress_names_the_level_and_can_cancel(data):
    stages = []
    hltaf.learn(data, progress=lambda fraction, stage: stages.append(stage))
    assert "level 1: forming categories" in stages

    def cancel(fraction, stage):
        if fraction > 0.1:
            raise Cancelled

    with pytest.raises(Cancelled):
        hltaf.learn(data, progress=cancel)


@pytest.mark.parametrize(
    "setting",
    [{"method": "best"}, {"seed": -1}, {"largest_category": 99}, {"split_threshold": float("nan")}, {"depth": 2}],
)
def test_a_bad_setting_is_named(data, setting):
    with pytest.raises(hltaf.HltafError, match=next(iter(setting))):
        hltaf.learn(data, **setting)
