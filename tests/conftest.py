import gc
from pathlib import Path

import hypothesis
import pandas as pd
import pytest

import hltaf
from hltaf.cli import choice_cache
from hltaf.project.folder import FolderStore
from tests import storefront
from tests.planted import planted_log
from tests.shops import sales_log

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
hypothesis.settings.load_profile("seeded")

pytest_plugins = ["tests.browsing"]

ROOT = Path(__file__).parents[1]
INPUTS = ROOT / "tests" / "inputs"


def pytest_collection_finish():
    gc.freeze()  # or every job and property test would have the collector walk through all imported modules


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test sees or touches the real data folder."""
    monkeypatch.setenv("HLTAF_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("HLTAF_MODE", raising=False)
    monkeypatch.setattr(choice_cache, "FOLDER", tmp_path / "choices")
    return tmp_path / "home"


@pytest.fixture(scope="session")
def log():
    return planted_log()


@pytest.fixture(scope="session")
def data(log):
    return hltaf.read_interactions(log)


@pytest.fixture(scope="session")
def tree(data):
    return hltaf.learn(data, most_top_categories=6)


@pytest.fixture
def store(home, tree):
    store = FolderStore(home)
    store.put("shop", hltaf.Project("Shop", tree.data, tree))
    return store


@pytest.fixture(scope="session")
def bakery():
    """With money and dates."""
    tree = hltaf.learn(hltaf.read_interactions(sales_log()))
    return hltaf.Project("Bakery", tree.data, tree)


@pytest.fixture(scope="session")
def clothes():
    """With sizes."""
    return hltaf.learn(hltaf.read_interactions(storefront.orders()))


@pytest.fixture(scope="session")
def markup_tree():
    return hltaf.learn(hltaf.read_interactions(INPUTS / "markup_names.csv"))


def from_pairs(pairs):
    return hltaf.read_interactions(pd.DataFrame(list(pairs), columns=["user", "item"]))


def pairs_of(data):
    return sorted(map(tuple, data.to_frame().to_numpy().tolist()))


def baskets_of(data):
    return sorted(sorted(items) for _, items in data.to_frame().groupby("user")["item"])


def assert_whole(tree):
    """Every item is in exactly one category per level, and the levels nest."""
    frame = tree.to_frame()[: len(tree.data.item_ids)]  # unsold items come after
    assert sorted(frame["item"]) == list(tree.data.item_ids)
    for level in range(1, tree.depth + 1):
        assert (tree.forest.level[frame[f"level_{level}"]] == level).all()
        inside = [item for category in tree.at_level(level) for item in tree.items_of(category, with_hidden=True)]
        assert sorted(inside) == list(range(len(frame)))
        if level > 1:
            assert (frame.groupby(f"level_{level - 1}")[f"level_{level}"].nunique() == 1).all()
