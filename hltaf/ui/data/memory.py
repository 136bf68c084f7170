"""Remembering the confirmed reading of files with the same headers.

The recipes are kept beside the projects. A private workspace keeps nothing on disk, so there they last for the session.
"""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import streamlit as st

from hltaf import hosting
from hltaf.data.recipe import ReadReport
from hltaf.errors import HltafError
from hltaf.output import replacing
from hltaf.project.folder import data_folder
from hltaf.reading.formats.files import File
from hltaf.reading.formats.opening import open_grids
from hltaf.reading.layouts.scan import Scan
from hltaf.reading.options import ReadOptions, options_from
from hltaf.reading.sources import Opened
from hltaf.ui.shared import state

# These are about one file's items, or about the file of names, and not about how such files are read.
OF_ONE_UPLOAD = ("names_id", "names_name", "describe", "place_unsold", "top_from", "leave_out", "in_currency", "events")


def headers_of(files: list[File], opened: Opened | None) -> str:
    """Return a digest of the column names as they are found unaided. A file without any gets one of its contents."""
    table = opened.tables[0] if opened else Scan(open_grids(files[0], ReadOptions())[0], ReadOptions()).plain
    return hashlib.sha256(json.dumps(table.names).encode() if table.has_header else files[0].content).hexdigest()[:24]


def _file(headers: str) -> Path | None:
    return None if state.mode() == hosting.PRIVATE else data_folder() / "recipes" / f"{headers}.json"


def _entry(headers: str) -> dict[str, Any]:
    if (file := _file(headers)) is None:
        return dict(st.session_state.get(f"recipe-{headers}", {}))
    with suppress(OSError, ValueError, TypeError):  # the file is then confirmed afresh
        return dict(json.loads(file.read_bytes()))
    return {}


def recall(headers: str) -> ReadOptions | None:
    """Return the options that were confirmed for these headers, if any were."""
    with suppress(KeyError, TypeError, AttributeError, HltafError):
        return options_from(_entry(headers)["options"])
    return None


def accepted_problems(headers: str) -> list[str]:
    """Return the failed checks that the user saw when they confirmed the reading."""
    return list(_entry(headers).get("accepted", []))


def remember(headers: str, report: ReadReport) -> None:
    """Keep the user's choices for later files with these headers."""
    options = {name: value for name, value in report.options.items() if name not in OF_ONE_UPLOAD}
    entry = {"options": options, "accepted": [check.problem for check in report.checks]}
    if (file := _file(headers)) is None:
        st.session_state[f"recipe-{headers}"] = entry
        return
    with suppress(OSError, HltafError):  # it only saves a click
        file.parent.mkdir(parents=True, exist_ok=True)
        with replacing(file) as target:
            target.write(json.dumps(entry).encode())


def forget(headers: str) -> None:
    """Drop the choices for these headers."""
    st.session_state.pop(f"recipe-{headers}", None)
    if file := _file(headers):
        with suppress(OSError):
            file.unlink()
