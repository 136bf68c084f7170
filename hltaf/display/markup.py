"""HTML in which users' text stays text."""

import html


class Html(str):
    """Markup that is safe as it stands."""


def tag(name: str, *children: object, **attributes: str) -> Html:
    """An element whose children are escaped unless they are elements. `kind` sets the class."""
    spelled = "".join(
        f' {"class" if key == "kind" else key}="{html.escape(value)}"' for key, value in attributes.items()
    )
    inside = "".join(child if isinstance(child, Html) else html.escape(str(child)) for child in children)
    return Html(f"<{name}{spelled}>{inside}</{name}>")
