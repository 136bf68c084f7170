"""A project file is a zip of JSON and NumPy arrays, which is read without trusting it."""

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
VERSION = 4  # docs/file-format.md says what each version added
MOST_UNPACKED_BYTES = 2 * 1024**3  # so that a small file cannot fill the memory
MOST_JSON_BYTES = 256 * 1024**2  # lower, since parsed JSON takes many times its size
LARGEST_COMPRESSED = 1024**2  # every edit saves the file, and compressing large arrays would take seconds
ARRAY_HEADER_BYTES = 128  # of a .npy member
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
    """Write the documents and arrays as a zip. With `small`, large arrays are compressed too."""
    members = {name: json.dumps(document, default=asdict).encode() for name, document in documents.items()}
    json_bytes = [len(content) for content in members.values()]
    array_bytes = [array.nbytes + ARRAY_HEADER_BYTES for array in arrays.values() if array is not None]
    if sum(json_bytes + array_bytes) > MOST_UNPACKED_BYTES or max(json_bytes) > MOST_JSON_BYTES:
        raise HltafError(
            "This project is too large for a project file, whose limit is 2 GB. Leave out the time or order column."
        )
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
        for name, array in arrays.items():
            if array is not None:
                entry = zipfile.ZipInfo(f"{name}.npy")
                is_compressed = small or array.nbytes < LARGEST_COMPRESSED
                entry.compress_type = zipfile.ZIP_DEFLATED if is_compressed else zipfile.ZIP_STORED
                with archive.open(entry, "w") as member:
                    np.save(member, np.ascontiguousarray(array), allow_pickle=False)


class Archive:
    """Opens a project file, and turns whatever goes wrong while it is read into one clear error."""

    def __init__(self, source: Source) -> None:
        self.source = source
        path = source if isinstance(source, str | os.PathLike) else str(getattr(source, "name", "The file"))
        self.name = Path(path).name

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
        """Return a member's bytes."""
        with self.zip.open(member) as stream:
            return stream.read(self.zip.getinfo(member).file_size + 1)  # a bound, whatever the stream holds

    def manifest(self) -> dict[str, Any]:
        """Return project.json, after checking the file's size, format and version."""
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
        """Return a member as an array. Its header is believed only if the bytes are there, so it cannot fill memory."""
        content = self.read(f"{name}.npy")
        stream = io.BytesIO(content)
        checks.require(np.lib.format.read_magic(stream) == (1, 0), name)
        shape, fortran, kind = np.lib.format.read_array_header_1_0(stream)
        is_whole = math.prod(shape) * kind.itemsize == len(content) - stream.tell()
        checks.require(kind.kind in "biuf" and not fortran and is_whole, name)
        return np.frombuffer(content, kind, offset=stream.tell()).reshape(shape).astype(kind.newbyteorder("="))

    def has(self, name: str) -> bool:
        """Tell whether the file holds an array of this name."""
        return f"{name}.npy" in self.zip.namelist()
