"""What each kind of visitor may see, do and keep."""

import threading
import tomllib
import zipfile

import pytest
from streamlit.testing.v1 import AppTest

import hltaf
from hltaf import hosting
from hltaf.project import file, workspaces
from hltaf.project.store import EARLIER, MemoryStore
from hltaf.ui.shared.jobs import worker
from tests.conftest import ROOT
from tests.driving import downloads, settle, visit, widget, words
from tests.test_project import with_manifest
from tests.test_reading import read

SLIPPED = "user,item,phone\nu1,tea,555-0101\nu2,salt, pepper,555-0199\nu1,jam,555-0101\nu3,,555-0142\n"


@pytest.fixture
def audience(store, monkeypatch):
    monkeypatch.setenv("HLTAF_MODE", hosting.READ_ONLY)
    monkeypatch.setenv("HLTAF_SHOW", "*")
    return store


def test_nothing_of_an_unused_column_is_stored(tmp_path):
    data = read(SLIPPED)
    hltaf.save(hltaf.Project("Shop", data), tmp_path / "shop.hltaf")
    with zipfile.ZipFile(tmp_path / "shop.hltaf") as archive:
        assert len(data.report.dropped) == 2 and not any(b"555" in archive.read(name) for name in archive.namelist())


def test_whole_rows_in_a_version_1_file_are_forgotten():
    entry = {"reason": "more cells than there are columns (an unquoted separator?)", "rows": 1, "examples": ["555"]}
    assert hltaf.load(with_manifest(report={"dropped": [entry]})).data.report.dropped[0].examples == []


def test_an_audience_sees_no_example_rows(store, monkeypatch):
    store.put("odd", hltaf.Project("Odd", read(SLIPPED)))
    assert "u3" in words(visit("Data", project="odd"))
    monkeypatch.setenv("HLTAF_MODE", hosting.READ_ONLY)
    monkeypatch.setenv("HLTAF_SHOW", "Odd")
    assert "dropped for no item" in (shown := words(visit("Data", project="odd"))) and "u3" not in shown


def test_an_audience_can_download_nothing_with_user_ids(audience, monkeypatch):
    app = visit("Browse", project="shop", category="0")
    app.session_state["export"] = app.session_state["audience"] = True
    files = downloads(app, monkeypatch)
    assert files and not any(
        "project" in label or "ids" in label or b"user1" in content for label, content in files.items()
    )
    assert not downloads(visit("Recommend", project="shop"), monkeypatch)


def test_read_only_refuses_a_write_even_if_a_page_asks(audience):
    app = AppTest.from_string("from hltaf.ui.shared import state; state.writable_store().delete('shop')").run()
    assert app.exception and "shop" in audience


def test_read_only_reads_only_the_project_that_it_shows(audience, monkeypatch):
    audience.put("other", audience.get("shop"))
    summary = file.summary
    asked = []
    monkeypatch.setattr(file, "summary", lambda path: asked.append(path.stem) or summary(path))
    assert not visit("Browse", project="shop").error and asked == ["shop"]


def test_a_name_with_a_comma_shows_that_project_alone(monkeypatch):
    monkeypatch.setenv("HLTAF_SHOW", hosting.show_setting(["Sales, public", 'The "best"']))
    assert [hosting.is_shown("key", name) for name in ("Sales, public", 'The "best"', "Sales")] == [True, True, False]
    monkeypatch.setenv("HLTAF_SHOW", "Sales, Returns")
    assert hosting.is_shown("key", "Returns")


def test_community_cloud_is_let_in():
    allowed = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())["server"]["allowedHosts"]
    assert hosting.COMMUNITY_CLOUD in allowed


def test_no_garbage_collection_between_runs_can_swallow_a_click_on_the_menu():
    assert tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())["runner"]["postScriptGC"] is False


def test_a_private_workspace_lasts_hours_and_then_goes(data):
    now = [1e9]
    rooms = workspaces.Workspaces(lambda: now[0])
    rooms.of("ann").put("shop", hltaf.Project("Shop", data))
    now[0] += 3600 * (workspaces.KEPT_HOURS - 0.1)
    rooms.tidy()
    assert "shop" in rooms.of("ann") and "shop" not in rooms.of("bob")
    now[0] += 3600 * (workspaces.KEPT_HOURS + 0.1)
    assert "shop" not in rooms.of("ann")


def test_the_longest_idle_workspace_makes_room(log, monkeypatch):
    rooms = workspaces.Workspaces()
    for name in ("ann", "bob", "cat"):
        rooms.of(name).put("shop", project := hltaf.Project("Shop", hltaf.read_interactions(log)))
    assert (size := workspaces.footprint(project, set())) > 8 * len(log)
    monkeypatch.setenv("HLTAF_PRIVATE_MB", str(2.5 * size / 1e6))
    rooms.of("ann")
    rooms.tidy()
    assert ["shop" in rooms.of(name) for name in ("ann", "bob", "cat")] == [True, False, True]


def test_one_visitors_cancel_leaves_the_other_their_training(store):
    release = threading.Event()
    worker.submit(("busy",), lambda progress: release.wait(120))
    try:
        first, second = (visit("Recommend", wait=False, project="shop") for _ in range(2))
        assert "Someone else is waiting" in words(widget(first.button, "Cancel").click().run())
    finally:
        release.set()
    assert "Because" in words(settle(second))


def test_an_earlier_version_is_not_on_show_and_takes_no_place(audience, data):
    audience.put("shop" + EARLIER, audience.get("shop"))
    assert "not on show" in visit("Browse", project="shop" + EARLIER).error[0].value
    for projects in (audience, MemoryStore(2)):
        for key in ("shop", "other", "other" + EARLIER):
            projects.put(key, hltaf.Project(key, data))
        assert {entry.key for entry in projects.entries()} == {"shop", "other"}
        projects.delete("other")
        assert "other" + EARLIER not in projects


@pytest.mark.parametrize(
    ("setting", "address", "hosts", "headers", "mode"),
    [
        ("", "127.0.0.1", ["localhost", "::1"], {"Host": "localhost:8501"}, "local"),
        ("", "127.0.0.1", ["localhost", "*.streamlit.app"], {"Host": "localhost"}, "local"),
        ("", "127.0.0.1", ["localhost", "*.streamlit.app"], {"Host": "shop.streamlit.app"}, "private"),
        ("", "127.0.0.1", [], {"Host": "localhost", "Origin": "https://shop.streamlit.app"}, "private"),
        ("", "0.0.0.0", [], [], "private"),
        ("", None, [], [], "private"),
        ("", "127.0.0.1", ["shop.example"], [], "private"),
        ("", "127.0.0.1", [], {"X-Forwarded-For": "192.0.2.1"}, "private"),
        ("local", "0.0.0.0", [], [], "private"),
        ("shared", "0.0.0.0", [], [], "shared"),
    ],
)
def test_only_a_server_that_nobody_else_can_reach_is_local(monkeypatch, setting, address, hosts, headers, mode):
    monkeypatch.setenv("HLTAF_MODE", setting)
    assert hosting.mode_for(address, hosts, headers) == mode
