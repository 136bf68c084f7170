"""Plain words for the things that the library numbers or abbreviates."""

from hltaf.phrases import counted
from hltaf.tree.categories import CategoryTree
from hltaf.ui.shared import safe

BASES = {
    "wrmf": "Hidden tastes (WRMF)",
    "bpr": "Pairwise ranking (BPR)",
    "item-knn": "Similar items (item-kNN)",
    "user-knn": "Similar users (user-kNN)",
    "popular": "Most popular",
}
STRENGTH_HELP = (
    "How consistently the same people choose this category's parts, from 0 to 1. It is low where only a few users "
    "vouch for it."
)


def level(number: int, depth: int) -> str:
    kind = (
        "broadest"
        if number == depth
        else "most specific"
        if number == 1
        else "broad"
        if 2 * number > depth
        else "specific"
    )
    return f"Level {number} ({kind})"


def short_label(tree: CategoryTree, category: int, most: int = 44) -> str:
    """As many representatives as fit."""
    labels = (tree.label(category, count) for count in (3, 2))
    return next((label for label in labels if safe.width(label) <= most), safe.shorten(tree.label(category, 1), most))


def choices(tree: CategoryTree, categories: list[int]) -> dict[str, int]:
    """Label -> category, for a select box, whose labels must all differ."""
    found: dict[str, int] = {}
    for category in categories:
        label = f"{short_label(tree, category, 60)} ({counted(int(tree.sizes[category]), 'item')})"
        while label in found:
            label += safe.WORD_JOINER
        found[label] = category
    return found
