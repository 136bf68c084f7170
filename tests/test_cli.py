import io
import json

import pandas as pd
import pytest
from click.testing import CliRunner

import hltaf
from hltaf.cli import main
from tests.conftest import INPUTS


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def shop(log, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cli")
    log.to_csv(folder / "log.csv", index=False)
    result = run("learn", folder / "log.csv", "--method", "paper", "--seed", 2, "-o", folder / "shop.hltaf")
    assert (result.exit_code, result.stdout) == (0, "") and "900 customers" in result.stderr
    return folder / "shop.hltaf"


def test_inspect():
    assert run("inspect", INPUTS / "leading_zeros.csv", "--pairs").stdout == "user,item\n007,0108\n007,108\n7,108\n"
    assert "4 rows: 3 kept, 0 repeated, 1 dropped" in run("inspect", INPUTS / "float_ids.csv").stdout


def test_export_is_the_python_table(shop, data, tmp_path):
    run("export", shop, "--format", "csv", "-o", tmp_path / "tree.csv")
    assert (
        pd.read_csv(tmp_path / "tree.csv").to_dict() == hltaf.learn(data, method="paper", seed=2).to_frame().to_dict()
    )
    run("export", shop, "-o", tmp_path / "tree.json")
    assert json.loads((tmp_path / "tree.json").read_bytes())["name"] == "shop"


def test_recommend_and_evaluate(shop):
    def table(*arguments):
        return pd.read_csv(io.BytesIO(run(*arguments, "-o", "-").stdout_bytes))

    one = table("recommend", shop, "--user", "user3", "-k", 4)
    everyone = table("recommend", shop, "--all-users", "-k", 4)
    assert ",".join(one) == "user,rank,item,name,category,reason,category_id" and one["rank"].tolist() == [1, 2, 3, 4]
    assert len(everyone) == 3600 and everyone[everyone["user"] == "user3"].reset_index(drop=True).equals(one)
    figures = table("evaluate", shop, "--base", "item-knn", "-k", 5, "--split", "user-time", "--alpha", 3)
    assert ",".join(figures) == "base,level,alpha,precision,recall,ndcg,diversity,personalization,users"
    assert figures[["level", "alpha"]].to_numpy().tolist()[:2] == [[0, 0], [1, 3]]


def test_a_mistake_gives_one_message_and_no_file(shop, tmp_path):
    out = tmp_path / "out"
    mistakes = {
        "empty": ("learn", INPUTS / "empty.csv", "-o", out),
        "No such file": ("learn", tmp_path / "missing.csv", "-o", out),
        "Could not write": ("export", shop, "-o", tmp_path / "no" / "folder"),
        "also an input": ("export", shop, "-o", shop),
        "not a hltaf project": ("export", INPUTS / "quoted.csv", "-o", out),
        "no user “nobody”": ("recommend", shop, "--user", "nobody", "-o", out),
        "no level 12": ("recommend", shop, "--all-users", "--level", 12, "-o", out),
        "exactly one of": ("recommend", shop, "-o", out),
        "--show": ("--mode", "read-only"),
    }
    for words, arguments in mistakes.items():
        result = run(*arguments)
        assert result.exit_code in (1, 2) and words in result.stderr and result.stderr.count("Error") == 1
        assert not list(tmp_path.iterdir())
