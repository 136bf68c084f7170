"""A recipe as a small JSON file of reading options, by which later files with the same columns are read."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hltaf.arguments import several
from hltaf.data.interactions import Interactions
from hltaf.data.recipe import CHOSEN, ORDERS, PROVED, Recipe
from hltaf.errors import HltafError
from hltaf.output import replacing
from hltaf.reading.options import OF_COLUMNS, ReadOptions

MARK = "hltaf_recipe"  # the key that tells a recipe from other JSON; its value is the version
VERSION = 1  # of the recipe file's format
MOST_BYTES = 10_000_000  # far more than any list of items to leave out


def column_options(recipe: Recipe) -> dict[str, str]:
    """Return the recipe's columns as the options that would choose them again."""
    columns = dict(recipe.columns)
    if recipe.users == ORDERS and not recipe.options.get("user") and "order" not in columns and "user" in columns:
        columns["order"] = columns.pop("user")  # the order only stood in for a customer
    return columns


def date_options(recipe: Recipe, *bases: str) -> dict[str, Any]:
    """Return the order of day, month and year as an option, if it rests on one of these `bases`."""
    order = recipe.date_order
    if order is None or order.basis not in bases or recipe.options.keys() & {"date_format", "day_first"}:
        return {}
    return {"date_format": "ymd"} if order.year_first else {"day_first": order.day_first}


def recipe_bytes(recipe: Recipe) -> bytes:
    """Return a recipe file: the user's own choices, and the layout, columns and date order that were found."""
    found: dict[str, Any] = {"layout": recipe.layout} | date_options(recipe, PROVED, CHOSEN)
    if recipe.layout in OF_COLUMNS:
        found |= column_options(recipe)
    written = {MARK: VERSION} | found | recipe.options
    return json.dumps(written, indent=2, ensure_ascii=False).encode() + b"\n"


def save_recipe(data: Interactions, path: str | os.PathLike[str]) -> None:
    """Save how some data was read, so that `recipe=path` reads another file in the same way.

    Args:
        data: What `read_interactions` returned.
        path: The JSON file to write. Its keys are the options of `read_interactions`, and may be edited.

    Returns:
        Nothing.

    Example:
        >>> data = hltaf.read_interactions("may.csv", amount="Net", skip_status="Lost")
        >>> hltaf.save_recipe(data, "till.json")
        >>> june = hltaf.read_interactions("june.csv", recipe="till.json")
    """
    with replacing(path) as file:
        file.write(recipe_bytes(data.report.recipe))


def saved_options(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the options of a recipe file, once they are known to be valid."""
    try:
        with Path(path).expanduser().open("rb") as file:
            saved = json.loads(file.read(MOST_BYTES))
    except OSError as error:
        raise HltafError(f"The recipe {path} cannot be opened ({error.strerror}). Check its name.") from error
    except (ValueError, RecursionError) as error:
        raise HltafError(
            f"{path} is not valid JSON ({error}). Mend it, or write it again with --save-recipe."
        ) from error
    if not isinstance(saved, dict) or saved.pop(MARK, None) != VERSION:
        raise HltafError(f"{path} is no recipe that this release knows. Write one with --save-recipe.")
    for name, value in saved.items():
        if not _has_its_type(name, value):
            raise HltafError(f"The recipe {path} cannot have “{name}”: {json.dumps(value)[:60]}. Mend or remove it.")
    return saved


def _has_its_type(name: str, value: Any) -> bool:
    """Tell whether a JSON value suits the option of this name. A column may be a number, and a list one value."""
    if name not in ReadOptions.__dataclass_fields__:
        return False
    declared = str(ReadOptions.__dataclass_fields__[name].type)
    if isinstance(value, list):
        return "tuple" in declared and all(isinstance(entry, str | int) for entry in value)
    words = {type(None): ["None"], bool: ["bool"], str: ["str"], int: ["int", "float", "str"], float: ["float"]}
    is_text_only = name in ("separator", "encoding", "in_currency", "unnamed_currency") and isinstance(value, int)
    return any(word in declared for word in words.get(type(value), [])) and not is_text_only


def with_recipe(choices: Mapping[str, Any]) -> dict[str, Any]:
    """Return keyword arguments with `recipe` replaced by what its file says. The others overrule it."""
    given = dict(choices)
    path = given.pop("recipe", None)
    if path is None:
        return given
    saved = saved_options(path)
    for one, other in (("count_status", "skip_status"), ("skip_status", "count_status")):
        if one in given and other in saved:
            saved[other] = [value for value in several(saved[other]) if value not in several(given[one])]
    if "day_first" in given:
        saved.pop("date_format", None)
    return saved | given
