"""The commands that make lists and measure them."""

from typing import Any

import click
import pandas as pd

import hltaf
from hltaf.cli.choice_cache import remembering_the_choice
from hltaf.cli.common import (
    alpha_option,
    exact_ids_option,
    note,
    output_option,
    progress_bar,
    project_argument,
    writing,
)
from hltaf.data.interactions import Interactions
from hltaf.data.splits import SPLITS
from hltaf.output import csv_bytes, write_csv
from hltaf.phrases import counted
from hltaf.progress import within
from hltaf.project.model import Adopted
from hltaf.recommend.availability import out_of_stock, read_excluded, stale_items
from hltaf.recommend.bases import AUTO, BASES
from hltaf.recommend.car import COLUMNS
from hltaf.recommend.settings import ListSettings

COMPANION_SETTINGS = ("k", "only", "without", "exclude", "sold_within")


def _with_adopted(adopted: Adopted, settings: dict[str, Any]) -> dict[str, Any]:
    """Add what was adopted in the app to the settings, and say so. Asking for a kind of list overrules its quotas."""
    is_plain = not settings.keys() & {"level", "alpha", "variety"}
    inherited = {name: value for name, value in adopted.settings.items() if is_plain or name == "k"}
    settings = inherited | settings
    used = [f"{name} {settings[name]}" for name in adopted.settings if name in settings]
    note(f"Using the adopted setting: {', '.join([adopted.base, *used])}.")
    return settings


def _left_out(data: Interactions, files: tuple[str, ...], in_stock: bool) -> list[str]:
    """Return the ids that are not for sale, and say what the files held."""
    ids = out_of_stock(data) if in_stock else []
    if files:
        listed, about = read_excluded(data, list(files))
        ids += listed
        note(about)
    return ids


@click.command()
@project_argument
@click.option("--user", metavar="ID")
@click.option("--all-users", is_flag=True)
@click.option("--basket", multiple=True, metavar="ITEM", help="An item id of a new visitor; repeat for more.")
@click.option("--rerank", metavar="FILE", help="Re-rank an outside table of user, item, score or rank.")
@click.option("--score-column", "score", metavar="COLUMN", help="Of the --rerank file: higher is better.")
@click.option("--rank-column", "rank", metavar="COLUMN", help="Of the --rerank file: lower is better.")
@click.option("--goes-with", metavar="ITEM", help="An item id, for what goes well with it.")
@click.option("-k", type=int, help="The length of a list.  [default: 10]")
@click.option("--base", type=click.Choice(list(BASES)), help="[default: the setting adopted in the app, or auto]")
@click.option("--variety", type=float, metavar="0..1", help="0 is the base alone.  [default: 0.5]")
@click.option("--buy-again", is_flag=True, help="Give up to half of a list to what the user keeps buying.")
@click.option(
    "--exclude",
    multiple=True,
    metavar="FILE",
    help="Item ids to leave out, or a product export for what is not for sale; repeat for an export's parts.",
)
@click.option(
    "--in-stock", is_flag=True, help="Leave out what the product export given as --items had as not for sale."
)
@click.option(
    "--sold-within",
    type=click.IntRange(0),
    metavar="DAYS",
    help="Before the log's last day; 0 is no limit.  [default: 365 for a shop]",
)
@click.option("--level", type=int, help="For CAR as published: 1 is the most specific. 0 is the base alone.")
@alpha_option
@click.option(
    "--only", multiple=True, type=int, metavar="CATEGORY", help="A category number to stay within; repeat for more."
)
@click.option(
    "--without", multiple=True, type=int, metavar="CATEGORY", help="A category number to leave out; repeat for more."
)
@exact_ids_option
@output_option
def recommend(
    project_file: str,
    user: str | None,
    all_users: bool,
    basket: tuple[str, ...],
    rerank: str | None,
    goes_with: str | None,
    base: str | None,
    score: str | None,
    rank: str | None,
    exclude: tuple[str, ...],
    in_stock: bool,
    exact_ids: bool,
    output: str,
    **settings: Any,
) -> None:
    """Write lists with a reason for each item."""
    if (user is not None) + all_users + bool(basket) + bool(rerank) + (goes_with is not None) != 1:
        raise click.UsageError("Give exactly one of --user, --all-users, --basket, --rerank and --goes-with.")
    project = hltaf.load(project_file)
    tree = project.require_tree()
    settings = {name: value for name, value in settings.items() if value is not None}
    if project.adopted and not (base or basket or rerank or goes_with):
        base = project.adopted.base
        settings = _with_adopted(project.adopted, settings)

    # A mistake should not wait for training.
    tree.data.user_positions([] if user is None else [user])
    settings["exclude"] = _left_out(tree.data, exclude, in_stock)
    ListSettings(**settings).rules(tree)
    if "sold_within" not in settings and (stale := int(stale_items(tree.data, None).sum())):
        note(f"Left out {counted(stale, 'item')} not sold in the last year. --sold-within 0 keeps them.")

    with writing(output, project_file, rerank, *exclude) as file, progress_bar() as progress:
        if goes_with is not None:
            limits = {name: settings[name] for name in COMPANION_SETTINGS if name in settings}
            file.write(csv_bytes(hltaf.goes_well_with(tree, goes_with, **limits), exact_ids))
        elif rerank:
            lists, notes = hltaf.rerank(tree, rerank, score=score, rank=rank, progress=progress, **settings)
            note("\n".join(notes))
            file.write(csv_bytes(lists[COLUMNS], exact_ids))
        else:
            with remembering_the_choice(tree.data):
                car = hltaf.CAR(tree, base or AUTO, progress=within(progress, 0, 0.5))
            if all_users:
                tables = car.recommend_all(within(progress, 0.5, 1), **settings)
                write_csv((table[COLUMNS] for table in tables), file, exact_ids)
            else:
                file.write(csv_bytes(car.offer(user, basket, **settings).car[COLUMNS], exact_ids))


@click.command()
@project_argument
@click.option(
    "--base", "bases", type=click.Choice(list(BASES)), multiple=True, default=["wrmf"], help="Repeat for more."
)
@click.option("-k", default=50, help="The length of a list.")
@click.option("--split", type=click.Choice(list(SPLITS)), help="[default: the one that suits the data]")
@alpha_option
@click.option("--seed", default=0)
@click.option("--full", is_flag=True, help="Add the default lists, the controls, the category mix and 95% intervals.")
@output_option
def evaluate(project_file: str, bases: tuple[str, ...], full: bool, output: str, **settings: Any) -> None:
    """Measure accuracy and variety at each level."""
    tree = hltaf.load(project_file).require_tree()
    with writing(output, project_file) as file, progress_bar() as progress:
        results = hltaf.evaluate_bases(tree, bases, progress=progress, **settings)
        file.write(csv_bytes(pd.concat(result.to_frame(full) for result in results)))
    for result in results:
        note(f"{result.base}: {result.finding()}\n{result.method()}")
    if tree.edits:
        note("This scores the tree as it is learned, without your edits.")
