"""Reading a 20 M-row CSV beside a bare pyarrow read, and refusing files that are past a limit."""

import gzip
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

import hltaf
from benchmarks.harness import WORK, isolated, parser, peak_gigabytes, print_table, timed

ROWS = 20_000_000
RUNS = 3
LAYOUTS = {
    "two columns": ("user", "item"),
    "with rating and time": ("user", "item", "rating", "timestamp"),
    "with quantity, price and time": ("user", "item", "quantity", "price", "timestamp"),
}


def write_log(path: Path, columns: tuple[str, ...]) -> None:
    """Write an invented log with these columns."""
    random = np.random.default_rng(0)
    table = {
        "user": random.integers(140_000, size=ROWS),
        "item": (27_000 * random.random(ROWS) ** 3).astype(int),
        "rating": random.integers(1, 11, size=ROWS) / 2,
        "quantity": random.integers(1, 4, size=ROWS),
        "price": random.integers(50, 2000, size=ROWS) / 100,
        "timestamp": random.integers(1_000_000_000, 1_400_000_000, size=ROWS),
    }
    with path.open("wb") as file:
        file.write(",".join(columns).encode() + b"\n")
        arrow_csv.write_csv(
            pa.table({name: table[name] for name in columns}), file, arrow_csv.WriteOptions(include_header=False)
        )


def bare(path: Path) -> None:
    """Read the file with pyarrow alone. Ids are text, so the peer reads them as text too."""
    table = arrow_csv.read_csv(
        path, convert_options=arrow_csv.ConvertOptions(column_types=dict.fromkeys(("user", "item"), pa.string()))
    )
    for name in ("user", "item"):
        table[name].dictionary_encode()


def measure(work: Any, path: Path) -> tuple[float, float]:
    return timed(work, path)[1], peak_gigabytes()


def speeds() -> Iterator[dict[str, Any]]:
    """Yield the time and memory of reading each kind of log, beside the peer's time."""
    for case, columns in LAYOUTS.items():
        path = WORK / f"log-{len(columns)}.csv"
        if not path.exists():
            write_log(path, columns)
        peer, own = np.median(
            [[isolated(measure, work, path) for work in (bare, hltaf.read_interactions)] for _ in range(RUNS)], axis=0
        )
        yield {
            "20 M rows": case,
            "pyarrow s": peer[0],
            "hltaf s": own[0],
            "ratio": own[0] / peer[0],
            "hltaf GB": own[1],
        }


def refuse(path: Path) -> None:
    """Read a file that must be refused."""
    try:
        hltaf.read_interactions(path)
    except hltaf.HltafError:
        return
    raise AssertionError(f"{path} was accepted")


def refusals() -> Iterator[dict[str, Any]]:
    """Yield the time and memory that it takes to refuse each file that is past a limit."""
    files = {
        "gzip that unpacks to 20 GB": gzip.compress(b"user,item\n" * 10**7) * 200,
        "a million columns": b"a," * 10**6 + b"\n",
        "a cell of 200 MB": b"user,item\nu," + b"x" * 200_000_000,
    }
    for case, content in files.items():
        (path := WORK / "refused").write_bytes(content)
        seconds, peak = isolated(measure, refuse, path)
        yield {"refusing": case, "seconds": seconds, "GB": peak}
    path.unlink()


if __name__ == "__main__":
    parser(__doc__, needs_data=False).parse_args()
    print_table(speeds())
    print_table(refusals())
