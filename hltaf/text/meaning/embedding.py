"""Turns the `meaning` that a caller chose into sentence embeddings, and computes none of them twice."""

import hashlib
import os
import sqlite3
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from hltaf.errors import HltafError
from hltaf.progress import Progress, silent
from hltaf.text.languages import Language
from hltaf.text.meaning import models
from hltaf.text.meaning.encoders import ModelUnavailable, first_line, load_onnxruntime, open_encoder, weights_in

AUTOMATIC = "auto"
OFF = "off"
MOST_REMEMBERED = 60_000  # vectors of one model: 50 MB
STEP = 512  # texts between two reports of progress
Embed = Callable[[list[str]], Any]


@dataclass(frozen=True)
class DownloadPolicy:
    """Asks for the automatic model, within a server's limits."""

    most_megabytes: float  # of a download
    keeps_on_disk: bool  # the vectors of users' names


Meaning = str | os.PathLike[str] | Embed | DownloadPolicy


class Embedder:
    """Embeds texts and remembers the vectors, in memory and perhaps in a file.

    Vectors are rounded as they are stored, so that it makes no difference whether they were remembered.
    """

    def __init__(self, name: str, embed: Embed, file: Path | None = None) -> None:
        self.name = name
        self._embed = embed
        self._file = file
        self._known: dict[bytes, bytes] = {}
        self._lock = threading.Lock()

    def __call__(self, texts: list[str], progress: Progress = silent) -> np.ndarray:
        """Return a (texts, dimensions) array whose rows have unit length."""
        keys = [hashlib.blake2b(text.encode(errors="replace"), digest_size=12).digest() for text in texts]
        with self._lock:
            if len(self._known) > MOST_REMEMBERED:
                self._known.clear()
            self._recall([key for key in keys if key not in self._known])
            new = {key: text for key, text in zip(keys, texts, strict=True) if key not in self._known}
            order = sorted(new, key=lambda key: len(new[key]))
            for at in range(0, len(order), STEP):
                progress(at / len(order), "reading what the names mean")
                part = order[at : at + STEP]
                self._known |= zip(part, self._vectors([new[key] for key in part]), strict=True)
            self._store(order)
            found = np.frombuffer(b"".join(self._known[key] for key in keys), np.float16)
        return found.astype(np.float32).reshape(len(keys), -1)

    def _vectors(self, texts: list[str]) -> list[bytes]:
        vectors = np.asarray(self._embed(texts))
        if vectors.ndim != 2 or len(vectors) != len(texts) or vectors.dtype.kind not in "fiub" or not vectors.size:
            raise HltafError("The embedding function must give a row of numbers for each text. Check what it returns.")
        vectors = np.nan_to_num(vectors.astype(np.float32), posinf=0, neginf=0)
        vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-20)
        return [row.tobytes() for row in vectors.astype(np.float16)]

    def _database(self) -> sqlite3.Connection:
        assert self._file
        self._file.parent.mkdir(parents=True, exist_ok=True)
        database = sqlite3.connect(self._file, timeout=2)
        database.execute("create table if not exists vectors (key blob unique, vector blob)")
        return database

    def _recall(self, keys: list[bytes]) -> None:
        """Read vectors from the file. It only saves time, so one that cannot be used is passed over."""
        if self._file and keys:
            with suppress(OSError, sqlite3.Error), closing(self._database()) as database:
                for key in keys:
                    self._known |= database.execute("select key, vector from vectors where key = ?", [key]).fetchall()

    def _store(self, keys: list[bytes]) -> None:
        if self._file and keys:
            with suppress(OSError, sqlite3.Error), closing(self._database()) as database, database:
                database.executemany("replace into vectors values (?, ?)", [(key, self._known[key]) for key in keys])
                database.execute("delete from vectors where rowid <= last_insert_rowid() - ?", [MOST_REMEMBERED])


@lru_cache(maxsize=2)
def _of_folder(folder: Path, name: str, stamp: str, cache: str | None) -> Embedder:
    digest = hashlib.sha256(f"{folder} {stamp}".encode(errors="replace")).hexdigest()[:16]
    file = Path(cache, f"vectors-{digest}.sqlite") if cache else None
    return Embedder(name, open_encoder(folder), file)


def _from_folder(folder: Path, name: str, keeps_on_disk: bool) -> Embedder:
    facts = weights_in(folder).stat()
    cache = platformdirs.user_cache_dir("hltaf") if keeps_on_disk else None
    return _of_folder(folder.resolve(), name, f"{facts.st_size} {facts.st_mtime_ns}", cache)


_of_functions: list[tuple[Embed, Embedder]] = []  # the last one; a caller's function need not be hashable


def _from_function(embed: Embed) -> Embedder:
    found = next((one for function, one in _of_functions if function == embed), None)
    found = found or Embedder("your own embedding function", embed)
    _of_functions[:] = [(embed, found)]
    return found


def chosen(meaning: Meaning) -> Meaning:
    """Check a `meaning` before any work, and return it. Where it leaves the choice open, HLTAF_MEANING makes it."""
    if meaning == AUTOMATIC or isinstance(meaning, DownloadPolicy):
        setting = os.environ.get("HLTAF_MEANING") or AUTOMATIC
        meaning = meaning if setting == AUTOMATIC else setting
    if meaning in (AUTOMATIC, OFF) or isinstance(meaning, DownloadPolicy) or callable(meaning):
        return meaning
    if not isinstance(meaning, str | os.PathLike):
        raise HltafError(f"meaning must be auto, off, a folder or a function, not {meaning!r}.")
    weights_in(Path(meaning).expanduser())
    return meaning


def to_download(language: Language) -> models.Model | None:
    """Return the model that the automatic choice would have to download, if there is one."""
    model = models.model_for(language)
    return model if chosen(AUTOMATIC) == AUTOMATIC and not models.cached(model) else None


def _from_public_model(model: models.Model, policy: DownloadPolicy, progress: Progress) -> Embedder:
    if model.is_onnx:
        load_onnxruntime()  # before a download that would be of no use
    folder = models.cached(model)
    if not folder and model.megabytes > policy.most_megabytes:
        state = (
            "is damaged, and has not been downloaded again" if models.is_damaged(model) else "has not been downloaded"
        )
        remedy = "Learn again, and agree to it." if policy.most_megabytes else "Only this server's owner can fetch it."
        raise ModelUnavailable(f"The {model.description} {state}. {remedy}")
    folder = folder or models.download(model, progress)
    if not folder:
        raise ModelUnavailable(f"The {model.description} could not be downloaded: it left the cache. Learn again.")
    try:
        return _from_folder(folder, f"the {model.name} sentence model", policy.keeps_on_disk)
    except HltafError as error:  # the hashes are right, so the fault is not in the files
        raise ModelUnavailable(
            f"The {model.description} is sound, but cannot be run here ({first_line(error.__cause__ or error)}). "
            "Install hltaf again, or give --meaning the folder of another model."
        ) from error


def embedder_for(meaning: Meaning, language: Language, progress: Progress) -> Embedder:
    """Return an embedder whose model is loaded and ready, after downloading that if need be.

    Args:
        meaning: "auto", "off", a model's folder, a function from texts to vectors, or a `DownloadPolicy`.
        language: The language of the names, which decides between the two public models.
        progress: Hears of a download.

    Raises:
        ModelUnavailable: With the cause, if the work has to go on without a model.
        HltafError: If the caller's own folder holds no model that can be read.
    """
    policy = meaning if isinstance(meaning, DownloadPolicy) else DownloadPolicy(np.inf, keeps_on_disk=True)
    meaning = chosen(meaning)
    if meaning == OFF:
        raise ModelUnavailable("The sentence model is turned off.")
    if callable(meaning):
        return _from_function(meaning)
    if meaning != AUTOMATIC and not isinstance(meaning, DownloadPolicy):
        return _from_folder(Path(meaning).expanduser(), "the sentence model in your folder", policy.keeps_on_disk)
    return _from_public_model(models.model_for(language), policy, progress)
