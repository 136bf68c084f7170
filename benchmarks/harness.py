"""Timing, peak memory and printing, shared by the benchmarks."""

import argparse
import multiprocessing
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

WORK = Path(__file__).parent / "work"


def parser(about: str | None, needs_data: bool = True) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=about)
    if needs_data:
        made.add_argument("data", type=Path, help="the folder of real data that docs/benchmarks.md describes")
    WORK.mkdir(exist_ok=True)
    return made


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - start


def peak_gigabytes() -> float:
    """This process's own high-water mark, on Linux; getrusage would include its parent's."""
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return int(line.split()[1]) / 1024**2


def isolated(work: Callable[..., Any], *arguments: Any) -> Any:
    """In a new process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def print_table(rows: Iterable[dict[str, Any]]) -> None:
    """As Markdown, a row as soon as it is known."""
    for number, row in enumerate(rows):
        if not number:
            print(f"\n| {' | '.join(row)} |\n|{'---|' * len(row)}")
        cells = (
            f"{cell:.{3 if cell < 1 else 2 if cell < 10 else 1}f}" if isinstance(cell, float) else str(cell)
            for cell in row.values()
        )
        print(f"| {' | '.join(cells)} |", flush=True)
