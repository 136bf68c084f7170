"""The commands that write what a tree holds."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import hltaf
from hltaf.business.audiences import PROSPECT_SHARE
from hltaf.cli.common import (
    exact_ids_option,
    meaning_option,
    note,
    output_option,
    progress_bar,
    project_argument,
    writing,
)
from hltaf.exports.formats import FORMATS
from hltaf.output import csv_bytes
from hltaf.phrases import counted
from hltaf.recommend.bases import AUTO
from hltaf.recommend.variety import DEFAULT_LENGTH
from hltaf.shops.platform import DEFAULT_PREFIX

MOST_LISTED = 5


@click.command()
@project_argument
@click.option("--format", "form", type=click.Choice(list(FORMATS)), help="[default: the output's extension, or csv]")
@click.option("--evaluate", is_flag=True, help="For a report: first evaluate the default list of ten.")
@exact_ids_option
@output_option
def export(project_file: str, form: str | None, evaluate: bool, exact_ids: bool, output: str) -> None:
    """Write the tree for other programs, or as a report, workbook or web page."""
    project, extension = hltaf.load(project_file), Path(output).suffix[1:].lower()
    with writing(output, project_file) as file:
        if evaluate:
            with progress_bar() as progress:
                (result,) = hltaf.evaluate_bases(project.require_tree(), AUTO, k=DEFAULT_LENGTH, progress=progress)
            project = replace(project, evaluations={AUTO: result})
        file.write(hltaf.export(project, form or (extension if extension in FORMATS else "csv"), exact_ids=exact_ids))
    if form == "report" and not project.evaluations:
        note("This project has not been evaluated. Add --evaluate to have that in the report.")


@click.command()
@project_argument
@click.option("--category", required=True, type=int, metavar="N", help="Its number, as in an export.")
@click.option(
    "--prospects", default=PROSPECT_SHARE, metavar="0..1", help="The share to take of those who have none of it."
)
@exact_ids_option
@output_option
def audience(project_file: str, category: int, prospects: float, exact_ids: bool, output: str) -> None:
    """Write a category's fans and its likeliest new customers."""
    tree = hltaf.load(project_file).require_tree()
    with writing(output, project_file) as file:
        people = hltaf.audience(tree, category, prospects)
        file.write(csv_bytes(people, exact_ids))
    fans = int((people["kind"] == "fan").sum())
    note(f"{tree.title(category)}: {counted(fans, 'fan')} and {counted(len(people) - fans, 'prospect')}.")


@click.command()
@project_argument
@click.argument("products", metavar="PRODUCTS.csv")
@click.option(
    "--prefix", default=DEFAULT_PREFIX, help="Marks hltaf's categories, so that publishing again replaces them."
)
@click.option("--replace-categories", is_flag=True, help="Drop the shop's own tags or categories.")
@click.option("--replace-links", is_flag=True, help="Drop the shop's own links between products.")
@click.option("--undo-file", metavar="FILE", help="Also write a file whose import puts everything back.")
@meaning_option
@output_option
def publish(project_file: str, products: str, undo_file: str | None, output: str, **options: Any) -> None:
    """Turn a Shopify or WooCommerce product export into a file for its importer."""
    tree = hltaf.load(project_file).require_tree()
    with writing(output, project_file, products) as file:
        with progress_bar() as progress:
            found = hltaf.publish(tree, products, progress=progress, **options)
        file.write(found.file)
        if undo_file:
            with writing(undo_file, project_file, products, output) as other:
                other.write(found.undo_file)
    note(found.summary)
    for change in found.changes.head(MOST_LISTED).itertuples():
        note(f"  {change.product}, {change.column}: {change.new}")
    for names, what in (
        (found.unplaced, "Products without a category"),
        (found.unmatched, "Sold, but not in the export"),
    ):
        if names:
            note(f"{what}: {len(names):,}, such as {'; '.join(names[:MOST_LISTED])}")
    note("\n".join(f"{n}. {step}" for n, step in enumerate(found.steps, 1)))
    if not undo_file:
        note("--undo-file writes a file that puts everything back.")
