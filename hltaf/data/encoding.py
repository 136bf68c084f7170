"""Any common text encoding to UTF-8."""

import codecs
import re
from collections import Counter

import charset_normalizer
import numpy as np
import pyarrow as pa

from hltaf.data.files import File
from hltaf.errors import HltafError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Statistical detectors misjudge a few accents among much ASCII, so Latin pages are judged by alphabet.
WESTERN = ("àâæçéèêëîïôœùûü", "äöüßé", "áéíñóúü", "áâãàçéêíóôõú", "àèéìòù", "åäöæøé", "áðéíóúýþæö")
LATIN_PAGES = {
    "cp1252": WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžľôä", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşüâ",),
    "iso8859-2": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžľôä"),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac-roman": WESTERN,
    "cp850": WESTERN,
}
OTHER_PAGES = ["cp932", "gb18030", "cp949", "big5", "euc_jp", "cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp874"]
SYMBOLS = "€£¥©®™°±µ²½¼¾×–—‘’“”„«»…•·§\xa0ºª"
STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
SAMPLE_BYTES = 8 * 1024**2


def as_one_value(content: bytes, kind: pa.DataType) -> pa.Array:
    """The bytes as an Arrow array of one value, without a copy, for Arrow's fast checks."""
    offsets = pa.py_buffer(np.array([0, len(content)], np.int64))
    return pa.Array.from_buffers(kind, 1, [None, offsets, pa.py_buffer(content)])


def to_utf8(file: File, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text, and a note if the encoding had to be guessed."""
    content, notes = file.content.removeprefix(codecs.BOM_UTF8), []
    encoding = encoding or _declared(content)
    if encoding is None:
        if _is_binary(content[:65536]):
            raise HltafError(f"{file.name} is not a table in a known format. Save it as CSV, Excel, Parquet or JSON.")
        try:
            as_one_value(content, pa.large_string()).validate(full=True)
            return content, notes
        except pa.ArrowInvalid:
            encoding = _guess(content)
        how = "UTF-8 with some Windows-1252 letters" if encoding is None else encoding
        notes.append(f"{file.name} does not state its encoding and was read as {how}. If names look garbled, set the encoding.")
    try:
        if encoding in (None, "cp1252"):
            text = content.decode(encoding or "utf-8", "surrogateescape")
            text = re.sub("[\udc80-\udcff]", lambda found: STRAY_BYTES[ord(found[0])], text)
        else:
            text = content.decode(str(encoding))
        return text.removeprefix("\ufeff").encode(), notes
    except LookupError as error:
        raise HltafError(f"There is no encoding called “{encoding}”. Try utf-8, utf-16 or cp1252.") from error
    except UnicodeError as error:
        raise HltafError(f"{file.name} is not valid {encoding} text, or was cut short. Set its encoding, or save it as UTF-8.") from error


def _declared(content: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_binary(head: bytes) -> bool:
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head))
    return head.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"SQLite format")) or controls > 2 + len(head) / 50


def _guess(content: bytes) -> str | None:
    """The code page, or None for UTF-8 with stray bytes."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, (first.start() if first else 0) - 40)
    cells = re.split(rb"[,;\t\r\n\"]+", content[start : start + SAMPLE_BYTES])
    cells = [cell[:200] for cell in dict.fromkeys(cells) if not cell.isascii()][:2000]
    sample = b"\n".join(cells)
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall("[^\x00-\x7f]", as_utf8)) >= 2 * broken:
        return None
    runs = re.findall(rb"[\x80-\xff](?:[\x80-\xff]|[\x40-\x7e](?=[\x80-\xff]))*", sample)
    in_long_runs = sum(len(run) for run in runs if sum(byte > 127 for byte in run) > 2)
    fits = {page: _latin_fit(sample, page) + 0.15 * (page == "cp1252") for page in LATIN_PAGES}
    latin = max(fits, key=fits.__getitem__)
    if in_long_runs < 0.5 * sum(map(len, runs)) and fits[latin] > 0.6:
        return latin
    # Repeating a short sample lifts it over the length below which the detector judges no language.
    best = charset_normalizer.from_bytes((sample + b"\n") * (1 + 400 // len(sample)), cp_isolation=OTHER_PAGES).best()
    return best.encoding if best else latin


def _latin_fit(sample: bytes, page: str) -> float:
    """0 to 1: how far the non-ASCII characters are letters of the page's languages, best of one language."""
    text = sample.decode(page, "replace")
    odd = len(re.findall(r"[^\W\d_][–—“”„«»…•·§€£¥©±²½¼¾×][^\W\d_]", text))
    odd += sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in zip(text, text[1:], strict=False))
    counts = Counter(letter if letter == "İ" else letter.lower() for letter in text if not letter.isascii())

    def share(alphabet: str) -> float:
        return (sum(count for letter, count in counts.items() if letter in alphabet + SYMBOLS) - odd) / counts.total()

    return (max(map(share, LATIN_PAGES[page])) + share("".join(LATIN_PAGES[page]))) / 2 if counts else 0.0
