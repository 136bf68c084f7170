"""Many lists at once: everyone's, and those of an outside recommender."""

import io
import secrets
import zipfile
from typing import Any

import streamlit as st

from hltaf.output import csv_bytes, write_csv
from hltaf.phrases import counted
from hltaf.progress import Progress
from hltaf.recommend.car import CAR, COLUMNS
from hltaf.recommend.outside import Reranked, rerank
from hltaf.recommend.outside_file import column_names
from hltaf.tree.categories import CategoryTree
from hltaf.ui.recommend.fitting import await_job
from hltaf.ui.shared import frame, pickers, safe, state
from hltaf.ui.shared.jobs import worker

MOST_PLAIN_ROWS = 500_000  # more than this are zipped
PREVIEW_ROWS = 500  # enough to check by eye; the download has all


def _session_result(name: str, *inputs: object) -> dict[str, Any]:
    """Return a holder for one background result, which is emptied when what it was made from changes."""
    holder: dict[str, Any] = st.session_state.get(name, {})
    if holder.get("inputs") != inputs:
        if job := worker.find(holder.get("job", ())):
            worker.cancel(job)
        holder = st.session_state[name] = {"inputs": inputs, "kind": f"{name}-{secrets.token_hex(4)}"}
        holder["job"] = state.job_key(holder["kind"], own=True)
    return holder


def all_users_download(car: CAR, base: str, settings: dict[str, Any]) -> None:
    """Offer to make everyone's lists in the background, and then to download them."""
    tree = car.tree
    exact = pickers.exact_ids(tree.data)
    holder = _session_result("all-lists", state.project_key(), tree.stamp, base, settings, exact)
    is_large = len(tree.data.customers) * settings["k"] > MOST_PLAIN_ROWS

    def work(progress: Progress) -> None:
        buffer = io.BytesIO()
        blocks = (block[COLUMNS] for block in car.recommend_all(progress, **settings))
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
            f"Make lists for all {counted(len(tree.data.customers), tree.data.user_word)}",
            on_click=state.guarded(worker.submit, holder["job"], work),
        )


def outside_lists(tree: CategoryTree, settings: dict[str, Any]) -> None:
    """Take an outside recommender's lists, and give them back re-ranked and explained."""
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
            best = st.segmented_control("Best is", ["Highest", "Lowest"], default="Highest", required=True)
            settings = settings | {"rank" if best == "Lowest" else "score": column}
        exact = pickers.exact_ids()
    holder = _session_result("outside", state.project_key(), tree.stamp, upload.file_id, settings)
    if "result" not in holder:
        await_job(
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
    preview = result.lists[["user", "rank", "name", "category", "reason"]].head(PREVIEW_ROWS)
    st.dataframe(preview.rename(columns=str.capitalize), hide_index=True)
