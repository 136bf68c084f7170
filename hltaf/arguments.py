"""Taking arguments as callers naturally give them."""

from collections.abc import Iterable
from typing import Any


def several(values: Any) -> list[Any]:
    """Return an argument as a list. A text or any other single value becomes a list of one."""
    is_one = isinstance(values, str | bytes) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
    return [values] if is_one else list(values)
