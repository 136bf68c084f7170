"""Reading and writing the `.hltaf` file: a zip of JSON and NumPy arrays. docs/file-format.md describes it."""

import io
import json
import math
import os
import zipfile
import zlib
from dataclasses import asdict, replace
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from hltaf.data.interactions import Detail, Interactions, ReadReport
from hltaf.errors import HltafError
from hltaf.evaluate.result import Evaluation
from hltaf.learning.model import Forest
from hltaf.learning.names import NameUse
from hltaf.learning.settings import LearnSettings
from hltaf.output import replacing
from hltaf.project import checks
from hltaf.project.migration import migrate
from hltaf.project.model import Adopted, Project
from hltaf.tree.categories import CategoryTree, Edit
from hltaf.tree.edits import replay

FORMAT, VERSION = "hltaf", 2
MOST_UNPACKED_BYTES = 2 * 1024**3
MOST_JSON_BYTES = 256 * 1024**2
LARGEST_COMPRESSED = 1024**2  # every edit saves the file, and compressing large arrays would take seconds
EXTRAS = {
    "name": str,
    "credit": str,
    "evaluations": dict[str, Evaluation],
    "adopted": Adopted | None,
    "unmatched_names": list[str],
}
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


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """A caller may have put the project together in any way, so it is opened again before it replaces anything."""
    buffer = io.BytesIO()
    try:
        write(project, buffer)
        with _Archive(buffer) as archive:
            archive.project()
    except (TypeError, AttributeError, ValueError) as error:
        if isinstance(error, HltafError) and error.__cause__ is None:
            raise
        raise HltafError(
            f"This project could not be opened again, so it was not saved ({error.__cause__ or error}). "
            "Make it with hltaf.Project(name, tree.data, tree)."
        ) from error
    with replacing(path) as file:
        file.write(buffer.getbuffer())


def write(project: Project, file: IO[bytes]) -> None:
    data, tree = project.data, project.tree
    if tree and tree.data is not data and not tree.data.has_pairs_of(data):
        raise HltafError("The tree was learned from other data than the project's. Save it with its own: tree.data.")
    manifest = {"format": FORMAT, "version": VERSION} | {name: getattr(project, name) for name in EXTRAS}
    manifest |= {"users": len(data.user_ids), "items": len(data.item_ids), "report": data.report}
    manifest |= {"settings": tree and tree.settings, "edits": tree.edits if tree else []}
    manifest["name_use"] = tree and tree.name_use
    texts = {name: getattr(data, name).tolist() for name in ("user_ids", "item_ids", "item_names")}
    texts["details"] = [[detail.role, detail.column, detail.values.tolist()] for detail in data.details]
    texts["unsold"] = data.unsold
    arrays = {"pairs/start": data.matrix.indptr, "pairs/items": data.matrix.indices, "pairs/times": data.times}
    if data.orders is not None:
        arrays |= {
            "orders/start": data.orders.indptr,
            "orders/items": data.orders.indices,
            "orders/user": data.order_user,
            "orders/times": data.order_times,
        }
    if tree:
        arrays |= {f"tree/{name}": array for name, array in tree.learned._asdict().items()}
    documents = {"project.json": manifest, "texts.json": texts | {"own_categories": project.own_categories}}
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
                entry.compress_type = zipfile.ZIP_DEFLATED if array.nbytes < LARGEST_COMPRESSED else zipfile.ZIP_STORED
                with archive.open(entry, "w") as member:
                    np.save(member, np.ascontiguousarray(array), allow_pickle=False)


def load(source: Source) -> Project:
    """Open a project from a path or a binary file, checking all of it."""
    with _Archive(source) as archive:
        return archive.project()


def summary(source: Source) -> dict[str, Any]:
    """The name, counts and whether there is a tree, without reading the arrays."""
    with _Archive(source) as archive:
        about = archive.manifest()
        found = {
            key: checks.typed(about[key], kind, key) for key, kind in (("name", str), ("users", int), ("items", int))
        }
        return found | {
            "learned": about["settings"] is not None,
            "edited": bool(about["edits"]),
        }


class _Archive:
    """Turns whatever goes wrong while a file is read into one clear error."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.name = Path(
            source if isinstance(source, str | os.PathLike) else str(getattr(source, "name", "The file"))
        ).name

    def __enter__(self) -> "_Archive":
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

    def project(self) -> Project:
        manifest, texts, members = self.manifest(), json.loads(self.read("texts.json")), self.zip.namelist()
        migrate(manifest, texts)
        users, items, names = (checks.checked_ids(texts[name], name) for name in ("user_ids", "item_ids", "item_names"))
        matrix = checks.checked_matrix(
            self.array("pairs/start"), self.array("pairs/items"), (len(users), len(items)), "pairs"
        )
        times = self.array("pairs/times") if "pairs/times.npy" in members else None
        data = Interactions(
            matrix, users, items, names, times, report=checks.typed(manifest["report"], ReadReport, "read report")
        )
        details = tuple(
            Detail(role, column, checks.checked_ids(cells, "details")) for role, column, cells in texts["details"]
        )
        data = replace(data, details=details, unsold=checks.typed(texts["unsold"], dict[str, str], "unsold items"))
        if "orders/user.npy" in members:
            owner = self.array("orders/user")
            orders = checks.checked_matrix(
                self.array("orders/start"), self.array("orders/items"), (len(owner), len(items)), "orders"
            )
            data = replace(
                data, orders=orders, order_user=checks.whole_numbers(owner, (len(owner),), 0, len(users), "orders")
            )
            if "orders/times.npy" in members:
                data = replace(data, order_times=checks.numbers(self.array("orders/times"), len(owner), "orders"))
        extras = {name: checks.typed(manifest[name], kind, name) for name, kind in EXTRAS.items()}
        project = Project(
            data=data,
            own_categories=checks.typed(texts["own_categories"], list[str] | None, "own categories"),
            **extras,
        )
        if manifest["settings"] is not None:
            forest = checks.checked_forest(
                Forest(*(self.array(f"tree/{name}") for name in Forest._fields)), len(users), len(items)
            )
            try:
                tree = CategoryTree(
                    data,
                    LearnSettings(**manifest["settings"]),
                    forest,
                    forest,
                    name_use=checks.typed(manifest["name_use"], NameUse, "settings"),
                )
                project = replace(project, tree=replay(tree, [Edit(*edit) for edit in manifest["edits"]]))
            except HltafError as error:
                raise checks.Damaged("settings or edits") from error
        checks.check_project(project)
        return project
