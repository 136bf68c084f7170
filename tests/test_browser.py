"""The real app in a real browser."""

import http.client
import re

import pytest
from playwright.sync_api import expect

import hltaf
from hltaf import edits
from hltaf.project.folder import FolderStore
from tests.browsing import button
from tests.conftest import INPUTS
from tests.serving import click_tile, menu, new_page, server, settle, upload


def test_the_whole_journey(page, log, home, tmp_path):
    log[["user", "item"]].to_csv(tmp_path / "orders.tsv", sep="\t", index=False)
    log[["item", "item name"]].drop_duplicates().to_csv(tmp_path / "names.csv", index=False)
    with server(home, NUMBA_THREADING_LAYER="workqueue") as (url, _):
        page.goto(url)
        button(page, "Upload your own data").click()
        upload(page, tmp_path / "orders.tsv")
        expect(page.get_by_text("How it was read")).to_be_visible()
        upload(page, tmp_path / "names.csv", "names_file")
        expect(page.get_by_text("names 112 of 112 items")).to_be_visible()
        page.get_by_text("Next: learn the categories").click()
        button(page, "Learn categories").dblclick()
        menu(page, "Browse")

        tile = page.locator("g.slice", has_text="Thing 2.1.")
        expect(tile).to_have_count(1)
        settle(page)
        click_tile(page, tile)
        expect(page.locator(".st-key-path")).to_contain_text("Thing 2.1.")
        expect(page.locator("g.slice", has_text="Up from")).to_have_count(1)
        page.go_back()
        expect(tile).to_have_count(1)
        page.go_forward()
        page.reload()
        expect(page.locator("g.slice", has_text="Up from")).to_have_count(1)
        settle(page)
        click_tile(page, page.locator("g.slice", has_text="Up from"))
        expect(tile).to_have_count(1)

        menu(page, "Recommend")
        expect(page.get_by_text("Because you").first).to_be_visible()
        menu(page, "Evaluate")
        expect(page.locator(".finding")).to_contain_text("Categories")
        expect(page.get_by_text("Level of the categories")).to_have_count(2)
    assert len(list(home.glob("*.hltaf"))) == 1


def test_a_rename_survives_a_killed_server_and_a_project_travels(page, store, home):
    with server(home) as (url, _):
        page.goto(f"{url}/browse?project=shop&category=0")
        button(page, "Edit").click()
        page.get_by_role("textbox", name="Name").fill("Fine teas")
        button(page, "Save name").click()
        expect(page.locator(".st-key-path")).to_contain_text("Fine teas")
    with server(home) as (url, _):
        page.goto(f"{url}/browse?project=shop")
        page.get_by_placeholder("Search items").fill("FINE")
        button(page, "Fine teas").first.click()
        expect(page).to_have_url(re.compile("category=0"))
        settle(page)
        button(page, "Export").click()
        with page.expect_download() as download:
            button(page, "The whole project").click()
        page.goto(url)
        page.get_by_text("Open a .hltaf project file").click()
        upload(page, download.value.path(), "project_file")
        expect(page.locator(".project-name")).to_have_text("Shop (2)")
        assert [hltaf.load(path).tree.names for path in home.glob("*.hltaf")] == [{0: "Fine teas"}] * 2


@pytest.mark.parametrize("path", ["home", "data", "learn", "recommend", "evaluate"])
def test_a_page_opens_by_its_url_on_a_cold_server(page, store, home, path):
    words = {
        "home": "Your projects",
        "data": "How it was read",
        "learn": "Your categories",
        "recommend": "Their tastes",
        "evaluate": "Different items shown",
    }
    with server(home) as (url, _):
        page.goto(f"{url}/{path}?project=shop")
        expect(page.get_by_text(words[path]).first).to_be_visible()


def test_names_stay_text_in_the_app_and_on_the_clipboard(page, markup_tree, home):
    name = "![x](y) :smile: $a$ *b* -> www.a.example"
    tree = edits.apply(markup_tree, edits.rename(0, name))
    FolderStore(home).put("odd", hltaf.Project("<b>", tree.data, tree))
    with server(home) as (url, _):
        page.goto(f"{url}/browse?project=odd&category=0")
        expect(page.locator("g.slice", has_text="Up from")).to_have_count(1)
        assert name in page.locator(".st-key-path").inner_text().replace("\u2060", "")
        assert page.locator(".st-key-path :is(a, img, em, .katex)").count() == 0
        drawn = " ".join(page.locator("g.slice text").all_text_contents())
        assert all(item in drawn for item in markup_tree.data.item_names[markup_tree.items_of(0)])
        expect(page.locator(".project-name")).to_have_text("<b>")

        page.context.grant_permissions(["clipboard-read"])
        page.goto(f"{url}/browse?project=odd")
        button(page, "Edit").click()
        page.get_by_text("Ask an assistant").click()
        button(page, "Copy the text").click()
        assert page.evaluate("navigator.clipboard.readText()") == hltaf.assistant_prompt(tree)


def test_the_exported_page_drills_down_and_searches_offline(page, tree, markup_tree, tmp_path):
    (tmp_path / "tree.html").write_bytes(hltaf.export(tree, "html"))
    page.context.set_offline(True)
    page.goto((tmp_path / "tree.html").as_uri())
    for steps in (2, 3):
        page.locator("#map button").first.click()
        expect(page.locator("#path button")).to_have_count(steps)
    expect(page.locator("#items tr")).to_have_count(7)
    page.get_by_label("Search").fill("thing 3.1.4")
    page.locator("#hits button").click()
    expect(page.locator(".found")).to_contain_text("Thing 3.1.4")

    (tmp_path / "odd.html").write_bytes(hltaf.export(markup_tree, "html", "</title>@DATA@"))
    page.goto((tmp_path / "odd.html").as_uri())
    assert page.title() == "</title>@DATA@"
    assert {
        cell.removesuffix(" (few users)") for cell in page.locator("#items td:first-child").all_inner_texts()
    } == set(markup_tree.data.item_names)


def test_a_visitor_to_a_private_server_sees_nothing_of_the_others(page, browser, store, home):
    with server(home, HLTAF_MODE="private") as (url, _):
        page.goto(f"{url}/data")
        upload(page, INPUTS / "quoted.csv")
        expect(page.locator(".project-name")).to_have_text("quoted")
        settle(page)
        page.reload()
        expect(page.locator(".project-name")).to_have_text("quoted")
        other = new_page(browser)
        for address in (page.url, f"{url}/browse?project=shop"):
            other.goto(address)
            expect(other.get_by_text("That project is not here")).to_be_visible()
        other.context.close()
    assert [entry.key for entry in store.entries()] == ["shop"]


def test_on_loopback_only_loopback_names_get_a_session(home):
    def handshake(port, host):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
        upgrade = {
            "Connection": "Upgrade",
            "Upgrade": "websocket",
            "Sec-WebSocket-Version": "13",
            "Sec-WebSocket-Key": "A" * 22 + "==",
        }
        connection.request("GET", "/_stcore/stream", headers=upgrade | {"Host": f"{host}:{port}"})
        return connection.getresponse().status

    with server(home) as (url, _):
        port = int(url.rpartition(":")[2])
        assert [handshake(port, host) for host in ("localhost", "127.0.0.1", "shop.example")] == [101, 101, 403]
