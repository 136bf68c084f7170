"""The findings, the map's tiles, the report and the workbook."""

import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hltaf
from hltaf import edits
from hltaf.business.figures import figures_of
from hltaf.business.findings import findings
from hltaf.display.lettering import wrapped
from hltaf.display.tiles import MORE, NO_SIZE, Style, Tile, Tiles, tiles_in
from hltaf.display.tiling import LARGE, SMALL, arranged, label_for, to_scale
from hltaf.recommend.example import good_example
from hltaf.tree.categories import ROOT
from sample_data.learn_samples import HERE as SAMPLES
from tests.shops import sales_log
from tests.test_cli import run

WORDS = ["Tea", "Yogurt", "&", "laundry", "detergent", "Rindfleischsuppe", "children's", "1980s", "2.5"]
HOSTILE = ["=1+1", "{=A1}", "<r><t>x</t></r>", "<script>alert(1)</script>", "http://a.example", "007"]


def said(tree, own=None):
    return " ".join(found.sentence for found in findings(tree, own))


def test_the_findings_name_the_top_earner_the_climber_and_a_misfiled_item():
    log = sales_log()
    is_drink = log["sku"].str[1] >= "6"
    log.loc[is_drink & (log["date"] >= "2023-10"), "quantity"] *= 3
    tree = hltaf.learn(hltaf.read_interactions(log), name_weight=0.4)
    own = [f"Aisle {item[1]}" if item != "s40" else "Garden" for item in tree.data.item_ids]
    earner, climber, *_, misfit = findings(tree, own)
    assert "earns most" in earner.rest and "grows fastest" in climber.rest
    for found in (earner, climber):
        assert (tree.data.item_ids[tree.items_of(found.category)].str[1] >= "6").all()
    assert misfit.item == "s40" and "“Garden”" in misfit.rest and "“Aisle 4”" in misfit.rest


@pytest.mark.parametrize("seed", range(3))
def test_noise_has_no_growth_and_no_shared_fans(seed):
    random = np.random.default_rng(seed)
    log = pd.DataFrame({"user": random.integers(500, size=8000), "item": random.integers(150, size=8000)})
    log["date"] = pd.Timestamp("2023-01-01") + pd.to_timedelta(random.integers(365, size=8000), "D")
    assert not re.search("grows|fans|earns", said(hltaf.learn(hltaf.read_interactions(log))))


def test_no_finding_on_goods_blames_the_shops_filing_or_is_about_a_category_that_needs_a_name():
    sample = hltaf.load(SAMPLES / "groceries.hltaf")
    tree = sample.tree
    assert "is filed under" not in said(tree, sample.own_categories)
    nameless = [tree.title(top) for top in tree.departments if tree.needs_name(top)]
    assert nameless and not any(title in said(tree) for title in nameless)


def test_a_hidden_category_is_in_no_finding(bakery):
    first = findings(bakery.tree)[0].category
    assert first not in [found.category for found in findings(edits.apply(bakery.tree, edits.hide(first)))]


@given(
    st.lists(
        st.tuples(st.lists(st.sampled_from(WORDS), min_size=1, max_size=5), st.floats(0.001, 1000)),
        min_size=1,
        max_size=40,
    ),
    st.integers(340, 1000),
)
def test_every_tile_has_its_whole_title_or_is_counted_among_more(parts, width):
    parts.sort(key=lambda part: -part[1])
    tiles = [Tile(f"c{n}", [" ".join(words)], [], size, "") for n, (words, size) in enumerate(parts)]
    placed = arranged(Tiles(tiles, len(tiles), sum(tile.size for tile in tiles)), width, 470)
    for tile, box, label in placed:
        assert " ".join(label.title) == tile.names[0] and label.font in (SMALL, LARGE)
        assert (
            len(label.title) * label.font * 1.3 < box.height and max(map(len, label.title)) * label.font / 3 < box.width
        )
    assert sum(int(tile.names[0].split()[0]) if tile.id == MORE else 1 for tile, *_ in placed) == len(tiles)
    assert sum(box.width * box.height for _, box, _ in placed) == pytest.approx(width * 470)


@given(st.text(st.characters(exclude_categories=["Cs", "Cc", "Zs", "Zl", "Zp"]) | st.just(" "), max_size=60))
def test_wrapping_loses_no_letter(text):
    assert "".join(wrapped(text, 15)).replace(" ", "") == text.replace(" ", "")


def test_siblings_differ_in_shade_and_trends_in_hue(tree, bakery):
    colours = [tile.colour for tile in tiles_in(tree, tree.children(ROOT)[0], Style()).first]
    assert len(set(colours)) == len(colours) > 2
    tiles = tiles_in(bakery.tree, ROOT, Style("revenue", True)).first
    sales = hltaf.category_sales(bakery.tree)
    assert [tile.size for tile in tiles] == sorted(sales["revenue"][bakery.tree.children(ROOT)], reverse=True)
    assert all(tile.facts[0][0] in "▲▼±" for tile in tiles)


def test_the_example_customer_has_two_different_lists(bakery):
    offer = (car := hltaf.CAR(bakery.tree, "popular")).offer(good_example(car))
    assert len(set(offer.car["item"]) - set(offer.base["item"])) >= 3


@pytest.fixture(scope="module")
def hostile():
    log = sales_log()
    log["customer"] = "secret-" + log["customer"]
    log["name"] = log["sku"].map({f"s{n}0": name for n, name in enumerate(HOSTILE)}).fillna(log["name"])
    tree = hltaf.learn(hltaf.read_interactions(log))
    tree = edits.apply(tree, edits.name_all(dict(zip(tree.children(ROOT).tolist(), HOSTILE[3::-1], strict=False))))
    return hltaf.Project("<img src=x>", tree.data, tree)


def test_the_workbook_has_the_figures_filters_and_only_text(hostile):
    book = openpyxl.load_workbook(io.BytesIO(hltaf.export(hostile, "xlsx")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert set(HOSTILE) <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" or cell.hyperlink or "secret" in str(cell.value) for cell in cells)
    categories, items = (
        pd.DataFrame(rows[1:], columns=rows[0])
        for rows in (list(book[name].values) for name in ("Categories", "Items"))
    )
    assert book["Items"].auto_filter.ref.endswith("91") and len(categories) == len(hostile.tree.categories())
    tops = categories[categories["Parent"] == -1].set_index("Title")["Revenue"]
    assert items.groupby("Top category")["Revenue"].sum().to_dict() == pytest.approx(tops.to_dict())


def test_the_report_has_every_part_no_user_and_only_text(hostile, tmp_path):
    hltaf.save(hostile, tmp_path / "shop.hltaf")
    run("export", tmp_path / "shop.hltaf", "--format", "report", "--evaluate", "-o", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(part in page for part in ("earns most", 'class="map"', "What the evaluation found", "&lt;script&gt;"))
    assert page.count('class="top"') == len(hostile.tree.children(ROOT))
    assert not re.search('<script|<img|secret|href="[^#d]', page)


def test_the_report_leaves_out_what_is_hidden(bakery):
    top = bakery.tree.children(ROOT)[0]
    hidden = replace(bakery, tree=edits.apply(bakery.tree, edits.rename(top, "Staff only"), edits.hide(top)))
    assert b"Staff only" not in hltaf.export(hidden, "report")


def test_what_is_hidden_is_in_no_total_but_stays_in_the_tables(bakery):
    top = bakery.tree.children(ROOT)[0]
    part = bakery.tree.assignment[0, bakery.tree.items_of(top)[0]]
    tree = edits.apply(bakery.tree, edits.hide(part))
    before = hltaf.category_sales(bakery.tree)["revenue"]
    shown = figures_of(tree)
    assert shown.revenue[top] == pytest.approx(before[top] - before[part])
    assert shown.revenue[ROOT] == pytest.approx(shown.revenue[tree.children(ROOT)].sum())
    assert shown.share[tree.children(ROOT)].sum() == pytest.approx(1)
    page = hltaf.export(tree, "report").decode()
    assert f"<b>{shown.money(shown.revenue[ROOT])}</b>" in page and "Hidden categories are left out" in page
    assert hltaf.category_sales(tree)["revenue"].equals(before)


@given(st.lists(st.floats(-3000, 400_000).map(round), min_size=1, max_size=30), st.sampled_from([arranged, to_scale]))
def test_a_tiles_area_is_its_figure(figures, layout):
    sizes = sorted((max(figure, NO_SIZE) for figure in [*figures, 100]), reverse=True)
    tiles = [Tile(f"c{n}", ["Tea"], [], size, "") for n, size in enumerate(sizes)]
    placed = [one for one in layout(Tiles(tiles, len(tiles), sum(sizes)), 860, 600) if one.tile.id != MORE]
    scales = [box.width * box.height / size for (_, box, _), size in zip(placed, sizes, strict=False)]
    assert scales == pytest.approx([scales[0]] * len(scales))
    assert len(placed) <= sum(size > NO_SIZE for size in sizes)
    assert layout is arranged or scales[0] * sum(sizes) == pytest.approx(860 * 600)


def test_customers_and_guests_are_counted_apart():
    log = sales_log()
    log.loc[log["order"].str.endswith("7"), "customer"] = None
    guests = log["order"][log["customer"].isna()].nunique()
    tree = hltaf.learn(hltaf.read_interactions(log))
    page = " ".join(re.sub("<[^>]+>", " ", hltaf.export(tree, "report").decode()).split())
    assert f"{log['customer'].nunique()} customers {guests} guest orders" in page
    assert not re.search("% of customers(?! and guests)", page)
    assert "Customers and guests" in next(
        openpyxl.load_workbook(io.BytesIO(hltaf.export(tree, "xlsx")))["Items"].values
    )


def test_more_does_not_crowd_the_other_tiles_off_a_phone():
    title = "Drama like Hannah and Her Sisters and Seabiscuit"
    tiles = [Tile(f"c{n}", [title], [], 100 - 2 * n, "") for n in range(25)]
    *shown, more = arranged(Tiles(tiles, len(tiles), sum(tile.size for tile in tiles)), 359, 471)
    assert more.tile.id == MORE and more.tile.size < 0.3
    assert len(shown) >= 6


def test_labels_that_begin_alike_are_not_cut_to_the_same_text():
    names = [f"Brando Parisian Luxe {colour}" for colour in ("Navy", "Army", "Noir")]
    tile = Tile("c0", ["Jeans", *names, "Greyson Distressed Brooklyn", "Brando Parisian Luxe Vert"], [], 1, "#000")
    shown = label_for(tile, 150, 125, SMALL).names
    assert shown[0].startswith("· Brando Par") and shown[1:3] == ["· …Army", "· …Noir"]
    assert shown[3].startswith("· Greyson") and shown[4] == shown[0], "“…Vert” would read as a Greyson"
