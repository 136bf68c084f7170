"""The `hltaf` command starts the app, and holds the other commands."""

import sys
from typing import Any

import click

from hltaf import hosting
from hltaf.cli import exporting, learning, reading, recommending, teaching, titling
from hltaf.errors import HltafError

COMMANDS = [
    reading.inspect,
    learning.learn,
    learning.update,
    teaching.questions,
    teaching.teach,
    titling.rename,
    titling.retitle,
    titling.assistant,
    exporting.export,
    exporting.audience,
    exporting.publish,
    recommending.recommend,
    recommending.evaluate,
]


class _Commands(click.Group):
    """Turns the errors that a user can mend into short messages."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        """Run without expanding wildcards. On Windows, Click would turn the * of --show and --sheet into files."""
        options["windows_expand_args"] = False
        return super().main(*arguments, **options)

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
    commands=COMMANDS,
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
@click.option("--meaning", metavar="auto|off|FOLDER", help="The sentence model that reads item names.  [default: auto]")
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
