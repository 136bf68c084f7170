"""The base's best items for each user, and how often it puts each item near the top."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.compute import over_rows
from hltaf.data.interactions import Interactions
from hltaf.matrices.arrays import as_rows
from hltaf.progress import Progress, silent
from hltaf.recommend.base import Recommender, blocks, scores_of
from hltaf.recommend.fitted import fitted_to
from hltaf.recommend.kernels.soft import keep_best

EXPOSED_PLACES, MOST_USERS, MOST_SCORES = 20, 5000, 200_000_000
MOST_REMEMBERED = 8


class Candidates(NamedTuple):
    items: np.ndarray  # (rows, count) the best first; -1 where they ran out
    scores: np.ndarray


def best_candidates(scores: np.ndarray, histories: sp.csr_matrix, allowed: np.ndarray | None, count: int) -> Candidates:
    names, best = np.zeros((len(scores), count), np.uint32), np.full((len(scores), count), -np.inf, np.float32)
    allowed = np.ones(scores.shape[1], np.bool_) if allowed is None else allowed
    over_rows(keep_best, len(scores), np.ascontiguousarray(scores), as_rows(histories), allowed, names, best)
    order = np.argsort(-best, axis=1)
    best = np.take_along_axis(best, order, axis=1)
    return Candidates(np.where(best > -np.inf, np.take_along_axis(names, order, axis=1).astype(np.int64), -1), best)


def forget(base: Recommender, data: Interactions) -> None:
    fitted = fitted_to(data)
    fitted.exposures = [entry for entry in fitted.exposures if entry[0] is not base][-MOST_REMEMBERED:]


def exposure(base: Recommender, data: Interactions, progress: Progress = silent) -> np.ndarray:
    """(items,) the users, of an even sample, for whom the base alone has it among its first few."""
    found = next((counts for owner, counts in fitted_to(data).exposures if owner is base), None)
    if found is None:
        users, found = data.customers, np.zeros(len(data.item_ids) + 1, np.int64)
        count = min(len(users), MOST_USERS, max(1, MOST_SCORES // len(found)))
        parts = blocks(users[np.arange(count) * len(users) // max(count, 1)], len(found))
        for done, rows in enumerate(parts):
            progress(done / len(parts), "looking for overlooked items")
            scores = scores_of(base, data.matrix[rows], data.user_ids[rows])
            found += np.bincount(
                best_candidates(scores, data.matrix[rows], None, EXPOSED_PLACES).items.ravel() + 1, minlength=len(found)
            )
        fitted_to(data).exposures = [*fitted_to(data).exposures[-MOST_REMEMBERED:], (base, found := found[1:])]
    return np.asarray(found)
