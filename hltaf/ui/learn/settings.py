"""What can be chosen on the Learn page."""

from dataclasses import asdict
from typing import Any

import streamlit as st

from hltaf.learning.settings import AUTOMATIC, RANGES, LearnSettings
from hltaf.project.model import Project
from hltaf.ui.shared import pickers, state

METHODS = {"refined": "Refined", "paper": "As published"}
METHOD_HELP = (
    "Both make each category a hidden (latent) variable that explains why its items are chosen together. “As "
    "published” follows Khawar and Zhang's paper closely. “Refined” proposes its categories from an item "
    "embedding, can use the names, and is usually closer to what a person would make."
)
SOURCES = {"users": "Everything a customer bought", "orders": "What was bought together in one order"}
SOURCE_HELP = (
    "Recommendations are for customers either way. Orders suit items that are broad kinds, such as “frozen pizza”, and "
    "customers suit single products."
)
GROUPINGS = {AUTOMATIC: "Automatic", 0.5: "What things are", 0: "Who chooses them"}
GROUPING_HELP = (
    "Automatic goes by what things are if the names say so, as in a shop, and by who chooses them if they do not, as "
    "with films and bands. The published method uses no names."
)
NUMBERS = {
    "largest_category": (
        "Largest category (μ)",
        "The most items or smaller categories that a category grows to. Leftovers may add a few.",
    ),
    "most_top_categories": ("Most top categories (τ)", "Levels are added until the broadest has no more than this."),
    "em_steps": ("Fitting steps (κ)", "The steps of EM for each category."),
    "seed": ("Random seed", "On one machine, the same data and seed always give the same tree."),
}
SPLIT_HELP = "In the UD-test, how much better two categories must explain the data than one. Higher values split less."


def main_choices(project: Project) -> dict[str, Any]:
    """Draw the choices that are in view, and return all the settings with those."""
    chosen = asdict(project.tree.settings if project.tree else LearnSettings())
    key = f"{state.project_key()}-{project.tree.fingerprint if project.tree else ''}"
    chosen["method"] = st.segmented_control(
        "HLTA-Forest",
        list(METHODS),
        default=chosen["method"],
        format_func=METHODS.__getitem__,
        required=True,
        key=f"method-{key}",
        help=METHOD_HELP,
    )
    if project.data.product_words.is_head.any():
        weight = chosen["name_weight"]
        weights = GROUPINGS if weight in GROUPINGS else GROUPINGS | {weight: f"Names weigh {weight}"}
        chosen["name_weight"] = st.segmented_control(
            "Group the items by",
            list(weights),
            default=weight,
            format_func=weights.__getitem__,
            required=True,
            key=f"names-{key}",
            help=GROUPING_HELP,
            disabled=chosen["method"] == "paper",
        )
    return chosen


def further_choices(project: Project, settings: dict[str, Any]) -> dict[str, Any]:
    """Draw the settings that are folded away, and return `settings` with those."""
    chosen = dict(settings)
    key = state.project_key()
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
    for name, (label, about) in NUMBERS.items():
        chosen[name] = st.number_input(label, *RANGES[name], chosen[name], key=f"{name}-{key}", help=about, width=190)
    chosen["split_threshold"] = st.number_input(
        "Evidence to split (δ)",
        0.0,
        None,
        chosen["split_threshold"],
        1.0,
        key=f"delta-{key}",
        help=SPLIT_HELP,
        width=190,
    )
    return chosen


def decisions_source(project: Project) -> str | None:
    """Ask for the project whose corrections are to be carried over, if any has some, and return its key."""
    has_own = bool(project.tree and project.tree.has_decisions)
    options: dict[str, str | None] = {"This project": state.project_key()} if has_own else {}
    options["Nowhere: start clean"] = None
    for entry in state.store().entries():
        if entry.edited and entry.key != state.project_key():
            options[entry.name if entry.name not in options else f"{entry.name} [{entry.key}]"] = entry.key
    if len(options) == 1:
        return None
    about = "Departments that you taught, made, named or merged stay at the top. Your other corrections follow."
    return options[st.selectbox("Carry your corrections over from", list(options), help=about, width=300)]
