"""Teaching a tree the owner's departments, and what becomes of those decisions."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import hltaf
from hltaf import edits
from hltaf.cli import main
from hltaf.tree.following import followers
from tests.conftest import assert_whole
from tests.shops import catalogue, orders, shop

ITEMS = catalogue().set_index("sku")
MENU = ["Morning", "Afternoon", "Counter"]
# A menu that no default would find, since it cuts across bread, cake and drinks.
OWN = ITEMS["family"].map(lambda family: MENU[family % 3])
FITS = ["Brando", "Greyson", "Lenny", "Clint"]
WASHES = [
    "Indigo",
    "Noir",
    "Stone",
    "Haze",
    "Kauai",
    "Aruba",
    "Pebble",
    "Seville",
    "Tobacco",
    "Wilshire",
    "Onyx",
    "Fog",
]


@pytest.fixture(scope="module", autouse=True)
def no_model():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HLTAF_MEANING", "off")
        yield


@pytest.fixture(scope="module")
def learned():
    return hltaf.learn(shop())


@pytest.fixture(scope="module")
def taught(learned):
    return play(learned, OWN, 15)


def play(tree, own, answers):
    tree = hltaf.teach(tree, {}, departments=list(dict.fromkeys(own)))
    for _ in range(answers // 5):
        tree = hltaf.teach(tree, own[hltaf.questions(tree)["item"]].to_dict())
    return tree


def tops(tree):
    return tree.to_frame().set_index("item")[f"title_{tree.depth}"]


def menu_of(tree):
    return {tree.title(top) for top in tree.children(-1)}


def home_of(tree, item, level=1):
    return int(tree.assignment[level - 1, tree.data.item_ids.get_loc(item)])


def saved(tree):
    file = io.BytesIO()
    hltaf.project.file.write(hltaf.Project("Shop", tree.data, tree), file)
    return hltaf.load(file).tree


def with_more(*names):
    """The bakery's next orders, with new products."""
    new = pd.DataFrame({"sku": [f"n{n}" for n in range(len(names))], "name": names})
    log = pd.concat(
        (
            orders(),
            orders(seed=1).assign(customer=lambda rows: "x" + rows["customer"]),
            new[["sku"]].assign(customer="c1"),
        )
    )
    return log, pd.concat((catalogue()[["sku", "name"]], new))


def denim(washes):
    names = [f"{fit} {wash} jeans" for fit in FITS for wash in washes] + [f"{wash} shirt" for wash in washes]
    random = np.random.default_rng(0)
    return pd.DataFrame({"customer": random.integers(300, size=600), "product": np.resize(names, 600)})


def test_a_few_answers_place_the_whole_shop(taught):
    assert_whole(taught)
    assert (tops(taught)[OWN.index] == OWN).all()
    assert taught.menu.estimate > 0.9 and not taught.is_doubtful and taught.depth > 1
    assert len(taught.representatives(taught.children(-1)[0])) == 5


def test_it_works_by_interactions_alone():
    own = ITEMS["family"].map(lambda family: MENU[family // 3])
    tree = play(hltaf.learn(hltaf.read_interactions(orders())), own, 15)
    assert (tops(tree)[own.index] == own).mean() > 0.95


@pytest.mark.parametrize("count", [1, 3, 40])
def test_typed_departments_are_the_top_level_however_many(learned, count):
    titles = [f"=Aisle  {n} & <b>" for n in range(count)]
    tree = hltaf.teach(learned, {}, departments=titles)
    assert menu_of(tree) == menu_of(saved(tree)) == set(titles) and tree.is_doubtful


def test_the_titles_alone_place_what_they_name(learned):
    found = tops(hltaf.teach(learned, {}, departments=["Tarts", "Teas", "Rolls"]))
    assert set(found[ITEMS.index[ITEMS["kind"] == "Tart"]]) == {"Tarts"}


def test_without_answers_the_top_level_that_is_there_stays(learned):
    assert tops(hltaf.teach(learned, {})).sort_index().equals(tops(learned).sort_index())


def test_answers_add_up_and_an_answered_item_is_where_it_was_put(taught):
    odd = hltaf.teach(saved(taught), {"s00": "Counter"})
    tree = hltaf.teach(odd, {"s11": "Specials", "s22": "counter "})
    assert tops(tree)[["s00", "s11", "s22"]].tolist() == ["Counter", "Specials", "Counter"]
    assert tops(tree)[list(taught.menu.answers.keys() - {"s00", "s11"})].to_dict().items() <= OWN.to_dict().items()


def test_one_wrong_answer_in_ten_does_little_harm(learned):
    answers = OWN.iloc[::3].to_dict()
    answers |= {item: MENU[MENU.index(OWN[item]) - 1] for item in list(answers)[::10]}
    assert (tops(hltaf.teach(learned, answers, MENU))[OWN.index] == OWN).mean() > 0.9


def test_questions_never_repeat_and_run_out(taught):
    asked = hltaf.questions(taught, n=500)
    assert list(asked.columns) == ["item", "name", "suggestion", "confidence"]
    assert sorted(asked["item"]) == sorted(set(OWN.index) - set(taught.menu.answers))
    assert hltaf.questions(hltaf.teach(taught, OWN.to_dict())).empty


def test_an_unknown_item_is_reported_and_the_rest_are_kept(learned):
    with pytest.warns(UserWarning, match="“ghost”"):
        assert tops(hltaf.teach(learned, {"ghost": "Spooky", "s00": "Ovens"}))["s00"] == "Ovens"


@pytest.mark.parametrize("arguments", [(["s00"],), ({"s00": 5},), ({}, []), ({"s00": "x" * 300},)])
def test_what_cannot_be_taught_is_refused(learned, arguments):
    with pytest.raises(hltaf.HltafError):
        hltaf.teach(learned, *arguments)


def test_a_published_tree_can_be_taught():
    with pytest.warns(UserWarning, match="now a refined one"):
        tree = hltaf.teach(hltaf.learn(shop(), "paper"), OWN.iloc[::5].to_dict(), MENU)
    assert (tops(tree)[OWN.index] == OWN).all()


def test_edits_count_as_answers_and_outlast_teaching(taught):
    counter = home_of(taught, "s20", taught.depth)
    edited = edits.apply(
        taught,
        edits.rename(counter, "Bar"),
        edits.move_items("s00", home_of(taught, "s20")),
        edits.new_category(["s10", "s41"], None, "Pair"),
        edits.hide(home_of(taught, "s60")),
    )
    tree = hltaf.teach(edited, {"s11": "Afternoon"})
    assert tops(tree)[["s00", "s20"]].tolist() == ["Bar", "Bar"] and tree.title(home_of(tree, "s10")) == "Pair"
    assert np.array_equal(tree.hidden_items, edited.hidden_items)


def test_the_menu_stays_through_an_update_and_learning_again(taught):
    log, names = with_more("Fig Tart", "Fig Tea")
    expected = pd.concat((OWN, pd.Series({"n0": OWN["s40"], "n1": OWN["s70"]})))
    updated = hltaf.update(hltaf.Project("Shop", taught.data, saved(taught)), log, names).tree
    relearned, unmatched = hltaf.carry_names(saved(taught), hltaf.learn(hltaf.read_interactions(log, names), seed=1))
    for tree in (updated, relearned, hltaf.teach(saved(relearned), {})):
        assert (tops(tree)[expected.index] == expected).all() and tree.menu.answers == taught.menu.answers
    assert unmatched == []


def test_an_unsold_item_follows_the_examples_or_its_own_answer():
    names = with_more("Fig Tart", "Fig Tea")[1]
    tree = hltaf.learn(hltaf.read_interactions(orders(), names, place_unsold=True))
    tree = hltaf.teach(tree, OWN.iloc[::5].to_dict() | {"n1": "Morning"}, MENU)
    assert tops(saved(tree))[["n0", "n1"]].tolist() == [OWN["s40"], "Morning"]


def test_merged_and_new_departments_stay_at_the_top(learned):
    first, second = learned.children(-1)[:2].tolist()
    old = edits.apply(
        learned,
        edits.merge(first, second),
        edits.rename(second, "Joined"),
        edits.new_category(["s00", "s45"], -1, "Presents"),
    )
    tree = old
    for seed in (1, 2):
        tree, unmatched = hltaf.carry_names(saved(tree), hltaf.learn(hltaf.read_interactions(*with_more()), seed=seed))
        for title in ("Joined", "Presents"):
            assert set(tops(tree).index[tops(tree) == title]) == set(tops(old).index[tops(old) == title])
        assert unmatched == []


def test_a_split_and_unwanted_words_survive_learning_again(learned):
    teas = home_of(learned, "s70")
    moving = learned.data.item_ids[learned.items_of(teas)[:3]].tolist()
    old = edits.apply(learned, edits.split(teas, moving), edits.retitle(["Tea"]))
    tree, _ = hltaf.carry_names(old, hltaf.learn(shop(), seed=1))
    assert set(tree.data.item_ids[tree.items_of(home_of(tree, moving[0]))]) == set(moving)
    assert not tree.categories()["title"].str.contains(r"\btea\b", case=False).any()


def test_decisions_survive_when_sizes_are_joined_later():
    log = denim(WASHES[:6])
    log["product"] += np.resize([" - 30", " - 32", " - 34", " - 36", " - 38", " - 40", " - 42"], len(log))
    old = hltaf.teach(hltaf.learn(hltaf.read_interactions(log)), {"Noir shirt - 30": "Sale"})
    tree, _ = hltaf.carry_names(old, hltaf.learn(hltaf.read_interactions(log, join_variants=True)))
    assert len(tree.data.item_ids) == 30 and tops(tree)["Noir shirt"] == tree.menu.answers["Noir shirt"] == "Sale"


def test_a_new_department_draws_its_like_now_and_next_month():
    tree = hltaf.learn(hltaf.read_interactions(denim(WASHES[:10])))
    ids = [f"Brando {wash} jeans" for wash in WASHES[:4]]
    made = edits.apply(tree, edits.new_category(ids, -1, "Brando"))
    assert set(made.to_frame().set_index("item").loc[ids].filter(like="title_").stack()) == {"Brando"}
    found = tree.data.item_ids[followers(tree, made, tree.data.item_positions(ids))]
    assert set(found[:6]) == {f"Brando {wash} jeans" for wash in WASHES[4:10]} and len(found) < 20
    made = edits.apply(made, edits.move_items(found[:6], home_of(made, ids[0])))
    later = tops(hltaf.update(hltaf.Project("Shop", made.data, made), denim(WASHES)).tree)
    assert set(later.index[later == "Brando"]) == {f"Brando {wash} jeans" for wash in WASHES}


def test_moving_items_never_retitles_their_destination(learned):
    teas = home_of(learned, "s70")
    moved = edits.apply(learned, edits.move_items(ITEMS.index[ITEMS["family"] < 2], teas))
    assert [moved.title(one) for one in moved.path(teas)] == [learned.title(one) for one in learned.path(teas)]


def test_an_id_that_comes_back_as_another_product_is_pointed_out(taught):
    names = catalogue()[["sku", "name"]].replace({"Rye Loaf": "Dog biscuits", "Rye Tea": "Rye Tea (large)"})
    notes = hltaf.update(hltaf.Project("Shop", taught.data, taught), orders(seed=1), names).changes.notes
    _, unmatched = hltaf.carry_names(taught, hltaf.learn(hltaf.read_interactions(orders(), names)))
    for said in (" ".join(notes), " ".join(unmatched)):
        assert "1 id came back as a different product: s00 was “Rye Loaf” and is now “Dog biscuits”" in said


def test_the_commands_go_through_a_spreadsheet(learned, tmp_path):
    project, asked, result = (str(tmp_path / name) for name in ("shop.hltaf", "questions.csv", "taught.hltaf"))
    hltaf.save(hltaf.Project("Shop", learned.data, learned), project)
    departments = [part for title in MENU for part in ("--department", title)]
    assert CliRunner().invoke(main, ["questions", project, "-n", "20", "-o", asked, *departments]).exit_code == 0
    table = pd.read_csv(asked, keep_default_na=False)
    assert len(table) == 20 and set(table["department"]) == {""}
    assert "is empty" in CliRunner().invoke(main, ["teach", project, asked, "-o", result]).output

    table["department"] = OWN[table["item"]].to_numpy()
    table.loc[0, "item"] = "lost its zeros"
    table.loc[20] = ["ghost", "Ghost", "", 0, "Morning"]
    table.to_csv(asked, sep=";", index=False, encoding="utf-16")
    said = CliRunner().invoke(main, ["teach", project, asked, "-o", result, *departments]).output
    assert "20 answers" in said and "Warning: 1 answer named an item that is not in this data: “ghost”" in said
    assert (tops(hltaf.load(result).tree)[OWN.index] == OWN).all()

    before = (tmp_path / "taught.hltaf").read_bytes()
    (tmp_path / "questions.csv").write_bytes(bytes(range(256)))
    assert CliRunner().invoke(main, ["teach", project, asked, "-o", result]).exit_code == 1
    assert (tmp_path / "taught.hltaf").read_bytes() == before


FORMS = [
    lambda rows: (
        "Here is my menu:\n1. Morning\n2. Counter\n\n| Code | Department |\n|---|---|\n"
        + "\n".join(f"| {code} | **{title}** |" for code, _, title in rows)
    ),
    lambda rows: "\n".join(f"{code}\t{name}\t{title}" for code, name, title in rows),
    lambda rows: "\n".join(f'{code},"{title}"' for code, _, title in rows),
    lambda rows: "\n".join(f"- {code} ({name}) → {title}" for code, name, title in rows),
    lambda rows: "\n".join(f"### {title}\n- {code} {name}" for code, name, title in rows),
    lambda rows: "\n".join(f"**{one}**: {', '.join(code for code, _, title in rows if title == one)}" for one in MENU),
    lambda rows: "```json\n" + pd.Series({code: title for code, _, title in rows}).to_json() + "\n```",
    lambda rows: pd.DataFrame(rows, columns=["code", "name", "department"]).to_json(orient="records"),
    lambda rows: pd.DataFrame(rows).groupby(2)[0].agg(list).to_json(),
]


@pytest.mark.parametrize("form", FORMS)
def test_an_assistants_menu_is_read_in_any_form(learned, form):
    text = hltaf.assistant_prompt(learned, menu=True)
    by_name = dict(zip(ITEMS["name"], OWN, strict=True))
    asked = [line.split(" | ") for line in text.partition("code | item\n")[2].splitlines()]
    table = hltaf.assistant_answers(learned, form([(code, name, by_name[name]) for code, name in asked]))
    assert len(table) == 90 and (table["department"].to_numpy() == OWN[table["item"]].to_numpy()).all()


def test_an_assistants_answer_is_previewed_and_then_taught(learned, tmp_path):
    path = str(tmp_path / "shop.hltaf")
    hltaf.save(hltaf.Project("Shop", learned.data, learned), path)
    text = CliRunner().invoke(main, ["assistant", path, "--menu"]).stdout
    assert "make the top level" in text and "c1" not in text
    answer = "\n".join(
        f"{line[:9]} | {'Wet' if line.endswith(('Tea', 'Juice', 'Coffee')) else 'Dry'}"
        for line in text.splitlines()[-90:-50]
    )
    assert "Nothing was changed" in CliRunner().invoke(main, ["assistant", path, "--answer", "-"], answer).output
    CliRunner().invoke(main, ["assistant", path, "--answer", "-", "-o", path], answer)
    assert (tops(hltaf.load(path).tree)[ITEMS.index] == np.where(ITEMS["family"] > 5, "Wet", "Dry")).all()
    with pytest.raises(hltaf.HltafError, match="places none"):
        hltaf.assistant_answers(learned, "I cannot help with that.")
