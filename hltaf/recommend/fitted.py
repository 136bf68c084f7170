"""What has been worked out for recommending from one set of pairs. It outlasts edits of the tree."""

from dataclasses import dataclass, field

import numpy as np

from hltaf.data.interactions import Interactions
from hltaf.recommend.base import Recommender
from hltaf.remembering import attached

MOST_EXPOSURES = 8  # each keeps its base alive, and a caller may fit any number


@dataclass(frozen=True)
class Choice:
    """What the base `auto` chose on validation. It is saved in the project."""

    base: str = "ease"
    penalty: float = 1.0  # times EASE's usual one
    recency: float = 0.0  # the power of an item's recent popularity by which its scores are multiplied
    discount: float = 0.0  # on popularity, for the soft selection to add to its own


@dataclass
class Fitted:
    """The results that belong to one `Interactions`."""

    choice: Choice | None = None
    bases: dict[str, Recommender] = field(default_factory=dict)  # those that the app has trained, by name
    blends: bool | None = None  # whether `auto` does; None leaves it to the log's size
    example: str = ""  # a customer who shows what the lists do
    _exposures: list[tuple[object, np.ndarray]] = field(default_factory=list)

    def exposure_of(self, base: object) -> np.ndarray | None:
        """Return how often a base or a blend shows each item, if that has been counted."""
        return next((counts for owner, counts in self._exposures if owner is base), None)

    def remember_exposure(self, base: object, counts: np.ndarray) -> None:
        """Keep a base's counts, and let the oldest go."""
        self._exposures = [*self._exposures, (base, counts)][-MOST_EXPOSURES:]

    def forget(self, base: Recommender) -> None:
        """Drop what was counted for a base that has been fitted again."""
        self._exposures = [entry for entry in self._exposures if entry[0] is not base]


@attached
def fitted_to(data: Interactions) -> Fitted:
    """Return the results that are kept with `data`."""
    return Fitted()
