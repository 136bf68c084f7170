"""The screen on which a reading is checked, changed and accepted."""

from functools import partial
from itertools import groupby

import streamlit as st

from hltaf.data.interactions import Interactions
from hltaf.data.recipe import StatusValue
from hltaf.data.statement import dates_of, statement_of
from hltaf.reading.advice import example_lines
from hltaf.reading.options import DATE_ORDERS, DISCOUNT_FORMS
from hltaf.reading.recipe_files import recipe_bytes
from hltaf.ui.data import columns, report
from hltaf.ui.data.choices import GUESS, file_choices, select, tick
from hltaf.ui.data.draft import Draft, choose, confirm, start_again
from hltaf.ui.shared import safe, state

TAX_CHOICES = {"Included in the amounts": True, "On top of the amounts": False}
DECIMAL_CHOICES = {"1,250.50": ".", "1.250,50": ","}


def notices(draft: Draft) -> None:
    """Say what was done without being asked: that the files were exchanged, or that earlier choices were used."""
    if draft.is_swapped:
        st.info(
            f"The two files were in each other's boxes, so {safe.markdown(draft.files[0].name)} was read as the log."
        )
    if draft.is_remembered:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Read as you confirmed for an earlier file with these columns.", width="content")
            st.button("Forget that", type="tertiary", on_click=state.guarded(start_again, draft))


def _checks(draft: Draft, data: Interactions) -> None:
    for number, check in enumerate(data.report.checks):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"check-{number}"):
            st.markdown(f"⚠ {safe.markdown(check.problem)}", width="content")
            for place, fix in enumerate(check.fixes):
                apply = state.guarded(partial(choose, draft, **fix.options))
                st.button(safe.markdown(fix.label), f"fix-{number}-{place}", on_click=apply)


def _status_tick(draft: Draft, status: StatusValue) -> None:
    counting = [value for value in draft.options.count_status if value != status.value]
    skipped = [value for value in draft.options.skip_status if value != status.value]
    (skipped if status.counts else counting).append(status.value)
    label = f"{safe.markdown(status.value)} ({status.rows:,})"
    tick(draft, label, status.counts, status.column, count_status=counting, skip_status=skipped)


def _statuses(draft: Draft, data: Interactions) -> None:
    for column, values in groupby(data.report.statuses, lambda status: status.column):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Count as sales, by **{safe.markdown(column)}**:", width="content")
            for status in values:
                _status_tick(draft, status)


def _meanings(draft: Draft) -> None:
    """Draw the choices of what the dates and sums mean, for the parts that have a column."""
    options = draft.options
    parts = columns.parts_of(draft, draft.opened.tables[0]) if draft.opened else {}
    with st.container(horizontal=True):
        if "time" in parts:
            formats = GUESS | {words.capitalize(): order for order, words in DATE_ORDERS.items()}
            if options.date_format not in formats.values():
                formats[str(options.date_format)] = options.date_format
            about = "Or type a pattern, such as %d%m%Y for 31012025."
            select(
                draft,
                "date_format",
                "Dates",
                formats,
                options.date_format,
                accept_new_options=True,
                help=about,
                width=190,
            )
        if parts.keys() & {"price", "amount"}:
            select(draft, "decimal_mark", "Money is written", GUESS | DECIMAL_CHOICES, options.decimal_mark, width=190)
        if parts.get("discount"):
            forms = {words.capitalize(): form for form, words in DISCOUNT_FORMS.items()}
            select(draft, "discount_is", "The discount is", GUESS | forms, options.discount_is, width=240)
        if parts.get("tax"):
            select(draft, "tax_included", "The tax is", GUESS | TAX_CHOICES, options.tax_included, width=240)


def _figures(draft: Draft, data: Interactions) -> None:
    """Draw what follows from the reading, beside the button that accepts it."""
    statement = statement_of(data)
    figures = {who.capitalize(): f"{count:,}" for who, count in data.headcounts.items()}
    figures["Items"] = f"{len(data.item_ids):,}"
    figures["Rows dropped"] = f"{sum(entry.rows for entry in data.report.dropped):,}"
    figures["Dates"] = dates_of(data) or "None"
    figures["Net sales"] = f"{statement.net:,.2f} {statement.currency}" if statement else "Not known"
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key="figures"):
        for label, text in figures.items():
            st.metric(label, safe.markdown(text), width="content")
        st.space("stretch")
        st.button("This is right", type="primary", on_click=state.guarded(confirm, draft))


def _settings(draft: Draft, data: Interactions | None) -> None:
    _meanings(draft)
    file_choices(draft)
    if data:
        about = "For the command's --recipe, or recipe= in Python."
        st.download_button(
            "Save the recipe", recipe_bytes(data.report.recipe), "recipe.json", icon=":material/download:", help=about
        )


def screen(draft: Draft) -> None:
    """Draw the columns, the failed checks and the figures, for a file that is not confirmed or cannot be read."""
    data = None if draft.error else draft.data
    if draft.opened:
        st.markdown("**Is each column what we took it for?** Change any that is not, and the figures follow.")
        columns.show(draft, draft.opened.tables[0])
    if data:
        _figures(draft, data)
        _checks(draft, data)
        _statuses(draft, data)
        report.examples(example_lines(data))
    _settings(draft, data)


def folded(draft: Draft) -> None:
    """Draw the same choices for a reading that needs no confirming. They are open if a check fails."""
    if draft.data and draft.opened:
        with st.expander("Columns, statuses and formats", bool(draft.data.report.checks)):
            columns.show(draft, draft.opened.tables[0])
            _checks(draft, draft.data)
            _statuses(draft, draft.data)
            _settings(draft, draft.data)
