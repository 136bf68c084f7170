"""HTML comes from templates, which escape all that is put in, so that users' text stays text."""

from typing import Any

import jinja2

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("hltaf.display"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}


def render(template: str, **values: Any) -> str:
    """Fill in a template of templates/."""
    return TEMPLATES.get_template(template).render(values)


def macros(template: str) -> Any:
    """Return a template's macros, as functions that give markup."""
    return TEMPLATES.get_template(template).module
