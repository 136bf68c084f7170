"""The Home, Recommend and Evaluate pages."""

import base64
import io
import json
import re
import threading
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import hltaf
from hltaf import edits
from hltaf.ui.recommend import batches, offers, places
from hltaf.ui.shared import pickers
from hltaf.ui.shared.jobs import worker
from tests.browsing import button
from tests.driving import choose, downloads, press, settle, upload, visit, widget, words
from tests.serving import menu, server


def test_home_names_the_method():
    text = words(visit("Home"))
    assert "HLTA-Forest" in text and "category-aware recommendation (CAR)" in text


def test_car_as_published_is_one_click_and_survives_a_reload(store):
    app = choose(visit("Recommend", project="shop", user="user3"), "segmented_control", "List", "car")
    app = choose(app, "selectbox", "Level of the categories", 1)
    query = {name: "".join(value) for name, value in app.query_params.items()}
    assert query == {"project": "shop", "user": "user3", "list": "car", "level": "1"}
    text = words(visit("Recommend", **query))
    expected = hltaf.CAR(store.get("shop").tree).recommend("user3", level=1)
    assert all(reason in text for reason in expected["reason"])
    assert "Because of your interest in items like Thing" in text and re.search(r"Worth [\d.]+ place", text)


def test_settings_that_the_page_does_not_offer_give_way_to_the_defaults(store):
    app = visit("Recommend", project="shop", list="car", level="99", base="nonsense", k="-3", alpha="0")
    assert widget(app.selectbox, "Level of the categories").value == 2
    assert widget(app.number_input, "List length").value == 10 and not app.error and not app.warning


@pytest.mark.parametrize(
    ("held", "quota", "got", "why"),
    [
        (30, 3, 3, "Worth 3 places"),
        (29, 2, 3, "Worth 2.9 places, rounded down to 2; got 1 spare place"),
        (29, 2, 1, "Worth 2.9 places, rounded down to 2; short of items or of room"),
        (8, 0, 0, "Worth 0.8 places, rounded down to 0"),
        (4, 0, 1, "Under the 5 items needed; got 1 spare place"),
        (0, 0, 2, "Not in their history; got 2 spare places"),
    ],
)
def test_the_table_says_why_places_differ_from_the_share(held, quota, got, why):
    row = SimpleNamespace(held=held, share=held / 100, quota=quota, places=got, again=0)
    assert places.why_so_many(row, k=10, alpha=5) == why


def test_a_tag_cannot_be_taken_for_another_top_category(tree):
    first, second = tree.children(-1)[:2].tolist()
    child = int(tree.children(first)[0])
    named = edits.apply(tree, edits.name_all({first: "Action", second: "Drama", child: "Drama"}))
    assert offers.tag_parts(named, child) == ["Action", "Drama"] and offers.tag_parts(named, second) == ["Drama"]


def test_evaluate_plots_the_chosen_measures_for_the_chosen_base(store):
    app = visit("Evaluate", project="shop", base="popular", accuracy="precision", spread="personalization")
    rows = store.get("shop").evaluations["popular"].to_frame()[1:]
    for chart, measure in zip(app.get("plotly_chart"), ("precision", "personalization"), strict=False):
        plotted = json.loads(chart.proto.spec)["data"][0]["y"]
        assert np.frombuffer(base64.b64decode(plotted["bdata"])).tolist() == rows[measure].tolist()
    assert not re.search("α|validation|the paper", words(app), re.IGNORECASE)


def test_evaluate_rounds_a_figure_one_way(store):
    app = visit("Evaluate", project="shop", base="popular")
    changes = [caption.value.removesuffix(" than the recommender alone") for caption in app.caption[:2]]
    finding = store.get("shop").evaluations["popular"].finding()
    assert f"show {changes[0]} different" in finding and f"find {changes[1]} of" in finding


def test_recommend_for_a_user_a_stranger_and_a_visitor(store):
    app = visit("Recommend", project="shop", user="user3")
    assert "Because you bought Thing" in words(app) and "Their tastes" in words(app)
    assert "0 of 10 are not in the plain one" in words(choose(app, "slider", "From safe bets", 0))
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
    press(app, "Use CAR at this level")
    assert widget(visit("Recommend", project="shop").number_input, "Least items").value == result.alpha
    store.update("shop", lambda project: project.with_new_tree(project.tree, []))
    assert not store.get("shop").evaluations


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


def test_what_each_page_is_for_is_on_its_first_screen(page, home):
    with server(home) as (url, _):
        page.goto(url)
        expect(page.locator(".method")).to_be_in_viewport(ratio=1)
        button(page, "Explore the groceries").click()
        page.wait_for_url("**/browse*")

        menu(page, "Evaluate")
        expect(page.locator(".finding")).to_be_in_viewport(ratio=1)
        for chart in range(2):
            expect(page.locator(".js-plotly-plot").nth(chart)).to_be_in_viewport(ratio=1)

        menu(page, "Recommend")
        page.get_by_text("CAR as published").click()
        expect(page.locator(".quotas")).to_be_visible()
        page.reload()
        expect(page.locator(".quotas")).to_be_in_viewport(ratio=0.9)
        expect(page.get_by_text("Because of your interest in items like").nth(4)).to_be_in_viewport(ratio=1)
