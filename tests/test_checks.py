"""Every reading is checked, and each failed check names an option that settles it."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import hltaf
from hltaf.cli.reading import inspect
from hltaf.data.statement import dates_of, statement_of
from hltaf.reading.formats.files import File
from tests.conftest import INPUTS, pairs_of
from tests.exports import orders, worth
from tests.test_strangers import HARD, HARD_INPUTS

LOG = orders()
LINE = LOG["price"] * LOG["quantity"]
NUMBER = LOG["order"].str[1:].astype(int)
FLAGS = {flag for option in inspect.params for flag in (*option.opts, *option.secondary_opts)}


def read(log, **options):
    return hltaf.read_interactions(File("log.csv", log.to_csv(index=False).encode()), **options)


def net(data):
    return statement_of(data).net


def two_branches(column):
    south = orders(seed=1).assign(customer=lambda rows: "s" + rows["customer"])
    return pd.concat([LOG.assign(**{column: "North"}), south.assign(**{column: "South"})])


# A faulty log, options that misread it, the column at fault, the flag that is named, and the options that settle it.
FAULTS = {
    "totals disagree": (LOG.assign(total=LINE + NUMBER % 7), {}, "total", "--amount-column", {"amount": ""}),
    "an order's total": (
        LOG.assign(paid=LINE.groupby(LOG["order"]).transform("sum")),
        {"amount": "paid"},
        "paid",
        "--amount-column",
        {"amount": ""},
    ),
    "two scales": (
        LOG.assign(price=LOG["price"] * np.where(NUMBER % 4, 1, 100), cost=LOG["price"]),
        {},
        "price",
        "--price-column",
        {"price": "cost"},
    ),
    "lost zeros": (
        LOG.assign(price=(LOG["price"] + LOG["price"] % 2 * 0.251).round(3)),
        {},
        "price",
        "--decimal-mark",
        {"decimal_mark": ","},
    ),
    "unused dates": (
        LOG.assign(date=LOG["date"].dt.strftime("%Y_%j")),
        {},
        "date",
        "--time-column",
        {"time": "date", "date_format": "%Y_%j"},
    ),
    "a sparse date": (
        LOG.assign(date=LOG["date"].mask(NUMBER % 5 == 0), zorp=LOG["date"]),
        {},
        "zorp",
        "--time-column",
        {"time": "zorp"},
    ),
    "unused money": (
        LOG.drop(columns=["price", "quantity"]).assign(zorp=LINE + 0.25, blip=LOG["price"] + 0.25),
        {},
        "zorp",
        "--amount-column",
        {"amount": "zorp"},
    ),
    "unused quantity": (
        LOG.rename(columns={"quantity": "kiekis"}),
        {},
        "kiekis",
        "--quantity-column",
        {"quantity": "kiekis"},
    ),
    "unused net": (
        LOG.assign(zorp=LINE * np.where(NUMBER % 3, 1, 0.9)),
        {},
        "zorp",
        "--amount-column",
        {"amount": "zorp", "price": ""},
    ),
    "two prices": (LOG.assign(our_price=LOG["price"] - 2), {}, "our_price", "--price-column", {"price": "our_price"}),
    "unused status": (
        LOG.assign(was_returned=np.where(NUMBER % 9, "No", "Yes")),
        {},
        "was_returned",
        "--status-column",
        {"status": "was_returned", "skip_status": "Yes", "count_status": "No"},
    ),
    "unknown status": (
        LOG.assign(status=np.where(NUMBER % 9, "Completed", "Lost")),
        {},
        "status",
        "--skip-status",
        {"skip_status": "lost"},
    ),
    "a sparse customer": (
        LOG.assign(note=np.where(NUMBER % 5, "", "Ring " + LOG["order"])),
        {"user": "note"},
        "customer",
        "--user-column",
        {"user": "customer"},
    ),
    "an unnamed customer": (
        LOG.drop(columns="customer").assign(zorp="Name " + LOG["customer"].str[:3]),
        {},
        "zorp",
        "--user-column",
        {"user": "zorp"},
    ),
    "one user": (LOG.assign(till="T"), {"user": "till"}, "till", "--user-column", {"user": "customer"}),
    "a handful of items": (
        LOG.assign(aisle=LOG["sku"].str[:3]),
        {"item": "aisle", "name": ""},
        "aisle",
        "--item-column",
        {"item": "sku"},
    ),
    "scattered dates": (
        orders(days=31).assign(date=lambda rows: rows["date"].dt.strftime("%y/%m/%d")),
        {"date_format": "dmy"},
        "date",
        "--date-format",
        {"date_format": "ymd"},
    ),
    "shared numbers": (two_branches("zorp"), {}, "zorp", "--branch-column", {"branch": "zorp"}),
    "a sum or a rate": (LOG.assign(discount=NUMBER % 3), {}, "discount", "--discount-is", {"discount_is": "percent"}),
}


def test_a_clean_log_fails_no_check():
    assert not read(LOG.assign(total=LINE, status="Completed", city="Town " + (NUMBER % 4).astype(str))).report.checks


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failed_check_names_its_column_and_the_option_that_settles_it(fault):
    log, options, column, flag, remedy = FAULTS[fault]
    report = read(log, **options).report
    (check,) = (check for check in report.checks if check.column == column)
    assert flag in check.warning and check.warning in report.warnings
    assert set(re.findall(r"--[a-z-]+", check.warning)) <= FLAGS
    assert not read(log, **options | remedy).report.checks
    for fix in check.fixes:
        assert read(log, **options | fix.options).report.rows == len(log)


def test_the_command_warns_and_a_saved_recipe_settles_it(tmp_path):
    log = FAULTS["unknown status"][0]
    file = str(tmp_path / "log.csv")
    recipe = str(tmp_path / "recipe.json")
    log.to_csv(file, index=False)
    assert re.search(r"^Warning: .*“Lost”.*--skip-status", CliRunner().invoke(inspect, [file]).output, re.M)
    first = CliRunner().invoke(inspect, [file, "--skip-status", "Lost", "--save-recipe", recipe]).output
    assert f"Revenue: {worth(log[log['status'] != 'Lost']):,.2f}" in first and "--skip-status" not in first
    assert CliRunner().invoke(inspect, [file, "--recipe", recipe]).output == first
    assert net(read(log, recipe=recipe, count_status=["Lost"])) == worth(log)
    project = hltaf.Project("Shop", read(log[:150], recipe=recipe))
    assert net(hltaf.update(project, log[100:]).data) == worth(log[log["status"] != "Lost"])


@pytest.mark.parametrize(
    "file",
    [HARD_INPUTS / name for name in HARD if "refused_naming" not in HARD[name]]
    + [INPUTS / name for name in ("baskets.csv", "matrix.csv", "grouped_under_headings.csv", "no_header.dat")],
    ids=lambda file: file.name,
)
def test_a_recipe_reads_its_own_file_as_before(file, tmp_path):
    first = hltaf.read_interactions(file)
    hltaf.save_recipe(first, tmp_path / "recipe.json")
    again = hltaf.read_interactions(file, recipe=tmp_path / "recipe.json")
    assert pairs_of(again) == pairs_of(first) and dates_of(again) == dates_of(first)
    assert again.headcounts == first.headcounts and statement_of(again) == statement_of(first)


@pytest.mark.parametrize(
    "content",
    ["{", "[]", '{"user": "a"}', *(json.dumps({"hltaf_recipe": 1, key: [{}]}) for key in ("user", "keep", "zorp"))],
)
def test_a_bad_recipe_is_refused_by_name(content, tmp_path):
    (tmp_path / "bad.json").write_text(content)
    with pytest.raises(hltaf.HltafError, match="bad.json"):
        read(LOG, recipe=tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"discount": "a", "discount_is": "line"}, LINE - 2),
        ({"discount": "a", "discount_is": "unit"}, LINE - 2 * LOG["quantity"]),
        ({"discount": "a", "discount_is": "percent"}, LINE * 0.98),
        ({"discount": "a", "discount_is": "order"}, LINE - 2 * ~LOG["order"].duplicated()),
        ({"discount": "a", "discount_is": "applied"}, LINE),
        ({"tax": ["b", "c"], "tax_included": True}, LINE * 0.85),
        ({"tax": ["b", "c"], "tax_included": False}, LINE),
        ({"refund": "b"}, LINE * 0.9),
    ],
)
def test_any_column_can_be_a_deduction(options, expected):
    assert net(read(LOG.assign(a=2, b=LINE / 10, c=LINE / 20), **options)) == pytest.approx(expected.sum())


def test_a_part_may_be_made_of_several_columns():
    date = LOG["date"].dt
    parted = LOG.assign(a=LOG["customer"].str[:2], b=LOG["customer"].str[2:], y=date.year, m=date.month, d=date.day)
    data = read(parted.drop(columns=["customer", "date"]), user="a + b", time="y + m + d")
    assert data.matrix.shape == read(LOG).matrix.shape and dates_of(data) == dates_of(read(LOG))


def test_the_row_of_column_names_can_be_given():
    text = "customer,product,zorp\nAll,All,All\na,b,c\nann,tea,1\nbob,mug,2\n"
    data = hltaf.read_interactions(File("log.csv", text.encode()), header_row=3, user="a", item="b")
    assert pairs_of(data) == [("ann", "tea"), ("bob", "mug")]


@pytest.mark.parametrize("columns", [["customer", "sku"], ["a", "b"]])
def test_files_in_each_others_places_are_exchanged(columns):
    log = LOG[["customer", "sku"]].set_axis(columns, axis=1)
    names = LOG[["sku", "product"]].drop_duplicates()
    right = hltaf.read_interactions(log, names)
    swapped = hltaf.read_interactions(names, log)
    assert pairs_of(swapped) == pairs_of(right) and swapped.item_names.equals(right.item_names)
    assert "each other" in swapped.report.warnings[0] and "each other" not in " ".join(right.report.warnings)


def test_rows_with_a_further_cell_are_kept_or_missed_aloud():
    for columns, is_kept in ((["customer", "sku", "date"], True), (["date", "customer", "sku"], False)):
        lines = LOG[columns].to_csv(index=False).splitlines()
        file = File("log.csv", "\n".join(lines[:-20] + [line + ",0.0" for line in lines[-20:]]).encode())
        report = hltaf.read_interactions(file).report
        assert (not report.dropped) == is_kept == ("--keep long-rows" not in " ".join(report.warnings))
        assert pairs_of(hltaf.read_interactions(file, keep="long-rows")) == pairs_of(read(LOG))
