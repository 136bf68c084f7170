"""New orders are added to a project here, by an incremental import."""

from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from hltaf.progress import Progress, silent, within
from hltaf.project.model import Project, Spare
from hltaf.reading.incremental import read_more
from hltaf.reading.options import ReadChoices
from hltaf.text.meaning.embedding import AUTOMATIC, Meaning, chosen
from hltaf.tree.growing import grow
from hltaf.tree.identity import reused_ids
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
    """Add new orders to a project. Its categories and corrections stay, and the new items are placed.

    Args:
        project: The project, which stays as it is.
        source: The new rows, which are read as the project's first ones were. They may overlap those.
        items: A newer table of names, or a product export.
        meaning: The sentence model, as in `learn`. By default it is the one that the tree was learned with.
        progress: Called with the fraction done and the stage.
        **options: Reading options, where the new file needs others.

    Returns:
        A new project, whose `changes` say what is new.

    Example:
        >>> updated = hltaf.update(project, "sample_data/movies.parquet")
    """
    chosen(meaning)
    progress(0, "reading")
    data, places, notes = read_more(project.data, source, items, dict(options))
    own = None
    if project.own_categories:
        by_new_item = pd.Series(project.own_categories).groupby(places).first()
        own = by_new_item.reindex(range(len(data.item_ids)), fill_value="").tolist()
    if project.tree is None:
        return replace(project, data=data, own_categories=own)
    ids = data.item_ids[places]
    renamed = with_items_renamed(project.tree, ids)
    tree, changes = grow(renamed, data, project.changes, meaning, within(progress, 0.2, 1))
    notes += reused_ids(project.data, data)
    spare = None
    if project.spare:
        grown, _ = grow(with_items_renamed(project.spare.tree, ids), data, None, meaning, silent)
        spare = Spare(grown, adopted=project.spare.adopted)
    return replace(
        project,
        data=data,
        tree=tree,
        own_categories=own,
        evaluations={},
        spare=spare,
        changes=replace(changes, notes=changes.notes + notes),
    )
