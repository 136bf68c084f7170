"""Keeping a result with the value that it is computed from, where that value's class cannot know of it."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar, cast

Owner = TypeVar("Owner")
Result = TypeVar("Result")


def attached(compute: Callable[[Owner], Result]) -> Callable[[Owner], Result]:
    """Cache a function of one unchanging argument on that argument, as `cached_property` does for a method."""
    name = f"{compute.__module__}.{compute.__qualname__}"

    @wraps(compute)
    def once(owner: Owner) -> Result:
        if name not in vars(owner):
            vars(owner)[name] = compute(owner)
        return cast(Result, vars(owner)[name])

    return once
