"""EM, the UD-test, hard assignment and labels."""

import numpy as np
import pytest
import scipy.sparse as sp

import hltaf
from hltaf.learning.kernels.growth import grow, weigh_cuts
from hltaf.learning.kernels.latent import PSEUDO_COUNT, count_patterns, fit_class_model, new_pattern_scratch
from hltaf.learning.kernels.udtest import ud_test
from hltaf.learning.model import mutual_information
from hltaf.learning.settings import LearnSettings
from hltaf.learning.stack import new_stack
from hltaf.matrices.arrays import as_matrix, as_rows
from hltaf.matrices.kernels.sparse import Rows

OFF = np.array([0.02, 0.05, 0.01, 0.1, 0.03])
ON = np.array([0.7, 0.5, 0.6, 0.8, 0.4])


def draw(users, seed, prior=0.2):
    random = np.random.default_rng(seed)
    return random.random((users, len(ON))) < np.where(random.random((users, 1)) < prior, ON, OFF)


def by_child(table):
    return as_rows(sp.csr_matrix(table.T))


def tallied(table):
    tally = new_pattern_scratch(*table.shape)
    return tally, count_patterns(by_child(table), np.arange(table.shape[1], dtype=np.uint32), tally)


def fit(table, steps, rows=None):
    model = np.zeros(((rows or table.shape[1]) + 1, 2))
    fit_class_model(*tallied(table), table.shape[1], steps, model)
    return model


def likelihood(table, rates):
    """(users, states) from (children, states)."""
    return np.where(table[:, :, None], rates, 1 - rates).prod(axis=1)


def smooth(part, whole):
    return (part + PSEUDO_COUNT) / (whole + 2 * PSEUDO_COUNT)


def plain_em(table, steps):
    on = np.minimum(table.sum(axis=1), 2) / 2
    for _ in range(steps):
        states = np.column_stack((1 - on, on))
        rates = smooth(table.T @ states, states.sum(axis=0))
        prior = smooth(states.sum(axis=0), len(table))
        both = likelihood(table, rates) * prior
        on = both[:, 1] / both.sum(axis=1)
    return np.vstack((rates, prior)), on


def test_pattern_counts():
    table = draw(500, 0)
    tally, patterns = tallied(table)
    expected = np.unique(table @ 2 ** np.arange(5), return_counts=True)
    assert dict(zip(tally.pattern[:patterns], tally.users[:patterns], strict=True)) == dict(zip(*expected, strict=True))


def test_em_matches_em_over_single_users():
    table = draw(800, 1)
    np.testing.assert_allclose(fit(table, 7), plain_em(table, 7)[0], rtol=1e-9)


def test_em_recovers_known_parameters():
    np.testing.assert_allclose(
        fit(draw(60_000, 2), 100), np.vstack((np.column_stack((OFF, ON)), [0.8, 0.2])), atol=0.015
    )


def test_hard_assignment_and_strength():
    table = draw(800, 3)
    stack = new_stack(by_child(table), LearnSettings("paper"))
    stack.add(np.zeros(5, int), 1)
    assert (as_matrix(stack.by_child).toarray()[0] == (plain_em(table, 10)[1] >= 0.5)).all()
    alpha = 5 / 4 * (1 - table.var(axis=0).sum() / table.sum(axis=1).var())
    witnesses = (table.sum(axis=1) > 1).sum()
    assert stack.levels[0].strength[0] == pytest.approx(alpha * witnesses / (witnesses + 6))


def test_ud_test_matches_progressive_em_over_single_users():
    table = np.hstack((draw(2000, 4)[:, :3], draw(2000, 5)[:, :2]))
    model = fit(table[:, :4], 40, rows=5)
    gain = ud_test(*tallied(table), 5, model)
    anchors = np.argsort(model[:3, 0] - model[:3, 1])[:2]
    frozen, rest = (likelihood(table[:, kept], model[kept]) * model[-1] for kept in (anchors, np.arange(3)))
    x = np.array([[0.5, 0.5]])
    for _ in range(24):
        states = frozen * likelihood(table[:, 4:], x)
        states /= states.sum(axis=1, keepdims=True)
        x = smooth(table[:, 4:].T @ states, states.sum(axis=0))
    np.testing.assert_allclose(model[4:5], x, rtol=1e-8)
    y = np.array([model[3:5, 0].min() / 2, 0.8])
    pair = (model[3:5] + [0, 1]) / 2
    for _ in range(24):
        cases = frozen[:, :, None] * np.column_stack((1 - y, y)) * likelihood(table[:, 3:], pair)[:, None]
        cases /= cases.sum(axis=(1, 2), keepdims=True)
        y = smooth(cases[:, :, 1].sum(axis=0), cases.sum(axis=(0, 2)))
        pair = smooth(table[:, 3:].T @ cases.sum(axis=1), cases.sum(axis=(0, 1)))
    two = (rest @ np.column_stack((1 - y, y)) * likelihood(table[:, 3:], pair)).sum(axis=1)
    one = (rest * likelihood(table[:, 3:], model[3:5])).sum(axis=1)
    assert gain == pytest.approx(np.log(two / one).sum() - np.log(len(table)))


@pytest.mark.parametrize("seed", range(5))
def test_ud_test_splits_two_groups_and_keeps_one_whole(seed):
    table = np.hstack((draw(3000, seed), draw(3000, seed + 10)))
    verdict = np.zeros((2, 2))
    sets = Rows(np.array([0, 5, 10]), np.array([0, 1, 2, 3, 4, 0, 1, 2, 5, 6], np.uint32), 10)
    weigh_cuts(0, 2, sets, by_child(table), verdict, new_pattern_scratch(3000, 5))
    assert verdict[0, 0] < 3 < verdict[1, 0]


def test_growth_stops_at_the_edge_of_a_group():
    table = np.hstack((draw(3000, 0), draw(3000, 1)))
    unit = table / np.linalg.norm(table, axis=0)
    scores = (unit.T @ unit - np.eye(10)).astype(np.float32)
    names = np.tile(np.arange(10, dtype=np.uint32), (10, 1))
    group = np.full(10, -1)
    assert grow(np.arange(10), by_child(table), names, scores, 10, 3.0, new_pattern_scratch(3000, 10), group, 0) == 2
    assert group.tolist() == [0] * 5 + [1] * 5


@pytest.mark.parametrize("prior", [0.01, 0.03, 0.1])
def test_the_papers_z1218_table_is_in_order_of_mutual_information(prior):
    off = [0.008, 0.014, 0.003, 0.005, 0.005, 0.005, 0.004, 0.006, 0.009, 0.025]
    on = [0.417, 0.343, 0.137, 0.093, 0.076, 0.072, 0.049, 0.053, 0.043, 0.054]
    assert (np.diff(mutual_information(prior, off, on)) < 0).all()


def test_the_paper_method_multiplies_tables_down_the_path(data):
    tree = hltaf.learn(data, "paper", most_top_categories=6)
    step = tree.forest.table[tree.assignment[0]]
    off, on = tree.forest.item_table[0].T
    np.testing.assert_allclose(tree.forest.item_table[1], step * on[:, None] + (1 - step) * off[:, None], atol=1e-6)


def test_labels_are_the_five_items_of_most_information(tree):
    for category in tree.categories().index:
        table = tree.item_table(category)
        assert tree.label(category) == " · ".join(table.nlargest(5, "mutual_information")["name"])
