"""CAR's account of one list: each category's share of the history, the places that it got, and why they differ."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hltaf.display.lettering import shorten
from hltaf.phrases import counted, percent
from hltaf.recommend.assortment import assortment_of
from hltaf.recommend.car import Offer
from hltaf.tree.categories import CategoryTree
from hltaf.tree.colours import GREY, top_colours

FEWEST_ROWS = 7  # categories without a place are shown up to this many rows, and the rest are summed
LONGEST_TITLE = 48  # characters, which is one line


class PlacesRow(NamedTuple):
    """One row of the table, as it is shown."""

    title: str
    colour: str
    why: str
    share: str
    held: str
    places: int
    places_without: int


def why_so_many(row: Any, k: int, alpha: int) -> str:
    """Say how a row of `quota_table` came from its share of the history to its places."""
    # Cut off and not rounded, or 2.96 would read “3.0 places, rounded down to 2”.
    due = np.floor(row.share * k * 10 + 1e-9) / 10
    if not row.held:
        steps = ["Not in their history"]
    elif row.held < alpha:
        steps = [f"Under the {alpha} items needed"]
    elif not due:
        steps = ["Worth less than one place"]
    elif due == row.quota:
        steps = [f"Worth {counted(row.quota, 'place')}"]
    else:
        steps = [f"Worth {due} places, rounded down to {row.quota}"]
    if row.again:
        steps.append(f"{row.again} bought before")
    spare = row.places - row.again - row.quota
    if spare > 0:
        steps.append(f"got {counted(spare, 'spare place')}")
    elif row.places < row.quota:
        steps.append("short of items or of room")
    return "; ".join(steps)


def rows_of(tree: CategoryTree, offer: Offer, quotas: pd.DataFrame, k: int) -> list[PlacesRow]:
    """Return a row for each category that has a place or a quota, for the largest others, and one for the rest."""
    assortment = assortment_of(tree)
    plain = assortment.assignment[offer.level - 1, assortment.ids.get_indexer(offer.base["item"])]
    is_shown = (quotas["places"] > 0) | (quotas["quota"] > 0)
    is_shown |= (~is_shown).cumsum() <= FEWEST_ROWS - is_shown.sum()
    length = quotas["held"].sum()
    colours = top_colours(tree)
    rows = [
        PlacesRow(
            title=shorten(tree.title(row.Index), LONGEST_TITLE),
            colour=colours[tree.path(row.Index)[0]],
            why=why_so_many(row, k, offer.alpha),
            share=percent(row.share),
            held=f"{row.held:,} of {length:,}",
            places=row.places,
            places_without=int(np.count_nonzero(plain == row.Index)),
        )
        for row in quotas[is_shown].itertuples()
    ]
    rest = quotas[~is_shown]
    rest_without = len(plain) - sum(row.places_without for row in rows)
    if len(rest) or rest_without:
        held = f"{rest['held'].sum():,} of {length:,}"
        why = "Each is too small to earn a place"
        rows.append(PlacesRow("All other categories", GREY, why, percent(rest["share"].sum()), held, 0, rest_without))
    return rows
