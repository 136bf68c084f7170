"""The commands share these options, notes, the progress bar and safe writing."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import click
from tqdm import tqdm

from hltaf.errors import HltafError
from hltaf.output import replacing
from hltaf.progress import DOWNLOADING, Progress

project_argument = click.argument("project_file", metavar="SHOP.hltaf")
output_option = click.option(
    "-o", "--output", required=True, metavar="FILE", help="Where to write; - is standard output."
)
exact_ids_option = click.option(
    "--exact-ids", is_flag=True, help="Write ids such as +4412 without the apostrophe that protects a spreadsheet."
)
meaning_option = click.option(
    "--meaning",
    default="auto",
    metavar="auto|off|FOLDER",
    help="The sentence model that reads item names. auto downloads a public one, once.",
)
not_in_titles_option = click.option(
    "--not-in-titles", multiple=True, metavar="WORD", help="Such as your shop's own name; repeat for more."
)
alpha_option = click.option(
    "--alpha", type=int, help="For the paper's quotas: the items that earn a category places.  [default: automatic]"
)


def note(text: str) -> None:
    """Print to standard error, which keeps standard output free for results."""
    click.echo(text, err=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a progress callback that draws a bar in a terminal."""
    with tqdm(total=100, leave=False, disable=None, bar_format="{percentage:3.0f}% {bar:20} {desc}") as bar:
        announced: set[str] = set()

        def show(fraction: float, stage: str) -> None:
            if stage.startswith(DOWNLOADING) and stage not in announced:  # also where no bar is drawn
                announced.add(stage)
                bar.write(f"{stage[0].upper()}{stage[1:]}.", sys.stderr)
            bar.set_description_str(stage, refresh=False)
            bar.update(max(0, 100 * fraction - bar.n))

        yield show


@contextmanager
def writing(output: str, *inputs: str | None) -> Iterator[IO[bytes]]:
    """Open the output, which may not be an input. Enter this before the work, to refuse a wrong path at once."""
    if any(source and Path(source).resolve() == Path(output).resolve() for source in inputs):
        raise HltafError(f"{output} is also an input, and writing would destroy it. Give -o another name.")
    if output == "-":
        yield sys.stdout.buffer
    else:
        with replacing(output) as file:
            yield file
