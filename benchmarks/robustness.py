"""Compilation, a new process's start, data that would make a naive learner quadratic, and the largest log."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.sparse as sp

import hltaf
from benchmarks import datasets
from benchmarks.harness import isolated, parser, peak_gigabytes, print_table, timed
from benchmarks.planted import SHAPES, draw
from hltaf.tree.build import warm_up

HEAVY_ITEMS = 50_000
TOY = "import time, hltaf; hltaf.tree.build.warm_up(lambda fraction, stage: print(time.time()))"


def start_up() -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as cache:
        for case, runs in (("first ever, compiling", 1), ("later, from the cache", 5)):
            begun, ended = np.median([new_process(cache) for _ in range(runs)], axis=0)
            yield {"a new process": case, "learning begins, s": begun, "a toy tree is learned, s": ended}


def new_process(cache: str) -> list[float]:
    start = time.time()
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    printed = subprocess.check_output([sys.executable, "-c", TOY], env=environment, text=True).split()
    return [float(printed[at]) - start for at in (0, -1)]


def _draw_largest(path: Path) -> None:
    """The ML20M shape with each user ten times over, since drawing it whole takes more memory than learning it."""
    users, items, mean, spread = SHAPES["ml20m"]
    log = draw(users, items, mean, spread, 0)[0].astype(np.int32)
    with pq.ParquetWriter(path, pa.Schema.from_pandas(log, preserve_index=False)) as writer:
        for part in range(10):
            writer.write_table(pa.Table.from_pandas(log.assign(user=log["user"] + part * users), preserve_index=False))


def _read_learn_and_save(path: Path) -> dict[str, Any]:
    warm_up()
    data, reading = timed(hltaf.read_interactions, path)
    tree, learning = timed(hltaf.learn, data)
    saving = timed(hltaf.save, hltaf.Project("Large", data, tree), path.with_suffix(".hltaf"))[1]
    seconds = {"read, s": reading, "learned, s": learning, "saved, s": saving, "all, s": reading + learning + saving}
    return {"pairs": f"{data.matrix.nnz:,}"} | seconds | {"GB": peak_gigabytes()}


def largest() -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        isolated(_draw_largest, path := Path(folder) / "log.parquet")
        yield isolated(_read_learn_and_save, path)


def extremes() -> Iterator[dict[str, Any]]:
    data = datasets.read("xing")
    users, items = data.matrix.shape
    heavy = sp.csr_matrix(np.random.default_rng(0).permutation(items)[None] < HEAVY_ITEMS)
    cases = {
        "as it is": data.matrix,
        f"one user with {HEAVY_ITEMS:,} items": sp.vstack((heavy, data.matrix[1:]), "csr"),
        "one item that everybody has": sp.hstack((np.ones((users, 1), bool), data.matrix[:, 1:]), "csr"),
    }
    warm_up()
    for case, matrix in cases.items():
        yield {"xing": case, "seconds": timed(hltaf.learn, replace(data, matrix=matrix))[1]}


if __name__ == "__main__":
    parser(__doc__, needs_data=False).parse_args()
    print_table(start_up())
    print_table(extremes())
    print_table(largest())
