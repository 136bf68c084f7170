"""Opening paths and uploads, and unpacking archives within the limits."""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from hltaf.errors import HltafError
from hltaf.reading import limits
from hltaf.reading.formats.write_ahead import with_its_log

STREAMS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh91AY": bz2.open, b"\xfd7zXZ": lzma.open}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, ValueError)
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
NOT_TABLES = (".md", ".pdf", ".png", ".jpg", ".jpeg", ".gif", ".html", ".doc", ".docx")
PIECE = 16 * 1024**2  # bytes unpacked at once
MOST_NESTING = 3  # as in a zip of .tar.gz files
MOST_MEMBERS = 2000  # over five years of daily files


class File(NamedTuple):
    """A file's name and its bytes."""

    name: str
    content: bytes


def open_file(source: Any) -> File:
    """Read a file from a path, or from anything with `read`, such as an upload."""
    if isinstance(source, File):
        file = source
    elif hasattr(source, "read"):
        content = source.getvalue() if hasattr(source, "getvalue") else source.read(limits.MOST_FILE_BYTES + 1)
        name = os.path.basename(str(getattr(source, "name", "the file")))
        file = File(name, content.encode() if isinstance(content, str) else content)
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            limits.check_size(path.name, path.stat().st_size, limits.MOST_FILE_BYTES)
            file = File(path.name, with_its_log(path, path.read_bytes()))
        except OSError as error:
            raise HltafError(
                f"Cannot open {path}: {error.strerror}. Give the path of a file that you can read."
            ) from error
    else:
        raise HltafError(f"Cannot read a {type(source).__name__}. Give a path, an open file or a pandas DataFrame.")
    limits.check_size(file.name, len(file.content), limits.MOST_FILE_BYTES)
    return file


def unpack(file: File) -> list[File]:
    """Return the plain files inside an archive. A file that is no archive is returned by itself."""
    try:
        return _Unpacker(file.name).unpack(file, 0)
    except HltafError:
        raise
    except RuntimeError as error:  # zipfile's word for passwords and unknown methods
        raise HltafError(
            f"{file.name} has a password or an unusual compression. Unpack it, and use the file inside."
        ) from error
    except DAMAGE as error:
        raise HltafError(
            f"{file.name} is damaged or was cut short, so none of it was read. Download or export it again."
        ) from error


class _Unpacker:
    """The unpacking of one archive, which counts its bytes against the limit."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.unpacked = 0

    def spend(self, size: int) -> None:
        self.unpacked += size
        limits.check_size(self.name, self.unpacked, limits.MOST_UNPACKED_BYTES, "unpacks to")

    def drain(self, open_stream: Callable[[], IO[bytes]]) -> bytes:
        """Read a compressed stream. A large one is measured first, so that a bomb takes no memory."""
        with open_stream() as stream:
            head = stream.read(4 * PIECE)
            size = len(head)
            self.spend(size)
            while piece := stream.read(PIECE):
                self.spend(len(piece))
                size += len(piece)
        if size == len(head):
            return head
        with open_stream() as stream:
            return stream.read(size)

    def unpack(self, file: File, depth: int) -> list[File]:
        """Unpack a file and the archives inside it."""
        if depth > MOST_NESTING:
            raise HltafError(f"{self.name} holds archives within archives. Unpack it, and use the table inside.")
        inside = self.members(file)
        if inside is None:
            return [file]
        if not inside:
            raise HltafError(f"{self.name} holds no table. Put a CSV, Excel, Parquet or JSON file in it.")
        return [plain for member in inside for plain in self.unpack(member, depth + 1)]

    def members(self, file: File) -> list[File] | None:
        """Return the files directly inside an archive, or None if this is none."""
        for magic, opener in STREAMS.items():
            if file.content.startswith(magic):
                return [File(file.name, self.drain(lambda: opener(io.BytesIO(file.content))))]  # noqa: B023
        if file.content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in file.content[:100]:
            with tarfile.open(fileobj=io.BytesIO(file.content), mode="r:") as tar:
                entries = [
                    entry for entry in tar if entry.isfile() and not entry.issparse() and _may_be_table(entry.name)
                ]
                return [File(entry.name, file.content[entry.offset_data :][: entry.size]) for entry in entries]
        if not file.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            if WORKBOOK_MEMBERS & set(archive.namelist()):
                limits.check_size(self.name, size, limits.MOST_PARSED_BYTES, "unpacks to")
                return None
            self.spend(size)  # zipfile never returns more than an entry declares
            names = sorted(name for name in archive.namelist() if _may_be_table(name))
            if len(names) > MOST_MEMBERS:
                raise HltafError(
                    f"{self.name} holds {len(names):,} files; the limit is {MOST_MEMBERS:,}. Join them first."
                )
            return [File(name, archive.open(name).read(archive.getinfo(name).file_size + 1)) for name in names]


def _may_be_table(name: str) -> bool:
    path = PurePosixPath(name.lower())
    hidden = name.endswith("/") or any(part.startswith((".", "__macosx", "~$")) for part in path.parts)
    return not (hidden or path.suffix in NOT_TABLES or path.stem.startswith(("readme", "licen", "_success")))
