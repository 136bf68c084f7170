"""Many titles are changed at once here: by a table, with a chat assistant, or by having them written afresh."""

from functools import partial

import streamlit as st

from hltaf.errors import HltafError
from hltaf.exports.formats import export
from hltaf.phrases import counted
from hltaf.tree import edits
from hltaf.tree.assistant import as_edits, assistant_titles, titles_prompt
from hltaf.tree.categories import ROOT, CategoryTree, Edit
from hltaf.tree.naming import read_titles
from hltaf.ui.shared import pickers, safe, state
from hltaf.ui.shared.clipboard import copy_button


def _make(tree: CategoryTree, *made: Edit) -> None:
    """Make the edits, unless the tree was edited meanwhile, and close the menu."""
    state.update_tree(tree, lambda latest: edits.apply(latest, *made) if latest.edits == tree.edits else latest)
    st.session_state["edit"] = False


def table(tree: CategoryTree, category: int) -> None:
    """Draw the download of the titles as a table, and the upload of the edited one."""

    def take() -> None:
        if upload := st.session_state["titles_file"]:
            state.update_tree(tree, lambda latest: read_titles(latest, upload))

    st.write("To rename many at once, change the **title** column of this table in a spreadsheet, and upload it.")
    st.download_button(
        "Download the titles", partial(export, tree, "categories"), "titles.csv", "text/csv", on_click="ignore"
    )
    st.file_uploader("The edited table", key="titles_file", on_change=state.guarded(take, done="Titles taken over."))


def assistant(tree: CategoryTree, category: int) -> None:
    """Draw the text for a chat assistant, a box for its answer, and the titles that the answer would change."""
    if category != ROOT and tree.level_of(category) == 1:
        category = int(tree.forest.parent[category])
    st.write("**1.** Copy this into any chat assistant. It holds categories and item names, and no customer or money.")
    prompt = titles_prompt(tree, category)
    copy_button("Copy the text", prompt)
    st.code(prompt, None, height=70)
    answer = st.text_area("**2.** Paste its answer here", key=f"answer-{len(tree.edits)}", height=90)
    st.button("Preview")  # leaving the box is what sends it
    if not answer.strip():
        return
    try:
        changed = assistant_titles(tree, answer)
    except HltafError as error:
        st.error(safe.markdown(str(error)))
        return
    if not len(changed):
        st.write("The answer keeps all titles as they are.")
        return
    done = "Renamed. Undo takes it all back."
    st.button(
        f"Take {counted(len(changed), 'title')}",
        type="primary",
        on_click=state.guarded(_make, tree, *as_edits(changed), done=done),
    )
    st.dataframe(
        changed[["old", "new"]].rename(columns=str.capitalize), hide_index=True, height=min(38 + 35 * len(changed), 220)
    )


def retitle(tree: CategoryTree, category: int) -> None:
    """Draw the words to keep out of titles, and the button that has them written afresh."""
    st.write("Titles stay as they are until you ask for new ones. Names that you gave always stay.")
    edit = edits.retitle(pickers.unwanted_words(tree.not_in_titles, f"unwanted-{len(tree.edits)}"))
    st.button("Write the titles afresh", type="primary", on_click=state.guarded(_make, tree, edit, done="Retitled."))
