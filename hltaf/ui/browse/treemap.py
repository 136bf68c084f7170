"""The treemap and the sunburst are made here, as Plotly figures."""

import numpy as np
import plotly.graph_objects as go

from hltaf.display.lettering import first_lines, shorten, wrapped
from hltaf.display.tiles import MORE, Style, Tile, tiles_in
from hltaf.display.tiling import BOLD, LARGE, SMALL, Label, Placed, arranged, with_rest
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import darker
from hltaf.ui.shared import safe

HEIGHT = 500  # pixels; it fits a 1280×720 screen
HEADING = 28  # pixels above the tiles, for the way up
EDGE = 4  # pixels of frame on the other sides
GAP = 3  # pixels between tiles
FEW_TILES = 7  # so few are large enough to show what is inside them
LEAST_INNER_AREA = 12_000  # square pixels that each inner tile needs for its label
FRAME = "#39414d"
MOST_SECTORS = 12  # more could not be labelled
LEAST_SECTOR = 0.04  # of the ring, which is room for one line
FRAME_BRIGHTNESS = 0.4  # of an opened tile, so that the tiles inside it stand out
HOVER = {"align": "left", "bgcolor": "#fff", "bordercolor": "#888", "font": {"size": 14, "color": "#222"}}
Drawn = list[tuple[str, Tile, Label]]  # each with its parent's id


def _text(label: Label) -> str:
    return safe.plot_markup(safe.HTML.tile_text(label.title, label.facts, label.names, SMALL))


def _hover(tile: Tile) -> str:
    title, *names = (shorten(" ".join(name.split()), 90) for name in tile.names)
    doubt = "mixed" if tile.id[0] == "c" else "its place is a guess"
    return safe.plot_markup(
        safe.HTML.tile_hover(title, names, " · ".join([*tile.facts, doubt] if tile.faint else tile.facts))
    )


def _figure(kind: type, category: int, heading: str, drawn: Drawn, height: int, **options: object) -> go.Figure:
    """Return a Plotly figure of the tiles, with the current category as its frame or its centre."""
    parents, tiles, labels = zip(*drawn, strict=True)
    stripes = {"fillmode": "overlay", "fgcolor": "#000", "fgopacity": 0.16, "size": 9}
    trace = kind(
        ids=[f"c{category}", *(f"{MORE}-{parent}" if tile.id == MORE else tile.id for parent, tile, _ in drawn)],
        parents=["", *parents],
        labels=[safe.plot(heading), *map(_text, labels)],
        values=[0, *(0 if tile.id in parents else tile.size for tile in tiles)],
        hovertext=["Click to go up" if heading.startswith("↑") else "", *map(_hover, tiles)],
        hoverinfo="text",
        textinfo="label",
        sort=False,
        marker={
            "colors": [FRAME if heading else "rgba(0,0,0,0)", *(tile.colour for tile in tiles)],
            "pattern": {"shape": ["", *("/" if tile.faint else "" for tile in tiles)], **stripes},
        },
        insidetextfont={"color": "#fff", "size": [SMALL, *(label.font for label in labels)]},
        outsidetextfont={"color": "#fff", "size": SMALL},
        **options,
    )
    layout = {"height": height, "margin": dict.fromkeys("lrtb", 0), "template": "none", "hoverlabel": HOVER}
    return go.Figure(trace, layout)


def _one_line(text: str, width: float) -> str:
    """Return as much of the text as fits one bold line of this many pixels."""
    return first_lines(wrapped(text, (width - 24) / SMALL / BOLD) or [""], 1)[0]


def _opened(tree: CategoryTree, outer: Placed, style: Style) -> list[Placed]:
    """Return the tiles inside a tile, or none if there is no room for them."""
    width = outer.box.width - 2 * EDGE
    height = outer.box.height - HEADING - EDGE
    if outer.tile.id[0] != "c" or _one_line(outer.tile.names[0], width) != outer.tile.names[0]:
        return []
    inside = tiles_in(tree, int(outer.tile.id[1:]), style)
    if inside.number < 2 or width * height < inside.number * LEAST_INNER_AREA:
        return []
    return arranged(inside, width, height)


def treemap(
    tree: CategoryTree,
    category: int,
    style: Style,
    width: int,
    skip: int = 0,
    height: int = HEIGHT,
    framed: bool = True,
) -> go.Figure:
    """Return a category's treemap. A few large tiles would be mostly empty, so one with room shows its inside."""
    top = HEADING if framed else EDGE
    drawn = Drawn()
    placed = arranged(tiles_in(tree, category, style, skip), width - 2 * EDGE + GAP, height - top - EDGE + GAP)
    may_open = len(placed) <= FEW_TILES and category != ROOT
    for outer in placed:
        tile = outer.tile
        inside = _opened(tree, outer, style) if may_open else []
        if inside:
            frame = tile._replace(colour=darker(tile.colour, FRAME_BRIGHTNESS), faint=False)
            drawn.append((f"c{category}", frame, Label(tile.names[:1], "", [], SMALL)))
            drawn += [(tile.id, inner._replace(size=inner.size * tile.size), label) for inner, _, label in inside]
        else:
            drawn.append((f"c{category}", tile, outer.label if framed else outer.label._replace(names=[])))
    if skip:
        heading = "↑ Back to the larger ones"
    elif not framed:
        heading = ""
    elif category == ROOT:
        heading = "Click a tile to look inside"
    else:
        heading = _one_line(f"↑ Up from {tree.title(category)}", width)
    options = {"pathbar": {"visible": False}, "tiling": {"pad": GAP}, "textposition": "top left"}
    return _figure(go.Treemap, category, heading, drawn, height, **options).update_traces(
        marker={"pad": {"t": top, "l": EDGE, "r": EDGE, "b": EDGE}, "line": {"width": 0}, "cornerradius": 5}
    )


def sunburst(tree: CategoryTree, category: int, style: Style, width: int, skip: int = 0) -> go.Figure:
    """Return a category's sunburst: one ring, with as many sectors as can be labelled."""
    tiles = tiles_in(tree, category, style, skip)
    radius = min(width, HEIGHT) / 2
    count = max(1, sum(tile.size >= LEAST_SECTOR * tiles.total for tile in tiles.first[:MOST_SECTORS]))
    drawn = Drawn()
    sectors = tiles.number if tiles.number <= MOST_SECTORS else max(count, MOST_SECTORS // 2)
    for tile in with_rest(tiles, sectors, LEAST_SECTOR):
        lines = wrapped(tile.names[0], (radius / 2 - 14) / SMALL / BOLD) or tile.names[:1]
        room = int(np.clip(np.pi * radius * tile.size / LARGE, 1, 4))
        drawn.append((f"c{category}", tile, Label(first_lines(lines, room), "", [], SMALL)))
    heading = "All items" if category == ROOT and not skip else "↑ Up"
    return _figure(
        go.Sunburst,
        category,
        heading,
        drawn,
        HEIGHT,
        insidetextorientation="radial" if len(drawn) > FEW_TILES else "horizontal",
        leaf={"opacity": 1},
    )
