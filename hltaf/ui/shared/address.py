"""Widgets whose value lives in the URL, so that a reload or a pasted link shows the same thing.

Streamlit's own binding stores a widget's label, and these store its value. A value that the widget does not offer
gives way to the default.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import streamlit as st

from hltaf.ui.shared import state

Value = TypeVar("Value")


def _bound(name: str, value: object) -> dict[str, Any]:
    """Set a widget to `value`, and return the arguments that make it write its changes to the URL."""
    key = f"url-{name}"
    st.session_state[key] = value

    def write() -> None:
        if st.session_state[key] is None:
            st.query_params.pop(name, None)
        else:
            st.query_params[name] = str(st.session_state[key])

    return {"key": key, "on_change": write}


def choice(
    widget: Callable[..., Any], label: str, name: str, options: Mapping[Value, str], default: Value, **look: Any
) -> Value:
    """Draw a select box or segmented control for the query parameter `name`. `options` maps values to labels."""
    value = next((option for option in options if str(option) == st.query_params.get(name)), default)
    widget(label, list(options), format_func=options.__getitem__, **_bound(name, value), **look)
    return value


def whole_number(
    widget: Callable[..., Any], label: str, name: str, least: int, most: int, default: int | None, **look: Any
) -> int | None:
    """Draw a number input or slider for the query parameter `name`."""
    value = state.number(name)
    if value is None or not least <= value <= most:
        value = default
    widget(label, least, most, **_bound(name, value), **look)
    return value
