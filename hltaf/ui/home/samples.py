"""The samples, which come learned and evaluated, and the Home page's picture of one."""

from functools import cache

import streamlit as st

from hltaf import hosting
from hltaf.display.tiles import REVENUE, Style
from hltaf.project import file
from hltaf.project.model import Project
from hltaf.tree.categories import ROOT
from hltaf.ui.browse.treemap import treemap
from hltaf.ui.home.projects import visit
from hltaf.ui.shared import safe, screen, state

SAMPLES = {
    "groceries": "A year of shopping by 1,200 households, with what they paid.",
    "movies": "Which of 9,000 films 671 people watched.",
}
PICTURE_SHARE, PICTURE_HEIGHT = 0.6, 400
LEAST_AREA = 160_000


@cache
def sample(name: str) -> Project:
    return file.load(hosting.app_folder() / "sample_data" / f"{name}.hltaf")


def picture() -> None:
    """It also has the browser load Plotly by the time a sample is clicked."""
    width = screen.column_width(PICTURE_SHARE)
    tree = sample("groceries").require_tree()
    figure = treemap(tree, ROOT, Style(REVENUE), width, height=max(PICTURE_HEIGHT, LEAST_AREA // width), framed=False)
    about = "What hltaf found in a real grocer's orders, sized by revenue."
    with st.container(gap=None):
        st.plotly_chart(figure, width=width, config={"staticPlot": True}, alt=about)
        st.caption(about)


def card(name: str) -> None:
    clicked = st.button(f"Explore the {name} sample", type="primary", width="stretch")
    safe.show(SAMPLES[name], safe.HTML.box([sample(name).credit], "quiet"))
    if clicked:
        key, projects = f"sample-{name}", state.writable_store()
        if key in projects and not projects.get(key).data.details:  # one of format version 1 stays beside it
            key += "-2"
        if key not in projects:
            projects.put(key, sample(name))
        visit(key)
