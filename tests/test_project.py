"""The project file and the folder of projects."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hltaf
from hltaf import edits, hosting
from hltaf.project import file
from hltaf.project.model import Adopted
from hltaf.project.store import FolderStore, new_key
from tests.conftest import ROOT, assert_whole

VERSION_1 = ROOT / "tests" / "fixtures" / "version-1.hltaf"


def with_member(name, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return buffer


def with_array(name, change):
    def rewrite(content):
        buffer = io.BytesIO()
        np.save(buffer, change(np.load(io.BytesIO(content))))
        return buffer.getvalue()

    return with_member(f"{name}.npy", rewrite)


def with_manifest(**changes):
    return with_member("project.json", lambda content: json.dumps(json.loads(content) | changes))


def renamed(category, name):
    return lambda project: replace(project, tree=edits.apply(project.tree, edits.rename(category, name)))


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


def test_saving_and_loading_change_nothing(tmp_path):
    hltaf.save(hltaf.load(VERSION_1), tmp_path / "a.hltaf")
    hltaf.save(hltaf.load(tmp_path / "a.hltaf"), tmp_path / "b.hltaf")
    assert (tmp_path / "a.hltaf").read_bytes() == (tmp_path / "b.hltaf").read_bytes()
    assert hltaf.load(tmp_path / "b.hltaf").tree.to_frame().equals(hltaf.load(VERSION_1).tree.to_frame())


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
    at, byte = draws.draw(st.integers(0, 600)), draws.draw(st.binary(min_size=1, max_size=1))
    with suppress(hltaf.HltafError):
        assert_whole(hltaf.load(with_member(member, lambda content: content[:at] + byte + content[at + 1 :])).tree)


def test_a_newer_or_oversized_file_says_so(monkeypatch):
    with pytest.raises(hltaf.HltafError, match="newer hltaf.*Upgrade"):
        hltaf.load(with_manifest(version=file.VERSION + 1))
    monkeypatch.setattr(file, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(hltaf.HltafError, match="unpacks to more than"):
        hltaf.load(VERSION_1)


def test_a_full_disk_loses_neither_the_file_nor_the_change(store, home, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        store.update("shop", renamed(0, "Teas"))
    assert "No space left" in store.unsaved["shop"] and store.get("shop").tree.names == {0: "Teas"}
    assert hltaf.load(home / "shop.hltaf").tree.names == {} and not list(home.glob(".*.part"))
    store.update("shop", lambda project: project)
    assert not store.unsaved and hltaf.load(home / "shop.hltaf").tree.names == {0: "Teas"}


def test_a_folder_that_cannot_be_made_keeps_projects_in_memory(tmp_path, tree):
    (tmp_path / "file").touch()
    store = FolderStore(tmp_path / "file" / "home")
    store.put("shop", hltaf.Project("Shop", tree.data, tree))
    assert "HLTAF_HOME" in store.unsaved["shop"] and [entry.name for entry in store.entries()] == ["Shop"]


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_a_kill_in_the_middle_of_saving_keeps_the_old_file(store, home):
    before = (home / "shop.hltaf").read_bytes()
    script = (
        "import hltaf, numpy, os, sys; p = hltaf.load(sys.argv[1]); numpy.save = lambda *a, **k: "
        "os.kill(os.getpid(), 9); hltaf.save(p, sys.argv[1])"
    )
    assert (
        subprocess.run([sys.executable, "-c", script, home / "shop.hltaf"], check=False).returncode == -signal.SIGKILL
    )
    assert (home / "shop.hltaf").read_bytes() == before and [entry.key for entry in store.entries()] == ["shop"]


def test_edits_from_two_servers_at_once_all_last(store, home):
    stores = [store, FolderStore(home)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: stores[n % 2].update("shop", renamed(n, f"Name {n}")), range(8)))
    assert store.get("shop").tree.names == stores[1].get("shop").tree.names == {n: f"Name {n}" for n in range(8)}


def test_a_damaged_project_does_not_hide_the_others(store, home):
    (home / "broken.hltaf").write_bytes(b"oops")
    assert {entry.key: bool(entry.problem) for entry in store.entries()} == {"shop": False, "broken": True}


@pytest.mark.parametrize("name", ["../outside", "/etc/outside", "..\\outside", "..", "a\0b", "東京"])
def test_names_cannot_reach_outside_the_folder(store, home, name):
    hltaf.save(store.get("shop"), home.parent / "outside.hltaf")
    with pytest.raises(hltaf.HltafError, match="not here"):
        store.get(name)
    store.put(key := new_key(name), replace(store.get("shop"), name=name))
    assert hltaf.load(home / f"{key}.hltaf").name == name


@pytest.mark.parametrize(
    ("setting", "address", "hosts", "headers", "mode"),
    [
        ("", "127.0.0.1", ["localhost", "::1"], ["Host"], "local"),
        ("", "0.0.0.0", [], [], "private"),
        ("", None, [], [], "private"),
        ("", "127.0.0.1", ["shop.example"], [], "private"),
        ("", "127.0.0.1", [], ["X-Forwarded-For"], "private"),
        ("local", "0.0.0.0", [], [], "private"),
        ("shared", "0.0.0.0", [], [], "shared"),
    ],
)
def test_only_a_server_that_nobody_else_can_reach_is_local(monkeypatch, setting, address, hosts, headers, mode):
    monkeypatch.setenv("HLTAF_MODE", setting)
    assert hosting.mode_for(address, hosts, headers) == mode
