"""Running a sentence model from its folder: ONNX weights by onnxruntime, and a plain BERT's safetensors by NumPy."""

import json
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.special import softmax

from hltaf.compute import in_threads, single_threaded_blas
from hltaf.errors import HltafError

ONNX_FILES = ("onnx/model_quantized.onnx", "model_quantized.onnx", "onnx/model.onnx", "model.onnx")
SAFETENSORS, TOKENIZER, CONFIG = "model.safetensors", "tokenizer.json", "config.json"
MOST_TOKENS, BATCH_TOKENS = 24, 384
WORD_TABLE = "embeddings.word_embeddings.weight"


class _Onnx:
    # Quantized layers scale a whole batch at once, so in company a name's vector would depend on its neighbours.
    batch_tokens = 1

    def __init__(self, file: Path) -> None:
        import onnxruntime

        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        self.session = onnxruntime.InferenceSession(str(file), options, ["CPUExecutionProvider"])
        self.inputs = [one.name for one in self.session.get_inputs()]

    def __call__(self, ids: np.ndarray) -> np.ndarray:
        feed = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        return np.asarray(self.session.run(None, {name: feed[name] for name in self.inputs})[0])


class _Bert:
    batch_tokens = BATCH_TOKENS

    def __init__(self, folder: Path) -> None:
        from safetensors import safe_open

        config = json.loads((folder / CONFIG).read_text("utf-8"))
        if config.get("model_type") != "bert":
            raise ValueError("its weights are neither ONNX nor those of a BERT")
        self.layers, self.heads = config["num_hidden_layers"], config["num_attention_heads"]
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
        attended = (softmax(query @ key.swapaxes(2, 3) / query.shape[3] ** 0.5, axis=3) @ value).swapaxes(1, 2)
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
    """By its tanh form, which is within 0.001 of the exact one and many times quicker. It overwrites `x`."""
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
    found = next((folder / name for name in (*ONNX_FILES, SAFETENSORS) if (folder / name).is_file()), None)
    if found is None or not (folder / TOKENIZER).is_file():
        raise HltafError(
            f"There is no sentence model in {folder}. Give a folder with {TOKENIZER} and either model.onnx or "
            f"{SAFETENSORS}, or choose auto or off."
        )
    return found


def open_encoder(folder: Path) -> Callable[[list[str]], np.ndarray]:
    """A function from texts to the mean of their tokens' vectors."""
    from tokenizers import Tokenizer

    file = weights_in(folder)
    try:
        tokenizer = Tokenizer.from_file(str(folder / TOKENIZER))
        network = _Onnx(file) if file.suffix == ".onnx" else _Bert(folder)
    except Exception as error:  # these libraries raise plain Exceptions
        raise HltafError(
            f"The sentence model in {folder} cannot be read ({str(error)[:200]}). Delete it and fetch it again."
        ) from error
    tokenizer.no_padding()
    tokenizer.enable_truncation(MOST_TOKENS)

    def encode(texts: list[str]) -> np.ndarray:
        ids, by_length = [tokenizer.encode(text).ids for text in texts], defaultdict(list)
        for place, tokens in enumerate(ids):
            by_length[len(tokens)].append(place)  # texts of one length need no padding
        batches = [
            places[at : at + size]
            for length, places in by_length.items()
            for size in [max(network.batch_tokens // length, 1)]
            for at in range(0, len(places), size)
        ]
        with single_threaded_blas():
            found = in_threads(lambda batch: network(np.array([ids[n] for n in batch], np.int64)).mean(axis=1), batches)
        return np.asarray(np.concatenate(found)[np.argsort(np.concatenate(batches))])

    return encode
