"""Laying tiles out. A tile's area is its figure; in the app, those too small for their titles become "12 more"."""

from typing import NamedTuple

import numpy as np

from hltaf.display.lettering import ems, first_lines, line_below, wrapped
from hltaf.display.tiles import MORE, Tile, Tiles
from hltaf.tree.colours import GREY

# The two font sizes, in pixels.
SMALL = 14
LARGE = 18
LINE = 1.3  # Plotly's line height, in font sizes
BOLD = 1.07  # how much wider a title is for being bold
INSET = 16  # pixels of a tile's width that Plotly keeps free
ROOMY_WIDTH = 220  # pixels that a tile needs for the larger font
ROOMY_HEIGHT = 190
MOST_MORE = 1 / 3  # of the other tiles together, or leaving one out would make no room for them
MORE_SIDE = 85  # pixels that "12 more" needs each way
ENOUGH_LINES = 3  # of an item's name; a category's title must fit whole
MOST_IN_REST = 5  # titles listed under "12 more"


class Box(NamedTuple):
    """A tile's place on the map."""

    x: float
    y: float
    width: float
    height: float


class Label(NamedTuple):
    """The lines of text on a tile, and their font size."""

    title: list[str]
    facts: str
    names: list[str]
    font: int


class Placed(NamedTuple):
    """A tile with its place and the text that fits there."""

    tile: Tile  # its size is now its share of the whole
    box: Box
    label: Label


def squarified(shares: np.ndarray, width: float, height: float) -> list[Box]:
    """Lay shares out as Plotly will (Bruls, Huizing and van Wijk), so that text can be fitted beforehand."""
    areas = shares * width * height
    boxes = []
    x = 0.0
    y = 0.0
    while len(areas):
        side = min(width, height)
        totals = np.cumsum(areas)
        # A row takes tiles for as long as that brings its worst aspect ratio down.
        ratio_of_largest = side**2 * np.maximum.accumulate(areas) / totals**2
        ratio_of_smallest = totals**2 / (side**2 * np.minimum.accumulate(areas))
        worst = np.maximum(ratio_of_largest, ratio_of_smallest)
        count = 1 + int(np.append(np.diff(worst) > 0, True).argmax())
        thickness = totals[count - 1] / side
        spans = zip((totals - areas)[:count] / thickness, areas[:count] / thickness, strict=True)
        if width < height:
            boxes += [Box(x + start, y, length, thickness) for start, length in spans]
            y = y + thickness
            height = height - thickness
        else:
            boxes += [Box(x, y + start, thickness, length) for start, length in spans]
            x = x + thickness
            width = width - thickness
        areas = areas[count:]
    return boxes


def label_for(tile: Tile, width: float, height: float, font: int) -> Label | None:
    """Fit a title into a box, and then as many facts and examples as there is room for. None if no title fits."""
    across = (width - INSET) / SMALL
    room = int((height - INSET / 2) / font / LINE)  # lines, all spaced as the title is
    title = wrapped(tile.names[0], across * SMALL / font / BOLD - 0.5)
    if title is None:
        return None
    is_item = tile.id[0] == "i"
    if room < (min(len(title), ENOUGH_LINES) if is_item else len(title)):
        return None
    title = first_lines(title, room)
    facts = (" · ".join(tile.facts[:count]) for count in (2, 1))
    fitting = next((text for text in facts if ems(text) <= across and room > len(title)), "")
    names: list[str] = []
    examples = tile.names[1:]
    for place, name in enumerate(examples):
        lines_left = room - len(title) - bool(fitting) - len(names)
        if lines_left < 1:
            break
        # The examples are in order of merit, so a long one is shortened, never passed over for a later one.
        may_wrap = lines_left > len(examples) - place
        lines = wrapped(name, across - 1.5) if may_wrap else None
        above = examples[place - 1] if place else ""
        lines = lines if lines and len(lines) <= 2 else [line_below(name, above, across - 1.5)]
        names += [f"· {lines[0]}", *(f"\u2002{line}" for line in lines[1:])]
    return Label(title, fitting, names, font)


def _placed(tile: Tile, box: Box, otherwise: list[str]) -> Placed:
    """Label a tile in the largest font that fits. If none does, `otherwise` is its title."""
    large = label_for(tile, *box[2:], LARGE) if box.width >= ROOMY_WIDTH and box.height >= ROOMY_HEIGHT else None
    return Placed(tile, box, large or label_for(tile, *box[2:], SMALL) or Label(otherwise, "", [], SMALL))


def with_rest(tiles: Tiles, count: int, least_rest: float, most_rest: float = MOST_MORE) -> list[Tile]:
    """Return the first `count` tiles and one for all others, with sizes that sum to 1.

    Only that one may be out of scale: it gets at least `least_rest` of the map, and at most `most_rest` of the others.
    """
    shown = tiles.first[:count]
    rest = tiles.first[count:]
    total = sum(tile.size for tile in shown)
    if count < tiles.number:
        names = [f"{tiles.number - count:,} more", *(tile.names[0] for tile in rest[:MOST_IN_REST])]
        least_size = least_rest * total / (1 - least_rest)
        size = max(min(tiles.total - total, most_rest * total), least_size)
        shown = [*shown, Tile(MORE, names, [], size, GREY)]
        total = total + size
    return [tile._replace(size=tile.size / total) for tile in shown]


def _boxes(sized: list[Tile], width: float, height: float) -> list[Box]:
    return squarified(np.array([tile.size for tile in sized]), width, height)


def _tries(tiles: Tiles, width: float, height: float) -> list[list[Tile]]:
    """List the ways to gather small tiles into one, those that hide least and give it least room first."""
    # The share that "12 more" takes as a square, as a third of a strip, and as a whole strip.
    rest_shares = np.minimum(MORE_SIDE / np.array([width * height / MORE_SIDE, 3 * min(width, height), width]), 0.5)
    tries = [
        (count, with_rest(tiles, count, share))
        for count in range(len(tiles.first), 0, -1)
        for share in rest_shares[: 1 if count == tiles.number else None]
    ]

    def cost(count: int, sized: list[Tile]) -> float:
        left_out = 1 - sum(tile.size for tile in tiles.first[:count]) / tiles.total
        return max(left_out, sized[-1].size) if count < tiles.number else 0

    return [sized for _, sized in sorted(tries, key=lambda one: round(cost(*one), 6))]


def arranged(tiles: Tiles, width: float, height: float) -> list[Placed]:
    """Lay out as many tiles as can carry their titles, and gather the rest into one."""
    for sized in _tries(tiles, width, height):
        boxes = _boxes(sized, width, height)
        if all(label_for(tile, *box[2:], SMALL) for tile, box in zip(sized[::-1], boxes[::-1], strict=True)):
            break
    return [_placed(tile, box, tile.names[:1]) for tile, box in zip(sized, boxes, strict=True)]


def to_scale(tiles: Tiles, width: float, height: float) -> list[Placed]:
    """Lay out for paper, where nothing can be opened: every tile that has an area, with its title if that fits."""
    drawn = [tile for tile in tiles.first if tile.has_area]
    number = len(drawn) if len(drawn) < len(tiles.first) else tiles.number
    sized = with_rest(Tiles(drawn, number, tiles.total), len(drawn), 0, np.inf)
    return [_placed(tile, box, []) for tile, box in zip(sized, _boxes(sized, width, height), strict=True)]
