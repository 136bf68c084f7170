"""The samples come learned and evaluated. If one of these fails, run: python -m sample_data.learn_samples"""

import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import hltaf
from hltaf.project import file
from hltaf.recommend.fitted import fitted_to
from sample_data.learn_samples import CREDITS, HERE, learned
from tests.conftest import ROOT
from tests.driving import press, visit, words
from tests.planted import purity

FIRST_CLICK = """
from hltaf.ui.shared import warmup
warmup.begin = lambda: None
from tests.driving import press, visit
for name in ("groceries", "movies"):
    assert press(visit("Home"), f"Explore the {name}").get("plotly_chart")
    assert visit("Browse", project=f"sample-{name}", category="0").get("plotly_chart")
    assert visit("Evaluate", project=f"sample-{name}", wait=False).metric
"""


@pytest.mark.parametrize("name", CREDITS)
def test_a_sample_is_what_the_learner_and_the_format_give_now(name):
    """Another processor rounds differently, so the trees are held to be alike, and not equal."""
    shipped = hltaf.load(HERE / f"{name}.hltaf")
    fresh = learned(name)
    old = shipped.tree
    new = fresh.tree
    assert file.is_current(HERE / f"{name}.hltaf") and shipped.data.has_pairs_of(fresh.data)
    assert (shipped.data.report, shipped.own_categories) == (fresh.data.report, fresh.own_categories)
    pd.testing.assert_frame_equal(shipped.data.sales.rows, fresh.data.sales.rows)
    assert (old.settings, old.basis.name_weight) == (new.settings, new.basis.name_weight)
    assert len(old.at_level(1)) == pytest.approx(len(new.at_level(1)), rel=0.1)
    known = ~old.thin_items
    assert purity(old.assignment[0, known], new.assignment[0, known]) > 0.5
    strengths = [np.mean(tree.forest.strength[tree.at_level(1)]) for tree in (old, new)]
    assert strengths[0] == pytest.approx(strengths[1], rel=0.1)
    assert shipped.evaluations["auto"].k == 10 and shipped.evaluations["auto"].curves and fitted_to(shipped.data).choice


def test_the_first_clicks_compile_nothing(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    subprocess.run([sys.executable, "-c", FIRST_CLICK], cwd=ROOT, env=environment, check=True, capture_output=True)
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_sample_is_one_click_and_its_evaluation_is_not_replaced_unasked(home):
    app = press(visit("Home"), "Explore the groceries")
    assert "CC0" in words(app) and hltaf.load(home / "sample-groceries.hltaf").evaluations
    app = press(visit("Learn", project="sample-groceries"), "Learn again")
    assert "drops its evaluation" in words(app) and hltaf.load(home / "sample-groceries.hltaf").evaluations
    press(app, "Replace it")
    assert not hltaf.load(home / "sample-groceries.hltaf").evaluations


def test_a_sample_saved_in_format_version_1_stays_beside_the_new_one(store, home):
    shutil.copy(ROOT / "tests/fixtures/version-1.hltaf", home / "sample-groceries.hltaf")
    assert "earns most" in press(visit("Home"), "Explore the groceries").button(key="finding-0").label
    assert store.get("sample-groceries").name == "Café"
