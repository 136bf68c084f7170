"""Delimited text: finding its separator and quoting, and reading it with Arrow."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from hltaf.errors import HltafError
from hltaf.reading import limits
from hltaf.reading.columns.vocabulary import names_a_log
from hltaf.reading.formats.encoding import as_one_value
from hltaf.reading.grid import Grid, Loaded, Row, pick_columns, take_sample

SEPARATORS = {"\t": "tab", "::": "“::”", ";": "semicolon", "|": "pipe", ",": "comma", " ": "space"}
SPELLED = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " ", "spaces": " "}
UNIT = b"\x1f"  # stands in for a separator that is not one byte
SNIFF_BYTES = 128 * 1024  # enough for a few hundred wide rows
QUOTED = rb'"[^"]*+(?:""[^"]*+)*+"'


def text_grid(name: str, text: bytes, separator: str | None) -> Grid:
    """Open delimited text, with the given separator or else the likeliest."""
    if hint := re.match(rb'"?sep=([^\r\n"])"?[^\r\n]*[\r\n]+', text, re.IGNORECASE):
        text = text[hint.end() :]
        separator = separator or hint[1].decode("utf-8", "replace")
    if len(text) > limits.MOST_LINE_BYTES and not re.search(rb"[\r\n]", text[: limits.MOST_LINE_BYTES]):
        raise limits.cell_too_long(name)
    is_chosen = bool(separator) and not hint
    separator = SPELLED.get(separator, separator) if separator else sniff_separator(text)
    if (
        not is_chosen
        and separator == " "
        and b'"' in text[:SNIFF_BYTES]
        and not names_a_log(text[:200].decode("utf-8", "ignore").partition("\n")[0].split())
        and _is_quoted_whole(take_sample(name, _Reader(name, text[:SNIFF_BYTES].rpartition(b"\n")[0], b",").rows()))
    ):
        separator = ","
    if set(separator) & set('"\r\n'):
        raise HltafError("The separator cannot be a quote or a line break. Give the character between the cells.")
    reader = _Reader(name, *_single_byte_separated(text, separator))
    form = f"{SEPARATORS.get(separator, f'“{separator}”')}-separated text"
    grid = Grid(name, form, take_sample(name, reader.rows()), reader.load, reader.rows, size=len(text))
    if not is_chosen and _is_quoted_whole(grid.sample):
        cells = (row[0].strip().strip("{}[]") for row in reader.rows() if row)
        inner = "\n".join(cells).encode()
        return text_grid(name, inner, max(",;|", key=lambda mark: inner.count(mark.encode(), 0, SNIFF_BYTES)))
    return grid


def _is_quoted_whole(sample: list[Row]) -> bool:
    """Tell whether each line is one cell, as a spreadsheet saves a file that it did not split."""
    cells = [row[0] for row in sample if any(row)]
    is_single = not any(any(row[1:]) for row in sample)
    return is_single and len(cells) > 1 and sum(bool(re.search("[,;|]", cell)) for cell in cells) >= 0.3 * len(cells)


def without_wrapping(text: bytes) -> bytes:
    """Take off a Markdown code fence, and the padding that old tools leave at the end."""
    if fence := re.match(rb"\s*```\w*[\r\n]+", text):
        text = text[fence.end() :].rstrip().removesuffix(b"```")
    return text.rstrip(b"\0\x1a") if text.endswith((b"\0", b"\x1a")) else text


def sniff_separator(text: bytes) -> str:
    """Choose the separator that reveals a header, or else that cuts most lines, and cuts them evenly."""
    lines = [line for line in re.split(r"\r\n?|\n", text[:SNIFF_BYTES].decode("utf-8", "ignore")) if line.strip()]
    unquoted = re.sub(r'(?<![^\n,;|\t: ])"(?:[^"\t]|""){0,2000}+"(?![^\n,;|\t: ])', "x", "\n".join(lines[:500])).split(
        "\n"
    )

    def merit(separator: str) -> tuple[float, ...]:
        def cut(line: str) -> list[str]:
            return line.split() if separator == " " else line.split(separator)

        widths = Counter(len(cut(line)) for line in unquoted)
        width, even = max(
            ((w, count) for w, count in widths.items() if w > 1), key=lambda pair: pair[1], default=(1, 0)
        )
        cuts = 1 - widths[1] / len(unquoted)
        header = any(abs(len(cut(line)) - width) <= 1 and names_a_log(cut(line)) for line in lines[:30])
        if separator == " ":  # names hold spaces, so without a header this is the last resort
            return (2.1 if header and even > 0.9 * len(unquoted) else 0.3 * (even > 0),)
        return (even and 2 * header + cuts + even / len(unquoted), separator in ("\t", "::", ";"), width)

    best = max(SEPARATORS, key=merit)
    return best if merit(best)[0] else ","


def _single_byte_separated(text: bytes, separator: str) -> tuple[bytes, bytes]:
    if separator == " ":
        if any(odd in text for odd in (b"  ", b"\t", b"\n ", b" \n", b" \r")) or text[:1] == b" " or text[-1:] == b" ":
            gaps = rb"(" + QUOTED + rb")|(?<![^\r\n])[ \t]+|[ \t]+(?![^\r\n])|([ \t]+)"
            text = re.sub(gaps, lambda found: found[1] or (b" " if found[2] else b""), text)
    elif len(separator.encode()) > 1:
        mark = re.escape(separator.encode())
        if b'"' not in text:
            return text.replace(separator.encode(), UNIT), UNIT
        quoted_cell = rb'"(?:[^"\r\n]|"")*+"(?=%s|[\r\n]|\Z)' % mark
        cells = rb"(?:(?<![^\r\n])|(%s))(%s)|%s" % (mark, quoted_cell, mark)
        return re.sub(cells, lambda found: (UNIT if found[1] else b"") + found[2] if found[2] else UNIT, text), UNIT
    return text, separator.encode()


def _settle_quotes(text: bytes, separator: bytes) -> tuple[bytes, bool]:
    """Return the text in standard quoting, and whether quotes mean anything in it."""
    if b'"' not in text:
        return text, False
    ends = b"\\x%02x\\r\\n" % separator[0]
    whole = as_one_value(text, pa.large_binary())

    def well_formed(inside: bytes) -> bool:
        cell = b'(?:"(?:%s)*"| *(?:[^" %s][^%s]*)?)' % (inside, ends, ends)
        return bool(pc.match_substring_regex(whole, (b"\\A%s(?:[%s]%s)*\\z" % (cell, ends, cell)).decode())[0].as_py())

    if separator in (b"\t", UNIT):
        # Such files seldom quote. A "cell" with both a tab and a line break is two stray quotes, rows apart.
        is_deliberate = text.startswith(b'"') or re.search(rb'[^"\t\r\n]""', text[:SNIFF_BYTES])
        swallowing = not is_deliberate and any(
            separator in found[0] and b"\n" in found[0] for found in re.finditer(b"(?<![^%s])%s" % (ends, QUOTED), text)
        )
        if swallowing or well_formed(b'[^"]|""') or not re.search(b'(?:^|[%s]) +"' % ends, text[:SNIFF_BYTES]):
            return text, not swallowing and well_formed(b'[^"]|""')
    elif well_formed(b'[^"]|""'):
        return text, True
    elif b'\\"' in text and well_formed(rb'[^"\\]|\\(?s:.)'):  # as MySQL writes
        return re.sub(rb'\\(["\\])', lambda found: b'""' if found[1] == b'"' else found[1], text), True
    padding = b"" if separator == b" " else b" *"
    cells = b'(?<![^%s])%s(?:(%s)%s(?![^%s])|("[^%s]*))' % (ends, padding, QUOTED, padding, ends, ends)
    return re.sub(cells, lambda found: found[1] or b'"' + found[2].replace(b'"', b'""') + b'"', text), True


class _Reader:
    """Delimited text, which is sampled with Python's csv module and loaded with Arrow."""

    def __init__(self, name: str, text: bytes, separator: bytes) -> None:
        self.name = name
        self.separator = separator.decode()
        self.text, self.quoted = _settle_quotes(text, separator)

    def _lines(self) -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(self.text), "utf-8", newline="")
        while line := stream.readline(limits.MOST_LINE_BYTES):
            if len(line) == limits.MOST_LINE_BYTES:
                raise limits.cell_too_long(self.name)
            yield line

    def _parse(self, lines: Iterator[str]) -> Iterator[Row]:
        try:
            yield from csv.reader(
                lines, delimiter=self.separator, quoting=csv.QUOTE_MINIMAL if self.quoted else csv.QUOTE_NONE
            )
        except csv.Error as error:
            raise limits.cell_too_long(self.name) from error

    def rows(self) -> Iterator[Row]:
        return self._parse(self._lines())

    def _offset_after(self, rows: int) -> int:
        lengths: list[int] = []

        def measured() -> Iterator[str]:
            for line in self._lines():
                lengths.append(len(line.encode()))
                yield line

        list(islice(self._parse(measured()), rows))
        return sum(lengths)

    def load(self, skip: int, width: int, positions: Sequence[int]) -> Loaded:
        """Load whole columns as text. Rows of another width are evened out apart from the others."""
        body = pa.py_buffer(self.text)[self._offset_after(skip) :]
        wanted = [str(at) for at in dict.fromkeys(positions)]
        uneven = []

        def set_aside(row: arrow_csv.InvalidRow) -> str:
            uneven.append(row.text)
            return "skip"

        def read(handler: object) -> pa.Table:
            # Arrow's own threads must not call back into Python, so the second try uses none.
            names = [str(at) for at in range(width)]
            return arrow_csv.read_csv(
                pa.BufferReader(body),
                arrow_csv.ReadOptions(column_names=names, block_size=limits.MOST_LINE_BYTES, use_threads=not handler),
                arrow_csv.ParseOptions(
                    delimiter=self.separator,
                    quote_char=self.quoted and '"',
                    newlines_in_values=self.quoted,
                    invalid_row_handler=handler,
                ),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(wanted, pa.string()), include_columns=wanted, check_utf8=False
                ),
            )

        try:
            table = read(None)
        except pa.ArrowInvalid:
            if body.size <= limits.MOST_LINE_BYTES:  # small enough to keep uneven rows in their places
                return _even_out(list(islice(self.rows(), skip, None)), width, positions)
            try:
                table = read(set_aside)
            except pa.ArrowInvalid as error:
                raise limits.cell_too_long(self.name) from error
        extra = _even_out(list(self._parse(iter(uneven))), width, positions)
        joined = [
            pa.chunked_array(table[str(at)].chunks + more.chunks, pa.string())
            for at, more in zip(positions, extra.columns, strict=True)
        ]
        return Loaded(joined, extra.overlong)


def _even_out(rows: list[Row], width: int, positions: Sequence[int]) -> Loaded:
    """Pad the short rows. In a long one the cells may have slipped, so it is set aside."""
    fitting: list[Row] = []
    overlong: list[Row] = []
    for row in (row for row in rows if len(row) > 1 or "".join(row).strip()):
        (overlong if "".join(row[width:]).strip() else fitting).append(row)
    return Loaded(pick_columns(fitting, positions), overlong)
