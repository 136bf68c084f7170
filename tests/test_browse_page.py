"""Searching, correcting and comparing on the Browse page, by AppTest."""

import pytest

import hltaf
from hltaf.business.findings import findings
from hltaf.exports.formats import FORMATS
from hltaf.output import csv_bytes
from hltaf.reading.formats.opening import open_grids
from hltaf.ui.browse import own_categories
from tests.driving import choose, downloads, press, settle, upload, visit, widget, words


def opened(panel, **query):
    app = visit("Browse", project="shop", **query)
    app.session_state[panel] = True
    return settle(app.run())


def keeping_open(panel, app, kind, label, value):
    """A browser sends a panel's state with every change; AppTest does not."""
    app.session_state[panel] = True
    return choose(app, kind, label, value)


def test_search_jumps_to_the_item(store, tree):
    app = press(choose(visit("Browse", project="shop"), "text_input", "Search", "thing 2.1.3"), "**Thing")
    assert "Selected" in app.dataframe[0].value["Note"][0] and app.dataframe[0].value["Item"][0] == "Thing 2.1.3"


def test_one_click_shows_why_a_category_exists(store):
    app = press(visit("Browse", project="shop", category="0"), "Why this category")
    table = next(shown.value for shown in app.dataframe if "P(item | fan)" in shown.value)
    assert table["Mutual information (nats)"].is_monotonic_decreasing
    assert f"<b>{table['P(item | fan)'][0]:.0%}</b>" in words(app) and "most mutual information" in words(app)


@pytest.mark.parametrize(
    ("action", "picker", "button", "kind"),
    [
        ("Move items", "Move to", None, "move_items"),
        ("Move", "Move it into", "Move the category", "move_category"),
        ("Merge", "Merge it into", "Merge them", "merge"),
        ("Hide", None, "Hide it", "hide"),
    ],
)
def test_an_edit_is_saved_and_undone(store, action, picker, button, kind):
    app = keeping_open("edit", opened("edit", category="0"), "segmented_control", "Action", action)
    if kind == "move_items":
        app = keeping_open("edit", app, "multiselect", "Items", widget(app.multiselect, "Items").options[:2])
    if picker:
        app = keeping_open("edit", app, "selectbox", picker, widget(app.selectbox, picker).options[1])
    app = press(app, button) if button else app
    assert [edit.kind for edit in store.get("shop").tree.edits] == [kind]
    press(app, "Undo")
    assert store.get("shop").tree.edits == ()


def test_every_export_is_offered(store):
    assert len(opened("export").get("download_button")) == len(FORMATS) + 1


def test_the_shops_own_categories_name_the_learned_ones(store, data):
    rows = [f"{item},{name},Aisle {name[6]}" for item, name in zip(data.item_ids, data.item_names, strict=True)]
    app = opened("own")
    app.session_state["own"] = True
    app = upload(app, "own.csv", "\n".join(["id,name,category", *rows]).encode(), to="A table with")
    assert "**100%**" in words(app)
    press(app, "Name ")
    assert set(store.get("shop").tree.names.values()) == {f"Aisle {n}" for n in range(4)}


def test_an_edited_table_of_titles_is_taken_over(store):
    app = opened("edit")
    app.session_state["edit"] = True
    upload(app, "titles.csv", b"category,title\n0,Teas\n", to="The edited table")
    assert store.get("shop").tree.names == {0: "Teas"}


def test_a_split_starts_from_a_proposal_and_a_category_is_made(store, tree):
    app = keeping_open("edit", opened("edit", category="0"), "segmented_control", "Action", "Split")
    assert 0 < len(widget(app.multiselect, "These become").value) < tree.sizes[0]
    press(app, "Split it")
    app = keeping_open("edit", opened("edit"), "segmented_control", "Action", "New category")
    app = keeping_open("edit", app, "multiselect", "Its items", ["Thing 1.1.1", "Thing 2.2.2"])
    app = press(keeping_open("edit", app, "text_input", "Its name", "Gifts"), "Make the category")
    assert [edit.kind for edit in store.get("shop").tree.edits] == ["split", "new_category"]
    assert '<b class="heading">Gifts</b>' in words(app)


def test_an_audience_is_counted_and_downloaded(store, tree, monkeypatch):
    app = opened("audience", category="0")
    people = hltaf.audience(tree, 0)
    assert f"{(people['kind'] == 'prospect').sum()} prospects" in words(app)
    app.session_state["audience"] = True
    assert downloads(app, monkeypatch)["Download their ids"] == csv_bytes(people)


def test_a_finding_is_a_link(store, bakery):
    store.put("shop", bakery)
    app = visit("Browse", project="shop")
    found = findings(bakery.tree)[0]
    app = settle(next(button for button in app.button if "earns most" in button.label).click().run())
    assert app.query_params["category"] in ([str(found.category)], str(found.category)) and "of revenue" in words(app)


def test_the_shops_own_file_is_parsed_once(store, data, monkeypatch):
    opens = []
    app = opened("own")
    monkeypatch.setattr(own_categories, "open_grids", lambda *given: opens.append(1) or open_grids(*given))
    app.session_state["own"] = True
    upload(
        app,
        "own.csv",
        "\n".join(["id,category", *(f"{item},Aisle" for item in data.item_ids)]).encode(),
        to="A table with",
    )
    for _ in range(2):
        app.session_state["own"] = True
        assert "categories of yours" in words(app.run())
    assert len(opens) == 1
