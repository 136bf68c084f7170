"""Telling which items of two data sets are the same product."""

import numpy as np
import pandas as pd

from hltaf.data.interactions import Interactions
from hltaf.features.spelling import spelling_matrix
from hltaf.phrases import counted, spoken_list
from hltaf.text.words import read_words

SAME_PRODUCT = 0.2  # the likeness of two spellings under which they are not of one product
MOST_NAMED = 3  # cases that the warning spells out


def places_in(old: Interactions, new: Interactions) -> np.ndarray:
    """Return the position in `new` of each item of `old`, or -1.

    An item whose id is gone is found by its product's name, as happens when sizes are joined or parted.
    """
    place = new.item_ids.get_indexer(old.item_ids)
    if (place >= 0).all():
        return np.asarray(place)
    is_new = ~new.item_ids.isin(old.item_ids)
    offered = pd.Series(np.flatnonzero(is_new), new.products.names[new.products.of_item[is_new]])
    offered = offered[~offered.index.duplicated()]
    by_name = offered.reindex(old.products.names[old.products.of_item], fill_value=-1).to_numpy()
    return np.where(place >= 0, place, by_name)


def reused_ids(old: Interactions, new: Interactions) -> list[str]:
    """Return a note, or none, on the ids whose name is now that of a different product."""
    place = new.item_ids.get_indexer(old.item_ids)
    renamed = np.flatnonzero((place >= 0) & (old.item_names != new.item_names[place]))
    before = old.item_names[renamed]
    after = new.item_names[place[renamed]]
    if not len(renamed):
        return []
    # Each name is given twice, so that what only one of them has counts too.
    rows = spelling_matrix(before.append([after, before, after]))
    likeness = np.asarray(rows[: len(renamed)].multiply(rows[len(renamed) : 2 * len(renamed)]).sum(axis=1)).ravel()
    have_words = (read_words(before).matrix.getnnz(axis=1) > 0) & (read_words(after).matrix.getnnz(axis=1) > 0)
    were_named = (before != old.item_ids[renamed]) & (after != old.item_ids[renamed])
    reused = np.flatnonzero((likeness < SAME_PRODUCT) & have_words & were_named)
    if not len(reused):
        return []
    cases = [f"{old.item_ids[renamed[at]]} was “{before[at]}” and is now “{after[at]}”" for at in reused[:MOST_NAMED]]
    more = ["more"] if len(reused) > MOST_NAMED else []
    return [
        f"{counted(len(reused), 'id')} came back as a different product: {spoken_list(cases + more)}. "
        "An id keeps its orders and what you decided for it, so check its category."
    ]
