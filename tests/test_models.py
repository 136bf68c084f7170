"""The sentence models: pinned, checked, mended, and done without. Downloads here come from a server on loopback."""

import errno
import hashlib
import http.server
import json
import os
import re
import shutil
import sys
import threading
from types import SimpleNamespace

import huggingface_hub.constants
import numpy as np
import pytest

import hltaf
from hltaf.progress import silent
from hltaf.text.languages import ENGLISH
from hltaf.text.meaning import embedding, encoders, models
from hltaf.text.meaning.embedding import DownloadPolicy, ModelUnavailable, embedder_for, to_download
from tests.conftest import ROOT
from tests.shops import shop

CONTENTS = {"tokenizer.json": b"the tokenizer", "onnx/model_quantized.onnx": b"the weights"}
TOY = models.Model(
    name="English",
    repository="someone/toy",
    commit="c" * 40,
    files=tuple(models.ModelFile(name, hashlib.sha256(content).hexdigest()) for name, content in CONTENTS.items()),
    megabytes=1,
)


class Hub(http.server.BaseHTTPRequestHandler):
    """Answers as Hugging Face does, with the server's `contents` and `status`."""

    def do_HEAD(self):
        self.server.asked.append(self.path)
        name = self.path.partition("/resolve/")[2].partition("/")[2]
        content = self.server.contents.get(name, b"")
        self.send_response(self.server.status if content else 404)
        self.send_header("ETag", hashlib.sha256(name.encode()).hexdigest())
        self.send_header("X-Repo-Commit", TOY.commit)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        return content

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def hub(tmp_path, monkeypatch):
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Hub)
    server.asked = []
    server.contents = dict(CONTENTS)
    server.status = 200
    server.cache = tmp_path / "hub"
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    endpoint = f"http://127.0.0.1:{server.server_port}"
    settings = {
        "ENDPOINT": endpoint,
        "HUGGINGFACE_CO_URL_TEMPLATE": endpoint + "/{repo_id}/resolve/{revision}/{filename}",
        "HF_HUB_CACHE": str(server.cache),
        "HF_HUB_OFFLINE": False,
    }
    for name, value in settings.items():
        monkeypatch.setattr(huggingface_hub.constants, name, value)
    monkeypatch.setattr(models, "SMALL", TOY)
    yield server
    server.shutdown()
    server.server_close()


def contents_of(folder):
    return {name: (folder / name).read_bytes() for name in CONTENTS}


def damage(folder):
    (folder / "onnx/model_quantized.onnx").write_bytes(b"the w\0\0\0\0\0\0")


def reason():
    with pytest.raises(ModelUnavailable) as caught:
        embedder_for("auto", ENGLISH, silent)
    return str(caught.value)


def test_a_download_asks_only_for_the_pinned_files(hub):
    assert contents_of(models.download(TOY, silent)) == CONTENTS
    assert set(hub.asked) == {f"/someone/toy/resolve/{TOY.commit}/{name}" for name in CONTENTS}
    hub.asked.clear()
    assert models.cached(TOY)
    assert hub.asked == []


@pytest.mark.parametrize("model", [models.SMALL, models.MULTILINGUAL], ids=lambda model: model.name)
def test_both_models_are_pinned_to_a_commit(model):
    assert re.fullmatch("[0-9a-f]{40}", model.commit)


@pytest.mark.parametrize("is_snapshot_deleted", [False, True])
def test_a_damaged_copy_is_fetched_again(hub, is_snapshot_deleted):
    folder = models.download(TOY, silent)
    damage(folder)
    if is_snapshot_deleted:
        shutil.rmtree(folder)
    assert to_download(ENGLISH) == TOY
    assert contents_of(models.download(TOY, silent)) == CONTENTS


def test_a_server_that_may_not_download_says_that_its_copy_is_damaged(hub):
    damage(models.download(TOY, silent))
    hub.asked.clear()
    with pytest.raises(ModelUnavailable, match="is damaged"):
        embedder_for(DownloadPolicy(0, keeps_on_disk=False), ENGLISH, silent)
    assert hub.asked == []


def test_a_damaged_download_is_thrown_away_and_the_next_one_works(hub):
    hub.contents["onnx/model_quantized.onnx"] = b"please log in"
    assert "damaged" in hltaf.learn(shop()).what_decided()
    assert not any(file.is_file() and file.read_bytes() == b"please log in" for file in hub.cache.rglob("*"))
    hub.contents = CONTENTS
    assert contents_of(models.download(TOY, silent)) == CONTENTS


def test_a_sound_model_that_cannot_be_run_does_not_stop_the_work(hub):
    assert "is sound, but cannot be run here" in reason()


def test_a_cache_that_cannot_be_written_is_named(hub):
    hub.cache.write_text("a file is in the way")
    assert re.search("the cache .*hub cannot be written", reason())


def test_a_full_disk_is_found_before_the_download(hub, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=1000))
    assert "is full" in reason()
    assert hub.asked == []


@pytest.mark.parametrize(("code", "words"), [(errno.ENOSPC, "is full"), (errno.EROFS, "Read-only")])
def test_a_disk_that_fails_during_the_download_is_named(hub, monkeypatch, code, words):
    def fail(*arguments, **options):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(huggingface_hub, "hf_hub_download", fail)
    assert words in reason()
    assert "network" not in reason()


def test_a_refusal_is_told_from_a_missing_network(hub):
    hub.status = 403
    assert "error 403" in reason()
    hub.shutdown()
    hub.server_close()
    assert "with a network" in reason()


@pytest.fixture
def no_onnxruntime(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    embedding._of_folder.cache_clear()


def test_without_onnxruntime_learning_goes_on_and_downloads_nothing(hub, no_onnxruntime):
    tree = hltaf.learn(shop())
    assert "needs onnxruntime, which is not installed" in tree.what_decided()
    assert hub.asked == []


def test_an_onnxruntime_that_will_not_load_is_quoted(hub, tmp_path, monkeypatch):
    (tmp_path / "onnxruntime.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "onnxruntime", raising=False)
    assert "cannot be loaded (DLL load failed)" in reason()


def test_a_folder_of_onnx_weights_is_not_blamed_for_a_missing_onnxruntime(hub, no_onnxruntime):
    with pytest.raises(ModelUnavailable, match="needs onnxruntime"):
        embedder_for(models.download(TOY, silent), ENGLISH, silent)


def test_the_numpy_encoder_gives_the_vectors_that_pytorch_gives():
    reference = json.loads((ROOT / "tests/fixtures/reference-vectors.json").read_text("utf-8"))["vectors"]
    folder = models.cached(models.MULTILINGUAL) or models.download(models.MULTILINGUAL, silent)
    vectors = encoders.open_encoder(folder)(list(reference))
    # Values are about 0.25 in size. The tanh form of GELU accounts for the difference that is allowed.
    np.testing.assert_allclose(vectors, list(reference.values()), atol=0.005)
