"""What keeping the order lines costs, beside release 2, which kept only their sums. It needs the git history."""

import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv

import hltaf
from benchmarks.harness import WORK, isolated, parser, peak_gigabytes, print_table, timed

RELEASE_2 = "311630c"
RUNS = 3
ROWS = 20_000_000
MONTHS = 36
LINES_AN_ORDER = 4
LINES_A_CUSTOMER = 40
ITEMS = 27_000
MONTH = 30 * 86_400
CHECKOUT = Path(__file__).parents[1]


def write_orders(path: Path, rows: int, months: range, is_bare: bool = False) -> None:
    """Write some months of a shop that has `rows` lines in all, with customers, SKUs, dates, units and prices."""
    random = np.random.default_rng(months.start)
    a_month = rows // MONTHS // LINES_AN_ORDER
    order = np.arange(a_month * months.start, a_month * months.stop).repeat(LINES_AN_ORDER)
    item = (ITEMS * random.random(len(order)) ** 3).astype(int)
    customer = random.integers(rows // LINES_A_CUSTOMER, size=len(order) // LINES_AN_ORDER).repeat(LINES_AN_ORDER)
    table = {"customer": customer, "item": item}
    if not is_bare:
        table |= {
            "order id": order,
            "quantity": random.integers(1, 4, size=len(order)),
            "price": (50 + item * 37 % 1950) / 100,
            "order date": (1_600_000_000 + order * MONTH // a_month).astype("datetime64[s]"),
        }
    arrow_csv.write_csv(pa.table(table), path)


def orders(rows: int, months: range = range(MONTHS), is_bare: bool = False) -> Path:
    """Return the file of those months, which is written the first time."""
    path = WORK / f"{'pairs' if is_bare else 'orders'}-{rows}-{months.start}.csv"
    if not path.exists():
        isolated(write_orders, path, rows, months, is_bare)
    return path


def read_and_save(log: str, project: str) -> None:
    hltaf.save(hltaf.Project("Shop", hltaf.read_interactions(log)), project)


def add_and_save(log: str, project: str) -> None:
    hltaf.save(hltaf.update(hltaf.load(project), log), project)


def learn_and_save(log: str, project: str) -> None:
    tree = hltaf.learn(hltaf.read_interactions(log))
    hltaf.save(hltaf.Project("Shop", tree.data, tree), project)


def measured(code: Path, work: str, log: Path) -> dict[str, float]:
    """Measure some work in a new process that imports hltaf from the given checkout."""
    project = WORK / f"{code.name}.hltaf"
    call = f"import benchmarks.lines as b; b.report(b.{work}, {str(log)!r}, {str(project)!r})"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join((str(code), str(CHECKOUT)))}
    return dict(json.loads(subprocess.check_output([sys.executable, "-c", call], cwd=WORK, env=environment)))


def report(work: Any, log: str, project: str) -> None:
    seconds = timed(work, log, project)[1]
    print(json.dumps({"s": seconds, "GB": peak_gigabytes(), "file, MB": Path(project).stat().st_size / 1e6}))


def side_by_side(case: str, runs: list[list[dict[str, float]]]) -> dict[str, str]:
    """Measure one piece of work in this release and in the earlier one."""
    own, peer = (pd.DataFrame(side).median() for side in zip(*runs, strict=True))
    return {"work": case} | {
        name: f"{own[name]:.4g} / {peer[name]:.4g} = {own[name] / peer[name]:.2f}" for name in own.index
    }


def rows() -> Iterator[dict[str, str]]:
    """Yield a row of the table for each piece of work."""
    if not (earlier := WORK / RELEASE_2).exists():
        archive = subprocess.check_output(["git", "archive", RELEASE_2, "hltaf"], cwd=CHECKOUT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(earlier, filter="data")
    sides = (CHECKOUT, earlier)
    for case, log in {"order lines": orders(ROWS), "bare pairs": orders(ROWS, is_bare=True)}.items():
        runs = [[measured(code, "read_and_save", log) for code in sides] for _ in range(RUNS)]
        yield side_by_side(f"read and save {ROWS // 10**6} M {case}", runs)
    for size in (ROWS // 10, ROWS):
        for code in sides:
            measured(code, "learn_and_save", orders(size))
        month = orders(size, range(MONTHS, MONTHS + 1))
        run = [measured(code, "add_and_save", month) for code in sides]
        yield side_by_side(f"open {size // 10**6} M lines, add a month and save", [run])


if __name__ == "__main__":
    parser(__doc__, needs_data=False).parse_args()
    print("Cells are this checkout / release 2.")
    print_table(rows())
