"""The commands that write what a tree holds."""

from pathlib import Path

import click

import hltaf
from hltaf.cli.common import exact_ids_option, output_option, project_argument, writing
from hltaf.exports.formats import FORMATS


@click.command()
@project_argument
@click.option("--format", "form", type=click.Choice(list(FORMATS)), help="[default: the output's extension, or csv]")
@exact_ids_option
@output_option
def export(project_file: str, form: str | None, exact_ids: bool, output: str) -> None:
    """Write the tree for other programs, or as a web page."""
    project, extension = hltaf.load(project_file), Path(output).suffix[1:].lower()
    with writing(output, project_file) as file:
        file.write(
            hltaf.export(
                project.require_tree(),
                form or (extension if extension in FORMATS else "csv"),
                project.name,
                project.credit,
                exact_ids=exact_ids,
            )
        )
