"""Reading and writing the `.hltaf` file. docs/file-format.md describes it."""

import io
import json
import os
from dataclasses import replace
from typing import IO, Any

from hltaf.errors import HltafError
from hltaf.evaluate.result import Evaluation
from hltaf.output import replacing
from hltaf.project import checks, members, tree_members
from hltaf.project.archive import FORMAT, VERSION, Archive, Source, pack
from hltaf.project.migration import migrate
from hltaf.project.model import Adopted, Draft, Project, Spare
from hltaf.recommend.fitted import fitted_to
from hltaf.tree.changes import Changes

SPARE = "spare"  # the folder of the second tree's arrays
EXTRAS = {
    "name": str,
    "credit": str,
    "evaluations": dict[str, Evaluation],
    "adopted": Adopted | None,
    "unmatched_names": list[str],
    "changes": Changes | None,
    "draft": Draft | None,
}


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project as a `.hltaf` file.

    A caller may have put the project together in any way, so it is opened again before it replaces anything.

    Args:
        project: The data, with any tree and evaluations.
        path: Where to write. A file that is there is replaced whole, or not at all.

    Returns:
        Nothing. A project that cannot be saved raises `HltafError`.

    Example:
        >>> hltaf.save(hltaf.Project("Movies", tree.data, tree), "movies.hltaf")
    """
    buffer = io.BytesIO()
    try:
        write(project, buffer)
        with Archive(buffer) as archive:
            _project(archive)
    except (TypeError, AttributeError, ValueError) as error:
        if isinstance(error, HltafError) and error.__cause__ is None:
            raise
        raise HltafError(
            f"This project could not be opened again, so it was not saved ({error.__cause__ or error}). "
            "Make it with hltaf.Project(name, tree.data, tree)."
        ) from error
    with replacing(path) as file:
        file.write(buffer.getbuffer())


def write(project: Project, file: IO[bytes], small: bool = False) -> None:
    """Write a project to an open file. With `small`, the time is taken to compress everything."""
    data = project.data
    tree = project.tree
    if tree and tree.data is not data and not tree.data.has_pairs_of(data):
        raise HltafError("The tree was learned from other data than the project's. Save it with its own: tree.data.")
    manifest = {"format": FORMAT, "version": VERSION} | {name: getattr(project, name) for name in EXTRAS}
    manifest |= {"users": len(data.user_ids), "items": len(data.item_ids), "report": data.report}
    manifest |= {"headcount": data.headcount, "choice": fitted_to(data).choice} | tree_members.about(tree)
    arrays = members.arrays_of(data) | tree_members.arrays_of(tree)
    texts = members.texts_of(data) | tree_members.texts_of(tree) | {"own_categories": project.own_categories}
    manifest["spare"] = None
    if spare := project.spare:
        manifest["spare"] = tree_members.about(spare.tree) | {
            "evaluations": spare.evaluations,
            "adopted": spare.adopted,
        }
        texts["spare"] = tree_members.texts_of(spare.tree)
        arrays |= tree_members.arrays_of(spare.tree, SPARE)
    pack({"project.json": manifest, "texts.json": texts}, arrays, file, small)


def load(source: Source) -> Project:
    """Open a `.hltaf` file of this or an earlier version, and check all of it.

    Args:
        source: A path, or a file opened for reading bytes.

    Returns:
        The project. Its `tree` is None if none was learned.

    Example:
        >>> tree = hltaf.load("movies.hltaf").tree
    """
    with Archive(source) as archive:
        return _project(archive)


def summary(source: Source) -> dict[str, Any]:
    """Return a project's name, its counts and whether it has a tree, without reading the arrays."""
    with Archive(source) as archive:
        about = archive.manifest()
        return {
            "name": checks.typed(about["name"], str, "name"),
            "users": checks.typed(about["users"], int, "users"),
            "items": checks.typed(about["items"], int, "items"),
            "learned": about["settings"] is not None,
            "edited": bool(about["edits"] or about.get("taught")),
            "rows": checks.typed(about["report"].get("rows", 0), int, "read report"),
            "headcount": checks.typed(about.get("headcount", ""), str, "headcount"),
        }


def is_current(source: Source) -> bool:
    """Return whether a file is in the latest version of the format."""
    with Archive(source) as archive:
        return bool(archive.manifest()["version"] == VERSION)


def _project(archive: Archive) -> Project:
    manifest = archive.manifest()
    texts = json.loads(archive.read("texts.json"))
    migrate(archive, manifest, texts)
    data = members.data_from(archive, manifest, texts)
    fitted_to(data).choice = checks.checked_choice(manifest["choice"])
    extras = {name: checks.typed(manifest[name], kind, name) for name, kind in EXTRAS.items()}
    own_categories = checks.typed(texts["own_categories"], list[str] | None, "own categories")
    project = Project(data=data, own_categories=own_categories, **extras)
    if manifest["settings"] is not None:
        project = replace(project, tree=tree_members.tree_from(archive, manifest, texts, data))
    checks.check_project(project)
    if (about := manifest["spare"]) is not None:
        tree = tree_members.tree_from(archive, about, texts["spare"], data, SPARE)
        measured = (checks.typed(about[name], EXTRAS[name], name) for name in ("evaluations", "adopted"))
        project = replace(project, spare=Spare(tree, *measured))
        checks.check_project(project.with_trees_swapped())
    return project
