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
PICTURE_SHARE = 0.42  # of the page's width; the method's three steps need the rest
PICTURE_HEIGHT = 390  # pixels, which leaves the samples' buttons on a projector's first screen
LEAST_AREA = 160_000  # square pixels; a narrow picture grows taller, so that its titles still fit


@cache
def sample(name: str) -> Project:
    """Load a sample that comes with the app."""
    return file.load(hosting.app_folder() / "sample_data" / f"{name}.hltaf")


def picture() -> None:
    """Draw the groceries sample's map. That also has the browser load Plotly by the time a sample is clicked."""
    width = screen.column_width(PICTURE_SHARE)
    tree = sample("groceries").require_tree()
    height = max(PICTURE_HEIGHT, LEAST_AREA // width)
    figure = treemap(tree, ROOT, Style(REVENUE), width, height=height, framed=False)
    about = "What hltaf found in a real grocer's orders, sized by revenue."
    with st.container(gap=None):
        st.plotly_chart(figure, width=width, config={"staticPlot": True}, alt=about)
        st.caption(about)


def card(name: str) -> None:
    """Describe a sample, with a button that adds it to the visitor's projects and opens it."""
    clicked = st.button(f"Explore the {name} sample", type="primary", width="stretch")
    safe.show(SAMPLES[name], safe.HTML.box([sample(name).credit], "quiet"))
    if clicked:
        key = f"sample-{name}"
        projects = state.writable_store()
        if key in projects and not projects.get(key).data.details:  # one of format version 1 stays beside it
            key += "-2"
        if key not in projects:
            projects.put(key, sample(name))
        visit(key)
