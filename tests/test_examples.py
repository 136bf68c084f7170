"""Every public call is documented, and every example in a docstring runs."""

import ast
import doctest
import inspect
import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hltaf
from tests.conftest import ROOT

REFERENCE = (ROOT / "docs" / "reference.md").read_text("utf-8")


def examples():
    """Yield the examples of each docstring in the package that has any."""
    for path in sorted((ROOT / "hltaf").rglob("*.py")):
        source = path.read_text("utf-8")
        for node in ast.walk(ast.parse(source)) if ">>>" in source else ():
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                steps = doctest.DocTestParser().get_examples(ast.get_docstring(node) or "")
                if steps:
                    yield pytest.param(steps, id=f"{path.stem}.{node.name}")


def public_calls():
    """Yield what the package exports, and those members of `edits`, `CAR` and `Evaluation` that the reference lists."""
    for name in hltaf.__all__:
        if name != "edits":
            yield getattr(hltaf, name)
    for owner, opening in (
        (hltaf.edits, "| `edits`"),
        (hltaf.CAR, "| `CAR("),
        (hltaf.Evaluation, "| `evaluate_bases("),
    ):
        (row,) = (line for line in REFERENCE.splitlines() if line.startswith(opening))
        for name, member in inspect.getmembers(owner, inspect.isfunction):
            if re.search(rf"`{name}[`(]", row):
                yield member


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The samples, and the files that the examples name."""
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(ROOT / "sample_data", folder / "sample_data")
    shutil.copy(folder / "sample_data" / "movies.hltaf", folder)
    rows = np.arange(60)
    till = pd.DataFrame(
        {"Email": rows % 12, "Item": rows % 7, "Net": 2.5, "Status": np.where(rows % 9, "Paid", "Lost")}
    )
    for name in ("orders.csv", "may.csv", "june.csv"):
        till.to_csv(folder / name, index=False)
    candidates = pd.DataFrame({"user": "15", "item": rows + 1, "prediction": 1 / (rows + 1)})
    candidates.to_csv(folder / "candidates.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def given(folder):
    """The names that the examples take for granted."""
    project = hltaf.load(folder / "movies.hltaf")
    tree = project.tree
    films = pd.DataFrame({"Type": "simple", "SKU": tree.data.item_ids, "Name": tree.data.item_names})[:200]
    films.assign(ID=range(1, 201), Categories="", Published=1, **{"Regular price": 3, "Cross-sells": ""}).to_csv(
        folder / "products.csv", index=False
    )
    evaluate = cache(hltaf.evaluate_bases)  # several examples make the same slow call
    (result,) = evaluate(tree, "auto", k=10)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hltaf, "evaluate_bases", evaluate)
        yield {
            "hltaf": hltaf,
            "np": np,
            "pd": pd,
            "Path": Path,
            "project": project,
            "tree": tree,
            "car": hltaf.CAR(tree),
            "result": result,
        }


@pytest.mark.parametrize("steps", list(examples()))
def test_the_example_runs(steps, given, folder, monkeypatch, capsys):
    """Output is compared only where the example shows some."""
    monkeypatch.chdir(folder)
    names = dict(given)
    for step in steps:
        exec(compile(step.source, "<example>", "single"), names)
        printed = capsys.readouterr().out
        assert not step.want or printed == step.want


def test_every_public_call_has_arguments_a_result_and_an_example():
    missing = []
    for call in public_calls():
        sections = ["Example:"]
        if not inspect.isclass(call):
            takes_arguments = set(inspect.signature(call).parameters) - {"self"}
            sections += ["Returns:", "Args:"] if takes_arguments else ["Returns:"]
        missing += [(call.__qualname__, section) for section in sections if section not in call.__doc__]
    assert missing == []
