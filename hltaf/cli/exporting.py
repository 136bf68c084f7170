"""The commands that write what a tree holds."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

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
from hltaf.exports.publishing import Publication
from hltaf.output import csv_bytes
from hltaf.phrases import counted
from hltaf.recommend.bases import AUTO
from hltaf.recommend.variety import DEFAULT_LENGTH

MOST_LISTED = 5  # examples of a long list, so that the steps after it stay on the screen


@click.command()
@project_argument
@click.option("--format", "form", type=click.Choice(list(FORMATS)), help="[default: the output's extension, or csv]")
@click.option("--evaluate", is_flag=True, help="For a report: first evaluate the default list of ten.")
@exact_ids_option
@output_option
def export(project_file: str, form: str | None, evaluate: bool, exact_ids: bool, output: str) -> None:
    """Write the tree for other programs, or as a report, workbook or web page."""
    project = hltaf.load(project_file)
    extension = Path(output).suffix[1:].lower()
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


def _write_parts(file: IO[bytes], name: str, whole: bytes, parts: tuple[bytes, ...], others: list[str]) -> None:
    """Write the first part to the open file, and each later one beside it, with a number in its name."""
    if name == "-":
        file.write(whole)
        if len(parts) > 1:
            note("Standard output gets all parts as one. Give a file's name to have them split.")
        return
    file.write(parts[0])
    path = Path(name)
    names = [str(path.with_stem(f"{path.stem}-{number}")) for number in range(2, len(parts) + 1)]
    for part_name, part in zip(names, parts[1:], strict=True):
        with writing(part_name, *others) as part_file:
            part_file.write(part)
    if names:
        note(f"Wrote {len(parts)} parts: {', '.join([name, *names])}")


def _preview(publication: Publication) -> None:
    note(publication.summary)
    for change in publication.preview.head(MOST_LISTED).itertuples():
        note(f"  {change.product}, {change.column}: {change.new}")
    for names, heading in (
        (publication.unplaced, "Products without a category"),
        (publication.unmatched, "Sold, but not in the export"),
    ):
        if names:
            note(f"{heading}: {len(names):,}, such as {'; '.join(names[:MOST_LISTED])}")
    for warning in publication.warnings:
        note(f"Warning: {warning}")
    for reason, products in publication.left_alone.groupby("reason", sort=False)["product"]:
        note(f"  {reason} Left alone: {'; '.join(products)}")
    if len(publication.changes):
        note("\n".join(f"{number}. {step}" for number, step in enumerate(publication.steps, 1)))


@click.command()
@project_argument
@click.argument("products", metavar="PRODUCTS.csv...", nargs=-1, required=True)
@click.option(
    "--prefix",
    help="Marks hltaf's categories, so that publishing again replaces them.  "
    "[default: hltaf for Shopify's tags; in WooCommerce, the export's word for categories]",
)
@click.option("--replace-categories", is_flag=True, help="Drop the shop's own tags or categories.")
@click.option("--replace-links", is_flag=True, help="Drop the shop's own links, even if the export does not show them.")
@click.option("--trust-paths", is_flag=True, help="Take a WooCommerce path such as 'Dogs > 10 kg' for two categories.")
@click.option("--undo-file", metavar="FILE", help="Also write a file whose import puts everything back.")
@meaning_option
@output_option
def publish(project_file: str, products: tuple[str, ...], undo_file: str | None, output: str, **options: Any) -> None:
    """Turn a Shopify or WooCommerce product export into a file for its importer.

    Give all parts of an export that came in several.
    """
    tree = hltaf.load(project_file).require_tree()
    inputs = [project_file, *products]
    with ExitStack() as stack:
        file = stack.enter_context(writing(output, *inputs))
        undo = stack.enter_context(writing(undo_file, *inputs, output)) if undo_file else None
        with progress_bar() as progress:
            publication = hltaf.publish(tree, products, progress=progress, **options)
        taken = [*inputs, *filter(None, [output, undo_file])]
        _write_parts(file, output, publication.file, publication.parts, taken)
        if undo and undo_file:
            _write_parts(undo, undo_file, publication.undo_file, publication.undo_parts, taken)
    _preview(publication)
    if not undo_file:
        note("--undo-file writes a file that puts everything back.")
