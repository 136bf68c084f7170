"""The two public sentence models: whether one is here already, and fetching it once."""

import io
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from hltaf.errors import Cancelled
from hltaf.progress import DOWNLOADING, Progress
from hltaf.text.languages import ENGLISH, Language
from hltaf.text.meaning.encoders import CONFIG, ONNX_FILES, SAFETENSORS, TOKENIZER

PATIENCE = 5  # seconds for Hugging Face to answer at all


class Model(NamedTuple):
    name: str
    repository: str
    files: tuple[str, ...]  # the weights last
    megabytes: int


SMALL = Model("English", "Xenova/all-MiniLM-L6-v2", (TOKENIZER, ONNX_FILES[0]), 24)
MULTILINGUAL = Model(
    "multilingual", "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2", (CONFIG, TOKENIZER, SAFETENSORS), 480
)


def model_for(language: Language) -> Model:
    return SMALL if language is ENGLISH else MULTILINGUAL


def cached(model: Model) -> Path | None:
    """Its folder in Hugging Face's cache. This asks no server."""
    from huggingface_hub import try_to_load_from_cache

    paths = [try_to_load_from_cache(model.repository, name) for name in model.files]
    return Path(str(paths[0])).parent if all(isinstance(path, str) for path in paths) else None


def download(model: Model, progress: Progress) -> Path | None:
    """None if it cannot be had now. Only the model's name is sent."""
    from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url

    stage = f"{DOWNLOADING} the {model.name} sentence model from Hugging Face ({model.megabytes} MB, once)"
    received = 0

    class Reporting(tqdm):
        def __init__(self, **options: Any) -> None:
            super().__init__(file=io.StringIO(), disable=True)

        def update(self, n: float | None = 1) -> None:
            nonlocal received
            received += int(n or 0)
            progress(min(received / (model.megabytes * 1e6), 1), stage)

    try:
        # The download itself would try again and again, for minutes.
        get_hf_file_metadata(hf_hub_url(model.repository, TOKENIZER), token=False, timeout=PATIENCE)
        progress(0, stage)
        for name in model.files:
            hf_hub_download(model.repository, name, token=False, tqdm_class=Reporting)
    except Cancelled:
        raise
    except Exception:  # no network, a proxy, a full disk: the hub's errors have no common base
        return None
    return cached(model)
