"""The commands that make lists and measure them."""

from typing import Any

import click
import pandas as pd

import hltaf
from hltaf.cli.common import (
    alpha_option,
    exact_ids_option,
    note,
    output_option,
    progress_bar,
    project_argument,
    writing,
)
from hltaf.evaluate.splits import SPLITS
from hltaf.output import csv_bytes, write_csv
from hltaf.progress import within
from hltaf.recommend.bases import BASES
from hltaf.recommend.car import COLUMNS


@click.command()
@project_argument
@click.option("--user", metavar="ID")
@click.option("--all-users", is_flag=True)
@click.option("--basket", multiple=True, metavar="ITEM", help="An item id of a new visitor; repeat for more.")
@click.option("--rerank", metavar="FILE", help="Re-rank an outside table of user, item, score or rank.")
@click.option("--score-column", "score", metavar="COLUMN", help="Of the --rerank file: higher is better.")
@click.option("--rank-column", "rank", metavar="COLUMN", help="Of the --rerank file: lower is better.")
@click.option("-k", default=10, help="The length of a list.")
@click.option("--base", type=click.Choice(list(BASES)), help="[default: the setting adopted in the app, or wrmf]")
@click.option("--level", type=int, help="1 is the most specific; 0 is the base alone.  [default: automatic]")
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
    base: str | None,
    score: str | None,
    rank: str | None,
    exact_ids: bool,
    output: str,
    **settings: Any,
) -> None:
    """Write lists with a reason for each item."""
    if (user is not None) + all_users + bool(basket) + bool(rerank) != 1:
        raise click.UsageError("Give exactly one of --user, --all-users, --basket and --rerank.")
    project = hltaf.load(project_file)
    tree, adopted = project.require_tree(), project.adopted
    if adopted and not (base or basket or rerank) and settings["level"] is settings["alpha"] is None:
        base, settings = adopted.base, settings | {"level": adopted.level, "alpha": adopted.alpha}
        note(f"Using the adopted setting: {base}, level {adopted.level}, alpha {adopted.alpha}.")
    tree.data.user_positions([] if user is None else [user])  # an unknown user should not wait for training
    with writing(output, project_file, rerank) as file, progress_bar() as progress:
        if rerank:
            lists, notes = hltaf.rerank(tree, rerank, score=score, rank=rank, progress=progress, **settings)
            note("\n".join(notes))
        else:
            car = hltaf.CAR(tree, base or "wrmf", progress=within(progress, 0, 0.5))
            if all_users:
                write_csv(
                    (block[COLUMNS] for block in car.recommend_all(within(progress, 0.5, 1), **settings)),
                    file,
                    exact_ids,
                )
                return
            lists = car.offer(user, basket, **settings).car
        file.write(csv_bytes(lists[COLUMNS], exact_ids))


@click.command()
@project_argument
@click.option(
    "--base", "bases", type=click.Choice(list(BASES)), multiple=True, default=["wrmf"], help="Repeat for more."
)
@click.option("-k", default=50, help="The length of a list.")
@click.option("--split", type=click.Choice(list(SPLITS)), help="[default: the one that suits the data]")
@alpha_option
@click.option("--seed", default=0)
@click.option("--full", is_flag=True, help="Add the shuffled control, the category mix and 95% intervals.")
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
