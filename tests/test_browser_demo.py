"""The five-minute demo in a real browser: on a projector and on a phone, light and dark."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

import hltaf
from sample_data.learn_samples import HERE as SAMPLES
from tests.browsing import button
from tests.serving import click_tile, menu, server, settle

SCALES = """[...document.querySelectorAll("g.slice text")].filter(text => text.textContent.trim()).map(
    text => Number((/scale\\(([\\d.]+)/.exec(text.getAttribute("transform")) || [0, 1])[1]))"""
FIRST_TICK = {"x": 16, "y": 52}  # in a table, which is drawn on a canvas
OVERFLOW = "(main => main.scrollWidth - main.clientWidth)(document.querySelector('[data-testid=stMain]'))"


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with server(tmp_path_factory.mktemp("demo") / "home") as (url, _):
        yield url


def assert_presentable(page):
    settle(page)
    expect(page.locator("[data-testid=stAlertContentError]")).to_have_count(0)
    assert page.evaluate(OVERFLOW) <= 1
    page.wait_for_function(f"{SCALES}.every(scale => scale > 0.95)", timeout=10_000)


@pytest.mark.parametrize(("sample", "scheme", "width"), [("groceries", "light", 1280), ("movies", "dark", 390)])
def test_the_demo(page, url, tmp_path, sample, scheme, width):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 720})
    page.goto(url)
    expect(page.locator("g.slice", has_text="$").first).to_be_visible()
    assert_presentable(page)
    button(page, f"Explore the {sample}").click()
    expect(page.get_by_text("Click a tile").first).to_be_visible()
    assert_presentable(page)
    for steps in (2, 3):
        click_tile(page, page.locator("g.slice").nth(1))
        expect(page.locator(".st-key-path button")).to_have_count(steps)
        assert_presentable(page)
    page.locator(".st-key-path-0 button").click()
    page.locator(".st-key-finding-0 button").click()
    expect(page).to_have_url(re.compile("category="))
    for name, sight in {
        "Recommend": "Their tastes",
        "Evaluate": "The default list",
        "Data": "Add new orders",
    }.items():
        menu(page, name)
        expect(page.get_by_text(sight).first).to_be_visible()
        assert_presentable(page)

    menu(page, "Browse")
    button(page, "Export").click()
    with page.expect_download() as download:
        button(page, "Report to print").click()
    download.value.save_as(tmp_path / "report.html")
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_text("What the evaluation found")).to_be_visible()
    assert page.evaluate("[...document.querySelectorAll('.map a')].every(a => a.scrollHeight <= a.clientHeight + 2)")
    assert page.pdf().startswith(b"%PDF")


def test_the_small_tiles_are_behind_more(page, url):
    page.set_viewport_size({"width": 390, "height": 900})
    page.goto(url)
    button(page, "Explore the movies").click()
    expect(page.get_by_text("Click a tile").first).to_be_visible()
    assert_presentable(page)
    first = page.locator("g.slice").nth(1).text_content()
    click_tile(page, page.locator("g.slice", has_text=re.compile(r"^\d+ more")))
    expect(page.get_by_text("Back to the larger ones").first).to_be_visible()
    expect(page.locator("g.slice", has_text=first)).to_have_count(0)


def test_a_quick_click_on_a_narrow_screen_opens_the_next_page_at_its_top(page, url):
    page.set_viewport_size({"width": 390, "height": 600})
    for _ in range(6):  # the click races with the page's report of its width
        page.goto(url)
        settle(page)
        button(page, "Explore the movies").click()
        expect(page.get_by_text("Click a tile").first).to_be_visible()
        assert_presentable(page)
        expect(page.locator(".st-key-menu")).to_be_in_viewport(timeout=5000)


def test_a_move_in_the_item_table_offers_its_followers_in_view(page, url):
    tree = hltaf.load(SAMPLES / "groceries.hltaf").tree
    hit = hltaf.search(tree, "Air care - aerosols")[0]
    page.goto(url)
    button(page, "Explore the groceries").click()
    expect(page.get_by_text("Click a tile").first).to_be_visible()
    page.goto(f"{url}/browse?{urlencode({'project': 'sample-groceries', 'category': hit.category, 'item': hit.item})}")
    table = page.locator("[data-testid=stDataFrame]").last
    table.scroll_into_view_if_needed()
    settle(page)
    table.hover(position=FIRST_TICK)
    table.click(position=FIRST_TICK)
    page.get_by_placeholder("Move 1 item").fill("Air fresheners")
    page.keyboard.press("Enter")
    expect(page.get_by_text("could also go to “Air fresheners”")).to_be_in_viewport(timeout=20_000)
    button(page, "ticked item").click()
    expect(page.get_by_text("could also go to")).to_have_count(0)
    for _ in range(2):  # the move and its followers, so that the sample is as the other tests expect it
        settle(page)
        button(page, "Undo").click()
    expect(button(page, "Undo")).to_be_disabled()
