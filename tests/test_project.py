"""The project file: every released version opens whole, and a damaged one is refused."""

import io
import json
import re
import zipfile
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hltaf
from hltaf.data.statement import statement_of
from hltaf.project import archive
from hltaf.project.model import Adopted
from hltaf.recommend.fitted import fitted_to
from tests import books
from tests.conftest import ROOT, assert_whole

VERSION_1, VERSION_2, VERSION_3 = (ROOT / "tests" / "fixtures" / f"version-{n}.hltaf" for n in (1, 2, 3))


def with_member(name, change, source=VERSION_1):
    buffer = io.BytesIO()
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return buffer


def with_array(name, change, source=VERSION_1):
    def rewrite(content):
        buffer = io.BytesIO()
        np.save(buffer, change(np.load(io.BytesIO(content))))
        return buffer.getvalue()

    return with_member(f"{name}.npy", rewrite, source)


def with_manifest(**changes):
    return with_member("project.json", lambda content: json.dumps(json.loads(content) | changes))


def test_a_version_1_file_opens_whole():
    project = hltaf.load(VERSION_1)
    assert_whole(project.tree)
    released = pd.read_csv(VERSION_1.with_suffix(".csv"))
    exported = pd.read_csv(io.BytesIO(hltaf.export(project.tree, "csv")))
    assert exported.iloc[:, : released.shape[1]].equals(released) and exported.filter(like="title_").notna().all(
        axis=None
    )
    assert list(exported)[released.shape[1] :] == ["title_1", "title_2"]
    assert (project.name, project.credit, project.unmatched_names) == ("Café", "Planted data.", ["Lost"])
    assert [edit.kind for edit in project.tree.edits] == ["rename", "move_items", "move_category", "merge", "hide"]
    assert project.adopted == Adopted("popular", 1, 2) and project.evaluations["popular"].finding().startswith(
        "Categories"
    )
    assert (
        len(project.data.times) == project.data.orders.nnz == project.data.report.kept
        and len(project.own_categories) == 112
    )


def test_a_version_2_file_opens_whole():
    project = hltaf.load(VERSION_2)
    tree = project.tree
    data = project.data
    released = pd.read_csv(VERSION_2.with_suffix(".csv"))
    assert_whole(tree)
    figures = released.columns.drop(["title", "label"])
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(hltaf.export(tree, "categories")))[figures], released[figures])
    assert [edit.kind for edit in tree.edits] == [
        "rename",
        "move_items",
        "merge",
        "hide",
        "split",
        "new_category",
        "fits_nowhere",
    ]
    assert (data.sales.currencies, data.unsold, data.guests.sum()) == (["EUR", "GBP"], {"s99": "Plum Tart"}, 6)
    assert (tree.basis.name_weight, data.details[0].column, fitted_to(data).choice.base) == (0.5, "category", "wrmf")
    assert project.adopted == Adopted("auto", 0, 0, 5) and project.evaluations["auto"].row("soft")["diversity"]
    assert set(project.changes.new_items) == {"s05", "s35", "s65", "x1"} and len(data.lines.opening.order_marks) == len(
        data.order_times
    )


@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("sales/item", lambda items: items + 1000),
        ("sales/day", lambda days: days + 10**6),
        ("sales/currency", lambda codes: codes + 2),
        ("sales/units", lambda units: units * np.nan),
        ("users/guest", lambda guests: guests[1:]),
        ("orders/marks", lambda marks: marks.astype(float)),
    ],
)
def test_damage_to_what_version_2_added_is_refused(member, change):
    with pytest.raises(hltaf.HltafError, match="damaged"):
        hltaf.load(with_array(member, change, VERSION_2))


def test_a_version_4_file_opens_whole():
    path = VERSION_3.with_name("version-4.hltaf")
    project = hltaf.load(path)
    for tree, name in ((project.tree, "version-4.csv"), (project.spare.tree, "version-4-spare.csv")):
        assert_whole(tree)
        pd.testing.assert_frame_equal(
            pd.read_csv(io.BytesIO(hltaf.export(tree, "csv"))), pd.read_csv(path.with_name(name))
        )
    assert project.tree.menu.departments == ["Küche, Bad", "Drinks"] and len(project.tree.menu.answers) == 4
    assert project.draft.answers == {"SKU-10": "Drinks", "SKU-11": ""} and project.spare.tree.settings.method == "paper"
    assert project.data.report.recipe.platform == "Shopify" and project.evaluations["popular"].users
    taught = hltaf.teach(project.tree, project.draft.answers, meaning="off")
    assert taught.menu.answers == project.tree.menu.answers | {"SKU-10": "Drinks"}


def test_a_version_3_file_opens_whole_and_without_a_model(monkeypatch):
    monkeypatch.setenv("HLTAF_MEANING", "off")
    project = hltaf.load(VERSION_3)
    released = pd.read_csv(VERSION_3.with_suffix(".csv"))
    tree = project.tree
    orders = books.history(3)
    assert_whole(tree)
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(hltaf.export(tree, "categories")))[released.columns], released)
    assert [edit.kind for edit in tree.edits] == ["rename", "hide", "retitle"] and tree.not_in_titles == ("Birch",)
    assert tree.basis.names_lead and tree.title(tree.unsold["category"][0]) == "Towels"
    assert statement_of(project.data).net == pytest.approx(7755.35, abs=0.005)
    updated = hltaf.update(project, books.export(orders)).data
    once = hltaf.read_interactions(books.export(orders))
    assert statement_of(updated).net == pytest.approx(statement_of(once).net)
    assert project.data.report.recipe.platform == "Shopify" and len(project.data.lines.exports) == 2


@pytest.mark.parametrize("member", ["lines/item", "lines/user", "lines/order", "lines/counted_as", "kinds/of_item"])
def test_damage_to_what_version_3_added_is_refused(member):
    with pytest.raises(hltaf.HltafError, match="damaged"):
        hltaf.load(with_array(member, lambda places: places + 1000, VERSION_3))


@pytest.mark.parametrize("source", [VERSION_1, VERSION_2, VERSION_3], ids=["1", "2", "3"])
def test_saving_and_loading_change_nothing(tmp_path, source):
    hltaf.save(hltaf.load(source), tmp_path / "a.hltaf")
    hltaf.save(hltaf.load(tmp_path / "a.hltaf"), tmp_path / "b.hltaf")
    assert (tmp_path / "a.hltaf").read_bytes() == (tmp_path / "b.hltaf").read_bytes()
    saved = hltaf.load(tmp_path / "b.hltaf")
    first = hltaf.load(source)
    assert saved.tree.to_frame().equals(first.tree.to_frame())
    assert fitted_to(saved.data).choice == fitted_to(first.data).choice
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "b.hltaf") as new:
        assert all(old.read(name) == new.read(name) for name in old.namelist() if re.match("pairs|tree|users", name))


def test_what_was_measured_goes_when_it_no_longer_applies():
    project = hltaf.load(VERSION_2)
    other = replace(project.evaluations["auto"], base="other")
    assert list(project.with_evaluations([other]).evaluations) == ["auto", "other"]
    assert list(project.with_evaluations([replace(other, k=50)]).evaluations) == ["other"]
    assert project.with_new_tree(project.tree, []).adopted is None
    assert not hltaf.update(project, pd.DataFrame({"customer": ["new"], "sku": ["s00"]})).evaluations


@pytest.mark.parametrize(
    "damaged",
    [
        lambda: io.BytesIO(VERSION_1.read_bytes()[:-200]),
        lambda: with_array("pairs/items", lambda items: items + 1),
        lambda: with_array("pairs/items", lambda items: items[::-1]),
        lambda: with_array("pairs/items", lambda items: items.astype(object)),
        lambda: with_array("pairs/start", lambda start: start[::-1]),
        lambda: with_array("pairs/times", lambda times: times[1:]),
        lambda: with_array("orders/user", lambda users: users - 1),
        lambda: with_array("tree/item_parent", lambda parent: parent + 1000),
        lambda: with_array("tree/parent", lambda parent: np.arange(len(parent))),
        lambda: with_array("tree/level", lambda level: level[0]),
        lambda: with_array("tree/prior", lambda prior: prior * np.nan),
        lambda: with_member("tree/users.npy", lambda content: content.replace(b"'shape': (", b"'shape': (9999999")),
        lambda: with_manifest(edits=[["merge", 0, 10**9]]),
        lambda: with_manifest(settings={"largest_category": 64}),
        lambda: with_manifest(adopted={"base": "wrmf", "level": 40, "alpha": 1}),
        lambda: with_manifest(name=["x"]),
    ],
)
def test_a_damaged_file_is_refused_before_any_kernel_sees_it(damaged):
    with pytest.raises(hltaf.HltafError, match="damaged"):
        hltaf.load(damaged())


@given(st.data())
def test_any_changed_byte_gives_a_whole_project_or_a_clear_error(draws):
    member = draws.draw(st.sampled_from(zipfile.ZipFile(VERSION_1).namelist()))
    at = draws.draw(st.integers(0, 600))
    byte = draws.draw(st.binary(min_size=1, max_size=1))
    with suppress(hltaf.HltafError):
        assert_whole(hltaf.load(with_member(member, lambda content: content[:at] + byte + content[at + 1 :])).tree)


def test_a_newer_or_oversized_file_says_so(monkeypatch):
    with pytest.raises(hltaf.HltafError, match="newer hltaf.*Upgrade"):
        hltaf.load(with_manifest(version=archive.VERSION + 1))
    monkeypatch.setattr(archive, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(hltaf.HltafError, match="unpacks to more than"):
        hltaf.load(VERSION_1)


def test_what_would_not_load_is_not_saved(tree, log, tmp_path):
    renumbered = hltaf.read_interactions(log.assign(item=log["item"] + "x"))
    for project in (
        hltaf.Project("Shop", hltaf.read_interactions(log[:500]), tree),
        hltaf.Project("Shop", renumbered, tree),
        hltaf.Project(7, tree.data, tree),
        hltaf.Project("Shop", tree.data, tree, own_categories=["one"]),
    ):
        with pytest.raises(hltaf.HltafError, match="tree.data"):
            hltaf.save(project, tmp_path / "shop.hltaf")
    assert not list(tmp_path.glob("*.hltaf"))
    hltaf.save(hltaf.Project("Shop", hltaf.read_interactions(log), tree), tmp_path / "shop.hltaf")
