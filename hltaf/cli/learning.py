"""The commands that write a project."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import hltaf
from hltaf.cli.common import note, output_option, progress_bar, project_argument, writing
from hltaf.cli.reading import read_logs, read_options
from hltaf.data.advice import report_text
from hltaf.learning.settings import METHODS, SOURCES, LearnSettings
from hltaf.phrases import counted
from hltaf.project.file import write as write_project

DEFAULTS = LearnSettings()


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
    help="0 is choices alone, 1 names alone.",
)
@click.option("--names-from", metavar="OLD.hltaf", help="Carry over the category names of an earlier project.")
@output_option
def learn(output: str, names_from: str | None, **options: Any) -> None:
    """Learn the categories and save a project."""
    settings = {name: options.pop(name) for name in DEFAULTS.__dataclass_fields__}
    old = hltaf.load(names_from).require_tree() if names_from else None
    with writing(output, *options["logs"], options["items"]) as file:
        data = read_logs(**options)
        with progress_bar() as progress:
            tree = hltaf.learn(data, progress=progress, **settings)
        tree, unmatched = hltaf.carry_names(old, tree) if old else (tree, [])
        write_project(hltaf.Project(Path(output).stem, data, tree, unmatched_names=unmatched), file)
    note(report_text(data))
    note(
        "Categories, broad to specific: "
        f"{', '.join(f'{len(tree.at_level(level)):,}' for level in range(tree.depth, 0, -1))}"
    )
    note(tree.name_use.explain(tree.settings))
    if unmatched:
        note(f"No new category matches: {'; '.join(unmatched)}")


@click.command()
@project_argument
@click.argument("titles", metavar="TITLES.csv")
@output_option
def rename(project_file: str, titles: str, output: str) -> None:
    """Take the titles that you changed in an export of --format categories."""
    project = hltaf.load(project_file)
    tree = hltaf.read_titles(project.require_tree(), titles)
    with writing(output, titles) as file:
        write_project(replace(project, tree=tree), file)
    changed = len(tree.edits[-1].subject) if tree is not project.tree else 0
    note(f"Renamed {counted(changed, 'category', 'categories')}.")
