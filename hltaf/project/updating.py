"""Adding new orders to a project."""

from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from hltaf.progress import Progress, silent, within
from hltaf.project.model import Project
from hltaf.reading.incremental import read_more
from hltaf.reading.options import ReadChoices
from hltaf.text.meaning.embedding import AUTOMATIC, Meaning, chosen
from hltaf.tree.growing import grow
from hltaf.tree.renaming import with_items_renamed


def update(
    project: Project,
    source: Any,
    items: Any = None,
    *,
    meaning: Meaning = AUTOMATIC,
    progress: Progress = silent,
    **options: Unpack[ReadChoices],
) -> Project:
    """The project with more rows, which are read as its first ones were. Its `changes` say what is new."""
    chosen(meaning)
    progress(0, "reading")
    data, places, notes = read_more(project.data, source, items, dict(options))
    own = None
    if project.own_categories:
        own = (
            pd.Series(project.own_categories)
            .groupby(places)
            .first()
            .reindex(range(len(data.item_ids)), fill_value="")
            .tolist()
        )
    if project.tree is None:
        return replace(project, data=data, own_categories=own)
    tree, changes = grow(
        with_items_renamed(project.tree, data.item_ids[places]),
        data,
        project.changes,
        meaning,
        within(progress, 0.2, 1),
    )
    return replace(
        project,
        data=data,
        tree=tree,
        own_categories=own,
        evaluations={},
        changes=replace(changes, notes=changes.notes + notes),
    )
