"""The map shows a tile for each child of a category, or on level 1 for each item."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hltaf.business.figures import figures_of
from hltaf.phrases import change, counted, percent
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import shade, top_colours, trend_colour
from hltaf.tree.strength import is_mixed

REVENUE = "revenue"
USERS = "users"
ITEMS = "items"
MOST_TILES = 40  # more could not be labelled on one screen
NO_SIZE = 1e-9  # stands for a figure of zero or less
MORE = "more"


class Tile(NamedTuple):
    """Holds what one tile says, and its size and colour."""

    id: str  # "c12" for a category, "i34" for an item's position, or MORE
    names: list[str]
    facts: list[str]
    size: float
    colour: str
    faint: bool = False

    @property
    def has_area(self) -> bool:
        return self.size > NO_SIZE


class Tiles(NamedTuple):
    """Holds a category's tiles, the largest first.

    Only those that could be drawn are made, so a click costs the same at any size.
    """

    first: list[Tile]
    number: int  # of all
    total: float


class Style(NamedTuple):
    """Says what the map is sized and coloured by."""

    size: str = USERS
    by_trend: bool = False


def sizings(tree: CategoryTree) -> list[str]:
    """Return what the tiles can be sized by, the most telling first."""
    sales = figures_of(tree)
    return [REVENUE, USERS, ITEMS] if sales and sales.has_money else [USERS, ITEMS]


def category_names(tree: CategoryTree, category: int) -> list[str]:
    """Return a category's title, and then its representative items. What fits nowhere has none."""
    return [tree.title(category)] + ([] if tree.forest.unplaced[category] else tree.representatives(category))


def category_facts(tree: CategoryTree, category: int, style: Style) -> list[str]:
    """Return a category's figures as text. What the map is coloured and sized by comes first."""
    facts = {
        ITEMS: counted(int(tree.shown_sizes[category]), "item"),
        USERS: f"{percent(tree.user_share[category])} of {tree.data.crowd_word}",
    }
    sales = figures_of(tree)
    if sales and not np.isnan(sales.revenue[category]):
        facts = {REVENUE: sales.money(sales.revenue[category])} | facts
    trend = [change(sales.trend[category])] if sales and style.by_trend and not np.isnan(sales.trend[category]) else []
    return trend + [facts[name] for name in sorted(facts, key=lambda name: name != style.size)]


def branching(tree: CategoryTree, category: int) -> int:
    """Return the first category, from this one down, that offers a choice.

    An only child would be a view with nothing to choose, so it is looked through unless it was given a name.
    """
    while category != ROOT and len(children := tree.children(category)) == 1 and children[0] not in tree.names:
        category = int(children[0])
    return category


def tiles_in(tree: CategoryTree, category: int, style: Style, skip: int = 0) -> Tiles:
    """Return the tiles inside a category, without the `skip` largest."""
    data = tree.data
    sales = figures_of(tree)
    hues = top_colours(tree)
    category = branching(tree, category)

    def colour(one: int, rank: int) -> str:
        if sales and style.by_trend:
            return trend_colour(sales.trend[one])
        return hues[one] if category == ROOT else shade(hues[tree.path(one)[0]], rank)

    def of_item(item: int, rank: int, size: float) -> Tile:
        facts = [counted(int(data.item_users[item]), data.crowd_word.split()[0][:-1], data.crowd_word)]
        facts = [sales.money(sales.item_values[item]), *facts] if sales and style.size == REVENUE else facts
        is_guess = bool(tree.thin_items[item] and not tree.basis.names_lead and not tree.is_decided[item])
        return Tile(f"i{item}", [data.display_names[item]], facts, size, colour(category, rank), is_guess)

    def of_child(child: int, rank: int, size: float) -> Tile:
        names = category_names(tree, child)
        facts = category_facts(tree, child, style)
        return Tile(f"c{child}", names, facts, size, colour(child, rank), is_mixed(tree, child))

    make: Callable[[int, int, float], Tile]
    if tree.level_of(category) == 1:
        parts = tree.items_of(category)
        make = of_item
        sizes = sales.item_values if sales and style.size == REVENUE else data.item_users ** (style.size == USERS)
        is_last = np.zeros(len(parts), bool)
    else:
        parts = tree.children(category)
        make = of_child
        sizes = {USERS: tree.forest.users, ITEMS: tree.shown_sizes}.get(style.size, sales and sales.revenue)
        is_last = tree.forest.unplaced[parts]
    sizes = np.maximum(np.nan_to_num(sizes[parts].astype(float)), NO_SIZE)
    order = np.lexsort((-sizes, is_last))[skip if skip < len(parts) else 0 :]
    first = [make(int(parts[at]), rank, sizes[at]) for rank, at in enumerate(order[:MOST_TILES])]
    return Tiles(first, len(order), sizes[order].sum())
