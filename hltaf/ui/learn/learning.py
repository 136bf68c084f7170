"""The Learn page's settings, its background job and the tree's shape."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hltaf import hosting
from hltaf.errors import HltafError
from hltaf.learning.basis import wants_meaning
from hltaf.learning.settings import AUTOMATIC, RANGES, LearnSettings
from hltaf.progress import Progress
from hltaf.project.model import Project
from hltaf.text.meaning.embedding import to_download
from hltaf.text.meaning.models import Model
from hltaf.tree.build import learn
from hltaf.tree.carrying import carry_names
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.tree.colours import top_colours
from hltaf.ui.shared import frame, pickers, safe, state, warmup, words
from hltaf.ui.shared.jobs import worker

METHODS = {"refined": "Refined (best categories)", "paper": "As published in the paper"}
SOURCES = {"users": "Everything a customer bought", "orders": "What was bought together in one order"}
SOURCE_HELP = (
    "Recommendations are for customers either way. Measured on a grocer's data: where items are broad kinds, such as "
    "“frozen pizza”, orders gave categories about a sixth closer to the shop's own. Where they are single products, "
    "customers did better, by a tenth to a quarter."
)
GROUPINGS = {AUTOMATIC: "Automatic", 0.5: "What things are", 0: "Who chooses them"}
GROUPING_HELP = (
    "Automatic goes by what things are if the names say so, as in a shop, and by who chooses them if they do not, as "
    "with films and bands."
)
NUMBERS = {
    "largest_category": (
        "Largest category",
        "μ: the most items or smaller categories that a category grows to. Leftovers may add a few.",
    ),
    "most_top_categories": ("Most top categories", "τ: levels are added until the broadest has no more than this."),
    "em_steps": ("Fitting steps", "κ: the steps of EM for each category."),
    "seed": ("Random seed", "On one machine, the same data and seed always give the same tree."),
}


def settings_form(project: Project) -> dict[str, Any]:
    chosen, key = asdict(project.tree.settings if project.tree else LearnSettings()), state.project_key()
    if project.data.words.is_head.any():
        weights = GROUPINGS | ({} if (own := chosen["name_weight"]) in GROUPINGS else {own: f"Names weigh {own}"})
        chosen["name_weight"] = st.segmented_control(
            "Group the items by",
            list(weights),
            default=own,
            format_func=weights.__getitem__,
            required=True,
            key=f"names-{key}",
            help=GROUPING_HELP,
        )
    with st.expander("Settings"), st.container(horizontal=True):
        if project.data.orders is not None:
            index = list(SOURCES).index(chosen["learn_from"])
            chosen["learn_from"] = st.radio(
                "Learn from",
                list(SOURCES),
                index,
                SOURCES.__getitem__,
                f"source-{key}",
                SOURCE_HELP,
                horizontal=True,
                width="stretch",
            )
        chosen["not_in_titles"] = pickers.unwanted_words(
            project.tree.not_in_titles if project.tree else (), f"unwanted-{key}"
        )
        chosen["method"] = st.selectbox(
            "Method",
            list(METHODS),
            list(METHODS).index(chosen["method"]),
            METHODS.__getitem__,
            f"method-{key}",
            width=250,
        )
        for name, (label, about) in NUMBERS.items():
            chosen[name] = st.number_input(
                label, *RANGES[name], chosen[name], key=f"{name}-{key}", help=about, width=170
            )
        about = "δ: how much better two categories must explain the data than one. Higher values split less."
        chosen["split_threshold"] = st.number_input(
            "Evidence to split", 0.0, None, chosen["split_threshold"], 1.0, key=f"delta-{key}", help=about, width=170
        )
    return chosen


def names_source(project: Project) -> str | None:
    """The key of the project whose corrections are to be carried over."""
    is_edited = bool(project.tree and project.tree.edits)
    options: dict[str, str | None] = {"This project": state.project_key()} if is_edited else {}
    options["Nowhere: start clean"] = None
    for entry in state.store().entries():
        if entry.edited and entry.key != state.project_key():
            options[entry.name if entry.name not in options else f"{entry.name} [{entry.key}]"] = entry.key
    if len(options) == 1:
        return None
    about = "Each name goes to the new category that best matches the old one. Moved items and hiding follow too."
    return options[st.selectbox("Carry names and corrections over from", list(options), help=about, width=400)]


def large_download(project: Project, settings: dict[str, Any]) -> Model | None:
    """The model that learning would fetch, if the visitor has to agree to that first."""
    words = project.data.product_words
    model = to_download(words.language) if state.mode() == hosting.LOCAL else None
    is_large = model and model.megabytes > state.UNASKED_MEGABYTES
    return model if is_large and wants_meaning(words, LearnSettings(**settings)) else None


def start(project: Project, settings: dict[str, Any], names_from: str | None, is_agreed: bool = False) -> None:
    projects, key, meaning = state.writable_store(), state.project_key(), state.meaning(is_agreed)
    running = worker.find(state.job_key(frame.LEARNING))
    if running and running.active:
        return
    if project.tree and project.tree.edits:  # corrections cannot be learned again, so the old tree is kept
        key = state.add_project(
            Project(project.name, project.data, None, project.credit, own_categories=project.own_categories)
        )
        state.open_project(key)
    before = projects.get(key).tree

    def work(progress: Progress) -> None:
        warmup.wait(progress)
        tree = learn(project.data, meaning=meaning, progress=progress, **settings)
        tree, unmatched = carry_names(projects.get(names_from).require_tree(), tree) if names_from else (tree, [])

        def adopt(latest: Project) -> Project:
            if latest.tree and latest.tree.edits != (before.edits if before else ()):
                raise HltafError(
                    "The categories were edited while new ones were being learned, so they were kept. Learn "
                    "again to get a copy."
                )
            if not latest.data.has_pairs_of(project.data):
                raise HltafError("The data was changed while its categories were being learned. Learn again.")
            return latest.with_new_tree(replace(tree, data=latest.data), unmatched)

        projects.update(key, adopt)

    worker.submit(state.job_key(frame.LEARNING, key), work)


def _levels(tree: CategoryTree) -> Iterator[dict[str, Any]]:
    unused = np.ones(len(tree.sizes))
    for level in range(tree.depth, 0, -1):
        found = tree.at_level(level)
        strongest = found[np.argsort(-tree.forest.strength[found])[:200]]
        tops = np.array([tree.path(category)[0] for category in strongest])
        best = int(unused[tops].argmax())  # the strongest under a top category that has not served yet
        unused[tops[best]] = 0
        yield {
            "Level": words.level(level, tree.depth),
            "Categories": len(found),
            "Typical size (items)": int(np.median(tree.sizes[found])),
            "For example": tree.title(strongest[best]),
        }


def shape(tree: CategoryTree, unmatched_names: list[str]) -> None:
    if tree.forest.unplaced[tree.assignment[0]].all():
        st.warning(
            "No two items share a user, so nothing could be placed. Check the user and item columns on the Data page."
        )
    elif warning := tree.chance_warning():
        st.warning(warning)
    tops = [(tree.title(top), top_colours(tree)[top]) for top in tree.children(ROOT).tolist()]
    safe.show(safe.HTML.chips(tops), kind="chips")
    (st.info if tree.basis.lacking else st.write)(safe.markdown(tree.what_decided()))
    counts = dict.fromkeys(("Categories", "Typical size (items)"), st.column_config.NumberColumn(format="localized"))
    st.dataframe(pd.DataFrame(_levels(tree)), hide_index=True, column_config=counts)
    if unmatched_names:
        st.warning("No new category matches these earlier names:")
        st.dataframe(pd.DataFrame({"Name": unmatched_names}), hide_index=True)
