"""The Evaluate page's results."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from hltaf.evaluate.result import Evaluation
from hltaf.evaluate.rows import BASE_ALONE, CURVES, LEARNED, POPULARITY, SHUFFLED, SOFT, SOFT_SHUFFLED
from hltaf.evaluate.verdict import relative_change
from hltaf.output import csv_bytes
from hltaf.project.model import Adopted, Project
from hltaf.ui.evaluate import plots
from hltaf.ui.evaluate.measures import ACCURACY, MEASURES, VARIETY
from hltaf.ui.shared import address, charts, safe, state, words

GREEN = "#2e9d5f"
AMBER = "#e8a317"
KINDS_OF_LIST = {
    BASE_ALONE: "The recommender alone",
    SOFT: "The default list",
    SOFT_SHUFFLED: "With shuffled categories",
    POPULARITY: "Popular items marked down",
    LEARNED: "CAR as published",
    SHUFFLED: "CAR, shuffled categories",
}


def chosen_measures() -> list[str]:
    """Draw the choice of one measure of accuracy and one of variety, and return the two."""
    chosen = []
    for label, name, measures in (("Accuracy", "accuracy", ACCURACY), ("Variety", "spread", VARIETY)):
        options = {measure: MEASURES[measure].name for measure in measures}
        chosen.append(address.choice(st.segmented_control, label, name, options, measures[0], required=True))
    return chosen


def verdict(result: Evaluation) -> None:
    """Draw the verdict. It is green only if the tree clearly beats every control."""
    found = result.verdict()
    edge = GREEN if found.is_good else AMBER
    safe.show(safe.HTML.bold(f"{found.headline}: "), found.evidence, kind="finding", edge=edge)


def _adopt_button(project: Project, result: Evaluation, label: str, has_quotas: bool) -> None:
    """Offer to make a measured setting the default of the Recommend page."""
    if not state.can_change() or result.base not in words.BASES:
        return
    setting = Adopted(result.base, 0, 0, result.k)
    if has_quotas:
        level = project.require_tree().level_like(result.row(LEARNED)["categories"])
        setting = replace(setting, level=level, alpha=result.alpha)

    def adopted(latest: Project) -> Project:
        return replace(latest, adopted=setting) if latest.evaluations.get(result.base) == result else latest

    def adopt() -> None:
        state.update(adopted)
        for name in ("list", "level"):  # or the URL would overrule it
            st.query_params.pop(name, None)

    st.button(
        "In use" if project.adopted == setting else label,
        key=f"adopt-{has_quotas}",
        help=f"Makes this recommender and lists of {result.k} the defaults on the Recommend page.",
        disabled=project.adopted == setting,
        on_click=state.guarded(adopt, done="Recommend now uses this setting."),
    )


def by_level(project: Project, result: Evaluation, measures: list[str]) -> None:
    """Draw CAR's accuracy and variety at each level, side by side."""
    for column, measure in zip(st.columns(2, gap="medium"), measures, strict=True):
        with column, st.container(gap=None):
            heading = safe.HTML.heading(f"{MEASURES[measure].name} by level")
            safe.show(heading, safe.HTML.box([f"{MEASURES[measure].meaning.capitalize()}."], "quiet"))
            charts.show(plots.by_level(result, measure))
    evidence = result.verdict_on_quotas().evidence
    with st.container(horizontal=True, vertical_alignment="center"):
        safe.show(
            "Category-aware recommendation (CAR) gives each category of one level its share of a list. "
            "The large dot marks the level that did best in a trial run on other hidden rows. ",
            evidence[0].upper() + evidence[1:],
            kind="quiet",
        )
        _adopt_button(project, result, "Use CAR at this level", has_quotas=True)


def default_list(project: Project, result: Evaluation) -> None:
    """Draw the default list's curve beside those of its controls."""
    st.subheader("The default list, beside two controls", anchor=False)
    chart, side = st.columns([5, 2], gap="medium")
    with chart:
        charts.show(plots.curves(result))
    with side:
        for measure, label in (("diversity", "Different items shown"), ("recall", "Hidden items found")):
            value = result.row(SOFT)[measure]
            change = relative_change(value, result.row(BASE_ALONE)[measure])
            with st.container(gap=None):
                st.metric(label, format(value, MEASURES[measure].form))
                st.caption(f"{change} than the recommender alone")
        st.write(
            "Each curve runs from safe bets to more variety: **up and to the right is better**. "
            "The gap to the higher control is what the tree adds."
        )
        _adopt_button(project, result, "Use this setting", has_quotas=False)


def _table(rows: pd.DataFrame, depth: int) -> None:
    table = pd.DataFrame(
        {
            "Recommender": rows["base"].map(lambda base: words.BASES.get(base, base)),
            "Lists": rows["tree"].map(KINDS_OF_LIST),
            "Level": [words.level(level, depth) if level > 0 else "" for level in rows["level"]],
        }
    )
    columns = {}
    for name, measure in MEASURES.items():
        table[measure.name] = [format(value, measure.form) for value in rows[name]]
        columns[measure.name] = st.column_config.Column(help=f"{measure.meaning.capitalize()}.")
    intervals = zip(rows["recall_low"], rows["recall_high"], strict=True)
    table.insert(4, "Recall, 95% interval", [f"{low:.1%} to {high:.1%}" for low, high in intervals])
    st.dataframe(table, hide_index=True, height="content", column_config=columns)


def all_figures(project: Project, result: Evaluation) -> None:
    """Draw the tables of every base that has been evaluated, folded away, and say how `result` was measured."""
    results = list(project.evaluations.values())
    everything = pd.concat([one.to_frame(full=True) for one in results], ignore_index=True)
    depth = int(everything["level"].max())
    main_rows = [one.row(kind) for one in results for kind in KINDS_OF_LIST if one.curves or kind not in CURVES]
    with st.expander("All the figures"):
        _table(pd.DataFrame(main_rows), depth)
        st.caption(
            "Each line starts at a recommender alone and runs from the broadest level to the most specific (L1)."
        )
        charts.show(plots.trade_off(results))
        _table(everything[~everything["tree"].isin(CURVES)], depth)
        st.download_button(
            "Download CSV",
            lambda: csv_bytes(everything),
            "evaluation.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
        )
    relearned = " The tree was learned again without the hidden rows or any edits, so its categories differ a little."
    safe.show(result.method(), relearned, kind="quiet")
