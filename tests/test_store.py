"""The folder of projects: nothing is lost in saving, and no key leads outside it."""

import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from filelock import FileLock

import hltaf
from hltaf import edits, output
from hltaf.project import folder
from hltaf.project.folder import FolderStore
from hltaf.project.store import new_key


def renamed(category, name):
    return lambda project: replace(project, tree=edits.apply(project.tree, edits.rename(category, name)))


def test_a_key_is_never_a_path(store, home):
    store.put("inner", store.get("shop"))
    for key in (str(home / "inner"), f"x/../../{home.name}/inner"):
        with pytest.raises(hltaf.HltafError, match="not here"):
            store.get(key)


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


def test_a_busy_lock_loses_neither_sides_edit(store, home, monkeypatch):
    monkeypatch.setattr(folder, "LOCK_SECONDS", 0)
    with FileLock(home / ".lock"):
        store.update("shop", renamed(0, "Teas"))
        assert "lock" in store.unsaved["shop"] and hltaf.load(home / "shop.hltaf").tree.names == {}
        with pytest.raises(hltaf.HltafError, match="Could not delete"):
            store.delete("shop")
    FolderStore(home).update("shop", renamed(1, "Jams"))
    store.update("shop", lambda project: project)
    assert not store.unsaved and hltaf.load(home / "shop.hltaf").tree.names == {0: "Teas", 1: "Jams"}


def test_unsaved_work_that_no_longer_fits_is_kept_as_a_copy(store, home, monkeypatch):
    monkeypatch.setattr(folder, "LOCK_SECONDS", 0)
    with FileLock(home / ".lock"):
        store.update("shop", renamed(0, "Teas"))
    FolderStore(home).update(
        "shop", lambda project: replace(project, tree=edits.apply(project.tree, edits.merge(0, 1)))
    )
    with pytest.raises(hltaf.HltafError, match="my changes"):
        store.update("shop", lambda project: project)
    kinds = {entry.name: store.get(entry.key).tree.edits[0].kind for entry in FolderStore(home).entries()}
    assert kinds == {"Shop": "merge", "Shop (my changes)": "rename"}


@pytest.mark.skipif(os.name == "nt", reason="needs permission bits")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_saving_keeps_the_permissions(store, home, mode):
    (home / "shop.hltaf").chmod(mode)
    store.update("shop", renamed(0, "Teas"))
    assert (home / "shop.hltaf").stat().st_mode & 0o777 == mode


def test_a_rename_that_windows_refuses_for_a_moment_is_tried_again(store, home, monkeypatch):
    rename = os.replace
    refusals = [PermissionError()] * 2

    def reluctant(*paths):
        if refusals:
            raise refusals.pop()
        rename(*paths)

    monkeypatch.setattr(output, "RENAME_PAUSES", (0, 0))
    monkeypatch.setattr(os, "replace", reluctant)
    store.update("shop", renamed(0, "Teas"))
    assert hltaf.load(home / "shop.hltaf").tree.names == {0: "Teas"}


@pytest.mark.parametrize("name", ["shop (1)", "Müller & Söhne, 2025", "[old] shop"])
def test_a_file_of_any_name_is_listed(store, home, name):
    (home / "shop.hltaf").rename(home / f"{name}.hltaf")
    assert [entry.key for entry in store.entries()] == [name] and store.get(name).name == "Shop"
