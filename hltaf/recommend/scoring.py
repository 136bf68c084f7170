"""A fitted base at work on one tree's assortment: its scores, and how often it shows each item."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import Interactions
from hltaf.progress import Progress, silent
from hltaf.recommend import variety
from hltaf.recommend.assortment import Assortment
from hltaf.recommend.auto import Auto
from hltaf.recommend.base import Recommender, blocks, scores_of
from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.fitted import fitted_to

EXPOSED_PLACES = 20  # an item counts as shown if the base has it this near the top
# Exposure is counted in a sample of the users, which bounds its time to a few seconds.
MOST_USERS = 5000
MOST_SCORES = 200_000_000


class Scorer:
    """Scores every item of an assortment. Only `auto`, where it blends, uses the tree and can offer a new product."""

    def __init__(self, base: Recommender, data: Interactions, assortment: Assortment) -> None:
        self.base = base
        self.data = data
        self.assortment = assortment
        self.blend = base.blend_over(assortment) if isinstance(base, Auto) else None

    def scores(self, histories: sp.csr_matrix, users: pd.Index | None) -> np.ndarray:
        """Return (rows, items of the assortment) scores."""
        if self.blend and isinstance(self.base, Auto):
            return self.base.blended_scores(self.blend, histories, users)
        scores = scores_of(self.base, histories, users)
        if new := len(self.assortment.new_ids):
            return np.pad(scores, ((0, 0), (0, new)), constant_values=-np.inf)
        return scores

    def exposure(self, progress: Progress = silent) -> np.ndarray:
        """Count for each item the users, of an even sample, for whom the base alone has it near the top."""
        fitted = fitted_to(self.data)
        owner = self.blend or self.base
        counts = fitted.exposure_of(owner)
        if counts is None:
            counts = self._count_exposure(progress)
            # A base's own counts outlast the tree, and with it the number of new products.
            counts = counts if self.blend else counts[: self.assortment.in_log]
            fitted.remember_exposure(owner, counts)
        return np.pad(counts, (0, len(self.assortment) - len(counts)))

    def _count_exposure(self, progress: Progress) -> np.ndarray:
        customers = self.data.customers
        items = len(self.assortment)
        count = min(len(customers), MOST_USERS, max(1, MOST_SCORES // items))
        parts = blocks(customers[np.arange(count) * len(customers) // max(count, 1)], items)
        counts = np.zeros(items, np.int64)
        for done, users in enumerate(parts):
            progress(done / len(parts), "looking for overlooked items")
            histories = self.data.matrix[users]
            scores = self.scores(histories, self.data.user_ids[users])
            shown = best_candidates(scores, histories, None, EXPOSED_PLACES).items
            counts += np.bincount(shown[shown >= 0], minlength=items)
        return counts

    def adjustments(self) -> variety.Adjustments:
        """Return what the soft selection adds to these scores."""
        assortment = self.assortment
        spare_discount = getattr(self.base, "spare_discount", 0)
        adjustments = variety.with_tree(
            assortment.assignment, assortment.categories, assortment.users, self.exposure(), spare_discount
        )
        return variety.without_closeness(adjustments) if self.blend else adjustments
