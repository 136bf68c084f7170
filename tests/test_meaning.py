"""Departments by what things are. These tests download the real sentence models once."""

import socket

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import hltaf
from hltaf.cli import main
from hltaf.data.products import products_of
from hltaf.progress import silent
from hltaf.text.languages import ENGLISH, language
from hltaf.text.meaning import models
from hltaf.text.meaning.embedding import DownloadPolicy, ModelUnavailable, embedder_for
from hltaf.text.vocabulary.entries import KIND, outline, vocabulary
from hltaf.titles.wording import fits_a_menu
from hltaf.tree.doubt import chance_warning
from hltaf.tree.matching import compare
from tests.conftest import assert_whole
from tests.driving import choose, press, upload, visit, widget, words
from tests.planted import purity
from tests.shops import catalogue, orders, shop

GENERAL = {
    "Dairy & eggs": "Brie, Greek yogurt, Whole milk, Salted butter, Free range eggs, Mature cheddar",
    "Household": "Bleach, Laundry detergent, Bin bags, Paper towels, Dish soap, Mop",
    "Stationery": "Ballpoint pen, A4 notebook, Stapler, Envelopes, Highlighter, Ring binder",
    "Clothing": "Wool socks, Denim jeans, Linen shirt, Rain jacket, Summer dress, Zip hoodie",
    "Drinks": "Orange juice, Cola, Sparkling water, Green tea, Ground coffee, Lemonade",
}
ITEMS = pd.DataFrame(
    [(name, top) for top, names in GENERAL.items() for name in names.split(", ")], columns=["name", "top"]
)
ITEMS.insert(0, "sku", [f"s{n}" for n in range(len(ITEMS))])


def random_log(items, users=300, length=3, seed=0):
    random = np.random.default_rng(seed)
    rows = [(f"c{user}", item) for user in range(users) for item in random.choice(items, length, replace=False)]
    return pd.DataFrame(rows, columns=["customer", "sku"])


def general(items=ITEMS, log=None, **options):
    columns = ["sku", "name", *(["top"] if options.get("top_from") else [])]
    return hltaf.read_interactions(random_log(items["sku"]) if log is None else log, items[columns], **options)


def tops(tree):
    return tree.to_frame().set_index("name")[f"title_{tree.depth}"]


def more(*rows):
    return pd.concat((ITEMS, pd.DataFrame(rows, columns=ITEMS.columns)), ignore_index=True)


@pytest.fixture
def no_model(monkeypatch):
    """As on a machine that has neither the model nor a network."""

    def refuse(*arguments, **options):
        raise OSError("no network")

    monkeypatch.setattr(models, "cached", lambda model: None)
    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)


def test_a_shop_with_random_choices_gets_its_departments_and_no_warning():
    tree = hltaf.learn(general())
    assert_whole(tree)
    assert tops(tree)[ITEMS["name"]].tolist() == ITEMS["top"].tolist()
    assert "English sentence model" in tree.what_decided() and not chance_warning(tree)
    assert len(tree.representatives(tree.children(-1)[0])) == 5


@pytest.mark.parametrize(
    ("code", "texts"),
    [("en", ["armchair", "couch", "strawberry"]), ("de", ["Stuhl", "椅子", "fraise"])],
    ids=["English", "multilingual"],
)
def test_the_real_models_know_what_words_mean(code, texts):
    first, alike, other = embedder_for("auto", language(code), silent)(texts)
    assert first @ alike > first @ other + 0.15


def test_a_french_shop_gets_french_departments():
    things = {"Yaourt": 0, "Fromage": 0, "Beurre": 0, "Stylo": 1, "Cahier": 1, "Agrafeuse": 1}
    things |= {
        "Robe": 2,
        "Pantalon": 2,
        "Chemise": 2,
        "Lessive": 3,
        "Éponge": 3,
        "Balai": 3,
        "Jus": 4,
        "Thé": 4,
        "Café": 4,
    }
    items = pd.DataFrame({"name": [f"{thing} {more}" for thing in things for more in ("de la maison", "pour enfants")]})
    found = tops(hltaf.learn(general(items.assign(sku=items.index.astype(str)))))[items["name"]]
    assert purity(found.to_numpy(), np.repeat(list(things.values()), 2)) > 0.9 and {"Papeterie", "Boissons"} <= set(
        found
    )


def test_a_specialist_gets_its_kinds_at_the_top():
    names = [
        f"{line} {thing}" for line in ("Aster", "Birch", "Cove", "Dale") for thing in ("sneakers", "boots", "sandals")
    ]
    found = tops(hltaf.learn(general(pd.DataFrame({"sku": names, "name": names}))))
    assert set(found) == {"Sneakers", "Boots", "Sandals"}


def test_a_callers_function_is_used_and_asked_nothing_twice():
    asked = []
    real = embedder_for("auto", ENGLISH, silent)

    def embed(texts):
        asked.extend(texts)
        return real(texts)

    first = hltaf.learn(general(), meaning=embed)
    second = hltaf.learn(general(), meaning=embed, seed=1)
    assert len(asked) == len(set(asked)) > 0 and tops(first).sort_index().equals(tops(second).sort_index())
    with pytest.raises(hltaf.HltafError, match="row of numbers"):
        hltaf.learn(general(), meaning=lambda texts: [1])


def test_a_folder_overrides_and_a_wrong_one_is_refused(tmp_path):
    embedder_for("auto", ENGLISH, silent)
    assert "your folder" in hltaf.learn(general(), meaning=models.cached(models.SMALL)).what_decided()
    with pytest.raises(hltaf.HltafError, match="no sentence model in"):
        hltaf.learn(general(), meaning=tmp_path)


def test_without_a_network_learning_goes_on_and_says_what_it_lacks(no_model):
    tree = hltaf.learn(shop())
    assert "could not be downloaded" in tree.what_decided()
    assert np.array_equal(tree.assignment, hltaf.learn(shop(), meaning="off").assignment)


def test_a_saved_project_needs_no_model(tmp_path, request):
    data = general(more(("new", "Goat cheese", "")), random_log(ITEMS["sku"]), place_unsold=True)
    hltaf.save(hltaf.Project("Shop", data, learned := hltaf.learn(data)), tmp_path / "shop.hltaf")
    request.getfixturevalue("no_model")
    tree = hltaf.load(tmp_path / "shop.hltaf").tree
    assert hltaf.export(tree, "csv") == hltaf.export(learned, "csv") and tops(tree)["Goat cheese"] == "Dairy & eggs"
    assert hltaf.edits.apply(tree, hltaf.edits.merge(0, 1)).title(1)
    assert hltaf.evaluate_bases(tree, "popular", k=3)[0].users


def test_a_server_downloads_no_more_than_it_may(monkeypatch):
    monkeypatch.setattr(models, "cached", lambda model: None)
    monkeypatch.setattr(models, "download", lambda *_: pytest.fail("a download was started"))
    for limit, code in ((0, "en"), (100, "fr")):
        with pytest.raises(ModelUnavailable, match="has not been downloaded"):
            embedder_for(DownloadPolicy(limit, False), language(code), silent)


@pytest.mark.parametrize("mode", ["local", "shared"])
def test_the_app_asks_before_a_large_download_and_a_visitor_cannot_start_one(mode, store, monkeypatch):
    started = []
    monkeypatch.setenv("HLTAF_MODE", mode)
    monkeypatch.setattr(models, "cached", lambda model: None)
    monkeypatch.setattr(models, "download", lambda model, progress: started.append(model))
    names = [f"{thing} de {mark}" for thing in ("Galletas", "Zumo", "Champú") for mark in ("limón", "fresa", "piña")]
    store.put("tienda", hltaf.Project("Tienda", general(pd.DataFrame({"sku": names, "name": names}))))
    app = visit("Learn", project="tienda")
    assert any("480 MB" in box.label for box in app.checkbox) == (mode == "local")
    app = press(app, "Learn categories")
    assert not started and "has not been downloaded" in words(app)
    if mode == "local":
        press(press(choose(app, "checkbox", "Also download", True), "Learn again"), "Replace it")
        assert started == [models.MULTILINGUAL]


def test_strong_choices_divide_a_kind_whose_names_do_not():
    names = [f"{a}{b}o yogurt" for a in "BDFGKL" for b in "aeiu"] + ITEMS["name"].tolist()[6:]
    family = np.arange(len(names)) // 6
    random = np.random.default_rng(0)
    rows = [
        (user, name) for user in range(900) for name in random.choice(np.array(names)[family == user % 8], 4, False)
    ]
    tree = hltaf.learn(hltaf.read_interactions(pd.DataFrame(rows, columns=["customer", "product"])))
    assert purity(tree.assignment[0, tree.data.item_positions(names[:24])], family[:24]) == 1


def test_interactions_that_fail_the_test_against_chance_place_nothing():
    items = more(("odd", "Qzx", ""))
    first, second = (hltaf.learn(general(items, random_log(items["sku"], seed=seed)), meaning="off") for seed in (0, 1))
    assert first.basis.name_weight == 1 and "names alone" in first.what_decided()
    assert tops(first).sort_index().equals(tops(second).sort_index()) and tops(first)["Qzx"] == "Fits nowhere"


def test_real_interactions_place_a_name_that_says_nothing():
    names = catalogue()[["sku", "name"]].replace("Rye Tea", "Qzx")
    found = tops(hltaf.learn(hltaf.read_interactions(orders(), names), meaning="off"))
    assert found["Qzx"] == found["Spelt Tea"]


@pytest.mark.parametrize("meaning", ["auto", "off"])
def test_sizes_and_colours_stay_together(meaning):
    names = [f"{name} - {option}" for name in ITEMS["name"] for option in ("S", "XL", "Navy / M")]
    frame = hltaf.learn(general(pd.DataFrame({"sku": names, "name": names})), meaning=meaning).to_frame()
    assert frame.groupby(frame["name"].str.partition(" - ")[0])["level_1"].nunique().eq(1).all()


def test_a_few_garments_among_other_goods_are_plain_variants():
    sized = [f"{name} - {size}" for name in ("Shirt", "Jacket") for size in "SML"]
    assert products_of(pd.Index(sized + [f"Gift{n}" for n in range(60)], dtype="str")).is_clear
    films = ["Three Colours: Red", "Three Colours: Blue", "Three Colours: White"]
    assert not products_of(pd.Index(films + [f"Film{n}" for n in range(20)], dtype="str")).is_clear


def test_the_app_joins_plain_variants_at_first(home):
    names = [f"{name} - {option}" for name in ITEMS["name"] for option in ("S", "XL")]
    app = upload(visit("Data"), "log.csv", random_log(names).to_csv(index=False).encode())
    assert widget(app.metric, "Items").value == "30"
    assert widget(choose(app, "checkbox", "Join sizes", False).metric, "Items").value == "60"


@pytest.mark.parametrize("most", [2, 3])
@pytest.mark.parametrize("meaning", ["auto", "off"])
def test_a_small_limit_on_top_categories_is_used_in_full(most, meaning):
    tree = hltaf.learn(shop(), most_top_categories=most, meaning=meaning)
    assert len(tree.children(-1)) == most


@pytest.mark.parametrize("source", ["items", "log", "bare ids"])
def test_own_departments_are_the_top_level(source):
    own = ITEMS.assign(top=np.where(ITEMS.index % 6 == 0, "", "Aisle " + ITEMS["top"].str[:3] + " > Shelf"))
    log = pd.concat(
        [
            random_log(part["sku"], 60, 4).assign(customer=lambda t, n=n: n + t["customer"])
            for n, part in ITEMS.groupby("top")
        ]
    )
    files = {"items": (log, own), "log": (log.merge(own),), "bare ids": (log, own[["sku", "top"]])}[source]
    tree = hltaf.learn(hltaf.read_interactions(*files, top_from="top"))
    assert_whole(tree)
    found = tree.to_frame().set_index("item")[f"title_{tree.depth}"]
    assert found[ITEMS["sku"]].tolist() == ("Aisle " + ITEMS["top"].str[:3]).tolist() and tree.depth > 1
    assert not compare(tree, ITEMS["top"].tolist()).is_independent


def test_a_missing_or_unfit_column_of_departments_is_refused():
    with pytest.raises(hltaf.HltafError, match="has a column “aisle”"):
        general(top_from="aisle")
    with pytest.raises(hltaf.HltafError, match="published method"):
        hltaf.learn(general(top_from="top"), "paper")


def test_an_update_places_new_items_by_their_names_and_guesses_at_none():
    tree = hltaf.learn(general())
    items = more(("n1", "Goat cheese", ""), ("n2", "Dog food", ""), ("n3", "Cat litter", ""), ("n4", "Scissors", ""))
    log = pd.DataFrame({"customer": "c1", "sku": ["n1", "n2", "n3", "n4", "s20"]})
    grown = hltaf.update(hltaf.Project("Shop", tree.data, tree), log, items[["sku", "name"]]).tree
    assert tops(grown)[items["name"][30:]].tolist() == ["Dairy & eggs", "Fits nowhere", "Fits nowhere", "Stationery"]
    assert grown.categories()["title"][: len(tree.sizes)].equals(tree.categories()["title"])


def test_an_update_keeps_to_own_departments():
    tree = hltaf.learn(general(top_from="top"))
    items = more(("n1", "Goat cheese", "Drinks"), ("n2", "Brie", "Sale"))
    log = pd.DataFrame({"customer": "c1", "sku": ["n1", "n2", "s0"]})
    frame = hltaf.update(hltaf.Project("Shop", tree.data, tree), log, items).tree.to_frame().set_index("item")
    assert frame.loc[["n1", "n2"], f"title_{tree.depth}"].tolist() == ["Drinks", "Sale"]


@pytest.mark.parametrize(("users", "items", "length"), [(60, 30, 2), (2000, 200, 4), (1500, 60, 25)])
def test_random_choices_are_called_chance_everywhere(users, items, length, tmp_path, store):
    random_log([f"p{n}" for n in range(items)], users, length).to_csv(tmp_path / "log.csv", index=False)
    said = CliRunner().invoke(main, ["learn", str(tmp_path / "log.csv"), "-o", str(tmp_path / "x.hltaf")]).output
    assert [line for line in said.splitlines() if line.startswith("Warning:") and "no better than chance" in line]
    store.put("noise", project := hltaf.load(tmp_path / "x.hltaf"))
    assert b"no better than chance" in hltaf.export(project, "report")
    assert all("no better than chance" in words(visit(page, project="noise")) for page in ("Learn", "Browse"))


def test_real_choices_get_no_warning(tree):
    assert not chance_warning(tree) and not chance_warning(hltaf.learn(hltaf.read_interactions(orders())))


@pytest.mark.parametrize("code", ["en", "es", "pt", "fr", "de", "it", "nl", "ru", "ja", "zh"])
def test_the_vocabulary_has_a_menu_title_for_everything(code):
    titles = [vocabulary(language(code)).title(node) for node in range(len(outline().keys))]
    assert [title for title in titles if not fits_a_menu(title)] == []
    departments = [title for title, rank in zip(titles, outline().rank, strict=True) if rank != KIND]
    assert len(set(departments)) == len(departments)
