import contextlib
import csv
import gzip
import io
import json

import pandas as pd
import pytest
import xlwt
from hypothesis import example, given, settings
from hypothesis import strategies as st

import hltaf
from hltaf.reading.formats.files import File
from tests.conftest import INPUTS, pairs_of
from tests.test_reading import zipped

# Left out are ids that read as something else on purpose: 501.0, and the dashes that rule off a header.
TEXT = st.text("abcXYZ019 ,;|:\"'.-_#/\\&<é東Ж", min_size=1, max_size=8).filter(
    lambda text: text == text.strip() and text.strip("-") and not text.endswith((".0", ",0", "00"))
)
IDS = st.one_of(TEXT, st.sampled_from(["007", "7", "NA", "null", "1e5", "9007199254740993", "True"]))
TABLES = st.lists(st.tuples(IDS, IDS), min_size=1, max_size=12)
HEADER = ("customer_id", "product_id")


def delimited(separator, encoding="utf-8", **dialect):
    def write(rows):
        out = io.StringIO()
        csv.writer(out, delimiter=separator, **dialect).writerows([HEADER, *rows])
        return out.getvalue().encode(encoding)

    return write


def through_pandas(method, **options):
    def write(rows):
        buffer = io.BytesIO()
        getattr(pd.DataFrame(rows, columns=HEADER), method)(buffer, index=False, **options)
        return buffer.getvalue()

    return write


def old_excel(rows):
    book = xlwt.Workbook()
    buffer = io.BytesIO()
    sheet = book.add_sheet("Sales")
    for r, row in enumerate([HEADER, *rows]):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(buffer)
    return buffer.getvalue()


WRITERS = {
    "comma": delimited(","),
    "semicolon, all quoted": delimited(";", "utf-8-sig", quoting=csv.QUOTE_ALL),
    "tab, UTF-16": delimited("\t", "utf-16"),
    "pipe": delimited("|", lineterminator="\n"),
    "space": delimited(" "),
    "two colons": lambda rows: delimited("\x01", quoting=csv.QUOTE_ALL)(rows).replace(b"\x01", b"::"),
    "under a title": lambda rows: b"Sales, April\r\n\r\n" + delimited(",")(rows),
    "gzip": lambda rows: gzip.compress(delimited(",")(rows)),
    "zip": lambda rows: zipped({"export/log.csv": delimited(",")(rows)}),
    "JSON": through_pandas("to_json", orient="records"),
    "JSON Lines": lambda rows: "\n".join(json.dumps(dict(zip(HEADER, row, strict=True))) for row in rows).encode(),
    "Parquet": through_pandas("to_parquet"),
    "xlsx": through_pandas("to_excel", engine="openpyxl"),
    "ods": through_pandas("to_excel", engine="odf"),
    "xls": old_excel,
}
SEEDS = [path.read_bytes() for path in sorted(INPUTS.iterdir())] + [
    WRITERS[form]([("a", "b")]) for form in ("Parquet", "xls", "ods")
]


@pytest.mark.parametrize("form", WRITERS)
@given(TABLES)
@example([("0", "::"), ("a::b", '"::"')])
def test_any_table_in_any_form_reads_back(form, rows):
    assert pairs_of(hltaf.read_interactions(File("log", WRITERS[form](rows)))) == sorted(set(rows))


@given(
    st.lists(st.sets(st.sampled_from(["tea", "whole milk", "jam", "rye", "egg"]), min_size=1), min_size=2, max_size=9)
)
def test_any_baskets_read_back_in_both_wide_layouts(baskets):
    expected = sorted((str(line), item) for line, basket in enumerate(baskets, 1) for item in basket)
    lines = "\n".join(",".join(sorted(basket)) for basket in baskets)
    assert pairs_of(hltaf.read_interactions(File("log", lines.encode()), layout="baskets")) == expected
    names = ["egg", "jam", "rye", "tea", "whole milk"]
    table = pd.DataFrame(
        [[int(name in basket) for name in names] for basket in baskets], range(1, len(baskets) + 1), names
    )
    assert pairs_of(hltaf.read_interactions(File("log", table.to_csv(index_label="user").encode()))) == expected


@st.composite
def damaged_files(draw):
    content = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        patch = draw(st.one_of(st.binary(max_size=4), st.text(',;\t\n\r"01{}[]: ', max_size=4).map(str.encode)))
        content = content[:at] + patch + content[at + draw(st.sampled_from([0, 1, 4, 10**6])) :]
    return content


@settings(max_examples=600)
@given(
    st.one_of(st.binary(max_size=200), st.text(',;|\t\n\r"01ab{}[]:. -#', max_size=60).map(str.encode), damaged_files())
)
def test_any_bytes_give_data_or_a_clear_error(content):
    with contextlib.suppress(hltaf.HltafError):
        data = hltaf.read_interactions(File("log", content))
        report = data.report
        assert report.rows == data.matrix.nnz + report.repeated + sum(entry.rows for entry in report.dropped)
