"""The Evaluate page's results."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from hltaf.evaluate.result import BASE_ALONE, CURVES, LEARNED, POPULARITY, SHUFFLED, SOFT, SOFT_SHUFFLED, Evaluation
from hltaf.output import csv_bytes
from hltaf.project.model import Adopted, Project
from hltaf.ui.evaluate import plots
from hltaf.ui.shared import charts, safe, state, words

MEASURES = {
    "recall": ("Recall", "The share of a user's hidden items that the list found, with its 95% interval."),
    "precision": ("Precision", "The share of the list that was among the hidden items."),
    "ndcg": ("NDCG", "Like recall, but a find counts more near the top of the list."),
    "diversity": ("Variety (D)", "Different items across everyone's lists."),
    "personalization": ("Personal (H)", "0 if everyone gets the same list, 1 if no two lists share an item."),
    "mix_match": (
        "Taste match",
        "How closely a list's broadest categories follow those of the user's history; 1 is exactly.",
    ),
}
TREES = {
    BASE_ALONE: "The recommender alone",
    SOFT: "The default list",
    SOFT_SHUFFLED: "With shuffled categories",
    POPULARITY: "Popular items marked down",
    LEARNED: "The paper's quotas",
    SHUFFLED: "Quotas, shuffled",
}


def _adopt_button(project: Project, result: Evaluation, label: str, has_quotas: bool) -> None:
    level = project.require_tree().level_like(result.row(LEARNED)["categories"])
    setting = Adopted(result.base, level * has_quotas, result.alpha * has_quotas, result.k)

    def adopt(latest: Project) -> Project:
        return replace(latest, adopted=setting) if latest.evaluations.get(result.base) == result else latest

    if state.can_change() and result.base in words.BASES:
        st.button(
            "In use" if project.adopted == setting else label,
            key=f"adopt-{has_quotas}",
            help=f"Makes this recommender and lists of {result.k} the defaults on the Recommend page.",
            disabled=project.adopted == setting,
            on_click=state.guarded(state.update, adopt, done="Recommend now uses this setting."),
        )


def _table(rows: pd.DataFrame, depth: int) -> None:
    table = pd.DataFrame(
        {"Recommender": rows["base"].map(lambda base: words.BASES.get(base, base)), "Lists": rows["tree"].map(TREES)}
    )
    table["Setting"] = [
        f"{words.level(level, depth)}, α = {alpha}" if level > 0 else ""
        for level, alpha in zip(rows["level"], rows["alpha"], strict=True)
    ]
    for measure, (label, _) in MEASURES.items():
        table[label] = rows[measure].map("{:,}".format if measure == "diversity" else "{:.3f}".format)
    table["Recall"] += rows["recall_low"].map(" ({:.3f}".format) + rows["recall_high"].map("–{:.3f})".format)
    st.dataframe(
        table,
        hide_index=True,
        height="content",
        column_config={label: st.column_config.Column(help=about) for label, about in MEASURES.values()},
    )


def results(project: Project) -> None:
    every = list(project.evaluations.values())
    result = every[-1]
    if len(every) > 1:
        labels = {safe.markdown(words.BASES.get(one.base, one.base)): one for one in every}
        result = labels[
            st.segmented_control(
                "Results for", list(labels), default=next(iter(labels)), required=True, label_visibility="collapsed"
            )
        ]
    safe.show(result.finding(), kind="finding", edge="#2e9d5f" if result.helps else "#e8a317")
    everything = pd.concat([one.to_frame(full=True) for one in every], ignore_index=True)
    depth = int(everything["level"].max())
    if result.curves:
        _default_list(project, result)
    st.subheader("The paper's quotas, level by level", anchor=False)
    for column, measure in zip(st.columns(2, gap="medium"), ("recall", "diversity"), strict=True):
        with column:
            charts.show(plots.by_level(result, measure))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "The large dot is the level that did best on validation. The gap to “Shuffled” is what learning adds."
        )
        _adopt_button(project, result, "Use these quotas", True)
    with st.expander("All the figures"):
        _table(
            pd.DataFrame([one.row(tree) for one in every for tree in TREES if one.curves or tree not in CURVES]), depth
        )
        st.caption(
            "Each line starts at a recommender alone and runs from the broadest level to the most specific (L1)."
        )
        charts.show(plots.trade_off(every))
        _table(everything[~everything["tree"].isin(CURVES)], depth)
        st.download_button(
            "Download CSV",
            lambda: csv_bytes(everything),
            "evaluation.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
        )
    safe.show(result.method(), " The figures are for the tree as it is learned, without edits.", kind="quiet")


def _default_list(project: Project, result: Evaluation) -> None:
    chart, side = st.columns([5, 2], gap="medium")
    with chart:
        charts.show(plots.curves(result))
    with side:
        for measure, label, form in (
            ("diversity", "Different items shown", ","),
            ("recall", "Hidden items found", ".1%"),
        ):
            change = f"{result.gain(SOFT, measure):+.0%} against no categories"
            st.metric(
                label,
                f"{result.row(SOFT)[measure]:{form}}",
                change,
                "normal" if abs(result.gain(SOFT, measure)) > 0.02 else "off",
            )
        st.write(
            "Some choices were hidden, and the lists were scored on finding them. "
            "Each curve runs from safe bets to more variety: **up and to the right is better**."
        )
        _adopt_button(project, result, "Use this setting", False)
