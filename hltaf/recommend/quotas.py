"""CAR as published: Algorithm 4 of Khawar and Zhang (arXiv:1806.02056).

For a list of K items, and the categories of one level:

1. Count the user's n items, of which nᵢ are in category i.
2. Give each category with nᵢ ≥ α a quota of ⌊K nᵢ / n⌋ places.
3. Fill each quota with the base's best unseen items of that category.
4. Give the places that are left to the base's best items from touched categories that have no quota.
5. Give any that are still left to the base's best items of all. The paper omits this, and its lists can fall short.

The loop over the scores is compiled, in kernels/quotas.py.
"""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.compute import in_threads, thread_count
from hltaf.matrices.arrays import as_rows
from hltaf.recommend.kernels.lists import AGAIN, Lists
from hltaf.recommend.kernels.quotas import Rules, choose

NEVER = 2**31  # an α that no history reaches


def fill_quotas(scores: np.ndarray, histories: sp.csr_matrix, rules: Rules, k: int) -> Lists:
    """Return each row's list, best score first: a quota decides what is in a list, not where it stands."""
    rows = len(scores)
    lists = Lists(
        items=np.full((rows, int(k)), -1),
        why=np.zeros((rows, int(k)), np.int8),
        level=np.zeros(rows, np.int64),
        alpha=np.zeros(rows, np.int64),
    )
    history_rows = as_rows(histories)
    step = -(-rows // thread_count())
    in_threads(
        lambda start: choose(start, min(start + step, rows), scores, history_rows, rules, lists), range(0, rows, step)
    )
    chosen_scores = np.where(lists.items >= 0, np.take_along_axis(scores, lists.items, axis=1), -np.inf)
    order = np.lexsort((lists.items, -chosen_scores))
    return lists._replace(
        items=np.take_along_axis(lists.items, order, axis=1), why=np.take_along_axis(lists.why, order, axis=1)
    )


def base_alone(rules: Rules) -> Rules:
    """Return the rules under which no category earns a place, so that a list is the base's own."""
    return rules._replace(level=len(rules.assignment), alpha=NEVER, spread=False)


def quota_table(history: np.ndarray, lists: Lists, rules: Rules) -> pd.DataFrame:
    """Account for the places of one user's list, with a row for each category that is in it or in the history.

    The index is the category, from the largest share down. The columns are `held` (nᵢ), `share` (nᵢ / n), `quota`,
    `places` (those that it got), and `again` (those of its places that went to “buy again”).
    """
    category_of = rules.assignment[lists.level[0] - 1]
    items = lists.items[0]

    def count(some: np.ndarray) -> np.ndarray:
        return np.bincount(category_of[some], minlength=rules.categories)

    held = count(history[rules.allowed[history]])
    length = max(held.sum(), 1)
    table = pd.DataFrame(
        {
            "held": held,
            "share": held / length,
            "quota": np.where(held >= lists.alpha[0], held * len(items) // length, 0),
            "places": count(items[items >= 0]),
            "again": count(items[(items >= 0) & (lists.why[0] == AGAIN)]),
        }
    )
    return table[(table["held"] > 0) | (table["places"] > 0)].sort_values(["held", "places"], ascending=False)
