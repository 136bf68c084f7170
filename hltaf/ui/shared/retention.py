"""Letting go of what Streamlit would keep until the tab is closed: old uploads, and old widgets' callbacks."""

import weakref
from collections import deque
from collections.abc import Callable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

RUNS_KEPT = 5  # an interrupted run leaves the widgets of the runs before it on the screen


def _recent_callbacks() -> deque[list[Callable[[], None]]]:
    runs: deque[list[Callable[[], None]]] = st.session_state.setdefault("callbacks", deque([[]], RUNS_KEPT))
    return runs


def begin_run(page: str) -> None:
    """Let go of the callbacks of an old run, and of the uploads of a page that the visitor has left."""
    _recent_callbacks().append([])
    context = get_script_run_ctx()
    if context and st.session_state.get("page", page) != page:
        context.uploaded_file_mgr.remove_session_files(context.session_id)
    st.session_state["page"] = page


def short_lived(callback: Callable[[], None]) -> Callable[[], None]:
    """Return a stand-in that holds the callback, and the data that it closes over, for only a few runs."""
    _recent_callbacks()[-1].append(callback)
    reference = weakref.ref(callback)

    def call() -> None:
        if alive := reference():
            alive()

    return call
