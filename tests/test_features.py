import numpy as np

from hltaf.features.spelling import spelling_matrix


def test_names_that_are_spelled_alike_are_near_and_mere_ids_are_near_nothing():
    rows = spelling_matrix(["Brake cable", "Brake cables 2 m", "Brake pad", "Saddle", "Gel saddle", "A-1042"])
    likeness = (rows @ rows.T).toarray()
    assert np.allclose(likeness.diagonal(), [1, 1, 1, 1, 1, 0], atol=1e-5)
    assert likeness[0, 1] > 0.95 > likeness[0, 2] > 0.4 > likeness[0, 3]
