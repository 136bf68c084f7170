"""The commands that change titles."""

import sys
from dataclasses import replace
from pathlib import Path

import click
from charset_normalizer import from_bytes

import hltaf
from hltaf.cli.common import not_in_titles_option, note, output_option, project_argument, writing
from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.project.file import write as write_project
from hltaf.tree.assistant import as_edits
from hltaf.tree.categories import ROOT


def _save(project: hltaf.Project, tree: hltaf.CategoryTree, output: str, *inputs: str) -> None:
    old = project.require_tree()
    with writing(output, *inputs) as file:
        write_project(replace(project, tree=tree), file)
    changed = sum(tree.title(category) != old.title(category) for category in tree.sizes.nonzero()[0].tolist())
    note(f"Renamed {counted(changed, 'category', 'categories')}.")


@click.command()
@project_argument
@click.argument("titles", metavar="TITLES.csv")
@output_option
def rename(project_file: str, titles: str, output: str) -> None:
    """Take the titles that you changed in an export of --format categories."""
    project = hltaf.load(project_file)
    _save(project, hltaf.read_titles(project.require_tree(), titles), output, titles)


@click.command()
@project_argument
@not_in_titles_option
@output_option
def retitle(project_file: str, not_in_titles: tuple[str, ...], output: str) -> None:
    """Write hltaf's own titles afresh. Names that you gave stay."""
    project = hltaf.load(project_file)
    tree = project.require_tree()
    _save(project, hltaf.edits.apply(tree, hltaf.edits.retitle(not_in_titles or tree.not_in_titles)), output)


def _text_of(path: str) -> str:
    try:
        content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise HltafError(f"Cannot open {path}: {error.strerror}. Check its path.") from error
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return str(from_bytes(content).best() or "")


@click.command()
@project_argument
@click.option(
    "--answer", metavar="FILE", help="The assistant's answer; - is standard input. Without -o, only a preview."
)
@click.option(
    "--category", type=int, default=ROOT, show_default=False, metavar="N", help="Ask only about what is inside it."
)
@click.option("-o", "--output", metavar="FILE", help="For the text, or with --answer for the project.")
def assistant(project_file: str, answer: str | None, category: int, output: str | None) -> None:
    """Write a text that asks any chat assistant for titles, or take its answer."""
    project = hltaf.load(project_file)
    tree = project.require_tree()
    if answer is None:
        with writing(output or "-", project_file) as file:
            file.write(hltaf.assistant_prompt(tree, category).encode())
        return
    table = hltaf.assistant_titles(tree, _text_of(answer))
    for number, old, new in table.itertuples(index=False):
        click.echo(f"{number}: {old} -> {new}", err=bool(output))
    if output:
        _save(project, hltaf.edits.apply(tree, *as_edits(table)), output, answer)
    else:
        note("Nothing was changed. Add -o to save the project with these titles.")
