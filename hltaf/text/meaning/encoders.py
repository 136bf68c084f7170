"""Running a sentence model from its folder: ONNX weights by onnxruntime, and a plain BERT's safetensors by NumPy."""

import json
import os
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import numpy as np
from scipy.special import softmax

from hltaf.compute import in_threads, single_threaded_blas
from hltaf.errors import HltafError

ONNX_FILES = ("onnx/model_quantized.onnx", "model_quantized.onnx", "onnx/model.onnx", "model.onnx")
SAFETENSORS = "model.safetensors"
TOKENIZER = "tokenizer.json"
CONFIG = "config.json"
WORD_TABLE = "embeddings.word_embeddings.weight"
MOST_TOKENS = 24  # A name says what a thing is well before this, and a pasted description would only cost time.
BATCH_TOKENS = 384  # Enough rows for fast matrix products, and few enough that every thread gets batches.


class ModelUnavailable(Exception):
    """There is no sentence model that can be used. The message says why, and what would help."""


def first_line(error: BaseException) -> str:
    """Return the beginning of a library's error message, to be quoted in one of ours."""
    lines = str(error).strip().splitlines()
    return lines[0][:200].rstrip(".") if lines else type(error).__name__


def load_onnxruntime() -> ModuleType:
    """Import onnxruntime with its telemetry off.

    Raises:
        ModelUnavailable: If it is not installed, or cannot be loaded on this machine.
    """
    # The import itself starts an uploader and writes a device id, unless this is set first.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        import onnxruntime
    except (ImportError, OSError) as error:
        is_missing = isinstance(error, ModuleNotFoundError) and error.name == "onnxruntime"
        state = "is not installed" if is_missing else f"cannot be loaded ({first_line(error)})"
        needs_runtime = os.name == "nt" and not is_missing
        remedy = "Install Microsoft's Visual C++ runtime" if needs_runtime else "Run “pip install onnxruntime”"
        raise ModelUnavailable(
            f"The sentence model needs onnxruntime, which {state}. "
            f"{remedy}, or give --meaning the folder of a model with {SAFETENSORS}."
        ) from error
    onnxruntime.disable_telemetry_events()
    return onnxruntime


class _Onnx:
    """Runs ONNX weights: (texts, tokens) ids become (texts, tokens, dimensions) vectors."""

    # Quantized layers scale a whole batch at once, so in company a name's vector would depend on its neighbours.
    batch_tokens = 1

    def __init__(self, file: Path) -> None:
        onnxruntime = load_onnxruntime()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # texts run in threads of ours
        options.log_severity_level = 3  # errors only
        self.session = onnxruntime.InferenceSession(str(file), options, ["CPUExecutionProvider"])
        self.inputs = [one.name for one in self.session.get_inputs()]

    def __call__(self, ids: np.ndarray) -> np.ndarray:
        feed = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        return np.asarray(self.session.run(None, {name: feed[name] for name in self.inputs})[0])


class _Bert:
    """Runs a plain BERT encoder in NumPy: (texts, tokens) ids become (texts, tokens, dimensions) vectors."""

    batch_tokens = BATCH_TOKENS

    def __init__(self, folder: Path) -> None:
        from safetensors import safe_open

        config = json.loads((folder / CONFIG).read_text("utf-8"))
        if config.get("model_type") != "bert":
            raise ValueError("its weights are neither ONNX nor those of a BERT")
        self.layers = config["num_hidden_layers"]
        self.heads = config["num_attention_heads"]
        self.epsilon = config.get("layer_norm_eps", 1e-12)
        self.file = safe_open(folder / SAFETENSORS, "numpy")
        self.words = self.file.get_slice(WORD_TABLE)  # most of the file, of which few rows are needed
        names = set(self.file.keys()) - {WORD_TABLE}
        self.weights = {name: self.file.get_tensor(name).astype(np.float32) for name in names}

    def _linear(self, name: str, x: np.ndarray) -> np.ndarray:
        out: np.ndarray = x @ self.weights[f"{name}.weight"].T
        out += self.weights[f"{name}.bias"]
        return out

    def _normed(self, name: str, x: np.ndarray) -> np.ndarray:
        x -= x.mean(axis=1, keepdims=True)
        x /= np.sqrt(np.einsum("ij,ij->i", x, x)[:, None] / x.shape[1] + self.epsilon)
        return np.asarray(x * self.weights[f"{name}.LayerNorm.weight"] + self.weights[f"{name}.LayerNorm.bias"])

    def _layer(self, name: str, x: np.ndarray, texts: int) -> np.ndarray:
        query, key, value = (
            self._linear(f"{name}.attention.self.{part}", x)
            .reshape(texts, len(x) // texts, self.heads, -1)
            .swapaxes(1, 2)
            for part in ("query", "key", "value")
        )
        attention = softmax(query @ key.swapaxes(2, 3) / query.shape[3] ** 0.5, axis=3)
        attended = (attention @ value).swapaxes(1, 2)
        x = x + self._linear(f"{name}.attention.output.dense", attended.reshape(x.shape))
        x = self._normed(f"{name}.attention.output", x)
        inner = _gelu(self._linear(f"{name}.intermediate.dense", x))
        return self._normed(f"{name}.output", x + self._linear(f"{name}.output.dense", inner))

    def __call__(self, ids: np.ndarray) -> np.ndarray:
        x = np.concatenate([self.words[one : one + 1] for one in ids.ravel().tolist()], dtype=np.float32)
        x += np.tile(self.weights["embeddings.position_embeddings.weight"][: ids.shape[1]], (len(ids), 1))
        x = self._normed("embeddings", x + self.weights["embeddings.token_type_embeddings.weight"][0])
        for layer in range(self.layers):
            x = self._layer(f"encoder.layer.{layer}", x, len(ids))
        return x.reshape(*ids.shape, -1)


def _gelu(x: np.ndarray) -> np.ndarray:
    """Apply GELU to `x` in place. The tanh form is within 0.001 of the exact one, and many times quicker."""
    gate = x * x
    gate *= 0.0356774
    gate += 0.7978846
    gate *= x
    np.tanh(gate, out=gate)
    gate += 1
    x *= gate
    x *= 0.5
    return x


def weights_in(folder: Path) -> Path:
    """Return the file of weights in a model's folder, or raise HltafError if the folder holds no model."""
    found = next((folder / name for name in (*ONNX_FILES, SAFETENSORS) if (folder / name).is_file()), None)
    if found is None or not (folder / TOKENIZER).is_file():
        raise HltafError(
            f"There is no sentence model in {folder}. Give a folder with {TOKENIZER} and either model.onnx or "
            f"{SAFETENSORS}, or choose auto or off."
        )
    return found


def _open_network(folder: Path) -> _Onnx | _Bert:
    """Open the ONNX weights, or the safetensors where there are none or onnxruntime is missing."""
    file = weights_in(folder)
    if file.suffix == ".onnx":
        try:
            return _Onnx(file)
        except ModelUnavailable:
            if not (folder / SAFETENSORS).is_file():
                raise
    return _Bert(folder)


def _batches(token_ids: list[list[int]], batch_tokens: int) -> list[list[int]]:
    """Divide the texts' positions into batches of one length each, so that no text needs padding."""
    by_length = defaultdict(list)
    for position, tokens in enumerate(token_ids):
        by_length[len(tokens)].append(position)
    batches = []
    for length, positions in by_length.items():
        size = max(batch_tokens // length, 1)
        batches += [positions[start : start + size] for start in range(0, len(positions), size)]
    return batches


def open_encoder(folder: Path) -> Callable[[list[str]], np.ndarray]:
    """Load a model, and return a function from texts to the mean of their tokens' vectors.

    Raises:
        ModelUnavailable: If the model needs onnxruntime, and that cannot be loaded.
        HltafError: If the folder's files cannot be read.
    """
    from tokenizers import Tokenizer

    try:
        network = _open_network(folder)
        tokenizer = Tokenizer.from_file(str(folder / TOKENIZER))
    except (ModelUnavailable, HltafError):
        raise
    except Exception as error:  # these libraries raise plain Exceptions
        raise HltafError(
            f"The sentence model in {folder} cannot be read ({first_line(error)}). "
            "Give a sound copy of it, or choose auto or off."
        ) from error
    tokenizer.no_padding()
    tokenizer.enable_truncation(MOST_TOKENS)

    def encode(texts: list[str]) -> np.ndarray:
        token_ids = [tokenizer.encode(text).ids for text in texts]
        batches = _batches(token_ids, network.batch_tokens)

        def mean_vectors(batch: list[int]) -> np.ndarray:
            ids = np.array([token_ids[position] for position in batch], np.int64)
            return np.asarray(network(ids).mean(axis=1))

        with single_threaded_blas():
            vectors = np.concatenate(in_threads(mean_vectors, batches))
        return np.asarray(vectors[np.argsort(np.concatenate(batches))])

    return encode
