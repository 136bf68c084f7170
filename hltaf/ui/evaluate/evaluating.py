"""The Evaluate page's controls and results."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from hltaf.errors import HltafError
from hltaf.evaluate.result import BASE_ALONE, LEARNED, SHUFFLED, Evaluation
from hltaf.evaluate.splits import SPLITS
from hltaf.evaluate.sweep import evaluate_bases
from hltaf.output import csv_bytes
from hltaf.progress import Progress
from hltaf.project.model import Adopted, Project
from hltaf.ui.evaluate import plots
from hltaf.ui.shared import charts, safe, state, warmup, words
from hltaf.ui.shared.jobs import worker

JOB = "evaluate"
SPLIT_HELP = (
    "Some rows are hidden, and the lists are scored on finding them. Automatic goes by date if enough users have "
    "rows on both sides of the cut."
)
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
TREES = {BASE_ALONE: "Alone", LEARNED: "Learned categories", SHUFFLED: "Shuffled (control)"}


def _start(project: Project, bases: list[str], **settings: object) -> None:
    tree, projects, key = project.require_tree(), state.writable_store(), state.project_key()

    def work(progress: Progress) -> None:
        warmup.wait(progress)
        results = evaluate_bases(tree, bases, progress=progress, **settings)  # type: ignore[arg-type]

        def keep(latest: Project) -> Project:
            if latest.require_tree().settings != tree.settings:
                raise HltafError(
                    "The categories were learned again meanwhile, so these results no longer apply. Evaluate again."
                )
            return latest.with_evaluations(results)

        projects.update(key, keep)

    worker.submit(state.job_key(JOB), work)


def controls(project: Project) -> None:
    job = worker.find(state.job_key(JOB))
    splits = {"Automatic": None} | {
        text.capitalize(): name for name, text in SPLITS.items() if name == "random" or project.data.times is not None
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bases = st.multiselect(
            "Recommenders", list(words.BASES), ["wrmf"], words.BASES.__getitem__, width=480, wrap=True
        )
        split = splits[st.selectbox("Hide rows", list(splits), help=SPLIT_HELP, width=220)]
        k = st.number_input("List length", 1, 200, 50, width=120)
        alpha = st.number_input(
            "Least items in a taste",
            1,
            None,
            None,
            placeholder="Automatic",
            help="α. Automatic tries 2, 5 and 10.",
            width=180,
        )
        start = state.guarded(lambda: _start(project, bases, split=split, k=k, alpha=alpha))
        st.button("Run the evaluation", type="primary", disabled=not bases or bool(job and job.active), on_click=start)


def _adopt_button(project: Project, result: Evaluation) -> None:
    tree = project.require_tree()
    setting = Adopted(result.base, tree.level_like(result.row(LEARNED)["categories"]), result.alpha)

    def adopt(latest: Project) -> Project:
        return replace(latest, adopted=setting) if latest.evaluations.get(result.base) == result else latest

    about = (
        f"Makes {words.level(setting.level, tree.depth).lower()} and α = {setting.alpha} the defaults on the "
        "Recommend page."
    )
    label = "This setting is in use" if project.adopted == setting else "Use this setting"
    st.button(
        label,
        help=about,
        disabled=project.adopted == setting,
        on_click=state.guarded(state.update, adopt, done="Recommend now uses this setting."),
    )


def _table(rows: pd.DataFrame, depth: int) -> None:
    table = pd.DataFrame(
        {"Recommender": rows["base"].map(lambda base: words.BASES.get(base, base)), "Lists": rows["tree"].map(TREES)}
    )
    table["Setting"] = [
        f"{words.level(level, depth)}, α = {alpha}" if level else ""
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
    safe.show(result.finding(), kind="finding", style=f"border-color: {'#2e9d5f' if result.helps else '#e8a317'}")
    everything = pd.concat([one.to_frame(full=True) for one in every], ignore_index=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        safe.show(result.method(), " The figures are for the tree as it is learned, without edits.", kind="quiet")
        if state.can_change() and result.base in words.BASES:
            _adopt_button(project, result)
        st.download_button(
            "Download CSV",
            lambda: csv_bytes(everything),
            "evaluation.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
        )
    for column, measure in zip(st.columns(2, gap="medium"), ("recall", "diversity"), strict=True):
        with column:
            charts.show(plots.by_level(result, measure))
    st.caption(
        "The large dot is the chosen setting. “Shuffled” deals the items at random into categories of the same "
        "sizes: the gap to it is what learning adds."
    )
    depth = int(everything["level"].max())
    st.subheader("At the chosen setting", anchor=False)
    _table(pd.DataFrame([one.row(tree) for one in every for tree in TREES]), depth)
    st.subheader("The trade-off", anchor=False)
    st.caption(
        "Up and to the right is better. Each line starts at a recommender alone and runs from the broadest "
        "level to the most specific (L1)."
    )
    charts.show(plots.trade_off(every))
    with st.expander("Every level"):
        _table(everything, depth)
