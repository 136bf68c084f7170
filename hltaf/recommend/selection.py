"""Turn a block of scores into lists, by the selection that the settings ask for."""

import numpy as np
import scipy.sparse as sp

from hltaf.recommend.candidates import best_candidates
from hltaf.recommend.kernels.lists import SOFT, Lists
from hltaf.recommend.kernels.quotas import Rules
from hltaf.recommend.quotas import fill_quotas
from hltaf.recommend.settings import ListSettings
from hltaf.recommend.variety import Adjustments, candidate_count, vary


def make_lists(
    scores: np.ndarray, histories: sp.csr_matrix, rules: Rules, settings: ListSettings, adjustments: Adjustments | None
) -> Lists:
    """Return the default lists if there are `adjustments`, and else those of CAR's quotas (Algorithm 4)."""
    k = int(settings.k)
    if adjustments is None:
        return fill_quotas(scores, histories, rules, k)
    found = best_candidates(scores, histories, rules.allowed, candidate_count(k))
    items = vary(found, histories, adjustments, settings.softness, k)
    no_quotas = np.zeros(len(items), np.int64)
    return Lists(items, np.full(items.shape, SOFT, np.int8), no_quotas, no_quotas)
