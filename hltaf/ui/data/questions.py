"""What the Data page asks when a file can be read in several ways."""

from dataclasses import replace
from typing import Any

import streamlit as st

from hltaf.errors import HltafError
from hltaf.reading.advice import example_lines
from hltaf.reading.options import Unclear
from hltaf.reading.reader import read_opened
from hltaf.reading.sources import open_tables
from hltaf.ui.data import report
from hltaf.ui.data.draft import Draft, choose
from hltaf.ui.shared import safe, state

MOST_READINGS = 4  # any others are among the columns below


def _glimpse(draft: Draft, change: dict[str, Any]) -> list[tuple[str, str]]:
    """Return some users' items under one reading, from the first rows alone so that it is quick."""
    options = replace(draft.options, **change)
    try:
        opened = draft.opened if draft.opened and "layout" not in change else open_tables(draft.files, options)
        return example_lines(read_opened(replace(opened, tables=[opened.tables[0].first_rows()]), draft.names, options))
    except HltafError:
        return []


def _ask(draft: Draft, doubt: Unclear) -> None:
    st.warning(f"{doubt.question} Choose the reading that looks right.")
    readings = list(doubt.readings.items())[:MOST_READINGS]
    for n, (column, (label, value)) in enumerate(zip(st.columns(len(readings), border=True), readings, strict=True)):
        change = {doubt.option: value}
        if value not in draft.glimpses:
            draft.glimpses[value] = _glimpse(draft, change)
        with column:
            st.button(
                safe.markdown(label),
                key=f"reading-{n}",
                type="primary",
                on_click=state.guarded(lambda change=change: choose(draft, **change)),
            )
            report.examples(draft.glimpses[value])


def problem(draft: Draft) -> None:
    """Say why the file cannot be read, or ask which of several readings is meant."""
    if isinstance(draft.error, Unclear):
        _ask(draft, draft.error)
    elif draft.error:
        st.error(
            report.for_the_page(str(draft.error)) + (" Your open project is unchanged." if state.project_key() else "")
        )
