"""The commands that teach a project the owner's departments."""

import warnings
from collections.abc import Mapping

import click

import hltaf
from hltaf.cli.common import meaning_option, note, output_option, project_argument, writing
from hltaf.errors import HltafError
from hltaf.output import write_csv
from hltaf.phrases import counted
from hltaf.project.file import write as write_project
from hltaf.tree.answers import read_answers
from hltaf.tree.categories import ROOT

department_option = click.option(
    "--department",
    "departments",
    multiple=True,
    metavar="TITLE",
    help="Replace the top level with departments of your own; repeat for each.",
)


@click.command()
@project_argument
@click.option("-n", "count", type=click.IntRange(0), default=60, help="How many items to ask about.")
@department_option
@meaning_option
@output_option
def questions(project_file: str, count: int, departments: tuple[str, ...], meaning: str, output: str) -> None:
    """Write the items whose departments would settle most, as a table to fill in."""
    tree = hltaf.load(project_file).require_tree()
    with writing(output, project_file) as file:
        asked = hltaf.questions(tree, count, departments=departments or None, meaning=meaning)
        write_csv([asked.assign(department="")], file)
    note(f"Fill in the department of {counted(len(asked), 'item')}, then give the table to hltaf teach.")


@click.command()
@project_argument
@click.argument("answers", metavar="ANSWERS.csv", required=False)
@department_option
@meaning_option
@output_option
def teach(project_file: str, answers: str | None, departments: tuple[str, ...], meaning: str, output: str) -> None:
    """Put items in your departments, from a table of item and department. Those like them follow."""
    if not answers and not departments:
        raise HltafError("There is nothing to teach. Give a table of answers, or --department, or both.")
    project = hltaf.load(project_file)
    given = read_answers(answers, project.data) if answers else {}
    if not given and not departments:
        raise HltafError(f"The department column of {answers} is empty. Fill in some of its rows.")
    save_taught(project, given, list(departments), meaning, output, answers)


def save_taught(
    project: hltaf.Project,
    answers: Mapping[str, str],
    departments: list[str],
    meaning: str,
    output: str,
    source: str | None,
) -> None:
    """Teach a project's tree, write the project, and say how its top level now stands."""
    with writing(output, source) as file, warnings.catch_warnings(action="ignore", category=UserWarning):
        tree = hltaf.teach(project.require_tree(), answers, departments or None, meaning=meaning)
        write_project(project.with_new_tree(tree, []), file)
    note(f"Top level: {'; '.join(f'{tree.title(top)} ({tree.sizes[top]:,})' for top in tree.children(ROOT))}")
    so_far = counted(len(tree.menu.answers), "answer")
    if tree.menu.estimate is None:
        note(f"{so_far} so far: too few to say how many items are in the right department.")
    else:
        note(f"{so_far} so far. About {tree.menu.estimate:.0%} of the items should be in the right department.")
    for warning in tree.menu.notes:
        note(f"Warning: {warning}")
    if project.evaluations:
        note("The evaluation was of the old tree, and is not in the new project.")
