"""Every page, by Streamlit's AppTest."""

import io
import threading
from dataclasses import replace

import pandas as pd
import pytest

import hltaf
from hltaf import edits, hosting
from hltaf.ui.recommend import batches
from hltaf.ui.shared import pickers
from hltaf.ui.shared.frame import PAGES
from hltaf.ui.shared.jobs import worker
from tests.conftest import from_pairs
from tests.driving import choose, downloads, press, settle, upload, visit, widget, words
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


def test_learning_again_keeps_the_edited_tree_and_carries_its_names(store):
    store.update("shop", lambda project: replace(project, tree=edits.apply(project.tree, edits.rename(0, "Teas"))))
    press(visit("Learn", project="shop"), "Learn again")
    assert [(entry.name, list(store.get(entry.key).tree.names.values())) for entry in store.entries()] == [
        ("Shop (2)", ["Teas"]),
        ("Shop", ["Teas"]),
    ]


def editor(category):
    app = visit("Browse", project="shop", category=str(category))
    app.session_state["edit"] = True
    return app.run()


def rename(app, name):
    widget(app.text_input, "Name").set_value(name)
    return press(app, "Save name")


def test_two_tabs_both_keep_their_edits(store):
    first, second = editor(0), editor(1)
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


def test_recommend_for_a_user_a_stranger_and_a_visitor(store):
    app = visit("Recommend", project="shop", user="user3")
    assert "Because you bought Thing" in words(app) and "Their tastes" in words(app)
    assert "0 of 10 are not in the plain one" in words(choose(app, "slider", "From safe bets", 0.0))
    assert press(app, "Make lists for all").get("download_button")
    assert "There is no user" in visit("Recommend", project="shop", user="nobody").warning[0].value
    settle(app.button_group[0].set_value("A new visitor").run())
    assert "Because you bought Thing 1.2.3" in words(
        settle(widget(app.multiselect, "What the visitor").select("Thing 1.2.3").run())
    )


def test_an_evaluation_is_saved_and_can_be_adopted(store):
    app = visit("Evaluate", project="shop")
    result = store.get("shop").evaluations["auto"]
    assert result.k == 10
    app = press(choose(app, "number_input", "List length", 7), "Run the evaluation")
    result = store.get("shop").evaluations["auto"]
    assert f"{result.users:,} users scored" in words(app) and len(app.get("plotly_chart")) == 4
    press(app, "Use this setting")
    assert widget(visit("Recommend", project="shop").number_input, "List length").value == 7
    press(app, "Use these quotas")
    assert widget(visit("Recommend", project="shop").number_input, "Least items").value == result.alpha
    store.update("shop", lambda project: project.with_new_tree(project.tree, []))
    assert not store.get("shop").evaluations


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


def test_choosing_another_recommender_drops_the_training_of_the_first(store):
    release = threading.Event()
    worker.submit(("busy",), lambda progress: release.wait(120))
    try:
        app = visit("Recommend", wait=False, project="shop")
        widget(app.selectbox, "Recommender").set_value("popular").run()
        assert "number 1 in the queue" in app.get("progress")[0].proto.text
    finally:
        release.set()
    assert "Because" in words(settle(app))


def test_among_many_users_only_the_hits_are_sent(store, monkeypatch):
    monkeypatch.setattr(pickers, "MOST_SENT", 10)
    app = choose(visit("Recommend", project="shop"), "text_input", "Search users", "123")
    assert len(widget(app.selectbox, "User").options) < 10
    assert "user" in press(app, "Someone else").query_params


@pytest.mark.parametrize("most_plain_rows", [10, 10**6])
def test_lists_for_all_users_are_made_for_download(store, monkeypatch, most_plain_rows):
    monkeypatch.setattr(batches, "MOST_PLAIN_ROWS", most_plain_rows)
    (content,) = downloads(press(visit("Recommend", project="shop"), "Make lists for all"), monkeypatch).values()
    lists = pd.read_csv(io.BytesIO(content), compression="zip" if most_plain_rows == 10 else None)
    assert len(lists) == 9000 and lists["user"].nunique() == 900 and lists["reason"].notna().all()


def test_outside_lists_come_back_with_reasons(store, data):
    offers = "user,item,score\n" + "".join(f"{data.user_ids[0]},p{n},{n}\n" for n in range(100))
    app = choose(visit("Recommend", project="shop"), "segmented_control", "Recommend for", "Your own lists")
    lists = upload(app, "lists.csv", offers.encode(), to="Lists from").dataframe[0].value
    assert len(lists) == 10 and lists["Reason"].str.startswith("Because").any()


def test_one_item_has_its_companions(store):
    app = choose(visit("Recommend", project="shop"), "segmented_control", "Recommend for", "One item")
    assert "Bought together with" in words(app)
