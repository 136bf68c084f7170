"""What the writer of titles is told about a tree."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hltaf.data.catalogue import DEPARTMENT
from hltaf.titles.wording import Title
from hltaf.titles.writer import Outline

if TYPE_CHECKING:
    from hltaf.tree.categories import CategoryTree


def outline_of(tree: "CategoryTree") -> Outline:
    """Return the tree's shape, with what the owner has settled about its titles."""
    is_left_out = tree.hidden_items & ~tree.hidden[tree.assignment]
    return Outline(
        parent=tree.forest.parent,
        sizes=tree.sizes,
        unplaced=tree.forest.unplaced,
        counted=np.where(is_left_out, -1, tree.assignment),
        typical_items=tree.items_of,
        own_titles=_department_titles(tree),
        names=tree.names,
        unwanted=tree.not_in_titles,
    )


def _department_titles(tree: "CategoryTree") -> dict[int, Title]:
    """Return the titles of the learned top categories that come from the owner's menu or column."""
    titles = {top: Title(text, text in tree.menu.unnamed) for top, text in tree.menu.titles.items()}
    given = tree.data.detail(DEPARTMENT)
    if given and not tree.menu.is_whole:
        stated = pd.DataFrame({"top": tree.learned_tops, "title": given.values})[given.values != ""]
        commonest = stated.value_counts().reset_index().drop_duplicates("top").drop_duplicates("title")
        titles = dict(zip(commonest["top"].tolist(), map(Title, commonest["title"]), strict=True)) | titles
    return titles
