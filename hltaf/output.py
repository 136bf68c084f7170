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
    """Create a file that has, from its first byte, the permissions of the one that it is to replace."""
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
    """Rename a file, with retries on Windows, which refuses while a reader or a virus scanner has either open."""
    for pause in RENAME_PAUSES:
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(pause)
    os.replace(source, target)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Yield a file to write, which takes the place of `path` only once it is complete and on the disk."""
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
    """Remove the apostrophes that were put in to keep a spreadsheet from running a cell."""
    return cells.mask(cells.str.match(f"'{FORMULA}"), cells.str.slice(1))


def _csv_text(frame: pd.DataFrame, header: bool, exact_ids: bool) -> bytes:
    """Write a table as CSV, with an apostrophe before each text that a spreadsheet would run as a formula."""
    safe = frame.copy(deep=False)
    is_text = [pd.api.types.is_string_dtype(kind) for kind in frame.dtypes]
    for name in frame.columns[is_text]:
        if not (exact_ids and name in ID_COLUMNS):
            cells = frame[name].astype("str")
            would_run = cells.str.match(FORMULA) & ~cells.str.fullmatch(PLAIN_NUMBER)
            safe[name] = cells.mask(would_run, "'" + cells)
    return str(safe.to_csv(index=False, header=header, lineterminator="\r\n")).encode()


def csv_bytes(frame: pd.DataFrame, exact_ids: bool = False) -> bytes:
    """Write a table as CSV. It gets the byte-order mark that Excel needs to see UTF-8, unless it is all ASCII."""
    text = _csv_text(frame, True, exact_ids)
    return text if text.isascii() else codecs.BOM_UTF8 + text


def write_csv(frames: Iterable[pd.DataFrame], file: IO[bytes], exact_ids: bool = False) -> None:
    """Write one table, which is given in blocks of rows, to an open file."""
    file.write(codecs.BOM_UTF8)
    for number, frame in enumerate(frames):
        file.write(_csv_text(frame, number == 0, exact_ids))
