"""Whether a shop would put the tree on its menu, beside a sentence model with Ward's clustering."""

import os
import re
import tempfile
from pathlib import Path
from typing import Any

import fastcluster
import numpy as np
import onnxruntime
from scipy.cluster.hierarchy import fcluster
from sklearn.metrics import adjusted_mutual_info_score
from tokenizers import Tokenizer

import hltaf
from benchmarks import datasets
from benchmarks.harness import isolated, parser, print_table, timed
from benchmarks.peers import unit
from hltaf.progress import silent
from hltaf.text.meaning import models
from hltaf.text.meaning.embedding import embedder_for
from hltaf.text.meaning.encoders import weights_in
from hltaf.tree.build import warm_up
from hltaf.tree.titles.wording import fits_a_menu

EVASIVE = re.compile(r"& more$|^Like |^Fits nowhere$|^(Other|Misc\w*)$")
BATCH = 128


def plain(tree: hltaf.CategoryTree, level: int) -> float:
    """A title that only gives examples is not plain, in any language."""
    is_plain = np.zeros(len(tree.sizes))
    for category, title in tree.titles.items():
        is_plain[category] = fits_a_menu(title.text) and not title.is_vague and not EVASIVE.search(title.text)
    return float(is_plain[tree.assignment[level - 1]].mean())


def embed_each(names: list[str]) -> np.ndarray:
    """The quick way to run the English model: sorted by length, in batches, on all cores."""
    folder = models.cached(models.SMALL)
    tokenizer, session = (
        Tokenizer.from_file(str(folder / "tokenizer.json")),
        onnxruntime.InferenceSession(weights_in(folder)),
    )
    tokenizer.enable_padding()
    order, found = np.argsort([len(name) for name in names]), []
    for at in range(0, len(names), BATCH):
        coded = tokenizer.encode_batch([names[n] for n in order[at : at + BATCH]])
        ids, mask = np.array([one.ids for one in coded]), np.array([one.attention_mask for one in coded])
        tokens = session.run(None, {"input_ids": ids, "attention_mask": mask, "token_type_ids": 0 * ids})[0]
        found.append((tokens * mask[..., None]).sum(axis=1))
    return unit(np.concatenate(found))[np.argsort(order)]


def rival(data: hltaf.Interactions, count: int) -> tuple[np.ndarray, float]:
    """Its top level, and the seconds that embedding alone took."""
    names, language = data.item_names.tolist(), data.words.language
    vectors, seconds = timed(embed_each if language.code == "en" else embedder_for("auto", language, silent), names)
    return fcluster(fastcluster.linkage_vector(vectors.astype(float), "ward"), count, "maxclust"), seconds


def row(name: str, folder: Path) -> dict[str, Any]:
    """In a process of its own, with the model on the disk but no name embedded yet."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ |= {
            "HF_HOME": os.environ.get("HF_HOME", str(Path.home() / ".cache/huggingface")),
            "XDG_CACHE_HOME": cache,
        }
        warm_up()
        data, own = datasets.shop(name, folder)
        (tree, first), again = timed(hltaf.learn, data), timed(hltaf.learn, datasets.shop(name, folder)[0])[1]
        titling, labels = timed(tree.title, 0)[1], own[data.item_ids].to_numpy()
        found: dict[str, Any] = {
            "shop": name,
            "items": f"{len(labels):,}",
            "departments": "",
            "rival": "",
            "its embedding, s": "",
        }
        if len(set(labels)) > 1:
            tops, found["its embedding, s"] = rival(data, len(tree.children(-1)))
            scores = (adjusted_mutual_info_score(labels, top) for top in (tree.assignment[-1], tops))
            found |= dict(zip(("departments", "rival"), scores, strict=True))
    levels = [plain(tree, level) for level in range(1, tree.depth + 1)]
    return found | {
        "plain_top": levels[-1],
        "plain_all": float(np.mean(levels)),
        "s": first,
        "again, s": again,
        "titles, s": titling,
    }


if __name__ == "__main__":
    data = parser(__doc__).parse_args().data
    print_table(isolated(row, name, data) for name in (*datasets.SHOPS, "baskets"))
