"""Each top category has one colour, the same on every page and in the HTML export."""

import numpy as np

from hltaf.tree.categories import ROOT, CategoryTree

# All are dark enough for white text, and light enough to show on a dark page.
PALETTE = (
    *("#2f6fb5", "#b8541a", "#2e7d4f", "#a8386b", "#6a51b0", "#13798a", "#946a0c", "#bb3f3f", "#4f7a1c", "#8c4a9e"),
    *("#3d5a99", "#8a5a3c", "#1d7a6c", "#b0407f", "#5963c4", "#75701a", "#99454f", "#3a7391", "#7a5c8f", "#5c6f3f"),
)
GREY = "#6b7280"
DARKEST = 0.62  # the least brightness of a shade, at which its hue can still be told
GOLDEN = 0.618  # the golden ratio, less one
# Blue against orange, which colour-blind people can tell apart. Each with its upper bound.
TREND_BANDS = (
    (-0.2, "#b8430f", "▼ over 20%"),
    (-0.05, "#9a6648", "▼ 5–20%"),
    (0.05, GREY, "steady or unknown"),
    (0.2, "#47759f", "▲ 5–20%"),
    (np.inf, "#1565c8", "▲ over 20%"),
)


def darker(colour: str, factor: float) -> str:
    """Return a colour such as "#2f6fb5" with its brightness multiplied by the factor."""
    return "#" + "".join(f"{round(int(colour[at : at + 2], 16) * factor):02x}" for at in (1, 3, 5))


def shade(colour: str, rank: int) -> str:
    """Return a shade of the colour for each rank. Steps of the golden ratio keep neighbours in rank far apart."""
    return darker(colour, 1 - (1 - DARKEST) * (rank * GOLDEN % 1))


def trend_colour(trend: float) -> str:
    """Return the colour of the trend's band, or grey if the trend is unknown."""
    return next((colour for bound, colour, _ in TREND_BANDS if trend < bound), GREY)


def top_colours(tree: CategoryTree) -> dict[int, str]:
    """Return each top category's colour. It goes by rank in the learned tree, so that an edit changes none."""
    learned = tree.learned
    tops = np.flatnonzero((learned.parent == ROOT) & ~learned.unplaced)
    present = np.flatnonzero((tree.forest.parent == ROOT) & ~tree.forest.unplaced)
    made = present[present >= len(learned.parent)]  # by edits
    ranked = [*tops[np.argsort(-learned.users[tops], kind="stable")], *made]
    colours = dict.fromkeys(np.flatnonzero(tree.forest.parent == ROOT).tolist(), GREY)
    return colours | {int(top): PALETTE[rank % len(PALETTE)] for rank, top in enumerate(ranked)}
