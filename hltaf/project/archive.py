"""A zip of JSON and NumPy arrays, read without trusting it."""

import io
import json
import math
import os
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from hltaf.errors import HltafError
from hltaf.project import checks

FORMAT = "hltaf"
VERSION = 4
MOST_UNPACKED_BYTES = 2 * 1024**3
MOST_JSON_BYTES = 256 * 1024**2
LARGEST_COMPRESSED = 1024**2  # every edit saves the file, and compressing large arrays would take seconds
UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    ValueError,
    TypeError,
    RuntimeError,
    OverflowError,
    SyntaxError,
    TokenError,
)

Source = str | os.PathLike[str] | IO[bytes]


def pack(documents: dict[str, Any], arrays: dict[str, np.ndarray | None], file: IO[bytes], small: bool) -> None:
    members = {name: json.dumps(document, default=asdict).encode() for name, document in documents.items()}
    size = sum(map(len, members.values())) + sum(array.nbytes + 128 for array in arrays.values() if array is not None)
    if size > MOST_UNPACKED_BYTES or max(map(len, members.values())) > MOST_JSON_BYTES:
        raise HltafError(
            "This project is too large for a project file, whose limit is 2 GB. Leave out the time or order column."
        )
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
        for name, array in arrays.items():
            if array is not None:
                entry = zipfile.ZipInfo(f"{name}.npy")
                entry.compress_type = (
                    zipfile.ZIP_DEFLATED if small or array.nbytes < LARGEST_COMPRESSED else zipfile.ZIP_STORED
                )
                with archive.open(entry, "w") as member:
                    np.save(member, np.ascontiguousarray(array), allow_pickle=False)


class Archive:
    """Turns whatever goes wrong while a file is read into one clear error."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.name = Path(
            source if isinstance(source, str | os.PathLike) else str(getattr(source, "name", "The file"))
        ).name

    def __enter__(self) -> "Archive":
        try:
            self.zip = zipfile.ZipFile(self.source)
        except OSError as error:
            raise HltafError(
                f"Cannot open {self.name}: {error.strerror}. Check its path and that you may read it."
            ) from error
        except UNREADABLE as error:
            raise HltafError(
                f"{self.name} is not a hltaf project, or is damaged. Use another copy, or learn from the data again."
            ) from error
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self.zip.close()
        if isinstance(error, (checks.Damaged, OSError, *UNREADABLE)) and not isinstance(error, HltafError):
            part = f" (its {error})" if isinstance(error, checks.Damaged) else ""
            raise HltafError(
                f"{self.name} is damaged{part} or is not a hltaf project. Use another copy, or learn from the "
                "data again."
            ) from error

    def read(self, member: str) -> bytes:
        with self.zip.open(member) as stream:
            return stream.read(self.zip.getinfo(member).file_size + 1)  # a bound, whatever the stream holds

    def manifest(self) -> dict[str, Any]:
        entries = self.zip.infolist()
        too_wordy = any(entry.file_size > MOST_JSON_BYTES for entry in entries if entry.filename.endswith(".json"))
        if too_wordy or sum(entry.file_size for entry in entries) > MOST_UNPACKED_BYTES:
            raise HltafError(
                f"{self.name} unpacks to more than the limit of 2 GB, or 256 MB of text. Learn from the data instead."
            )
        manifest: dict[str, Any] = checks.typed(json.loads(self.read("project.json")), dict, "description")
        checks.require(
            manifest["format"] == FORMAT and type(manifest["version"]) is int and manifest["version"] >= 1,
            "description",
        )
        if manifest["version"] > VERSION:
            raise HltafError(
                f"{self.name} was saved by a newer hltaf (format version {manifest['version']}). Upgrade hltaf "
                "to open it."
            )
        return manifest

    def array(self, name: str) -> np.ndarray:
        """The header is only believed if the bytes are there, so it cannot make us allocate."""
        content = self.read(f"{name}.npy")
        stream = io.BytesIO(content)
        checks.require(np.lib.format.read_magic(stream) == (1, 0), name)
        shape, fortran, kind = np.lib.format.read_array_header_1_0(stream)
        checks.require(
            kind.kind in "biuf" and not fortran and math.prod(shape) * kind.itemsize == len(content) - stream.tell(),
            name,
        )
        return np.frombuffer(content, kind, offset=stream.tell()).reshape(shape).astype(kind.newbyteorder("="))

    def has(self, name: str) -> bool:
        return f"{name}.npy" in self.zip.namelist()
