"""The two public sentence models: finding a sound copy on this machine, and downloading one."""

import errno
import hashlib
import io
import os
import shutil
import ssl
import tempfile
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from tqdm import tqdm

from hltaf.errors import Cancelled
from hltaf.progress import DOWNLOADING, Progress
from hltaf.text.languages import ENGLISH, Language
from hltaf.text.meaning.encoders import CONFIG, ONNX_FILES, SAFETENSORS, TOKENIZER, ModelUnavailable, first_line

# Long enough for a slow line to answer, and short enough that a machine without a network soon goes on.
FIRST_ANSWER_SECONDS = 5


class ModelFile(NamedTuple):
    """One file of a model, with the hash of the copy that hltaf was measured with."""

    name: str
    sha256: str


class Model(NamedTuple):
    """A model on Hugging Face, pinned to a commit so that a change there cannot change our results."""

    name: str
    repository: str
    commit: str
    files: tuple[ModelFile, ...]
    megabytes: int

    @property
    def description(self) -> str:
        return f"{self.name} sentence model ({self.megabytes} MB)"

    @property
    def is_onnx(self) -> bool:
        return any(file.name in ONNX_FILES for file in self.files)


SMALL = Model(
    name="English",
    repository="Xenova/all-MiniLM-L6-v2",
    commit="751bff37182d3f1213fa05d7196b954e230abad9",
    files=(
        ModelFile(TOKENIZER, "da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0"),
        ModelFile(ONNX_FILES[0], "afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1"),
    ),
    megabytes=24,
)
MULTILINGUAL = Model(
    name="multilingual",
    repository="sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
    commit="e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
    files=(
        ModelFile(CONFIG, "6300193cb75e01cf80c96decef7187dfb33094d97cc1490b7ead6ff134476e4e"),
        ModelFile(TOKENIZER, "2c3387be76557bd40970cec13153b3bbf80407865484b209e655e5e4729076b8"),
        ModelFile(SAFETENSORS, "eaa086f0ffee582aeb45b36e34cdd1fe2d6de2bef61f8a559a1bbc9bd955917b"),
    ),
    megabytes=480,
)


class _WrongHash(Exception):
    """A file arrived, and is not the pinned one."""


def model_for(language: Language) -> Model:
    """Return the model that reads names in this language."""
    return SMALL if language is ENGLISH else MULTILINGUAL


def _hub() -> ModuleType:
    """Import Hugging Face's client with its telemetry off, which would otherwise make a request of its own."""
    os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"
    import huggingface_hub
    import huggingface_hub.constants

    huggingface_hub.constants.HF_HUB_DISABLE_TELEMETRY = True  # in case the caller imported it first
    return huggingface_hub


@lru_cache(maxsize=16)
def _sha256(path: Path, size: int, modified: int) -> str:
    """Hash a file. The size and time are arguments so that a process hashes it again only after a change."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_sound(path: Path | None, file: ModelFile) -> bool:
    if path is None:
        return False
    try:
        facts = path.stat()
        return _sha256(path, facts.st_size, facts.st_mtime_ns) == file.sha256
    except OSError:
        return False


def _in_cache(model: Model, file: ModelFile) -> Path | None:
    try:
        path = _hub().try_to_load_from_cache(model.repository, file.name, revision=model.commit)
    except OSError:
        return None
    return Path(path) if isinstance(path, str) else None


def cached(model: Model) -> Path | None:
    """Return the model's folder in Hugging Face's cache, if every file is there and sound. This asks no server."""
    paths = [_in_cache(model, file) for file in model.files]
    is_whole = all(_is_sound(path, file) for path, file in zip(paths, model.files, strict=True))
    return paths[0].parent if is_whole and paths[0] else None


def is_damaged(model: Model) -> bool:
    """Return whether the cache holds a file of the model whose hash is wrong."""
    return any((path := _in_cache(model, file)) and not _is_sound(path, file) for file in model.files)


def _discard(path: Path) -> None:
    """Delete a cached file. The path is usually a link, and the bytes lie in the cache's blobs/."""
    path.resolve().unlink(missing_ok=True)
    path.unlink(missing_ok=True)
    _sha256.cache_clear()


def _prepare_cache(model: Model) -> None:
    """Throw damaged files away, and raise OSError if the cache cannot take the model."""
    for file in model.files:
        path = _in_cache(model, file)
        if path and not _is_sound(path, file):
            _discard(path)
    folder = Path(_hub().constants.HF_HUB_CACHE)
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    if shutil.disk_usage(folder).free < model.megabytes * 1e6:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _fetch(model: Model, file: ModelFile, reporter: type[tqdm]) -> None:
    """Put a sound copy of one file into the cache."""
    # The first try may only link to damaged bytes that an earlier download left in blobs/.
    for is_forced in (False, True):
        path = _hub().hf_hub_download(
            model.repository,
            file.name,
            revision=model.commit,
            force_download=is_forced,
            token=False,
            tqdm_class=reporter,
        )
        if _is_sound(Path(path), file):
            return
        _discard(Path(path))
    raise _WrongHash


def download(model: Model, progress: Progress) -> Path | None:
    """Download the files that are missing or damaged, and return the model's folder. No user's data is sent.

    Raises:
        ModelUnavailable: With the cause and the remedy, if the download fails.
    """
    stage = f"{DOWNLOADING} the {model.name} sentence model from Hugging Face ({model.megabytes} MB, once)"
    received = 0

    class Reporter(tqdm):
        def __init__(self, **options: Any) -> None:
            super().__init__(file=io.StringIO(), disable=True)

        def update(self, n: float | None = 1) -> None:
            nonlocal received
            received += int(n or 0)
            progress(min(received / (model.megabytes * 1e6), 1), stage)

    hub = _hub()
    try:
        _prepare_cache(model)
        # Without a network, the download itself would try again and again, for minutes.
        url = hub.hf_hub_url(model.repository, TOKENIZER, revision=model.commit)
        hub.get_hf_file_metadata(url, token=False, timeout=FIRST_ANSWER_SECONDS)
        progress(0, stage)
        for file in model.files:
            _fetch(model, file, Reporter)
    except Cancelled:
        raise
    except Exception as error:  # the client's errors have no common base
        raise ModelUnavailable(f"The {model.description} could not be downloaded: {_cause(error)}") from error
    return cached(model)


def _chain(error: BaseException | None) -> list[BaseException]:
    """List an error and those that led to it."""
    errors: list[BaseException] = []
    while error is not None and error not in errors:
        errors.append(error)
        error = error.__cause__ or error.__context__
    return errors


def _cause(error: Exception) -> str:
    """Say why a download failed, and what would help."""
    errors = _chain(error)
    # The client's HTTP library differs between its releases, so errors are known by the names of their classes.
    classes = {base.__name__ for one in errors for base in type(one).__mro__}
    statuses = [one.response.status_code for one in errors if hasattr(one, "response") and one.response is not None]
    system_error = next((one for one in errors if isinstance(one, OSError) and one.errno), None)
    # The sentence is saved in the project, which should not give away the user's name.
    folder = str(_hub().constants.HF_HUB_CACHE).replace(f"{Path.home()}{os.sep}", f"~{os.sep}", 1)
    or_folder = "or give --meaning its folder."

    if isinstance(error, _WrongHash):
        return f"what arrived was damaged, and was thrown away. Learn again later, {or_folder}"
    if "OfflineModeIsEnabled" in classes:
        return f"HF_HUB_OFFLINE forbids it. Unset that, {or_folder}"
    if statuses:
        return f"the server answered with error {statuses[0]}. Learn again later, {or_folder}"
    if "ProxyError" in classes:
        return f"the proxy refused the connection. Have it allow huggingface.co, {or_folder}"
    if any(isinstance(one, ssl.SSLCertVerificationError) for one in errors):
        return f"the server's certificate is not trusted here. Set SSL_CERT_FILE to your network's, {or_folder}"
    if classes & {"TransportError", "ConnectionError", "TimeoutError"}:
        return f"Hugging Face could not be reached. Learn again with a network, {or_folder}"
    if system_error and system_error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"the disk that holds {folder} is full. Make room, or set HF_HOME to a folder on another disk."
    if system_error:
        return f"the cache {folder} cannot be written ({system_error.strerror}). Set HF_HOME to a writable folder."
    return f"{first_line(error)}. Learn again, {or_folder}"
