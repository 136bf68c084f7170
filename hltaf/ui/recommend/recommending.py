"""The Recommend page's controls and background work."""

import io
import secrets
import zipfile
from collections.abc import Callable
from typing import Any

import streamlit as st

from hltaf.output import csv_bytes, write_csv
from hltaf.phrases import counted
from hltaf.progress import Progress
from hltaf.project.model import Project
from hltaf.recommend.bases import fit_base
from hltaf.recommend.car import CAR, COLUMNS
from hltaf.recommend.outside import Reranked, column_names, rerank
from hltaf.tree.categories import ROOT, CategoryTree
from hltaf.ui.shared import frame, pickers, safe, state, visitor, words
from hltaf.ui.shared.jobs import DONE, worker

MOST_PLAIN_ROWS = 500_000  # more than this are zipped
ALPHA_HELP = (
    "α: a category earns places in the list only if the user has at least this many of its items. Automatic suits "
    "the length of each history."
)


def visitor_basket(tree: CategoryTree) -> list[str]:
    key = f"basket-{state.project_key()}"
    basket = [item for item in st.session_state.get(f"{key}-ids", []) if item in tree.data.item_ids]
    pickers.items(
        tree.data, "What the visitor likes", key, basket, lambda ids: st.session_state.update({f"{key}-ids": ids})
    )
    return basket


def _category_filters(tree: CategoryTree) -> dict[str, list[int]]:
    tops = tree.children(ROOT).tolist()
    extra = [
        state.category(tree),
        *list(tree.names)[:200],
        *(child for top in tops for child in tree.children(top).tolist()[:20]),
    ]
    choices = words.choices(
        tree, [category for category in dict.fromkeys(tops + extra) if category != ROOT and tree.shown_sizes[category]]
    )
    about = "Offered are the two broadest levels, the categories that you named, and the one last opened in Browse."
    labels = {"only": "Only these categories", "without": "Never these categories"}
    return {
        name: [
            choices[label]
            for label in st.multiselect(
                text, list(choices), help=about, select_all=False, placeholder="Choose categories"
            )
        ]
        for name, text in labels.items()
    }


def controls(project: Project, known_user: bool, with_base: bool) -> tuple[str, dict[str, Any]]:
    """The base and the list settings. An adopted level and α were measured on known users, and apply only to them."""
    tree, adopted = project.require_tree(), project.adopted
    levels = {"Automatic": None} | {words.level(level, tree.depth): level for level in range(tree.depth, 0, -1)}
    level, alpha = (adopted.level, adopted.alpha) if adopted and known_user else (None, None)
    base = adopted.base if adopted else "wrmf"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if with_base:
            base = st.selectbox(
                "Recommender", list(words.BASES), list(words.BASES).index(base), words.BASES.__getitem__, width=240
            )
        about = "Automatic is the most specific level at which most of the history falls into five categories."
        level = levels[
            st.selectbox("Categories", list(levels), list(levels.values()).index(level), help=about, width=220)
        ]
        alpha = st.number_input(
            "Least items in a taste", 1, None, alpha, help=ALPHA_HELP, placeholder="Automatic", width=190
        )
        k = st.number_input("List length", 1, 100, 10, width=130)
        with st.popover("Limit to categories"), st.container(width=420):
            filters = _category_filters(tree)
    return base, {"k": k, "level": level, "alpha": alpha, **filters}


def _await(kind: str, title: str, work: Callable[[Progress], object], own: bool) -> None:
    """Start the work unless it just failed or was cancelled; return only if it finishes in a moment."""
    key = state.job_key(kind, own=own)
    job = worker.find(key)
    if job is None or job.state == DONE:
        job = worker.submit(key, work)
    if job.finished.wait(0.3) and job.state == DONE:
        return
    if not frame.follow(key, title):
        if job.state == DONE:
            return
        st.button("Try again")
    st.stop()


def fitted_car(tree: CategoryTree, base: str) -> CAR:
    fitted = tree.data.derived
    kind = f"fit-{base}-{id(tree.data)}"
    # Training can take minutes, and the recommender that was chosen instead would have to wait for it.
    awaited, st.session_state["fitting"] = st.session_state.get("fitting", ()), state.job_key(kind)
    if awaited != state.job_key(kind) and (job := worker.find(awaited)) and job.active:
        worker.cancel(job, visitor.session())

    def work(progress: Progress) -> None:
        fitted["base", base] = fit_base(base, tree.data, progress=progress)

    if ("base", base) not in fitted:
        _await(kind, "Preparing the recommender", work, own=False)
    return CAR(tree, fitted["base", base], fitted=True)


def _session_result(name: str, *inputs: object) -> dict[str, Any]:
    """A holder for one background result, emptied when what it was made from changes."""
    holder: dict[str, Any] = st.session_state.get(name, {})
    if holder.get("inputs") != inputs:
        if job := worker.find(holder.get("job", ())):
            worker.cancel(job)
        holder = st.session_state[name] = {"inputs": inputs, "kind": f"{name}-{secrets.token_hex(4)}"}
        holder["job"] = state.job_key(holder["kind"], own=True)
    return holder


def all_users_download(car: CAR, base: str, settings: dict[str, Any]) -> None:
    tree = car.tree
    exact = pickers.exact_ids(tree.data)
    holder = _session_result("all-lists", state.project_key(), tree.fingerprint, tree.edits, base, settings, exact)
    is_large = len(tree.data.user_ids) * settings["k"] > MOST_PLAIN_ROWS

    def work(progress: Progress) -> None:
        buffer, blocks = io.BytesIO(), (block[COLUMNS] for block in car.recommend_all(progress, **settings))
        if is_large:
            with (
                zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
                archive.open("recommendations.csv", "w", force_zip64=True) as file,
            ):
                write_csv(blocks, file, exact)
        else:
            write_csv(blocks, buffer, exact)
        holder["file"] = buffer.getvalue()

    if frame.follow(holder["job"], "Making everyone's lists"):
        return
    if "file" in holder:
        name = "recommendations.zip" if is_large else "recommendations.csv"
        st.download_button(
            "Download lists for all users",
            lambda: holder["file"],
            name,
            type="primary",
            on_click="ignore",
            icon=":material/download:",
        )
    else:
        st.button(
            f"Make lists for all {counted(len(tree.data.user_ids), 'user')}",
            on_click=state.guarded(worker.submit, holder["job"], work),
        )


def outside_lists(tree: CategoryTree, settings: dict[str, Any]) -> None:
    about = "Give each user many more candidates than the list is long, or the categories have nothing to choose from."
    upload = st.file_uploader("Lists from your own recommender: user, item, and score or rank", help=about)
    if not upload:
        st.info(
            "Upload any system's recommendations for this project's users, and get them back more varied and "
            "with a reason for each item."
        )
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        column = st.selectbox(
            "Order each list by", column_names(upload), None, placeholder="The likeliest column", width=260
        )
        if column:
            is_rank = (
                st.segmented_control("Best is", ["Highest", "Lowest"], default="Highest", required=True) == "Lowest"
            )
            settings = settings | {"rank" if is_rank else "score": column}
        exact = pickers.exact_ids()
    holder = _session_result("outside", state.project_key(), tree.fingerprint, tree.edits, upload.file_id, settings)
    if "result" not in holder:
        _await(
            holder["kind"],
            "Re-ranking",
            lambda progress: holder.update(result=rerank(tree, upload, progress=progress, **settings)),
            own=True,
        )
    result: Reranked = holder["result"]
    st.download_button(
        "Download the re-ranked lists",
        lambda: csv_bytes(result.lists[COLUMNS], exact),
        "reranked.csv",
        type="primary",
        on_click="ignore",
        icon=":material/download:",
    )
    safe.show(" ".join(result.notes), kind="quiet")
    st.dataframe(
        result.lists[["user", "rank", "name", "reason"]].head(500).rename(columns=str.capitalize), hide_index=True
    )
