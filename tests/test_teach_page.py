"""The Teach page, and the corrections on Browse that teach, by AppTest."""

import pandas as pd
import pytest

import hltaf
from hltaf.ui.teach.departments import titles_in
from tests.driving import choose, downloads, press, settle, upload, visit, widget, words
from tests.shops import shop
from tests.test_teaching import ITEMS, MENU, OWN, WASHES, denim, no_model, tops  # noqa: F401


@pytest.fixture
def app(store):
    store.put("shop", hltaf.Project("Shop", data := shop(), hltaf.learn(data)))
    app = visit("Teach", project="shop")
    widget(app.text_area, "Your departments").set_value("\n".join(MENU))
    return press(app, "Use my departments")


def asked(app):
    return next(item for item, name in ITEMS["name"].items() if f'<b class="heading">{name}</b>' in words(app))


def test_answers_are_kept_at_once_and_reach_the_tree_at_the_end(app, store):
    for _ in range(12):
        app = press(app, OWN[asked(app)])
    assert "Your last answer moved" in words(app) and "This is an estimate" in words(app)
    assert "does not have your last 12 answers" in words(visit("Browse", project="shop"))
    press(visit("Teach", project="shop"), "Finish")
    assert (tops(store.get("shop").tree)[OWN.index] == OWN).all() and store.get("shop").draft is None


def test_skip_back_and_a_new_department(app, store):
    first = asked(app)
    app = press(app, "Skip")
    assert asked(app) != first
    app = press(app, "Back")
    assert asked(app) == first
    press(choose(app, "selectbox", "Another department", "Counter"), "Finish")
    assert store.get("shop").tree.menu.answers == {first: "Counter"}


def test_a_table_of_answers_is_taken_and_an_unreadable_one_changes_nothing(app, store, monkeypatch):
    def opened(app):
        app.session_state["delegating"] = True
        return app

    app = choose(opened(settle(opened(app).run())), "segmented_control", "Who", "A table")
    assert downloads(opened(app), monkeypatch)["Download the questions"].decode("utf-8-sig").startswith("item,name,")
    app = upload(opened(app), "answers.csv", b"\x00\x01", to="The table with")
    assert app.error and store.get("shop").draft.answers == {}
    table = pd.DataFrame({"item": ["s00", "ghost"], "department": "Counter"}).to_csv(index=False).encode()
    assert "“ghost”" in words(upload(opened(app), "answers.csv", table, to="The table with"))
    assert store.get("shop").draft.answers == {"s00": "Counter"}


@pytest.mark.parametrize("text", ["Tea\n\n- Bread, rolls\n2. Tea", "Tea\tBread, rolls", "Tea; Bread, rolls"])
def test_a_pasted_menu_is_read(text):
    assert titles_in(text) == ["Tea", "Bread, rolls"]


def test_all_hits_of_a_search_are_moved_and_their_like_offered_as_one_step(store):
    data = hltaf.read_interactions(denim(WASHES))
    store.put("shop", hltaf.Project("Shop", data, tree := hltaf.learn(data)))
    app = choose(visit("Browse", project="shop"), "text_input", "Search", "brando s")
    assert "12 items found" in words(app)
    app = choose(choose(app, "text_input", "Search", "brando e jeans on"), "checkbox", "Select all", True)
    target = tops(tree)["Noir shirt"]
    app = choose(app, "selectbox", "Move to", target)
    assert set(tops(store.get("shop").tree)[["Brando Stone jeans", "Brando Onyx jeans"]]) == {target}
    app = press(app, "Move ")
    assert len(store.get("shop").tree.edits) == 2 and tops(store.get("shop").tree)["Brando Fog jeans"] == target
    press(app, "Undo")
    assert tops(store.get("shop").tree)["Brando Fog jeans"] != target
