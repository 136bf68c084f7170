"""Every page, by Streamlit's AppTest."""

import threading
from dataclasses import replace

import pytest

import hltaf
from hltaf import edits, hosting
from hltaf.ui.shared.frame import PAGES
from hltaf.ui.shared.jobs import worker
from tests.conftest import from_pairs
from tests.driving import choose, press, upload, visit, widget, words
from tests.test_learn import DEGENERATE


@pytest.mark.parametrize("page", PAGES)
def test_every_page_opens_empty_and_full(store, page):
    assert len(visit(page).get("page_link")) > len(PAGES) - (page == "Home")
    assert not visit(page, project="shop").error
    assert page == "Home" or "not here" in visit(page, project="../shop").error[0].value


@pytest.mark.parametrize("shape", ["one pair", "one item", "no overlap", "everyone has everything"])
def test_degenerate_data_shows_on_every_page(store, shape):
    data = from_pairs(DEGENERATE[shape])
    store.put("odd", hltaf.Project("Odd", data, hltaf.learn(data)))
    for page in PAGES:
        assert page == "Evaluate" or not visit(page, project="odd", category="0").error
    for view in ("sunburst", "outline", "links"):
        assert not visit("Browse", project="odd", view=view).error
    app = visit("Evaluate", project="odd")
    assert "nothing to score" in words(app) or "Categories" in words(app) or "cannot show" in words(app)


def test_learning_waits_its_turn_survives_leaving_and_can_be_cancelled(store, data):
    store.put("new", hltaf.Project("New", data))
    release = threading.Event()
    worker.submit(("busy",), lambda progress: release.wait(120))
    try:
        app = widget(visit("Learn", project="new").button, "Learn categories").click().run()
        assert "number 1 in the queue" in app.get("progress")[0].proto.text
        assert "Cancelled" in words(press(app, "Cancel")) and store.get("new").tree is None
        widget(app.button, "Learn categories").click().run()
        assert not upload(visit("Data", project="new"), "quoted.csv").error
    finally:
        release.set()
    assert visit("Browse", project="new").get("plotly_chart")
    assert {entry.name: entry.learned for entry in store.entries()} == {"Shop": True, "New": True, "quoted": False}


def test_learning_again_asks_first_and_can_keep_both_trees(store):
    store.update("shop", lambda project: replace(project, tree=edits.apply(project.tree, edits.rename(0, "Teas"))))
    before = store.get("shop").tree
    app = press(choose(visit("Learn", project="shop"), "segmented_control", "HLTA-Forest", "paper"), "Learn again")
    assert "Keep the present tree" in words(app) and store.get("shop").tree.settings == before.settings
    app = press(app, "Keep both")
    project = store.get("shop")
    assert (project.tree.settings.method, list(project.tree.names.values())) == ("paper", ["Teas"])
    assert project.spare.tree.categories().equals(before.categories())
    press(app, "Use this one")
    assert store.get("shop").tree.categories().equals(before.categories())
    assert store.get("shop").spare.tree.settings.method == "paper"


def editor(category):
    app = visit("Browse", project="shop", category=str(category))
    app.session_state["edit"] = True
    return app.run()


def rename(app, name):
    widget(app.text_input, "Name").set_value(name)
    return press(app, "Save name")


def test_two_tabs_both_keep_their_edits(store):
    first = editor(0)
    second = editor(1)
    rename(first, "Teas")
    rename(second, "Jams")
    assert "another tab" in press(first, "Undo").error[0].value
    assert store.get("shop").tree.names == {0: "Teas", 1: "Jams"}
    press(first, "Undo")
    assert store.get("shop").tree.names == {0: "Teas"}


def test_an_edit_to_a_tree_that_was_replaced_is_not_applied(store, data):
    app = editor(0)
    store.update("shop", lambda project: project.with_new_tree(hltaf.learn(data, "paper"), []))
    assert "learned again" in rename(app, "Teas").error[0].value and not store.get("shop").tree.edits


def test_private_uploads_are_neither_shown_nor_kept(store, monkeypatch):
    monkeypatch.setenv("HLTAF_MODE", hosting.PRIVATE)
    app = upload(visit("Data"), "quoted.csv")
    assert app.metric and [entry.key for entry in store.entries()] == ["shop"]
    for key in (*app.query_params["project"], "shop"):
        assert "not here" in visit("Data", project=key).error[0].value
    assert "Shop" not in words(visit("Home"))


def test_a_shared_workspace_keeps_uploads_for_all(store, monkeypatch):
    monkeypatch.setenv("HLTAF_MODE", hosting.SHARED)
    upload(visit("Data"), "quoted.csv")
    assert "quoted" in words(visit("Home")) and "shared workspace" in words(visit("Home"))


def test_read_only_presents_only_the_chosen_projects(store, monkeypatch):
    store.put("secret", replace(store.get("shop"), name="Secret"))
    monkeypatch.setenv("HLTAF_MODE", hosting.READ_ONLY)
    monkeypatch.setenv("HLTAF_SHOW", "Shop")
    assert "not on show" in visit("Browse", project="secret").error[0].value
    for page in PAGES:
        app = visit(page, project="shop")
        labels = {button.label for button in app.button}
        assert not app.error and not app.file_uploader and "Secret" not in words(app)
        assert not labels & {"Undo", "Delete it", "Learn again", "Run the evaluation", "Explore the movies sample"}


def test_a_project_is_deleted(store):
    assert "None yet" in words(press(visit("Home", project="shop"), "Delete it")) and not store.entries()


def test_a_change_that_cannot_be_saved_is_announced(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("HLTAF_HOME", str(tmp_path / "a file" / "home"))
    app = upload(visit("Data"), "quoted.csv")
    assert "not saved" in words(app)
    (tmp_path / "a file").unlink()
    assert "not saved" not in words(press(app, "Try saving again")) and list(tmp_path.rglob("*.hltaf"))
