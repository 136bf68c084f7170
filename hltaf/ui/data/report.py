"""The read report on the Data page."""

import re

import pandas as pd
import streamlit as st

from hltaf.data.interactions import Interactions
from hltaf.data.statement import dates_of, statement_of
from hltaf.display import cards
from hltaf.display.lettering import shorten
from hltaf.phrases import counted
from hltaf.project.model import Project
from hltaf.reading.advice import example_lines, notes_about
from hltaf.reading.incremental import with_currency
from hltaf.reading.options import LAYOUTS, ROLES
from hltaf.ui.data.popularity import popularity
from hltaf.ui.shared import charts, frame, safe, state


def for_the_page(message: str) -> str:
    """Return a message as Markdown, without the command's options that it has in brackets."""
    return safe.markdown(re.sub(r" \(--[a-z-]+\)", "", message))


def examples(lines: list[tuple[str, str]]) -> None:
    safe.show(safe.HTML.examples([(shorten(user, 40), items) for user, items in lines]), kind="examples")


def _currency(project: Project) -> None:
    """Offer the choice of currency, if the amounts are in several."""

    def choose(**choice: str) -> None:
        state.update(lambda latest: latest.with_data(with_currency(latest.data, choice)))
        st.rerun()

    currencies = project.data.lines.currencies if project.data.lines is not None else []
    named = sorted(filter(None, currencies))
    if len(currencies) < 2 or not state.can_change():
        return
    if "" in currencies:
        question = "Some amounts name no currency. Which one are they in?"
        if answer := st.selectbox(
            question, named, None, accept_new_options=True, placeholder="Choose or type one", width=400
        ):
            choose(unnamed_currency=answer)
    elif (chosen := st.selectbox("Give revenue in", named, named.index(currencies[0]), width=200)) != currencies[0]:
        choose(in_currency=chosen)


def _statement(data: Interactions) -> None:
    dates = dates_of(data)
    found = statement_of(data)
    if found:
        st.subheader("From gross to net sales", anchor=False)
        st.caption(f"{dates or 'The file has no dates'}. Check this against your own dashboard before you go on.")
        safe.show(cards.HTML.statement(found))
    elif dates:
        st.caption(f"{dates}. No column of money was found, so there is no revenue.")


def warnings(data: Interactions, is_draft: bool) -> None:
    """Show the warnings. While the file is at hand, the failed checks stand with their columns instead."""
    elsewhere = {check.warning for check in data.report.checks} if is_draft else set()
    for warning in data.report.warnings:
        if warning not in elsewhere:
            st.warning(for_the_page(warning))


def headline(project: Project, is_draft: bool) -> None:
    """Show some users' items, the counts and the next step."""
    data = project.data
    report = data.report
    if state.can_change():
        st.markdown(
            "**Does this look right?** If not, change the columns below." if is_draft else "**In this project**"
        )
        examples(example_lines(data))
    figures = {who.capitalize(): count for who, count in data.headcounts.items()}
    figures |= {"Items": len(data.item_ids), "Rows kept": report.kept, "Repeats": report.repeated}
    figures["Rows dropped"] = sum(entry.rows for entry in report.dropped)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        for label, number in figures.items():
            st.metric(label, f"{number:,}", width="content")
        st.space("stretch")
        if project.tree:
            frame.next_step("Browse", "Browse the categories")
        elif state.can_change():
            frame.next_step("Learn", "Next: learn the categories")


def money(project: Project) -> None:
    """Show the way from gross to net sales, and the choice of currency if there is one."""
    _currency(project)
    _statement(project.data)


def details(project: Project) -> None:
    """Show how the file was read, what was dropped, and how popular the items are."""
    data = project.data
    report = project.data.report
    left, right = st.columns(2)
    with left:
        st.subheader("How it was read", anchor=False)
        lines = [f"{', '.join(report.files)}: {report.form}, {LAYOUTS[report.layout]}."]
        if report.columns:
            roles = (f"“{column}” is the {ROLES[role]}" for role, column in report.columns.items())
            lines.append(f"Columns: {'; '.join(roles)}.")
        lines += [
            f"{counted(report.rows, 'row')} in all. The same user and item count once.",
            *notes_about(data),
            project.credit,
        ]
        safe.show(safe.HTML.bullets(lines))
        for entry in report.dropped:
            safe.show(
                safe.HTML.bold(f"{counted(entry.rows, 'row')} dropped for {entry.reason}"),
                safe.HTML.lines(entry.examples if state.can_change() else [], "quiet"),
            )
        best = pd.Series(data.item_users).nlargest(5)
        st.dataframe(
            pd.DataFrame(
                {"Most popular items": data.display_names[best.index], data.crowd_word.capitalize(): best.to_numpy()}
            ),
            hide_index=True,
        )
    with right:
        st.subheader("How popular the items are", anchor=False)
        charts.show(popularity(data))
