"""The treemap and sunburst. Only what is in view is sent, so a click costs the same at any size."""

import textwrap
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from hltaf.display.lettering import shorten, width
from hltaf.phrases import counted, percent
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import top_colours
from hltaf.ui.shared import safe, words

HEIGHT, WIDE, NARROW = 520, 810, 360  # pixels: a 1280×720 screen, and a phone
FONT, LETTER, LINE = 14, 7.1, 18.5
MOST_TILES, FEW_TILES, LEAST_INNER_AREA = 40, 7, 12_000
FEWEST_LETTERS = 8  # in a narrower tile Plotly shrinks the text, which reads better than a stub
LEAST_SHARE = 0.3  # of an even share; a smaller tile could hold no label
HOVER = {"align": "left", "bgcolor": "#fff", "bordercolor": "#888", "font": {"size": FONT, "color": "#222"}}


class Tile(NamedTuple):
    id: str  # "c12" for a category, "i34" for an item's position
    names: list[str]
    facts: str
    size: float
    colour: str
    faint: bool


class _Label(NamedTuple):
    text: str
    font: int = FONT


def category_facts(tree: CategoryTree, category: int) -> str:
    return f"{counted(int(tree.shown_sizes[category]), 'item')} · {percent(tree.user_share[category])} of users"


def category_names(tree: CategoryTree, category: int) -> list[str]:
    """Its title, and then its label items. No item is typical of what fits nowhere."""
    return [tree.title(category)] + ([] if tree.forest.unplaced[category] else tree.representatives(category))


def _tiles(tree: CategoryTree, category: int, by_users: bool) -> list[Tile]:
    """Largest first, with sizes that sum to 1."""
    colours, data = top_colours(tree), tree.data
    if tree.level_of(category) == 1:
        colour = colours[tree.path(category)[0]]
        tiles = [
            Tile(
                f"i{item}",
                [data.display_names[item]],
                counted(int(data.item_users[item]), "user"),
                data.item_users[item] if by_users else 1,
                colour,
                tree.thin_items[item],
            )
            for item in tree.items_of(category)[:MOST_TILES].tolist()
        ]
    else:
        sizes = tree.forest.users if by_users else tree.shown_sizes
        tiles = [
            Tile(
                f"c{child}",
                category_names(tree, child),
                category_facts(tree, child),
                sizes[child],
                colours[tree.path(child)[0]],
                tree.is_mixed(child),
            )
            for child in tree.children(category)[: MOST_TILES if category != ROOT else None].tolist()
        ]
    shares = np.array([tile.size for tile in tiles], float)
    shares = np.maximum(shares / shares.sum(), min(LEAST_SHARE / len(tiles), 0.05))
    return sorted(
        (tile._replace(size=share / shares.sum()) for tile, share in zip(tiles, shares, strict=True)),
        key=lambda tile: -tile.size,
    )


def _rectangles(shares: list[float], width: float, height: float) -> list[tuple[float, float]]:
    """The sizes that Plotly's squarified layout will give, so that text can be wrapped to fit."""
    areas, found = [share * width * height for share in shares], []
    while areas:
        side = min(width, height)
        worst = [
            max(max(side**2 * area / sum(areas[:n]) ** 2, sum(areas[:n]) ** 2 / (side**2 * area)) for area in areas[:n])
            for n in range(1, len(areas) + 1)
        ]
        count = next((n for n in range(1, len(areas)) if worst[n] > worst[n - 1]), len(areas))
        thickness = sum(areas[:count]) / side
        found += [
            (area / thickness, thickness) if width < height else (thickness, area / thickness) for area in areas[:count]
        ]
        width, height = (width, height - thickness) if width < height else (width - thickness, height)
        areas = areas[count:]
    return found


def _wrapped(name: str, across: int, most: int, indented: bool) -> list[str]:
    """At most `most` lines. A long word is shortened, not split, except in scripts that have no spaces."""
    letters = max(2, across * len(name) // max(width(name), 1))
    lines, rest = list[str](), " ".join(name[:300].split())
    while rest and len(lines) < most - 1:
        room = letters - (indented and bool(lines))
        lines += textwrap.wrap(rest, room, break_long_words=letters < across)[:1]
        rest = rest[len(lines[-1]) :].lstrip()
    return [shorten(line, across) for line in [*lines, rest] if line]


def _fitted(tile: Tile, width: float, height: float) -> _Label:
    zoom = 1.3 if width > 230 and height > 45 + 30 * len(tile.names) else 1.0
    letters = max(FEWEST_LETTERS, int((width - 16) / LETTER / zoom))
    room = max(1, int((height - 12) / LINE / zoom))
    lines: list[str] = []
    for n, name in enumerate(tile.names):
        spare = room - len(lines)
        most = min(spare, 3 if n == 0 else 2 if spare > len(tile.names) - n else 1)
        if most > 0:
            across = letters - (n == 0) * (letters // 12)  # bold is wider
            lines += [
                f"<b>{safe.plot(line)}</b>" if n == 0 else "\u2002" * (m > 0) + safe.plot(line)
                for m, line in enumerate(_wrapped(name, across, most, indented=n > 0))
            ]
    facts = tile.facts if len(tile.facts) <= letters else tile.facts.partition(" · ")[0]
    return _Label(
        "<br>".join(lines + [f"<i>{facts}</i>"] * (len(lines) < room and len(facts) <= letters)), round(FONT * zoom)
    )


def _hover(tile: Tile) -> str:
    mark = "" if not tile.faint else " · mixed" if tile.id[0] == "c" else " · few users"
    return "<br>".join([*(safe.plot(shorten(name, 90)) for name in tile.names), f"<i>{tile.facts}{mark}</i>"])


def _figure(
    kind: type, category: int, heading: str, placed: list[tuple[str, Tile, _Label]], **options: object
) -> go.Figure:
    """`placed` has each tile's parent id and text. The current category is the frame, or the centre."""
    parents, tiles, labels = zip(*placed, strict=True)
    trace = kind(
        ids=[f"c{category}", *(tile.id for tile in tiles)],
        parents=["", *parents],
        labels=[heading, *(label.text for label in labels)],
        values=[0, *(0 if tile.id in parents else tile.size for tile in tiles)],
        hovertext=["" if category == ROOT else "Click to go up", *map(_hover, tiles)],
        hoverinfo="text",
        textinfo="label",
        sort=False,
        marker={
            "colors": ["#2b3139", *(tile.colour for tile in tiles)],
            "pattern": {
                "shape": ["", *("/" if tile.faint else "" for tile in tiles)],
                "fillmode": "overlay",
                "fgcolor": "#000",
                "fgopacity": 0.16,
                "size": 9,
            },
        },
        insidetextfont={"color": "#fff", "size": [FONT, *(label.font for label in labels)]},
        outsidetextfont={"color": "#fff", "size": FONT},
        **options,
    )
    return go.Figure(
        trace, {"height": HEIGHT, "margin": dict.fromkeys("lrtb", 0), "template": "none", "hoverlabel": HOVER}
    )


def _darker(colour: str) -> str:
    return "#" + "".join(f"{int(int(colour[at : at + 2], 16) * 0.68):02x}" for at in (1, 3, 5))


def treemap(tree: CategoryTree, category: int, by_users: bool, width: int) -> go.Figure:
    """A few large tiles would be mostly empty, so one with room shows what is inside it."""
    tiles, placed = _tiles(tree, category, by_users), []
    for tile, (across, down) in zip(
        tiles, _rectangles([tile.size for tile in tiles], width - 8, HEIGHT - 34), strict=True
    ):
        inside = (
            _tiles(tree, int(tile.id[1:]), by_users)
            if tile.id[0] == "c" and len(tiles) <= FEW_TILES and category != ROOT
            else []
        )
        if len(inside) < 2 or across < 240 or across * (down - 34) < len(inside) * LEAST_INNER_AREA:
            placed.append((f"c{category}", tile, _fitted(tile, across, down)))
            continue
        title = words.short_title(tree, int(tile.id[1:]), int((across - 30) / LETTER / 1.08))
        placed.append(
            (f"c{category}", tile._replace(colour=_darker(tile.colour)), _Label(f"<b>{safe.plot(title)}</b>"))
        )
        boxes = _rectangles([inner.size for inner in inside], across - 10, down - 36)
        placed += [
            (tile.id, inner._replace(size=inner.size * tile.size), _fitted(inner, *box))
            for inner, box in zip(inside, boxes, strict=True)
        ]
    heading = (
        "Click a tile to look inside"
        if category == ROOT
        else "↑ Up from " + words.short_title(tree, category, int(width / LETTER) - 14)
    )
    figure = _figure(
        go.Treemap,
        category,
        safe.plot(heading),
        placed,
        pathbar={"visible": False},
        tiling={"pad": 3},
        textposition="top left",
    )
    return figure.update_traces(
        marker={"pad": {"t": 30, "l": 4, "r": 4, "b": 4}, "line": {"width": 0}, "cornerradius": 5}
    )


def sunburst(tree: CategoryTree, category: int, by_users: bool, width: int) -> go.Figure:
    """Two rings where their labels have room, else one."""
    inner = _tiles(tree, category, by_users)
    rings = 2 if len(inner) <= 8 and tree.level_of(category) > 1 and width >= HEIGHT else 1
    radius = min(width, HEIGHT) / 2
    ring = radius / (rings + 1)

    def text(tile: Tile, distance: float) -> _Label:
        return _fitted(
            tile._replace(names=tile.names[:2], facts=" " * 99), ring + 8, min(2 * np.pi * distance * tile.size, 70)
        )

    placed = [(f"c{category}", tile, text(tile, 1.25 * ring)) for tile in inner]
    for parent in inner if rings == 2 else ():
        outer = [tile._replace(size=tile.size * parent.size) for tile in _tiles(tree, int(parent.id[1:]), by_users)]
        placed += [(parent.id, tile, text(tile, 2.3 * ring)) for tile in outer]
    figure = _figure(
        go.Sunburst,
        category,
        "All items" if category == ROOT else "↑ Up",
        placed,
        insidetextorientation="radial" if len(placed) > 12 else "horizontal",
        leaf={"opacity": 1},
    )
    return figure.update_layout(uniformtext={"minsize": 11, "mode": "hide"})
