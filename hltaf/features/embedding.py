"""The item embedding that the refined method learns from and the classifier places by.

Interactions, spelling, meaning and the vocabulary all enter here, and differ only in their weight. The embedding has
two views. In the fine one interactions lead, and it forms the narrow categories. In the broad one names lead as far as
their weight allows, it is smoothed over the neighbour graph, and it forms the departments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hltaf.features import graph
from hltaf.features.chance import Signal
from hltaf.features.interactions import InteractionEmbedding, embed_interactions
from hltaf.features.names import NameEncoder
from hltaf.features.settings import FEATURES, INTERACTIONS
from hltaf.features.weights import name_weight
from hltaf.matrices.arrays import TINY, Log, as_rows, squares, to_unit
from hltaf.matrices.neighbours import Neighbours, skeleton
from hltaf.progress import Progress, steps
from hltaf.text.meaning.embedding import Embedder
from hltaf.text.words import Words

MOST_JUDGED = 60_000  # items that the automatic name weight is judged on
LEAST_NAMED = 2 / 3  # of the items must have a name that says something, or those without would be the largest drawer
ModelSource = Callable[[Progress], Embedder | None]  # asked only if names get a weight, since it may download


class NameWeight(NamedTuple):
    """The weight of names as the caller asks for it."""

    least: float = 0.0
    is_automatic: bool = True  # the data may raise it


@dataclass(frozen=True, eq=False)
class ItemEmbedding:
    """All arrays have a row for each item, in the order of `log`."""

    interactions: InteractionEmbedding
    weight: float = 0.0  # of names: 0 is interactions alone, 1 names alone
    encoder: NameEncoder | None = None  # None at a weight of 0
    names: np.ndarray | None = None  # (items, dimensions) unit rows, or zeros for a name that says nothing

    @property
    def log(self) -> Log:
        """The interactions, with the items in the order of this embedding."""
        return self.interactions.log

    @property
    def names_lead(self) -> bool:
        """Whether names weigh enough to settle the top level."""
        return self.weight >= FEATURES.leading_weight

    @property
    def uses_interactions(self) -> bool:
        """Whether interactions have any weight."""
        return self.weight < 1

    @cached_property
    def users(self) -> np.ndarray:
        """(items,) How many users have each item, and at least 1."""
        return np.maximum(np.diff(self.log.by_item.start), 1)

    @cached_property
    def mass(self) -> np.ndarray:
        """(items,) How much each item counts when categories are formed. Few users say little."""
        if not self.uses_interactions:
            return np.ones(len(self.users))
        return np.asarray(np.sqrt(self.users / (self.users + INTERACTIONS.half_mass_users)))

    @cached_property
    def is_named(self) -> np.ndarray:
        """(items,) Whether an item's name says anything."""
        return np.zeros(len(self.users), bool) if self.names is None else squares(self.names) > 0

    @property
    def name_columns(self) -> slice:
        """The columns of `fine` and `blend` that come from names."""
        return slice(self.interactions.vectors.shape[1] * self.uses_interactions, None)

    def _blend(self, name_share: np.ndarray | float, names: np.ndarray) -> np.ndarray:
        """Put both parts side by side, so that a cosine of the whole is the weighted mean of theirs."""
        if not self.uses_interactions:
            return names.copy()
        share = (name_share * self.is_named).astype(np.float32)[:, None]
        # The interactions come as two parts of unit length.
        return np.hstack((self.interactions.vectors * np.sqrt((1 - share) / 2), names * np.sqrt(share)))

    def fine(self) -> np.ndarray:
        """Return the fine view as a new array."""
        if self.names is None:
            return self.interactions.vectors.copy()
        least_odds, rare_odds = FEATURES.fine_odds
        odds = (self.weight / max(1 - self.weight, TINY)) ** 2 * (least_odds + rare_odds / self.users)
        # Half of the name is its smoothed self, so that a name which shares no word is still near its kind.
        names = to_unit(self.names + self.broad[:, self.name_columns]) if self.names_lead else self.names
        return self._blend(odds / (1 + odds), names)

    @cached_property
    def blend(self) -> np.ndarray:
        """(items, dimensions) The broad view before smoothing, with unit rows."""
        if self.names is None:
            return to_unit(self.fine())
        shares = (0, 1 - FEATURES.broad_interactions, 1)
        return self._blend(np.interp(self.weight, (0, FEATURES.leading_weight, 1), shares), self.names)

    @cached_property
    def broad(self) -> np.ndarray:
        """(items, dimensions) The broad view, with unit rows."""
        return graph.smoothed(self.blend, self.neighbours)

    @cached_property
    def candidates(self) -> np.ndarray:
        """(items, k) The items that share most users or rare words with each."""
        found = [self.interactions.neighbours.names] if self.uses_interactions else []
        if self.encoder:
            order = self.log.item_order
            found.append(np.argsort(order).astype(np.uint32)[graph.sharing_words(self.encoder.words)[order]])
        return np.hstack(found)

    @cached_property
    def neighbours(self) -> Neighbours:
        """The neighbour graph: each item's nearest others in `blend`."""
        if len(self.users) ** 2 <= graph.MOST_PAIRS:
            return graph.nearest_of_all(self.blend, self.blend, FEATURES.neighbours)
        return graph.nearest_of_candidates(self.blend, self.candidates, FEATURES.neighbours)

    @cached_property
    def skeleton(self) -> sp.csr_matrix:
        """(items, items) Enough links to connect all that users or words connect."""
        links = [skeleton(self.log.by_user)] if self.uses_interactions else []
        if self.encoder:
            links.append(skeleton(as_rows(self.encoder.words.matrix[self.log.item_order].T.tocsr())))
        return sum(links[1:], links[0])

    @property
    def is_placeable(self) -> np.ndarray:
        """(items,) Whether any evidence ties an item to another."""
        return np.asarray((np.diff(self.skeleton.indptr) > 0) | (self.is_named & self.names_lead))


def embed_items(
    log: Log,
    words: Words,
    signal: Signal,
    weight: NameWeight,
    model: ModelSource,
    random: np.random.Generator,
    progress: Progress,
) -> ItemEmbedding:
    """Embed the items of a log by all the evidence.

    Args:
        log: The interactions.
        words: The items' names, in the order of the caller's matrix.
        signal: What the interactions show beyond chance.
        weight: The weight of names.
        model: Gives the sentence model, if there is one.
        random: The source of all that is random.
        progress: Hears how far the work is.
    """
    by_users, loading, reading = steps(progress, 6, 1, 2)
    interactions = embed_interactions(log, random, by_users)
    own = random.spawn(1)[0]  # so that names which get no weight change nothing
    order = interactions.log.item_order
    chosen = weight.least
    if weight.is_automatic:
        judged = slice(0, interactions.core, 1 + interactions.core // MOST_JUDGED)
        chosen = max(chosen, name_weight(words, signal, order[judged], interactions.vectors[judged], own))
    if not chosen or not words.is_head.any():
        return ItemEmbedding(interactions)

    is_worth_a_model = chosen >= FEATURES.leading_weight or not weight.is_automatic
    encoder = NameEncoder(words, model(loading) if is_worth_a_model else None, int(own.integers(2**32)), reading)
    names = encoder.own_vectors()[order]
    named = float(np.mean(squares(names) > 0))
    if named < LEAST_NAMED and (weight.is_automatic or not named):
        chosen = round(min(chosen, FEATURES.leading_weight) * named, 2)
    return ItemEmbedding(interactions, chosen, encoder, names) if chosen else ItemEmbedding(interactions)
