"""The `hltaf` command. Results go to files or standard output; progress and notes go to standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import click
import pandas as pd
from tqdm import tqdm

import hltaf
from hltaf import hosting
from hltaf.data.advice import report_text
from hltaf.data.options import LAYOUTS, ROLES
from hltaf.errors import HltafError
from hltaf.evaluate.splits import SPLITS
from hltaf.learning.settings import METHODS, SOURCES, LearnSettings
from hltaf.output import csv_bytes, replacing, write_csv
from hltaf.phrases import counted
from hltaf.progress import Progress, within
from hltaf.project.file import write as write_project
from hltaf.recommend.bases import BASES
from hltaf.recommend.car import COLUMNS
from hltaf.tree.exports import FORMATS

DEFAULTS = LearnSettings()

READ_OPTIONS = [
    click.argument("logs", metavar="LOG...", nargs=-1, required=True),
    click.option("--items", metavar="FILE", help="A table of item ids and names."),
    *(
        click.option(
            f"--{role}-column", role, metavar="COLUMN", help=f"The {meaning}: a name, a number, or '' for none."
        )
        for role, meaning in ROLES.items()
    ),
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
    click.option("--sheet", help="A sheet, or a file in a zip; '*' joins all sheets."),
    click.option("--layout", type=click.Choice(list(LAYOUTS))),
    click.option("--header/--no-header", default=None, help="Whether the first row names the columns."),
    click.option("--separator", help="Such as ';' or tab."),
    click.option("--encoding", help="Such as cp1252."),
    click.option("--day-first/--month-first", default=None, help="How to read 03/04/2025."),
    click.option("--min-rating", type=float),
    click.option("--event", "events", multiple=True, help="An event type that counts; repeat for more."),
    click.option("--min-users-per-item", type=click.IntRange(1), default=1),
    click.option("--min-items-per-user", type=click.IntRange(1), default=1),
    click.option("--leave-out", multiple=True, metavar="ITEM", help="An item's id or name; repeat for more."),
]
project_argument = click.argument("project_file", metavar="SHOP.hltaf")
output_option = click.option(
    "-o", "--output", required=True, metavar="FILE", help="Where to write; - is standard output."
)
alpha_option = click.option(
    "--alpha", type=int, help="Items that a user needs in a category to earn it places.  [default: automatic]"
)


def read_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(READ_OPTIONS):
        command = option(command)
    return command


def _note(text: str) -> None:
    click.echo(text, err=True)


def _read(
    logs: tuple[str, ...], events: tuple[str, ...], describe: tuple[str, ...], **options: Any
) -> hltaf.Interactions:
    return hltaf.read_interactions(list(logs), events=events or None, describe=describe or None, **options)


@contextmanager
def _progress() -> Iterator[Progress]:
    with tqdm(total=100, leave=False, disable=None, bar_format="{percentage:3.0f}% {bar:20} {desc}") as bar:

        def show(fraction: float, stage: str) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(max(0, 100 * fraction - bar.n))

        yield show


@contextmanager
def _writing(output: str, *inputs: str | None) -> Iterator[IO[bytes]]:
    """Opened before the work, so that a wrong path is refused at once."""
    if any(source and Path(source).resolve() == Path(output).resolve() for source in inputs):
        raise HltafError(f"{output} is also an input, and writing would destroy it. Give -o another name.")
    if output == "-":
        yield sys.stdout.buffer
    else:
        with replacing(output) as file:
            yield file


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except HltafError as error:
            raise click.ClickException(str(error)) from error
        except MemoryError as error:
            raise click.ClickException(
                "The data does not fit in this machine's memory. Use fewer rows, or a larger machine."
            ) from error


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(package_name="hltaf")
@click.option("--address", help="The address to listen on.  [default: 127.0.0.1]")
@click.option("--port", type=click.IntRange(1, 65535), help="[default: 8501, or the next free one]")
@click.option(
    "--mode",
    type=click.Choice(hosting.MODES),
    help="Who sees which projects.  [default: local on 127.0.0.1, else private]",
)
@click.option(
    "--show", multiple=True, metavar="PROJECT", help="A project to present in read-only mode; repeat for more."
)
@click.option("--allow-host", multiple=True, metavar="NAME", help="A host name that visitors use; repeat for more.")
@click.option("--browser/--no-browser", default=True, help="Open the app in a browser.")
@click.pass_context
def main(context: click.Context, /, **server: Any) -> None:
    """Learn item categories from who consumed what. With no command, start the app."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if context.invoked_subcommand is None:
        from hltaf.ui.server import serve  # Streamlit takes a second to import

        serve(**server)


@main.command()
@read_options
@click.option("--pairs", is_flag=True, help="Print only the cleaned CSV user,item.")
def inspect(pairs: bool, **options: Any) -> None:
    """Show how a file is read."""
    data = _read(**options)
    if pairs:
        for warning in data.report.warnings:
            _note(f"Warning: {warning}")
        data.to_frame().to_csv(sys.stdout.buffer, index=False, lineterminator="\n", encoding="utf-8")
    else:
        click.echo(report_text(data))


@main.command()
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
    with _writing(output, *options["logs"], options["items"]) as file:
        data = _read(**options)
        with _progress() as progress:
            tree = hltaf.learn(data, progress=progress, **settings)
        tree, unmatched = hltaf.carry_names(old, tree) if old else (tree, [])
        write_project(hltaf.Project(Path(output).stem, data, tree, unmatched_names=unmatched), file)
    _note(report_text(data))
    _note(
        "Categories, broad to specific: "
        f"{', '.join(f'{len(tree.at_level(level)):,}' for level in range(tree.depth, 0, -1))}"
    )
    _note(tree.name_use.explain(tree.settings))
    if unmatched:
        _note(f"No new category matches: {'; '.join(unmatched)}")


@main.command()
@project_argument
@click.argument("titles", metavar="TITLES.csv")
@output_option
def rename(project_file: str, titles: str, output: str) -> None:
    """Take the titles that you changed in an export of --format categories."""
    project = hltaf.load(project_file)
    tree = hltaf.read_titles(project.require_tree(), titles)
    with _writing(output, titles) as file:
        write_project(replace(project, tree=tree), file)
    changed = len(tree.edits[-1].subject) if tree is not project.tree else 0
    _note(f"Renamed {counted(changed, 'category', 'categories')}.")


@main.command()
@project_argument
@click.option("--format", "form", type=click.Choice(list(FORMATS)), help="[default: the output's extension, or csv]")
@output_option
def export(project_file: str, form: str | None, output: str) -> None:
    """Write the tree for other programs, or as a web page."""
    project, extension = hltaf.load(project_file), Path(output).suffix[1:].lower()
    with _writing(output, project_file) as file:
        file.write(
            hltaf.export(
                project.require_tree(),
                form or (extension if extension in FORMATS else "csv"),
                project.name,
                project.credit,
            )
        )


@main.command()
@project_argument
@click.option("--user", metavar="ID")
@click.option("--all-users", is_flag=True)
@click.option("--basket", multiple=True, metavar="ITEM", help="An item id of a new visitor; repeat for more.")
@click.option("--rerank", metavar="FILE", help="Re-rank an outside table of user, item, score or rank.")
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
@output_option
def recommend(
    project_file: str,
    user: str | None,
    all_users: bool,
    basket: tuple[str, ...],
    rerank: str | None,
    base: str | None,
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
        _note(f"Using the adopted setting: {base}, level {adopted.level}, alpha {adopted.alpha}.")
    tree.data.user_positions([] if user is None else [user])  # an unknown user should not wait for training
    with _writing(output, project_file, rerank) as file, _progress() as progress:
        if rerank:
            lists, notes = hltaf.rerank(tree, rerank, progress=progress, **settings)
            _note("\n".join(notes))
        else:
            car = hltaf.CAR(tree, base or "wrmf", progress=within(progress, 0, 0.5))
            if all_users:
                write_csv((block[COLUMNS] for block in car.recommend_all(within(progress, 0.5, 1), **settings)), file)
                return
            lists = car.offer(user, basket, **settings).car
        file.write(csv_bytes(lists[COLUMNS]))


@main.command()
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
    with _writing(output, project_file) as file, _progress() as progress:
        results = hltaf.evaluate_bases(tree, bases, progress=progress, **settings)
        file.write(csv_bytes(pd.concat(result.to_frame(full) for result in results)))
    for result in results:
        _note(f"{result.base}: {result.finding()}\n{result.method()}")
    if tree.edits:
        _note("This scores the tree as it is learned, without your edits.")
