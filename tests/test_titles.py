"""A title for every category."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import hltaf
from hltaf import edits
from hltaf.cli import main
from hltaf.text.languages import ENGLISH, Language
from hltaf.titles.wording import fits_a_menu, gist
from hltaf.tree.strength import is_mixed
from tests.conftest import ROOT
from tests.shops import catalogue, orders, sales_log, shop

FLAVOURS = ["Peach", "Vanilla", "Cherry", "Mango", "Lemon", "Coconut", "Honey", "Plum", "Lime", "Fig"]
OTHERS = ["shampoo", "candle", "juice", "cookies", "tea", "jam", "cake"]


def sample(name):
    return hltaf.read_interactions(*(ROOT / "sample_data" / f"{name}{part}.parquet" for part in ("", "-items")))


@pytest.fixture(scope="module")
def bakery():
    return hltaf.learn(shop())


def home_of(tree, name):
    return int(tree.assignment[0, tree.data.item_names.get_loc(name)])


@pytest.mark.parametrize("name", ["movies", "groceries"])
def test_titles_are_short_and_differ_from_parent_and_siblings(name):
    tree = hltaf.learn(sample(name))
    table = tree.categories()
    assert table["title"].str.len().between(1, 48).all() and not table.duplicated(["parent", "title"]).any()
    has_siblings = table.duplicated("parent", keep=False)
    assert (table["title"] != table["parent"].map(table["title"]))[has_siblings].all()
    fewest = 1 if tree.basis.names_lead else 3  # a department has only the kinds that the shop sells
    assert min(len(tree.children(top)) for top in tree.children(-1) if not tree.forest.unplaced[top]) >= fewest


def test_shouting_colours_and_packs_stay_out_of_titles():
    names = catalogue()[["sku"]].assign(name="ORGANIC " + catalogue()["name"].str.upper() + " LARGE RED 6 PACK")
    tree = hltaf.learn(hltaf.read_interactions(orders(), names))
    titles = tree.categories()["title"]
    kinds = titles.str.replace(r"(^Like| like) .*", "", regex=True)
    assert not kinds.str.contains("organic|large|red|pack|6", case=False).any() and not titles.str.isupper().any()


def test_details_title_what_names_cannot_and_likeness_is_the_last_resort():
    films = catalogue().assign(
        title=lambda table: "The " + table["sku"].str.translate(str.maketrans("0123456789", "aeioubdkmt")) + "x",
        genre=lambda table: np.array(["Horror", "Western", "Musical"])[table["family"] // 3],
        year=lambda table: 1955 + 30 * (table["family"] // 3 == 0),
    )
    described = hltaf.learn(hltaf.read_interactions(orders(), films[["sku", "title", "genre", "year"]]))
    assert "Horror of the 1980s" in set(described.categories()["title"])
    plain = hltaf.learn(hltaf.read_interactions(orders(), films[["sku", "title", "genre"]], describe=[]))
    assert plain.categories()["title"].str.startswith("Like ").all()


def test_titles_follow_edits_and_a_given_name_wins(bakery):
    tarts = home_of(bakery, "Rye Tart")
    teas = home_of(bakery, "Rye Tea")
    merged = edits.apply(bakery, edits.merge(tarts, teas))
    assert "tart" not in bakery.title(teas).lower() and "tart" in merged.title(teas).lower()
    named = edits.apply(bakery, edits.rename(teas, "Elevenses"), edits.merge(tarts, teas))
    assert named.title(teas) == "Elevenses"


def test_a_title_is_found_by_search(bakery):
    category = home_of(bakery, "Rye Tart")
    assert (category, None, bakery.title(category)) in hltaf.search(bakery, bakery.title(category))


def test_a_caller_names_the_categories():
    tree = hltaf.learn(shop(), namer=lambda brief: f"Around {brief.items[0]}" if brief.level == 1 else None)
    assert set(tree.names) == set(tree.at_level(1)) and tree.title(0) == f"Around {tree.representatives(0)[0]}"


def test_the_table_of_titles_goes_through_a_spreadsheet(bakery, tree):
    table = pd.read_csv(io.BytesIO(hltaf.export(bakery, "categories")))
    assert ",".join(table.columns[:10]) == "category,level,parent,title,label,items,users,units,revenue,trend"
    assert hltaf.read_titles(bakery, table) is bakery
    table.loc[table["category"] == 2, "title"] = "Süße Teilchen"
    saved = io.BytesIO(table.to_csv(sep=";", index=False).encode("cp1252"))
    assert hltaf.read_titles(bakery, saved).names == {2: "Süße Teilchen"}
    with pytest.raises(hltaf.HltafError, match="another tree"):
        hltaf.read_titles(tree, table)


def test_what_fits_nowhere_is_called_that_and_stands_last(log):
    stray = pd.DataFrame({"user": ["hermit"], "item": ["stone"]})
    tree = hltaf.learn(hltaf.read_interactions(pd.concat((log[["user", "item"]], stray))))
    assert tree.title(tree.children(-1)[-1]) == "Fits nowhere"


def test_a_category_of_strangers_is_mixed(log):
    tree = hltaf.learn(hltaf.read_interactions(log[["user", "item"]]), most_top_categories=6)
    strangers = [tree.data.item_ids[tree.items_of(top)[-1]] for top in tree.children(-1)]
    others = tree.data.item_ids[tree.items_of(0)]
    jumbled = edits.apply(
        tree, edits.move_items(others, 1), edits.move_items(tree.data.item_ids[tree.items_of(2)[1:]], 1)
    )
    assert not is_mixed(tree, 2) and is_mixed(edits.apply(jumbled, edits.move_items(strangers, 2)), 2)


def named_shop(names, users=150):
    random = np.random.default_rng(0)
    rows = [(user, name) for user in range(users) for name in random.choice(names, 3, replace=False)]
    rows += [(f"one{n}", name) for n, name in enumerate(names)]
    return hltaf.read_interactions(pd.DataFrame(rows, columns=["customer", "product"]))


def test_a_top_title_of_goods_fits_a_menu_or_asks_for_a_name():
    tree = hltaf.load(ROOT / "sample_data" / "groceries.hltaf").tree
    plain = (
        tree.to_frame().filter(like="title_").map(lambda title: fits_a_menu(title) and not title.startswith("Like "))
    )
    assert plain.iloc[:, -1].mean() > 0.6
    assert all(tree.needs_name(top) for top in tree.children(-1) if not fits_a_menu(tree.title(top)))


def test_a_child_says_what_sets_it_apart():
    yogurts = [f"{kind} {flavour}" for kind in ("Greek yogurt,", "Kefir,") for flavour in FLAVOURS]
    tree = hltaf.learn(named_shop([*yogurts, *(f"{flavour} {thing}" for flavour in FLAVOURS for thing in OTHERS)]))
    assert [tree.title(one) for one in tree.path(home_of(tree, "Kefir, Peach"))][-1] == "Kefir"
    assert tree.title(home_of(tree, "Greek yogurt, Peach")) == "Greek yogurt"


@pytest.mark.parametrize(
    ("things", "marks", "expected"),
    [
        (["Кружка {} 300 мл", "Полотенце {} 50 см", "Швабра {} 2 шт"], "Луна Заря Роса Искра Волна", "Кружка"),
        (["{} 肘掛け椅子", "{} 返信用封筒", "{} プリンター"], "サクラ ツバキ ヒカリ ミドリ カエデ", "椅子"),
        (["Galletas de {} 90 gr", "Cerveza {} 330 ml", "Champú de {} 1 l"], "limón fresa coco piña miel", "Galletas"),
    ],
    ids=["Russian", "Japanese", "Spanish"],
)
def test_titles_are_whole_words_in_the_language_of_the_names(things, marks, expected):
    names = [[thing.format(mark) for mark in marks.split()] for thing in things]
    rows = [(f"{n}-{user}", name) for n, own in enumerate(names) for user in range(30) for name in own[user % 3 :][:3]]
    tree = hltaf.learn(hltaf.read_interactions(pd.DataFrame(rows, columns=["customer", "product"])), meaning="off")
    titles = set(tree.categories()["title"])
    assert any(expected in title for title in titles)
    assert not [title for title in titles if re.search(r"Like|more|Other|\d|\b(см|шт|мл|gr|ml)\b|^け|^用", title, re.I)]


def test_a_trademark_sign_and_unwanted_words_stay_out(tmp_path):
    names = [f"Acme {line}™ {mark}" for line in ("NapNest", "ChewRing", "SofaStep") for mark in FLAVOURS]
    tree = hltaf.learn(named_shop(names + [f"Acme {thing}" for thing in OTHERS]), not_in_titles=["acme", "NapNest"])
    hltaf.save(hltaf.Project("Shop", tree.data, tree), tmp_path / "shop.hltaf")
    tree = hltaf.load(tmp_path / "shop.hltaf").tree
    moved = edits.apply(tree, edits.new_category(names[:4]))
    assert not moved.categories()["title"].str.contains("™|tm$|acme|napnest", case=False).any()


def test_stored_titles_outlast_a_new_way_of_writing_them(bakery, tmp_path, monkeypatch):
    hltaf.save(hltaf.Project("Shop", bakery.data, bakery), tmp_path / "shop.hltaf")
    monkeypatch.setattr(Language, "capitalize", lambda language, text: text.upper())
    tree = hltaf.load(tmp_path / "shop.hltaf").tree
    teas = home_of(bakery, "Rye Tea")
    moved = edits.apply(tree, edits.move_items("s00", teas))
    assert moved.categories()["title"].equals(bakery.categories()["title"])
    afresh = edits.apply(moved, edits.rename(tarts := home_of(bakery, "Rye Tart"), "Mine"), edits.retitle())
    assert (afresh.title(teas), afresh.title(tarts)) == ("TEA", "Mine")
    assert edits.undo(edits.undo(afresh)).categories().equals(moved.categories())


def test_undo_gives_the_titles_back(bakery):
    merged = edits.apply(bakery, edits.merge(home_of(bakery, "Rye Tart"), home_of(bakery, "Rye Tea")))
    assert edits.undo(merged).categories().equals(bakery.categories())


ANSWERS = [
    "Sure!\n\n| # | New title |\n|---|---|\n| {a} | **Hot, fresh** |\n| {b} | Tea & co |\n\nAnything else?",
    "| Number | Parent | Current title | Suggested title | Why |\n|{a}|-|x|Hot, fresh|Short|\n|{b}|-|y|Tea & co|Clear|",
    "{a}\tHot, fresh\n{b}\tTea & co",
    'number,title\n{a},"Hot, fresh"\n{b},Tea & co',
    "{a}, Hot, fresh\n{b}, Tea & co",
    "- **{a}**: Hot, fresh\n- **{b}**: Tea & co (was Tea)",
    "{a}. Old → Hot, fresh\n{b}) Older -> “Tea & co”",
    "1. Category {a}: Hot, fresh\n2. Category {b}: Tea & co",
    "Number\nTitle\n{a}\nHot, fresh\n{b}\nTea & co",
    '```json\n{{"{a}": "Hot, fresh", "{b}": "Tea & co"}}\n```',
    '[{{"id": {a}, "old": "x", "new_title": "Hot, fresh"}}, {{"id": {b}, "old": "y", "new_title": "Tea & co"}}]',
]


@pytest.mark.parametrize("answer", ANSWERS)
def test_an_assistants_answer_is_read_in_any_form(bakery, answer):
    a, b = bakery.children(-1)[:2].tolist()
    table = hltaf.assistant_titles(bakery, answer.format(a=a, b=b))
    assert table.to_numpy().tolist() == [[a, bakery.title(a), "Hot, fresh"], [b, bakery.title(b), "Tea & co"]]


def test_the_text_for_an_assistant_holds_no_customer_and_its_answer_is_one_edit(tmp_path):
    tree = hltaf.learn(hltaf.read_interactions(sales_log()))
    path = str(tmp_path / "shop.hltaf")
    hltaf.save(hltaf.Project("Shop", tree.data, tree), path)
    text = CliRunner().invoke(main, ["assistant", path]).stdout
    top = int(tree.children(-1)[0])
    assert f"{top} | - | {tree.title(top)} | " in text and not re.search(r"\bc\d|\d\.\d", text)
    assert hltaf.assistant_titles(tree, text).empty
    with pytest.raises(hltaf.HltafError, match="no titles"):
        hltaf.assistant_titles(tree, "I cannot help with that.")
    taken = CliRunner().invoke(main, ["assistant", path, "--answer", "-", "-o", path], f"{top}: Ovens\n0: Crusts")
    renamed = hltaf.load(path).tree
    assert f"{tree.title(top)} -> Ovens" in taken.output and renamed.title(top) == "Ovens" and len(renamed.edits) == 1


def every_title(names):
    return set(hltaf.learn(named_shop(names), meaning="off").categories()["title"])


def test_a_word_of_another_trade_makes_no_department():
    garments = ["jacket", "coat", "skirt", "trousers", "shirt", "dress", "gilet", "gloves"]
    stuffs = ["Faux leather", "Faux fur", "Wool", "Linen", "Madras", "Denim"]
    titles = every_title([f"{stuff} {garment}" for stuff in stuffs for garment in garments])
    assert not [title for title in titles if re.search("flower|plant|curr|dish", title, re.I)]


def test_one_word_stands_for_itself_and_not_for_the_vocabularys_title():
    things = ["pump", "basket", "helmet", "lock"]
    titles = every_title([f"{mark} {thing}" for mark in ("Aero", "Urban", "Tour", "Sport", "Kids") for thing in things])
    assert {title.removesuffix("s") for title in titles} == {thing.capitalize() for thing in things}


def test_turkish_titles_keep_their_spelling():
    things = ["TAVAN BOYASI", "İNŞAAT ÇİVİSİ", "DUVAR FIRÇASI", "AHŞAP YAPIŞTIRICISI"]
    titles = every_title(
        [f"{mark} {thing}" for mark in ("YILDIZ", "GÜNEŞ", "ÇINAR", "ŞAHİN", "DOĞAN") for thing in things]
    )
    assert {"boyası", "çivisi", "fırçası"} <= {title.split()[-1].lower() for title in titles}


def test_stems_join_plurals_and_nothing_else():
    assert gist("Berries & cheeses", ENGLISH) == gist("Cheese and berry", ENGLISH)
    assert gist("Pants", ENGLISH) != gist("Panties", ENGLISH)
    assert gist("Bread", ENGLISH) != gist("Breaded", ENGLISH) and gist("Seed", ENGLISH) == gist("Seeds", ENGLISH)


def test_names_with_nothing_in_common_get_examples_a_doubt_and_no_large_drawer():
    random = np.random.default_rng(0)
    syllables = [consonant + vowel for consonant in "bdgklmnprtvz" for vowel in "aeiou"]
    tree = hltaf.learn(named_shop(["".join(random.choice(syllables, 4)).title() for _ in range(200)]), meaning="off")
    assert tree.is_doubtful and all(tree.needs_name(top) for top in tree.departments)
    assert tree.sizes[tree.children(-1)].max() <= 200 / 3
    assert b"The top level is doubtful" in hltaf.export(tree, "report")


def test_a_tiny_shop_of_unrelated_names_does_not_get_a_department_for_each():
    names = ["Red mug", "Red hammer", "Red socks", "Blue tent", "Blue soap", "Blue kite"]
    tree = hltaf.learn(named_shop(names), meaning="off")
    assert tree.basis.names_lead
    assert len(tree.children(-1)) <= len(names) // 2
