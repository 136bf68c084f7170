"""Writing files: whole or not at all, and safe to open in a spreadsheet."""

import codecs
import os
import secrets
import stat
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import pandas as pd

from hltaf.errors import HltafError

FORMULA = r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])"  # with any apostrophes before it, so that taking one off is exact
ID_COLUMNS = ("user", "item")
RENAME_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8) if os.name == "nt" else ()  # seconds
PLAIN_NUMBER = r"-\d+(\.\d+)?"


def _created_like(path: Path, model: Path) -> IO[bytes]:
    """With the permissions of the file that it is to replace, from its first byte."""
    if not model.exists():
        return path.open("wb")
    status = model.stat()
    file = open(path, "wb", opener=lambda name, flags: os.open(name, flags, 0o600))  # noqa: SIM115
    with suppress(OSError, AttributeError):  # only root may give a file away, and Windows has no chown
        os.chown(path, -1, status.st_gid)
        os.chown(path, status.st_uid, -1)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(status.st_mode))
    return file


def _rename(source: Path, target: Path) -> None:
    """Windows refuses for as long as a reader or a virus scanner has either file open."""
    for pause in RENAME_PAUSES:
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(pause)
    os.replace(source, target)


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
        with _created_like(temporary, target) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _rename(temporary, target.resolve())
    except OSError as error:
        raise HltafError(
            f"Could not write {target}: {error.strerror or error}. Whatever was saved there before is unchanged. "
            "Free some space, or choose a folder that exists and that you may write to."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def unguarded(cells: pd.Series) -> pd.Series:
    """Without the apostrophes that were put in for a spreadsheet's sake."""
    return cells.mask(cells.str.match(f"'{FORMULA}"), cells.str.slice(1))


def _csv_text(frame: pd.DataFrame, header: bool, exact_ids: bool) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    safe = frame.copy(deep=False)
    for name in frame.columns[[pd.api.types.is_string_dtype(kind) for kind in frame.dtypes]]:
        if not (exact_ids and name in ID_COLUMNS):
            cells = frame[name].astype("str")
            safe[name] = cells.mask(cells.str.match(FORMULA) & ~cells.str.fullmatch(PLAIN_NUMBER), "'" + cells)
    return str(safe.to_csv(index=False, header=header, lineterminator="\r\n")).encode()


def csv_bytes(frame: pd.DataFrame, exact_ids: bool = False) -> bytes:
    """Excel needs a byte-order mark to see UTF-8; plain ASCII goes without, which suits more programs."""
    text = _csv_text(frame, True, exact_ids)
    return text if text.isascii() else codecs.BOM_UTF8 + text


def write_csv(frames: Iterable[pd.DataFrame], file: IO[bytes], exact_ids: bool = False) -> None:
    """One table, given in blocks."""
    file.write(codecs.BOM_UTF8)
    for number, frame in enumerate(frames):
        file.write(_csv_text(frame, number == 0, exact_ids))
