"""Writing files: whole or not at all, and safe to open in a spreadsheet."""

import codecs
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import pandas as pd

from hltaf.errors import HltafError

FORMULA = r"\s*[=+\-@＝＋－＠]|[\t\r]"
PLAIN_NUMBER = r"-\d+(\.\d+)?"


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A file to write, which takes the place of `path` only once it is complete and on the disk."""
    target = Path(path)
    temporary = target.resolve().parent / f".{target.name[:100]}.{secrets.token_hex(4)}.part"
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            with target.open("wb") as file:
                yield file
            return
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target.resolve())
    except OSError as error:
        raise HltafError(
            f"Could not write {target}: {error.strerror or error}. Whatever was saved there before is unchanged. "
            "Free some space, or choose a folder that exists and that you may write to."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _csv_text(frame: pd.DataFrame, header: bool) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    safe = frame.copy(deep=False)
    for name in frame.columns[[pd.api.types.is_string_dtype(kind) for kind in frame.dtypes]]:
        cells = frame[name].astype("str")
        safe[name] = cells.mask(cells.str.match(f"(?:{FORMULA})") & ~cells.str.fullmatch(PLAIN_NUMBER), "'" + cells)
    return str(safe.to_csv(index=False, header=header, lineterminator="\r\n")).encode()


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """Excel needs a byte-order mark to see UTF-8; plain ASCII goes without, which suits more programs."""
    text = _csv_text(frame, header=True)
    return text if text.isascii() else codecs.BOM_UTF8 + text


def write_csv(frames: Iterable[pd.DataFrame], file: IO[bytes]) -> None:
    """One table, given in blocks."""
    file.write(codecs.BOM_UTF8)
    for number, frame in enumerate(frames):
        file.write(_csv_text(frame, header=number == 0))
