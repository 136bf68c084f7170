"""The promise that a model's download is the only connection that hltaf makes."""

import os
import socketserver
import sys
import threading

import huggingface_hub.constants
import pytest
from playwright.sync_api import expect

from hltaf.compute import cache_folder
from hltaf.progress import silent
from hltaf.text.meaning import models
from tests.browsing import button
from tests.serving import menu, server
from tests.shops import sales_log

# Native code is seen by the proxy. Python code might ignore a proxy, so its sockets are watched and stopped too.
LEARN_RECOMMEND_AND_SERVE = """
import sys

def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        address = arguments[1] if event in ("socket.connect", "socket.sendto") else arguments
        if address[0] not in ("127.0.0.1", "localhost", "::1"):
            print(event, address, file=open("attempts.txt", "a"), flush=True)
            raise OSError("refused by the test")

sys.addaudithook(watch)
import hltaf.cli

tree = hltaf.learn(hltaf.read_interactions("orders.csv"))
assert "onnxruntime" in sys.modules and not tree.basis.lacking
assert len(hltaf.CAR(tree, "auto").recommend("c0"))
hltaf.cli.main()
"""


class Refusal(socketserver.StreamRequestHandler):
    def handle(self):
        self.server.requests.append(self.rfile.readline())


@pytest.fixture
def proxy():
    with socketserver.TCPServer(("127.0.0.1", 0), Refusal) as proxy:
        proxy.requests = []
        threading.Thread(target=proxy.serve_forever, args=[0.01], daemon=True).start()
        yield proxy
        proxy.shutdown()


def test_learning_recommending_and_serving_make_no_request_and_leave_no_device_id(page, proxy, tmp_path, monkeypatch):
    assert models.cached(models.SMALL) or models.download(models.SMALL, silent)
    sales_log().to_csv(tmp_path / "orders.csv", index=False)
    environment = {
        "HF_HUB_CACHE": huggingface_hub.constants.HF_HUB_CACHE,
        "NUMBA_CACHE_DIR": os.path.dirname(cache_folder()),
        "HOME": str(tmp_path),
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
    }
    for name in ("http_proxy", "https_proxy", "all_proxy"):
        environment[name] = environment[name.upper()] = f"http://127.0.0.1:{proxy.server_address[1]}"
    # A user's machine has none of the variables that turn telemetry off, of which CI is one.
    for name in set(os.environ) - {"PATH", "PYTHONPATH", "PYTEST_CURRENT_TEST"}:
        monkeypatch.delenv(name)

    with server(tmp_path / "home", [sys.executable, "-c", LEARN_RECOMMEND_AND_SERVE], **environment) as (url, _):
        page.goto(url)
        button(page, "Explore the groceries").click()
        expect(page.get_by_text("Click a tile").first).to_be_visible()
        menu(page, "Recommend")

    assert proxy.requests == []
    assert [file.read_text() for file in tmp_path.glob("attempts.txt")] == []
    # onnxruntime waits some seconds before it calls home, but writes this at once.
    assert list(tmp_path.rglob("deviceid")) == []
