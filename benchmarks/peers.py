"""The trees that a data scientist would build without this project."""

import fastcluster
import numpy as np
import scipy.sparse as sp
from implicit.als import AlternatingLeastSquares
from scipy.cluster.hierarchy import fcluster
from scipy.spatial.distance import squareform
from threadpoolctl import threadpool_limits


def unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)


def als_ward(matrix: sp.csr_matrix) -> np.ndarray:
    """64 ALS factors, then Ward linkage."""
    with threadpool_limits(1, "blas"):
        model = AlternatingLeastSquares(64, regularization=10, alpha=10, iterations=15, random_state=0)
        model.fit(matrix, show_progress=False)
    return fastcluster.linkage_vector(unit(model.item_factors).astype(float), "ward")


def cosine_average(matrix: sp.csr_matrix) -> np.ndarray:
    """Average linkage on cosine distance, which needs items² memory."""
    rows = unit(matrix.T.toarray())
    distance = squareform(1 - rows @ rows.T, checks=False).clip(0, 1).astype(float)
    return fastcluster.linkage(distance, "average", preserve_input=False)


def cuts(linkage: np.ndarray) -> list[np.ndarray]:
    """The dendrogram as levels, each with 1.5 times fewer groups."""
    items = len(linkage) + 1
    levels = []
    linkage[:, 2] = np.arange(len(linkage))
    groups = items / 1.5
    while groups > 1.5:
        levels.append(fcluster(linkage, items - int(groups) - 0.5, "distance"))
        groups /= 1.5
    return levels


PEERS = {"als-ward": als_ward, "cosine-average": cosine_average}
