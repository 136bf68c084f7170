"""Placing products that nobody has had, which only their names can do."""

import numpy as np
import pandas as pd

from hltaf.data.interactions import Interactions
from hltaf.data.products import stems_of
from hltaf.features.names import NameEncoder
from hltaf.matrices.arrays import members_of
from hltaf.placement.classifier import Examples
from hltaf.placement.nearest import NOWHERE, Categories, place
from hltaf.placement.settings import PLACEMENT
from hltaf.text.meaning.embedding import Embedder


def other_sizes(known: pd.Index, names: pd.Index) -> np.ndarray:
    """Return, for each name, a known one of which it is another size or colour, or -1."""
    stems = stems_of(known.append(names))
    known_stems = stems[: len(known)]
    new_stems = stems[len(known) :]
    first = np.flatnonzero(~known_stems.duplicated())
    twin = np.append(first, -1)[known_stems[first].get_indexer(new_stems)]
    return np.where((new_stems != names) | (known_stems[twin] != known[twin]), twin, -1)


def beside_by_name(
    data: Interactions, tree: Categories, names: pd.Index, examples: Examples, embed: Embedder | None
) -> np.ndarray:
    """Return, for each name, the most like item of the category that it belongs in, or NOWHERE.

    Args:
        data: The items that have a place.
        tree: Their categories.
        names: The names to place. They count as the rows after the items.
        examples: The owner's decisions, on those items or these names.
        embed: A sentence model, or None.
    """
    items = len(data.item_ids)
    encoder = NameEncoder(data.product_words, embed, seed=0)
    vectors = np.vstack((encoder.own_vectors()[data.products.of_item], encoder.encode(names)))
    asked = items + np.arange(len(names))
    placed = place(
        vectors, tree._replace(category=np.append(tree.category, np.full(len(names), NOWHERE))), asked, examples
    )
    is_stated = np.isin(asked, examples.rows)
    members = members_of(tree.category, len(tree.department))
    beside = np.full(len(names), NOWHERE)
    for at in np.flatnonzero(((placed.likeness >= PLACEMENT.least_likeness) | is_stated) & (placed.category >= 0)):
        own = members.column[members.start[placed.category[at]] : members.start[placed.category[at] + 1]]
        beside[at] = own[np.argmax(vectors[own] @ vectors[items + at])]
    twin = other_sizes(data.item_names, names)
    return np.where((twin >= 0) & ~is_stated, twin, beside)
