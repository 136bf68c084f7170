"""The reading options, and `inspect`."""

import os
import sys
from collections.abc import Callable
from glob import glob
from typing import Any

import click

import hltaf
from hltaf.cli.common import note, writing
from hltaf.reading.advice import report_text
from hltaf.reading.options import ADJUSTMENTS, DEFAULTS, DISCOUNT_FORMS, LAYOUTS, ROLES, RULES
from hltaf.reading.recipe_files import recipe_bytes


def _expanded(context: click.Context, parameter: click.Parameter, names: tuple[str, ...]) -> tuple[str, ...]:
    """Expand patterns such as *.csv, for shells that pass them on as they are."""
    paths = (os.path.expanduser(name) for name in names)
    return tuple(found for path in paths for found in ([] if os.path.exists(path) else sorted(glob(path))) or [path])


READ_OPTIONS = [
    click.argument("logs", metavar="LOG...", nargs=-1, required=True, callback=_expanded),
    click.option("--items", metavar="FILE", help="A table of item ids and names."),
    *(
        click.option(
            f"--{role}-column", role, metavar="COLUMN", help=f"The {meaning}: a name, a number, or '' for none."
        )
        for role, meaning in ROLES.items()
    ),
    *(
        click.option(
            f"--{part}-column",
            part,
            multiple=True,
            metavar="COLUMN",
            help=f"A {part}; repeat for more, or '' for none.",
        )
        for part in ADJUSTMENTS
    ),
    click.option("--discount-is", type=click.Choice(list(DISCOUNT_FORMS)), help="What the discount column means."),
    click.option("--tax-included/--tax-on-top", default=None, help="Whether the amounts include the tax."),
    click.option("--count-status", multiple=True, metavar="VALUE", help="A status that is a sale; repeat for more."),
    click.option("--skip-status", multiple=True, metavar="VALUE", help="A status that is none; repeat for more."),
    click.option("--recipe", metavar="FILE", help="Read as inspect --save-recipe recorded. Other options overrule it."),
    click.option("--items-id-column", "names_id", metavar="COLUMN", help="The id in the --items file."),
    click.option("--items-name-column", "names_name", metavar="COLUMN", help="The name in the --items file."),
    click.option(
        "--describe-column",
        "describe",
        multiple=True,
        metavar="COLUMN",
        help="A column of the --items file that titles may use, such as genre; repeat for more, or '' for none.",
    ),
    click.option("--place-unsold", is_flag=True, help="Place the --items that nobody has had by their names."),
    click.option("--top-from", metavar="COLUMN", help="Keep your own departments, from either file, as the top level."),
    click.option("--sheet", help="A sheet, or a table, or a file in a zip; '*' joins all that match."),
    click.option("--layout", type=click.Choice(list(LAYOUTS))),
    click.option("--header/--no-header", default=None, help="Whether the first row names the columns."),
    click.option("--header-row", type=click.IntRange(1), metavar="N", help="The row of column names, from 1."),
    click.option("--separator", help="Such as ';' or tab."),
    click.option("--encoding", help="Such as cp1252."),
    click.option("--day-first/--month-first", default=None, help="How to read 03/04/2025."),
    click.option("--date-format", metavar="FORMAT", help="dmy, mdy, ymd, or a pattern such as %d%m%Y."),
    click.option("--decimal-mark", type=click.Choice([".", ","]), help="Of the money. With a comma, 1.250 is 1250."),
    click.option("--min-rating", type=float),
    click.option("--event", "events", multiple=True, help="An event type that counts; repeat for more."),
    click.option("--min-users-per-item", type=click.IntRange(1), default=1),
    click.option("--min-items-per-user", type=click.IntRange(1), default=1),
    click.option("--leave-out", multiple=True, metavar="ITEM", help="An item's id or name; repeat for more."),
    click.option(
        "--keep",
        multiple=True,
        type=click.Choice(list(RULES)),
        help="Turn off a rule that leaves rows out; repeat for more.",
    ),
    click.option("--drop-guests", is_flag=True, help="Leave out the orders that have no customer."),
    click.option("--join-variants", is_flag=True, help="Make one item of a product's sizes and colours."),
    click.option("--currency", "in_currency", metavar="CODE", help="Of several, the one to give revenue in."),
    click.option("--unnamed-currency", metavar="CODE", help="What the amounts that name no currency are in."),
]


def read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the log argument and all the reading options."""
    for option in reversed(READ_OPTIONS):
        command = option(command)
    return command


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Return only the options that were given, since a project may have its own values for the others."""
    return {name: value for name, value in options.items() if value != () and value != getattr(DEFAULTS, name, None)}


def read_logs(logs: tuple[str, ...], **options: Any) -> hltaf.Interactions:
    return hltaf.read_interactions(list(logs), **given(options))


@click.command()
@read_options
@click.option("--pairs", is_flag=True, help="Print only the cleaned CSV user,item.")
@click.option("--save-recipe", metavar="FILE", help="Write how it was read, for --recipe.")
def inspect(pairs: bool, save_recipe: str | None, **options: Any) -> None:
    """Show how a file is read, and each check that fails."""
    data = read_logs(**options)
    if save_recipe:
        with writing(save_recipe, *options["logs"], options["items"]) as file:
            file.write(recipe_bytes(data.report.recipe))
    if pairs:
        for warning in data.report.warnings:
            note(f"Warning: {warning}")
        data.to_frame().to_csv(sys.stdout.buffer, index=False, lineterminator="\n", encoding="utf-8")
    else:
        click.echo(report_text(data))
