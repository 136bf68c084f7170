"""The Home page's parts: samples, saved projects, and opening a project file."""

from typing import NamedTuple

import plotly.graph_objects as go
import streamlit as st

from hltaf import hosting
from hltaf.data.reader import read_interactions
from hltaf.display.markup import tag
from hltaf.phrases import counted
from hltaf.progress import Progress
from hltaf.project import file
from hltaf.project.model import Project
from hltaf.project.store import Entry
from hltaf.tree.build import learn
from hltaf.tree.colours import PALETTE
from hltaf.ui.shared import frame, safe, state, warmup
from hltaf.ui.shared.jobs import worker

PAGE_SIZE = 8


class Sample(NamedTuple):
    name: str
    about: str
    credit: str


SAMPLES = {
    "movies": Sample(
        "Movies",
        "Which of 9,000 films 671 people watched.",
        "Data: MovieLens, by GroupLens (University of Minnesota). Non-commercial use only.",
    ),
    "groceries": Sample(
        "Groceries",
        "A year of shopping by 1,200 households.",
        "Data: The Complete Journey, by 84.51°. Licence: CC0.",
    ),
}
PICTURE = {
    "<b>Flour</b><br>Sugar<br>Baking powder<br>Vanilla<br>Icing": 6,
    "<b>Dog food</b><br>Chews<br>Treats": 4,
    "<b>Nappies</b><br>Baby food<br>Wipes": 3.5,
    "<b>Limes</b><br>Avocado<br>Coriander": 3,
    "<b>Shampoo</b><br>Soap": 2,
    "<b>Gift wrap</b><br>Cards": 2,
}


def picture() -> None:
    """A real chart, so that the browser has Plotly loaded by the time a sample is clicked."""
    tiles = go.Treemap(
        labels=list(PICTURE), values=list(PICTURE.values()), parents=[""] * len(PICTURE), tiling={"pad": 4}
    )
    tiles.update(
        marker={"colors": PALETTE, "cornerradius": 8, "line": {"width": 0}, "pad": dict.fromkeys("lrtb", 0)},
        textfont={"color": "#fff", "size": 15},
        root_color="rgba(0,0,0,0)",
    )
    figure = go.Figure(tiles, {"height": 220, "margin": dict.fromkeys("lrtb", 0), "template": "none"})
    st.plotly_chart(figure, config={"staticPlot": True}, alt="An illustration of products sorted into categories")


def _visit(key: str, learned: bool = True) -> None:
    st.switch_page(
        frame.PAGES["Browse" if learned else "Learn" if state.can_change() else "Data"], query_params={"project": key}
    )


def sample_card(name: str) -> None:
    sample, key, projects = SAMPLES[name], f"sample-{name}", state.writable_store()

    def work(progress: Progress) -> None:
        folder = hosting.app_folder() / "sample_data"
        data = read_interactions(folder / f"{name}.parquet", folder / f"{name}-items.parquet")
        warmup.wait(progress)
        projects.put(key, Project(f"{sample.name} sample", data, learn(data, progress=progress), sample.credit))

    clicked = st.button(f"Explore the {name} sample", type="primary", width="stretch")
    safe.show(sample.about, tag("div", sample.credit, kind="quiet"))
    if clicked:
        if key not in projects:
            worker.submit(state.job_key(frame.LEARNING, key), work)
        _visit(key)


def _delete(key: str) -> None:
    if job := worker.find(state.job_key(frame.LEARNING, key)):
        worker.cancel(job)
    state.writable_store().delete(key)
    if state.project_key() == key:
        st.query_params.clear()


def _row(entry: Entry) -> None:
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        facts = f"{counted(entry.users, 'user')} · {counted(entry.items, 'item')}" + (
            "" if entry.learned else " · no categories yet"
        )
        safe.show(tag("b", entry.name), tag("div", entry.problem or facts, kind="quiet"))
        if not entry.problem and st.button("Open", key=f"open-{entry.key}"):
            _visit(entry.key, entry.learned)
        if state.can_change():
            with st.popover("Delete", type="tertiary", key=f"ask-{entry.key}"):
                st.write("This removes its data, categories and edits for good.")
                st.button(
                    "Delete it", key=f"delete-{entry.key}", on_click=state.guarded(_delete, entry.key, done="Deleted.")
                )


def saved_projects() -> None:
    entries = state.shown_entries()
    st.subheader("Your projects" if state.can_change() else "Projects", anchor=False)
    st.caption(("" if entries else "None yet. ") + frame.privacy_note())
    page = st.pagination(-(-len(entries) // PAGE_SIZE)) if len(entries) > PAGE_SIZE else 1
    for entry in entries[(page - 1) * PAGE_SIZE :][:PAGE_SIZE]:
        _row(entry)


def open_project_file() -> None:
    with st.expander("Open a .hltaf project file"):
        upload = st.file_uploader("Project file", key="project_file", label_visibility="collapsed")
    if upload and st.session_state.get("opened_file") != upload.file_id:
        project = file.load(upload)
        st.session_state["opened_file"] = upload.file_id
        _visit(state.add_project(project), project.tree is not None)
