"""What has been worked out for recommending from one set of pairs. It outlasts edits of the tree."""

from dataclasses import dataclass, field

import numpy as np

from hltaf.data.interactions import Interactions
from hltaf.recommend.base import Recommender
from hltaf.remembering import attached


@dataclass(frozen=True)
class Choice:
    """What the base `auto` chose."""

    base: str = "ease"
    penalty: float = 1.0  # times the usual one
    recency: float = 0.0  # the power of an item's recent popularity by which its scores are multiplied
    discount: float = 0.0  # on popularity, for the soft selection to add to its own


@dataclass
class Fitted:
    choice: Choice | None = None
    bases: dict[str, Recommender] = field(default_factory=dict)  # those that the app has trained, by name
    exposures: list[tuple[Recommender, np.ndarray]] = field(default_factory=list)
    example: str = ""  # a customer who shows what the lists do


@attached
def fitted_to(data: Interactions) -> Fitted:
    return Fitted()
