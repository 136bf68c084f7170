"""Whom to tell about a category: its fans, and the likeliest of those who have none of it yet."""

import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.special import expit, logit

from hltaf.data.interactions import binary_matrix
from hltaf.errors import HltafError
from hltaf.tree.categories import CategoryTree

PROSPECT_SHARE = 0.1  # of those who have none of the category
MOST_FEATURES = 250  # categories of one level; the regression's work grows with their square
MOST_NEIGHBOURS = 60  # finer categories near the one in question
MOST_EXAMPLES = 20_000  # users that the regression is fitted to, which keeps a click quick
PENALTY = 30.0  # L2, which keeps a category with few buyers from being overfitted
NEWTON_STEPS = 6  # enough to settle the order of the users
SURE = 1e-9  # keeps probabilities off 0 and 1, whose logarithms are infinite


def _counts(tree: CategoryTree, group_of_item: np.ndarray, groups: int) -> sp.csr_matrix:
    """Count each user's items in each group, as (users, groups). Items of group -1 are left out."""
    items = np.flatnonzero(group_of_item >= 0)
    return sp.csr_matrix(
        tree.data.matrix @ binary_matrix(items, group_of_item[items], (len(group_of_item), groups)).astype(np.float32)
    )


def fan_chances(tree: CategoryTree, category: int) -> np.ndarray:
    """Return for each user the probability that the category's latent variable is on.

    The evidence is what the category was fitted to: its items, or its children.
    """
    data = tree.data
    level = tree.level_of(category)
    if level == 1:
        items = np.flatnonzero(tree.assignment[0] == category)
        evidence = data.by_item[items].T
        table = tree.forest.item_table[0, items]
    else:
        children = tree.children(category, with_hidden=True)
        table = tree.forest.table[children]
        if tree.settings.method == "paper":
            evidence = np.column_stack([fan_chances(tree, child) >= 0.5 for child in children.tolist()])
        else:  # who leans to each child, as in learning
            held = _counts(tree, pd.Index(children).get_indexer(tree.assignment[level - 2]), len(children)).tocoo()
            activity = np.diff(data.matrix.indptr)
            size = np.bincount(held.col, held.data)
            expected = activity[held.row] * size[held.col] / data.matrix.nnz
            leans = held.data - expected >= np.sqrt(expected)
            evidence = binary_matrix(held.row[leans], held.col[leans], held.shape)
    off, on = np.clip(table.astype(float), SURE, 1 - SURE).T
    start = logit(np.clip(tree.forest.prior[category], SURE, 1 - SURE)) + np.log((1 - on) / (1 - off)).sum()
    return np.asarray(expit(start + evidence @ (logit(on) - logit(off))))


def _features(tree: CategoryTree, category: int, inside: np.ndarray) -> sp.csr_matrix:
    """Count what each user has outside the category, by broad categories and by finer ones close to it."""
    broad = next((n for n in range(1, tree.depth) if len(tree.at_level(n)) <= MOST_FEATURES), tree.depth)
    groups = [tree.assignment[-1], tree.assignment[broad - 1]]
    path = tree.path(category)
    for level in range(1, broad):
        near = (
            np.where(tree.assignment[tree.level_of(above) - 1] == above, tree.assignment[level - 1], -1)
            for above in path
        )
        groups += [group for group in near if len(np.unique(group)) <= MOST_NEIGHBOURS][:1]
    codes = [pd.factorize(pd.Series(group).where((group >= 0) & ~inside))[0] for group in groups]
    return sp.hstack([_counts(tree, code, code.max() + 1) for code in codes], "csr").log1p()


def prospect_chances(tree: CategoryTree, category: int) -> np.ndarray:
    """Return for each user how likely someone with their other items is to have any of the category.

    It is a logistic regression, fitted by Newton's method.
    """
    data = tree.data
    inside = tree.assignment[tree.level_of(category) - 1] == category
    held = np.bincount(data.by_item[inside].indices, minlength=len(data.user_ids))
    activity = np.log1p(np.diff(data.matrix.indptr) - held)
    free = np.column_stack((np.ones(len(held)), activity))
    features = sp.hstack((free, _features(tree, category, inside)), "csr")
    step = 1 + len(held) // MOST_EXAMPLES
    # All who have it and a sample of the others, who then weigh more.
    rows = np.flatnonzero((np.arange(len(held)) % step == 0) | ((held > 0) & (np.count_nonzero(held) < MOST_EXAMPLES)))
    weight = np.where((held[rows] > 0) & (np.count_nonzero(held) < MOST_EXAMPLES), 1.0, step)
    examples = features[rows].toarray().astype(np.float32)
    has = held[rows] > 0
    penalty = np.append([1e-3, 1e-1], np.full(features.shape[1] - 2, PENALTY))
    weights = np.zeros(features.shape[1])
    weights[0] = logit(np.clip(np.mean(held > 0), 1e-6, 1 - 1e-6))

    def loss(trial: np.ndarray) -> float:
        odds = examples @ trial.astype(np.float32)
        return float(weight @ (np.logaddexp(0, odds) - has * odds) + penalty @ trial**2 / 2)

    for _ in range(NEWTON_STEPS):
        chance = expit(examples @ weights.astype(np.float32))
        variance = (weight * chance * (1 - chance)).astype(np.float32)
        curvature = examples.T @ (examples * variance[:, None]) + np.diag(penalty)
        gradient = examples.T @ (weight * (has - chance)).astype(np.float32) - penalty * weights
        change = np.linalg.solve(curvature, gradient)
        weights = min((weights + change / 2**halvings for halvings in range(6)), key=loss)
    return np.asarray(expit(features @ weights))


def audience(tree: CategoryTree, category: int, prospects: float = PROSPECT_SHARE) -> pd.DataFrame:
    """List whom to tell about a category: its fans, and the likeliest of those who have none of it.

    Args:
        tree: The learned categories.
        category: The category's number.
        prospects: The share, from 0 to 1, of the customers without any of it who are listed.

    Returns:
        The columns `user`, `kind` and `score`. The fans come first, and within each kind the surest.

    Example:
        >>> hltaf.audience(tree, 0, prospects=0.05).to_csv("mailing.csv")
    """
    data = tree.data
    category = tree.check(category)
    if not 0 <= prospects <= 1:
        raise HltafError(f"prospects is a share from 0 to 1, not {prospects!r}.")
    has = np.zeros(len(data.user_ids), bool)
    has[data.by_item[tree.items_of(category, with_hidden=True)].indices] = True
    holders = data.customers[has[data.customers]]
    others = data.customers[~has[data.customers]]
    keenness = fan_chances(tree, category)[holders]
    likelihood = prospect_chances(tree, category)[others] if len(others) else np.zeros(0)
    fans = np.argsort(-keenness, kind="stable")[: np.count_nonzero(keenness >= min(0.5, keenness.max(initial=0)))]
    likeliest = np.argsort(-likelihood, kind="stable")[: int(np.ceil(prospects * len(others)))]
    return pd.DataFrame(
        {
            "user": data.user_ids[np.append(holders[fans], others[likeliest])],
            "kind": pd.array(["fan"] * len(fans) + ["prospect"] * len(likeliest), "str"),
            "score": np.append(keenness[fans], likelihood[likeliest]).round(6),
        }
    )
