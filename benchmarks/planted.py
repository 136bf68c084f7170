"""Logs drawn from a known category tree, in the shape of public data sets.

Item n of a hidden order belongs to fine group n // 8, middle group n // 64 and broad group n // 512.
"""

import numpy as np
import pandas as pd

# users, items, draws per user (before repeats are dropped), spread of user activity
SHAPES = {
    "small": (8_000, 2_048, 40, 0.6),
    "ml20m": (118_526, 15_046, 215, 1.1),
    "xing": (273_500, 120_784, 27, 0.9),
}
SPANS = (8, 64, 512)
SPAN_ODDS = (0.35, 0.25, 0.2, 0.2)  # a draw stays in the fine, middle or broad group, or roams


def draw(users: int, items: int, mean: float, spread: float, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    mass = np.r_[0.0, np.cumsum(rng.lognormal(0, 1.5, items))]
    counts = np.maximum(rng.lognormal(np.log(mean) - spread**2 / 2, spread, users).astype(int), 4)
    interests = 1 + counts // 8
    anchors = np.searchsorted(mass, rng.random(interests.sum()) * mass[-1], side="right") - 1
    user = np.repeat(np.arange(users), counts)
    anchor = anchors[(np.cumsum(interests) - interests)[user] + (rng.random(len(user)) * interests[user]).astype(int)]
    span = rng.choice(np.array([*SPANS, items]), len(user), p=SPAN_ODDS)
    low = anchor // span * span
    high = np.minimum(low + span, items)
    point = mass[low] + rng.random(len(user)) * (mass[high] - mass[low])
    item = np.minimum(np.searchsorted(mass, point, side="right") - 1, items - 1)
    pair = np.unique(user * items + item)
    public = rng.permutation(items)
    log = pd.DataFrame({"user": pair // items, "item": public[pair % items]})
    log = log.sample(frac=1, random_state=seed)
    hidden = np.arange(items)
    labels = pd.concat(pd.DataFrame({"item": public, "label": [f"{s}:{g}" for g in hidden // s]}) for s in SPANS)
    return log, labels
