"""Two text formats of research data: MatrixMarket and SPMF."""

import re

from hltaf.errors import HltafError
from hltaf.reading.formats.delimited import text_grid
from hltaf.reading.grid import Grid


def is_matrix_market(text: bytes) -> bool:
    return text[:100].lstrip().lower().startswith(b"%%matrixmarket")


def matrix_market_grid(name: str, text: bytes) -> Grid:
    """Open a MatrixMarket file, whose rows are users and columns items, numbered as written."""
    head = re.match(rb"\s*([^\r\n]*)(?:\s*%[^\r\n]*)*\s*\d+[ \t]+\d+[ \t]+(\d+)[ \t]*[\r\n]+", text)
    if not head or not re.search(rb"coordinate\s+(real|double|integer|pattern)\s+general", head[1].lower()):
        raise HltafError(f"{name} is not a general, sparse MatrixMarket file. Write it as “coordinate … general”.")
    body = text[head.end() :].strip()
    if max(body.count(b"\n"), body.count(b"\r")) + 1 < int(head[2]):
        raise HltafError(f"{name} has fewer entries than it declares, so it was cut short. Export it again.")
    grid = text_grid(name, (b"user item\n" if b"pattern" in head[1].lower() else b"user item weight\n") + body, " ")
    grid.form = "MatrixMarket"
    grid.layout = "events"
    return grid


def is_spmf(text: bytes) -> bool:
    is_sequences = re.match(rb"\s*(\d+ +(-1 +)?)+-2 *[\r\n]", text[:20_000])
    return bool(is_sequences or re.match(rb"\s*@(CONVERTED_FROM|ITEM=)", text[:100]))


def spmf_grid(name: str, text: bytes) -> Grid:
    """Open an SPMF file, without the marks that end an itemset or a sequence and the utilities after a colon."""
    grid = text_grid(name, re.sub(rb"(?<![^\r\n])\s*[@#%][^\r\n]*|-[12]\b|:[^\r\n]*", b"", text), " ")
    grid.form = "SPMF"
    grid.layout = "baskets"
    grid.item_names = {
        item.decode(): title.decode().strip() for item, title in re.findall(rb"@ITEM=(\d+)=([^\r\n]*)", text)
    }
    return grid
