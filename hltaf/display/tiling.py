"""Laying tiles out. A tile's area is its figure; in the app, those too small for their titles become "12 more"."""

from typing import NamedTuple

import numpy as np

from hltaf.display.lettering import ems, first_lines, wrapped
from hltaf.display.tiles import MORE, Tile, Tiles
from hltaf.tree.colours import GREY

SMALL, LARGE = 14, 18  # the two font sizes, in pixels
LINE, BOLD, INSET = 1.3, 1.07, 16
ROOMY = (220, 190)  # pixels, for the larger font
MOST_MORE = 1 / 3  # of the other tiles together, or leaving one out would make no room for them
MORE_SIDE = 85  # pixels
ENOUGH_LINES = 3  # of an item's name


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Label(NamedTuple):
    title: list[str]
    facts: str
    names: list[str]
    font: int


class Placed(NamedTuple):
    tile: Tile  # its size is now its share of the whole
    box: Box
    label: Label


def squarified(shares: np.ndarray, width: float, height: float) -> list[Box]:
    """The layout that Plotly arrives at too (Bruls, Huizing and van Wijk), known ahead so that text can be fitted."""
    areas, boxes, x, y = shares * width * height, [], 0.0, 0.0
    while len(areas):
        side, totals = min(width, height), np.cumsum(areas)
        worst = np.maximum(
            side**2 * np.maximum.accumulate(areas) / totals**2, totals**2 / (side**2 * np.minimum.accumulate(areas))
        )
        count = 1 + int(np.append(np.diff(worst) > 0, True).argmax())
        thickness = totals[count - 1] / side
        spans = zip((totals - areas)[:count] / thickness, areas[:count] / thickness, strict=True)
        if width < height:
            boxes += [Box(x + start, y, length, thickness) for start, length in spans]
            y, height = y + thickness, height - thickness
        else:
            boxes += [Box(x, y + start, thickness, length) for start, length in spans]
            x, width = x + thickness, width - thickness
        areas = areas[count:]
    return boxes


def label_for(tile: Tile, width: float, height: float, font: int) -> Label | None:
    """The title, then as many facts and label items as fit. None if the title does not."""
    across, room = (width - INSET) / SMALL, int((height - INSET / 2) / font / LINE)  # all spaced as the title is
    title = wrapped(tile.names[0], across * SMALL / font / BOLD - 0.5)
    if title is None or room < (min(len(title), ENOUGH_LINES) if tile.id[0] == "i" else len(title)):
        return None
    title = first_lines(title, room)
    facts = (" · ".join(tile.facts[:count]) for count in (2, 1))
    fitting = next((text for text in facts if ems(text) <= across and room > len(title)), "")
    names: list[str] = []
    for name in tile.names[1:]:
        lines = wrapped(name, across - 1.5)
        if lines and len(lines) <= min(2, room - len(title) - bool(fitting) - len(names)):
            names += [f"· {lines[0]}", *(f"\u2002{line}" for line in lines[1:])]
    return Label(title, fitting, names, font)


def _placed(tile: Tile, box: Box, otherwise: list[str]) -> Placed:
    large = label_for(tile, *box[2:], LARGE) if box.width >= ROOMY[0] and box.height >= ROOMY[1] else None
    return Placed(tile, box, large or label_for(tile, *box[2:], SMALL) or Label(otherwise, "", [], SMALL))


def with_rest(tiles: Tiles, count: int, least_rest: float, most_rest: float = MOST_MORE) -> list[Tile]:
    """The first `count` and one for the others, with sizes that sum to 1. Only that one may be out of scale."""
    shown, rest = tiles.first[:count], tiles.first[count:]
    total = sum(tile.size for tile in shown)
    if count < tiles.number:
        names = [f"{tiles.number - count:,} more", *(tile.names[0] for tile in rest[:5])]
        size = max(min(tiles.total - total, most_rest * total), least_rest * total / (1 - least_rest))
        shown, total = [*shown, Tile(MORE, names, [], size, GREY)], total + size
    return [tile._replace(size=tile.size / total) for tile in shown]


def _boxes(sized: list[Tile], width: float, height: float) -> list[Box]:
    return squarified(np.array([tile.size for tile in sized]), width, height)


def _tries(tiles: Tiles, width: float, height: float) -> list[list[Tile]]:
    """The last box may come out as a sliver, and then needs more room. Those that give it least come first."""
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
    """As many as can carry their titles."""
    for sized in _tries(tiles, width, height):
        boxes = _boxes(sized, width, height)
        if all(label_for(tile, *box[2:], SMALL) for tile, box in zip(sized[::-1], boxes[::-1], strict=True)):
            break
    return [_placed(tile, box, tile.names[:1]) for tile, box in zip(sized, boxes, strict=True)]


def to_scale(tiles: Tiles, width: float, height: float) -> list[Placed]:
    """For paper, where nothing can be opened: all that have an area, each with its title if that fits."""
    drawn = [tile for tile in tiles.first if tile.has_area]
    number = len(drawn) if len(drawn) < len(tiles.first) else tiles.number
    sized = with_rest(Tiles(drawn, number, tiles.total), len(drawn), 0, np.inf)
    return [_placed(tile, box, []) for tile, box in zip(sized, _boxes(sized, width, height), strict=True)]
