"""The learner's compiled loops, each against a plain NumPy twin."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hltaf.features.interactions import svd_vectors
from hltaf.learning.agglomerate import agglomerate, best_links, combine
from hltaf.learning.kernels import ward
from hltaf.learning.kernels.tables import count_overlaps, find_keen_users
from hltaf.matrices import neighbours
from hltaf.matrices.arrays import arrange, as_graph, as_matrix, as_rows, members_of, multiply, table_rows
from hltaf.matrices.kernels import products
from hltaf.progress import silent


def ignore(done):
    pass


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def arranged(data, random):
    log = arrange(data.matrix, random)
    return log, as_matrix(log.by_user).toarray().astype(float)


def assert_top_scores(found, similarity):
    np.fill_diagonal(similarity, 0)
    expected = np.sort(similarity.clip(0), axis=1)[:, -found.scores.shape[1] :]
    np.testing.assert_allclose(np.sort(found.scores, axis=1), expected, atol=3e-4)
    np.testing.assert_allclose(np.take_along_axis(similarity, found.names, axis=1), found.scores, atol=3e-4)


def test_plain_cosine(arranged):
    log, dense = arranged
    unit = dense / np.linalg.norm(dense, axis=0)
    assert_top_scores(neighbours.plain_cosine(log, 10, ignore), unit.T @ unit)


def test_corrected_cosine(arranged):
    log, dense = arranged
    lengths = dense.sum(axis=1)
    users = dense.sum(axis=0)
    columns = dense * lengths[:, None] ** -0.25
    activity = lengths**0.75 / np.linalg.norm(lengths**0.75)
    columns -= np.outer(activity, activity @ columns)
    columns *= np.sqrt(users / (users + neighbours.SHRINKAGE)) / np.linalg.norm(columns, axis=0)
    assert_top_scores(neighbours.corrected_cosine(log, 0, 10, ignore), columns.T @ columns)


def test_sampling_users_keeps_the_similarities_unbiased(data, random, monkeypatch):
    def mean_similarity():
        return neighbours.plain_cosine(arrange(data.matrix, random), 111, ignore).scores.mean()

    exact = mean_similarity()
    monkeypatch.setattr(neighbours, "_item_budget", lambda log: 400)
    sampled = [mean_similarity() for _ in range(30)]
    assert np.std(sampled) > 0.005 * exact
    assert np.mean(sampled) == pytest.approx(exact, rel=0.02)


def test_skeleton_connects_exactly_what_shares_users(random):
    matrix = sp.csr_matrix(random.random((40, 60)) < 0.03)
    log = arrange(matrix, random)
    counted = as_matrix(log.by_user).astype(int)
    shared = counted.T @ counted
    links = neighbours.skeleton(log.by_user)
    assert (connected_components(links)[1] == connected_components(shared)[1]).all()
    assert (shared.toarray()[links.nonzero()] > 0).all()


def test_products(arranged, random):
    log, dense = arranged
    vectors = random.standard_normal((dense.shape[1], products.BLOCK), dtype=np.float32)
    weight = random.random(len(dense), dtype=np.float32)
    halves = np.hstack((vectors, 0 * vectors))
    products.through_users(log.by_user, weight, halves)
    np.testing.assert_allclose(halves[:, products.BLOCK :], dense.T @ (weight[:, None] * (dense @ vectors)), atol=1e-2)
    np.testing.assert_allclose(multiply(as_graph(sp.csr_matrix(dense)), vectors), dense @ vectors, atol=1e-4)
    names = random.integers(len(vectors), size=(len(vectors), 3)).astype(np.uint32)
    dots = np.zeros(names.size, np.float32)
    products.link_dots(0, len(names), table_rows(names), vectors, dots)
    np.testing.assert_allclose(dots, np.einsum("id,ikd->ik", vectors, vectors[names]).ravel(), atol=1e-4)


def test_svd_vectors_agree_with_an_exact_svd(arranged, random):
    log, dense = arranged
    _, values, right = np.linalg.svd(dense * dense.sum(axis=0) ** -0.22 * dense.sum(axis=1)[:, None] ** -0.3)
    exact = right[:48].T * values[:48]
    exact /= np.linalg.norm(exact, axis=1, keepdims=True)
    found = svd_vectors(log, random, silent)
    assert np.abs(found @ found.T - exact @ exact.T).mean() < 0.03


def test_overlaps_and_keen_users(arranged, random):
    log, dense = arranged
    category = random.integers(5, size=dense.shape[1])
    fans = random.random((5, len(dense))) < 0.3
    held = dense @ np.eye(5)[category]
    with_fans = np.zeros(len(category), np.int64)
    reach = np.zeros(5, np.int64)
    count_overlaps(
        0,
        5,
        members_of(category, 5),
        log.by_item,
        as_rows(sp.csr_matrix(fans)),
        with_fans,
        reach,
        np.zeros(len(dense), np.int32),
    )
    assert (with_fans == (dense.T * fans[category]).sum(axis=1)).all()
    assert (reach == (held > 0).sum(axis=0)).all()

    room = np.arange(6) * (len(dense) + 1)
    count = np.zeros(5, np.int64)
    written = np.zeros(room[-1], np.uint32)
    tallies = np.column_stack((0 * held[:, 0], held.sum(axis=1))).astype(np.float32)
    find_keen_users(0, 5, members_of(category, 5), log.by_item, room, written, count, tallies)
    expected = np.outer(held.sum(axis=1), held.sum(axis=0)) / held.sum()
    for n in range(5):
        assert set(written[room[n] :][: count[n]]) == set(
            np.flatnonzero(held[:, n] >= expected[:, n] + np.sqrt(expected[:, n]))
        )


@pytest.fixture
def blobs(random):
    """Three clusters of six points, with every link between them."""
    points = (np.repeat(3 * np.eye(3, 8), 6, axis=0) + 0.3 * random.standard_normal((18, 8))).astype(np.float32)
    ones = np.ones(18, np.int64)
    nodes = ward.Groups(points, (points**2).sum(axis=1).astype(float), np.ones(18), ones, ones)
    return nodes, best_links(nodes, np.arange(18), as_rows(sp.csr_matrix(np.ones((18, 18)))))


def test_link_gains_are_minus_the_rise_in_the_sum_of_squares(blobs):
    nodes, links = blobs
    rise = ((nodes.total[:, None] - nodes.total[links.target]) ** 2).sum(axis=2) / 2
    filled = np.isfinite(links.gain)
    assert (filled.sum(axis=1) == 17).all()
    np.testing.assert_allclose(-links.gain[filled], rise[filled], atol=1e-4)


def test_agglomerate_sweep_and_bisect_find_clusters(blobs):
    nodes, links = blobs
    limits = ward.Limits(3, 10, 18)
    right = np.repeat(np.arange(3), 6)
    assert (agglomerate(nodes, links, limits, 3, ignore) == right).all()
    wrong = right.copy()
    wrong[[0, 7]] = 2, 0
    assert ward.sweep(nodes, links, combine(nodes, wrong), limits, wrong) == 2
    assert (wrong == right).all()
    second = np.zeros(18, bool)
    ward.bisect(0, 1, members_of(np.where(right < 2, 0, -1), 1), nodes, second)
    assert len(set(second[:6])) == len(set(second[6:12])) == 1 and second[0] != second[6]
