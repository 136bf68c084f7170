"""The examples in the README and docs/ run, and what they link to and list exists."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

import hltaf
from hltaf import cli
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = ROOT / "docs" / "reference.md"


def examples(page, language):
    return "".join(re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL))


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    return tmp_path


def test_the_python_examples_run(checkout):
    code = examples(REFERENCE, "python")
    printed = subprocess.run([sys.executable, "-X", "utf8", "-c", code], cwd=checkout, check=True, capture_output=True)
    assert (
        b"Because" in printed.stdout and "Family favourites" in hltaf.load(checkout / "named.hltaf").tree.names.values()
    )


def test_the_command_examples_run(checkout, monkeypatch):
    monkeypatch.chdir(checkout)
    for line in examples(REFERENCE, "sh").splitlines():
        program, *arguments = shlex.split(line.partition(" > ")[0])
        assert program == "hltaf" and CliRunner().invoke(cli.main, arguments, catch_exceptions=False).exit_code == 0
    assert all((checkout / name).stat().st_size for name in ("movies.html", "lists.csv", "scores.csv"))


def test_the_hosting_examples_are_understood():
    lines = examples(ROOT / "docs" / "hosting.md", "sh").splitlines()
    assert [cli.main.make_context("hltaf", shlex.split(line)[1:]).params["browser"] for line in lines] == [False] * 3


def test_every_public_name_is_in_the_reference():
    assert [name for name in hltaf.__all__ if not re.search(rf"[`.]{name}\b", REFERENCE.read_text("utf-8"))] == []


def anchor_of(title):
    """As GitHub makes it, without punctuation."""
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert heading in map(anchor_of, titles)
