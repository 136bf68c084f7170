"""Any common text encoding to UTF-8."""

import codecs
import re
from collections import Counter

import charset_normalizer
import numpy as np
import pyarrow as pa

from hltaf.errors import HltafError
from hltaf.reading.formats.files import File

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
CYRILLIC = "(?:[А-ЯЁІЇЄҐЎ]?[а-яёіїєґў]+|[А-ЯЁІЇЄҐЎ]+)"
# What a run of non-ASCII characters looks like in each of the other pages, when it is the right one.
OTHER_PAGES = {
    "cp1251": CYRILLIC,
    "koi8_r": CYRILLIC,
    "cp866": CYRILLIC,
    "cp1253": "[Ά-Ω]?[ά-ώ]+|[Ά-Ω]+",
    "cp1255": "[א-ת]+",
    "cp1256": "[\u0621-\u06ff]+",
    "cp949": "[가-힣]+",
    "gb18030": "[\u3000-\u301f\u4e00-\u9fff\uff01-\uff5e]+",
    "cp932": "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+",
    "euc_jp": "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+",
    "big5": "[\u3000-\u301f\u4e00-\u9fff\uff01-\uff5e]+",
    "cp874": "[\u0e01-\u0e4c]+",
}
SYMBOLS = "€£¥©®™°±µ²½¼¾×–—‘’“”„«»…•·§\xa0ºª"
STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
SAMPLE_BYTES = 8 * 1024**2  # searched for letters outside ASCII


def as_one_value(content: bytes, kind: pa.DataType) -> pa.Array:
    """Wrap bytes as an Arrow array of one value, without a copy, for Arrow's fast checks."""
    offsets = pa.py_buffer(np.array([0, len(content)], np.int64))
    return pa.Array.from_buffers(kind, 1, [None, offsets, pa.py_buffer(content)])


def to_utf8(file: File, encoding: str | None) -> tuple[bytes, list[str]]:
    """Return a file's text in UTF-8, and a note if its encoding had to be guessed."""
    content = file.content.removeprefix(codecs.BOM_UTF8)
    notes = list[str]()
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
        notes.append(
            f"{file.name} does not state its encoding and was read as {how}. If names look garbled, set the encoding."
        )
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
        raise HltafError(
            f"{file.name} is not valid {encoding} text, or was cut short. Set its encoding, or save it as UTF-8."
        ) from error


def _declared(content: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_binary(head: bytes) -> bool:
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head))
    return head.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff")) or controls > 2 + len(head) / 50


def _guess(content: bytes) -> str | None:
    """Guess the code page, or return None for UTF-8 with stray bytes."""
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
    in_long_runs = sum(len(run) for run in runs if sum(byte > 127 for byte in run) > 3)
    fits = {page: _latin_fit(sample, page) + 0.15 * (page == "cp1252") for page in LATIN_PAGES}
    latin = max(fits, key=fits.__getitem__)
    if in_long_runs < 0.5 * sum(map(len, runs)) and fits[latin] > 0.6:
        return latin
    fits = {page: _script_fit(sample, page) for page in OTHER_PAGES}
    likely = [page for page, fit in fits.items() if fit >= max(max(fits.values()) - 0.05, 0.5)]
    if {"cp949", "gb18030"} <= set(likely):
        # Korean's bytes are all valid Chinese, but Chinese of any length strays out of Hangul's range.
        is_korean = fits["cp949"] == 1 and (len(sample) > 24 or b" " in sample)
        likely.remove("gb18030" if is_korean else "cp949")
    if len(sample) < 200:  # too short for statistics, so the order above decides
        return likely[0] if likely else latin
    best = charset_normalizer.from_bytes(sample, cp_isolation=likely).best() if len(likely) > 1 else None
    return best.encoding if best else likely[0] if likely else latin


def _script_fit(sample: bytes, page: str) -> float:
    """Return the share of the text outside ASCII that reads as words of the page's script."""
    text = sample.decode(page, "replace")
    words = re.findall(f"[^\x00-\x7f{SYMBOLS}№]+", text)
    if page in ("gb18030", "cp949"):  # nearly any two bytes are some rare character; common ones are both above A0
        words = [word if min(word.encode(page, "replace")) > 0xA0 else "?" * len(word) for word in words]
    return sum(len(word) for word in words if re.fullmatch(OTHER_PAGES[page], word)) / max(sum(map(len, words)), 1)


def _latin_fit(sample: bytes, page: str) -> float:
    """Score from 0 to 1 how far the characters outside ASCII are letters of the page's languages, best of one."""
    text = sample.decode(page, "replace")
    odd = len(re.findall(r"[^\W\d_][–—“”„«»…•·§€£¥©±²½¼¾×][^\W\d_]", text))
    odd += sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in zip(text, text[1:], strict=False))
    counts = Counter(letter if letter == "İ" else letter.lower() for letter in text if not letter.isascii())

    def share(alphabet: str) -> float:
        return (sum(count for letter, count in counts.items() if letter in alphabet + SYMBOLS) - odd) / counts.total()

    return (max(map(share, LATIN_PAGES[page])) + share("".join(LATIN_PAGES[page]))) / 2 if counts else 0.0
