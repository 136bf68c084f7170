"""The Data page, by Streamlit's AppTest."""

import gc
import weakref

import hltaf
from hltaf.ui.shared.retention import RUNS_KEPT
from tests.driving import choose, press, settle, upload, visit, widget, words
from tests.test_reading import THREE, workbook


def test_a_bad_upload_leaves_the_project_as_it_was(store):
    app = upload(visit("Data", project="shop"), "cut_short.csv.gz")
    assert "cut short" in app.error[0].value and "unchanged" in app.error[0].value
    assert [entry.key for entry in store.entries()] == ["shop"]


def test_an_unclear_column_is_asked_for_and_choices_apply(home):
    app = upload(visit("Data"), "plays.csv", b"user_id,artist_id,track_id\n1,a,x\n1,a,y\n2,b,y\n")
    assert "Which column holds the item" in app.warning[0].value
    assert "<b>1</b> had y · x" in words(app) and "<b>1</b> had a" in words(app)
    press(app, "track")
    settle(widget(app.number_input, "Least users per item").set_value(2).run())
    (saved,) = home.glob("*.hltaf")
    assert list(hltaf.load(saved).data.item_ids) == ["y"] and widget(app.metric, "Rows dropped").value == "1"


def test_a_sheet_is_chosen_and_items_are_left_out(home):
    book = workbook(May=[["user", "item"], ["u9", "jam"]], June=[["user", "item"], *THREE])
    app = choose(upload(visit("Data"), "sales.xlsx", book), "selectbox", "Sheet or file", "June")
    app = choose(app, "multiselect", "Items to leave out", ["milk"])
    app = upload(app, "names.csv", b"id,name\ntea,Green tea\n", to="Item names")
    assert list(hltaf.load(next(home.glob("*.hltaf"))).data.item_names) == ["Green tea"]


def test_event_types_are_chosen(home):
    app = upload(visit("Data"), "log.csv", b"user,item,event\n1,a,view\n1,b,purchase\n2,b,purchase\n")
    assert widget(choose(app, "multiselect", "Event types", ["purchase"]).metric, "Rows dropped").value == "1"


def test_a_session_lets_go_of_earlier_uploads(home):
    app = upload(visit("Data"), "quoted.csv")
    first = weakref.ref(app.session_state["draft"])
    upload(app, "baskets.csv")
    for _ in range(RUNS_KEPT + 1):
        app.run()
    gc.collect()
    assert first() is None


def test_a_rule_is_turned_off_by_one_tick(home):
    app = upload(visit("Data"), "charge_lines.csv")
    assert " had " in words(app) and widget(app.metric, "Rows dropped").value != "0"
    assert widget(choose(app, "checkbox", "Leave out shipping", False).metric, "Rows dropped").value == "0"
