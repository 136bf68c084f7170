"""The Data page, by Streamlit's AppTest."""

import gc
import weakref

import hltaf
from hltaf.ui.shared.retention import RUNS_KEPT
from tests.driving import choose, press, settle, upload, visit, widget, words
from tests.exports import worth
from tests.test_checks import FAULTS, LOG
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


def shop_file(log):
    return log.to_csv(index=False).encode()


def figure(app, label):
    return widget(app.metric, label).value.replace("\\", "")


def is_confirming(app):
    return any(button.label == "This is right" for button in app.button)


def test_a_shops_file_opens_on_its_columns_and_the_figures_follow_each_change(home):
    log = FAULTS["unknown status"][0].rename(columns={"quantity": "kiekis"})
    app = upload(visit("Data"), "log.csv", shop_file(log))
    assert is_confirming(app) and widget(app.selectbox, "price").value == "price"
    assert "⚠ kiekis" in words(app) and "⚠ status" in words(app) and "--quantity" not in words(app)
    choose(app, "selectbox", "kiekis", "quantity")
    assert figure(app, "Net sales") == f"{worth(LOG):,.2f}" and "⚠ kiekis" not in words(app)
    choose(app, "checkbox", "Lost", False)
    right = f"{worth(LOG[log['status'] != 'Lost']):,.2f}"
    assert figure(app, "Net sales") == right and "⚠" not in words(app)
    assert not is_confirming(press(app, "This is right")) and right in words(app)
    later = upload(visit("Data"), "later.csv", shop_file(log[::-1]))
    assert not is_confirming(later) and right in words(later)
    assert is_confirming(press(later, "Forget that")) and "⚠ kiekis" in words(later)


def test_a_known_export_and_a_plain_log_get_no_extra_step(home):
    for name in ("shopify_cancelled.csv", "quoted.csv"):
        assert not is_confirming(upload(visit("Data"), name))


def test_a_failed_check_is_settled_by_its_button(home):
    app = press(upload(visit("Data"), "log.csv", shop_file(FAULTS["totals disagree"][0])), "Use price")
    assert figure(app, "Net sales") == f"{worth(LOG):,.2f}" and "⚠" not in words(app)


def test_a_file_that_cannot_be_read_is_mended_on_the_screen(home):
    log = LOG.assign(city=LOG["customer"].str[:2], country=LOG["customer"].str[2:])[["city", "country", "sku"]]
    app = choose(upload(visit("Data"), "log.csv", shop_file(log)), "selectbox", "city", "user")
    choose(app, "selectbox", "country", "+user")
    assert not app.error and len(hltaf.load(next(home.glob("*.hltaf"))).data.user_ids) == LOG["customer"].nunique()


def test_files_in_each_others_boxes_are_noticed(home):
    app = upload(visit("Data"), "names.csv", shop_file(LOG[["sku", "product"]].drop_duplicates()))
    upload(app, "log.csv", shop_file(LOG.drop(columns="product")), to="Item names")
    assert "each other's boxes" in words(app) and figure(app, "Net sales") == f"{worth(LOG):,.2f}"
