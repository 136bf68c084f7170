"""Visiting pages with Streamlit's AppTest."""

import time
from functools import cache

import streamlit as st
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

from hltaf.ui.shared.frame import PAGES
from tests.conftest import INPUTS, ROOT

# Or each AppTest would read the metadata of every installed package again.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


def settle(app):
    """Run again until no job shows its progress."""
    for _ in range(1200):
        assert not app.exception and not any("Something went wrong" in error.value for error in app.error)
        if not app.get("progress"):
            return app
        time.sleep(0.1)
        app.run()
    raise AssertionError("a job did not finish")


def visit(page, wait=True, **query):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params.update(query)
    app.switch_page(PAGES[page]).run()
    return settle(app) if wait else app


def widget(widgets, label):
    return next(one for one in widgets if one.label.startswith(label))


def press(app, label):
    return settle(widget(app.button, label).click().run())


def words(app):
    return " ".join(
        element.proto.body
        for kind in ("html", "markdown", "caption", "info", "warning", "error")
        for element in app.get(kind)
    )


def downloads(app, monkeypatch):
    """Return, by label, the bytes that each download button of the next run would give."""
    offered = {}
    monkeypatch.setattr(st, "download_button", lambda label, data, *_, **__: offered.update({label: data}))
    app.run()
    return {label: data() if callable(data) else data for label, data in offered.items()}


def upload(app, name, content=None, to="Orders"):
    file = name, (INPUTS / name).read_bytes() if content is None else content, "text/csv"
    box = widget(app.file_uploader, to)
    return settle(box.set_value([file] if box.proto.multiple_files else file).run())


def choose(app, kind, label, value):
    return settle(widget(getattr(app, kind), label).set_value(value).run())
