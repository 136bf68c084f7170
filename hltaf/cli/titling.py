"""The commands that change titles."""

import sys
from dataclasses import replace
from pathlib import Path

import click
from charset_normalizer import from_bytes

import hltaf
from hltaf.cli.common import not_in_titles_option, note, output_option, project_argument, writing
from hltaf.cli.teaching import save_taught
from hltaf.errors import HltafError
from hltaf.phrases import counted
from hltaf.project.file import write as write_project
from hltaf.tree.answers import CODE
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
    """Read a text file, or standard input, in whatever encoding it was saved."""
    try:
        content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise HltafError(f"Cannot open {path}: {error.strerror}. Check its path.") from error
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return str(from_bytes(content).best() or "")


def _take_menu(project: hltaf.Project, text: str, output: str | None, source: str) -> None:
    tree = project.require_tree()
    table = hltaf.assistant_answers(tree, text)
    for department, names in table.groupby("department", sort=False)["name"]:
        click.echo(f"{department}: {'; '.join(names)}", err=bool(output))
    if not output:
        note("Nothing was changed. Add -o to teach the project these answers.")
        return
    departments = [] if tree.menu.is_whole else table["department"].unique().tolist()
    save_taught(
        project, dict(zip(table["item"], table["department"], strict=True)), departments, "auto", output, source
    )


@click.command()
@project_argument
@click.option(
    "--answer", metavar="FILE", help="The assistant's answer; - is standard input. Without -o, only a preview."
)
@click.option(
    "--category", type=int, default=ROOT, show_default=False, metavar="N", help="Ask only about what is inside it."
)
@click.option("--menu", is_flag=True, help="Ask for a menu and the places of about 150 items, in place of titles.")
@click.option("-o", "--output", metavar="FILE", help="For the text, or with --answer for the project.")
def assistant(project_file: str, answer: str | None, category: int, menu: bool, output: str | None) -> None:
    """Write a text that asks any chat assistant for titles or a menu, or take its answer."""
    project = hltaf.load(project_file)
    tree = project.require_tree()
    if answer is None:
        with writing(output or "-", project_file) as file:
            file.write(hltaf.assistant_prompt(tree, category, menu=menu).encode())
        return
    text = _text_of(answer)
    if menu or CODE.search(text):
        _take_menu(project, text, output, answer)
        return
    table = hltaf.assistant_titles(tree, text)
    for number, old, new in table.itertuples(index=False):
        click.echo(f"{number}: {old} -> {new}", err=bool(output))
    if output:
        _save(project, hltaf.edits.apply(tree, *as_edits(table)), output, answer)
    else:
        note("Nothing was changed. Add -o to save the project with these titles.")
