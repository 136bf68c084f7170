"""These commands write a project."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import hltaf
from hltaf.cli.common import (
    meaning_option,
    not_in_titles_option,
    note,
    output_option,
    progress_bar,
    project_argument,
    writing,
)
from hltaf.cli.reading import given, read_logs, read_options
from hltaf.learning.settings import METHODS, SOURCES, LearnSettings
from hltaf.project.file import write as write_project
from hltaf.reading.advice import report_text
from hltaf.titles.wording import clipped
from hltaf.tree.categories import LABEL_ITEMS, ROOT
from hltaf.tree.changes import Changes
from hltaf.tree.doubt import chance_warning, doubt_about

DEFAULTS = LearnSettings()
MOST_LISTED = 10  # new items, and moves; the app lists them all


@click.command()
@read_options
@click.option("--method", type=click.Choice(METHODS), default=DEFAULTS.method)
@click.option("--seed", type=int, default=DEFAULTS.seed)
@click.option(
    "--learn-from",
    type=click.Choice(SOURCES),
    default=DEFAULTS.learn_from,
    help="Recommendations are for users either way.",
)
@click.option(
    "--largest-category", default=DEFAULTS.largest_category, help="μ: the most children that a category grows to."
)
@click.option("--most-top-categories", default=DEFAULTS.most_top_categories, help="τ")
@click.option("--split-threshold", default=DEFAULTS.split_threshold, help="δ of the UD-test.")
@click.option("--em-steps", default=DEFAULTS.em_steps, help="κ")
@click.option(
    "--name-weight",
    default=DEFAULTS.name_weight,
    metavar="auto|0..1",
    help="0 is interactions alone, 1 names alone.",
)
@meaning_option
@not_in_titles_option
@click.option(
    "--names-from", metavar="OLD.hltaf", help="Carry over all that you taught and corrected in an earlier project."
)
@output_option
def learn(output: str, names_from: str | None, **options: Any) -> None:
    """Learn the categories and save a project."""
    settings = {name: options.pop(name) for name in (*DEFAULTS.__dataclass_fields__, "meaning")}
    old = hltaf.load(names_from).require_tree() if names_from else None
    with writing(output, *options["logs"], options["items"]) as file:
        data = read_logs(**options)
        with progress_bar() as progress:
            tree = hltaf.learn(data, progress=progress, **settings)
        tree, unmatched = hltaf.carry_names(old, tree) if old else (tree, [])
        name = Path(output).stem
        project = hltaf.Project(name, data, tree, own_categories=data.shop_categories(), unmatched_names=unmatched)
        write_project(project, file)
    note(report_text(data))
    _describe(tree, unmatched)


def _describe(tree: hltaf.CategoryTree, unmatched: list[str]) -> None:
    """Say what was learned, and what needs the user's attention."""
    counts = ", ".join(f"{len(tree.at_level(level)):,}" for level in range(tree.depth, 0, -1))
    note(f"Categories, broad to specific: {counts}")
    note(f"Top level: {'; '.join(clipped(tree.title(top)) for top in tree.children(ROOT))}")
    note(tree.what_decided())
    if doubt := doubt_about(tree):
        note(f"Warning: {doubt} To set it right, use hltaf questions and hltaf teach, or the app's Teach page.")
    elif warning := chance_warning(tree):
        note(f"Warning: {warning}")
    if unnamed := [top for top in tree.children(ROOT) if tree.needs_name(top) and tree.title_sources.are_goods]:
        note(f"Top categories that need a name: {len(unnamed)}. Use hltaf rename, or hltaf assistant.")
    if unmatched:
        note(f"Not carried over, or to be checked: {'; '.join(unmatched)}")


@click.command()
@project_argument
@read_options
@click.option("--accept", is_flag=True, help="Follow all the suggested moves and new categories.")
@meaning_option
@output_option
def update(
    project_file: str, accept: bool, meaning: str, output: str, logs: tuple[str, ...], items: str | None, **options: Any
) -> None:
    """Add new orders to a project, keeping its categories and your corrections."""
    project = hltaf.load(project_file)
    with writing(output, project_file, *logs, items) as file:
        with progress_bar() as progress:
            project = hltaf.update(project, list(logs), items, meaning=meaning, progress=progress, **given(options))
        if project.tree and project.changes:
            note(_what_changed(project.tree, project.changes))
            if accept:
                accepted = hltaf.edits.apply(project.tree, *project.changes.suggestions(project.tree))
                project = replace(project, tree=accepted)
        write_project(project, file)


def _what_changed(tree: hltaf.CategoryTree, changes: Changes) -> str:
    """Return the text that says what an update brought, and what it suggests."""

    def name(item: str) -> str:
        return str(tree.data.display_names[tree.data.item_positions(item)[0]])

    lines = [f"What changed: {changes.summary()}"]
    for item in changes.new_items[:MOST_LISTED]:
        category = tree.assignment[0, tree.data.item_positions(item)[0]]
        lines.append(f"  New: {name(item)}, in {tree.title(category)}")
    for item, target in list(changes.moves.items())[:MOST_LISTED]:
        lines.append(f"  Could move: {name(item)}, to {tree.title(target)}")
    lines += [f"  Could be a new category: {' · '.join(map(name, group[:LABEL_ITEMS]))}" for group in changes.groups]
    return "\n".join(filter(None, [*lines, changes.advice, *changes.notes]))
