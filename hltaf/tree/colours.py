"""One colour for each top category, the same on every page and in the HTML export."""

import numpy as np

from hltaf.tree.categories import ROOT, CategoryTree

# All are dark enough for white text, and light enough to show on a dark page.
PALETTE = (
    *("#2f6fb5", "#b8541a", "#2e7d4f", "#a8386b", "#6a51b0", "#13798a", "#946a0c", "#bb3f3f", "#4f7a1c", "#8c4a9e"),
    *("#3d5a99", "#8a5a3c", "#1d7a6c", "#b0407f", "#5963c4", "#75701a", "#99454f", "#3a7391", "#7a5c8f", "#5c6f3f"),
)
GREY = "#6b7280"


def top_colours(tree: CategoryTree) -> dict[int, str]:
    """By rank in the learned tree, so that an edit changes no colour."""
    learned = tree.learned
    tops = np.flatnonzero((learned.parent == ROOT) & ~learned.unplaced)
    made = [
        top
        for top in np.flatnonzero((tree.forest.parent == ROOT) & ~tree.forest.unplaced)
        if top >= len(learned.parent)
    ]
    ranked = [*tops[np.argsort(-learned.users[tops], kind="stable")], *made]
    colours = dict.fromkeys(np.flatnonzero(tree.forest.parent == ROOT).tolist(), GREY)
    return colours | {int(top): PALETTE[rank % len(PALETTE)] for rank, top in enumerate(ranked)}
