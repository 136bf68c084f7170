"""Compilation, a new process's start, and data that would make a naive learner quadratic."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

import hltaf
from benchmarks import datasets
from benchmarks.harness import parser, print_table, timed
from hltaf.tree.build import warm_up

HEAVY_ITEMS = 50_000


def start_up() -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as cache:
        for case in ("first ever, compiling", "a new process, from the cache"):
            command = [sys.executable, "-c", "import hltaf; hltaf.tree.build.warm_up()"]
            seconds = timed(subprocess.run, command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)[1]
            yield {"start Python, import and learn a toy tree": case, "seconds": seconds}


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
