"""Compiling kernels and running them on every core.

Kernels are plain `nogil` functions over a range of rows, run by Python threads. Numba's own parallel
layer is never started, so two callers at once are safe, and since each row's result does not depend
on the others, neither does it depend on the number of threads.
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Result = TypeVar("Result")

CHUNKS = 32  # Enough to keep every core busy when rows differ in cost.
SMALLEST_CHUNK = 128  # rows; with fewer, handing out the work costs more than doing it
CACHE_LINE = 64  # bytes


@cache
def cache_folder() -> str | None:
    """Return a writable folder that is named after the kernels' source, or None if there is none.

    Numba notices only changes to a kernel's own file, not to the kernels that it calls.
    """
    package = Path(__file__).parent
    sources = [Path(__file__), *sorted(package.glob("*/kernels/*.py"))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    for base in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("hltaf"), package / "__pycache__"):
        if base:
            folder = Path(base) / f"kernels-{digest}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return str(folder)
    return None


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, for any width of number, and keep the result on disk where that is possible."""
    folder = cache_folder()
    config = cast(Any, numba.config)
    previous = config.CACHE_DIR
    config.CACHE_DIR = folder or ""
    try:
        # Reordering sums lets dot products use vector instructions; infinities keep their meaning.
        options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
        return cast(Any, numba.njit)(cache=folder is not None, **options)(function)
    finally:
        config.CACHE_DIR = previous


def is_uncompiled(compiled: Any) -> bool:
    """Return whether a kernel is neither in this process nor in a cache that another process could fill."""
    folder = cache_folder()
    is_loaded = getattr(compiled, "signatures", True)  # with the JIT disabled it is a plain function
    if not folder or is_loaded:
        return False
    return not any(Path(folder).rglob(f"*.{compiled.__name__}-*.nbi"))


def start_python(statement: str) -> subprocess.Popen[bytes] | None:
    """Run a statement in another Python, with this hltaf imported. It only fills the cache, so it may fail to start."""
    code = f"import sys; sys.path.insert(0, sys.argv[1]); import hltaf; {statement}"
    command = [sys.executable, "-P", "-c", code, str(Path(__file__).parents[1])]
    quiet = subprocess.DEVNULL
    try:
        return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return None


def _prefetch(typing_context: Any, array: Any, position: Any) -> Any:
    """Inside a kernel, `prefetch(array, n)` asks the processor to start loading `array.flat[n]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(start, [arguments[1]]), cgutils.voidptr_t)
        int32 = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, int32(0), int32(3), int32(1)])
        return context.get_dummy_value()

    return numba.types.void(array, numba.types.intp), generate


prefetch: Callable[[np.ndarray, Any], None] = intrinsic(_prefetch)


def aligned_zeros(rows: int, columns: int) -> np.ndarray:
    """Return float32 zeros that start on a cache line, so that a row straddles no more lines than it must."""
    size = rows * columns
    value_bytes = np.dtype(np.float32).itemsize
    memory = np.zeros(size + CACHE_LINE // value_bytes, np.float32)
    start = -memory.ctypes.data % CACHE_LINE // value_bytes
    return memory[start : start + size].reshape(rows, columns)


def thread_count() -> int:
    """Return the number of threads to use, which NUMBA_NUM_THREADS can lower."""
    return int(cast(Any, numba.config).NUMBA_NUM_THREADS)


def in_threads(work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    """Call `work` on each task, and return the results in order. An error drops the tasks that have not begun."""
    tasks = list(tasks)
    if len(tasks) < 2:
        return [work(task) for task in tasks]
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(work, tasks))


def over_rows(
    work: Callable[..., Result],
    rows: int,
    *arguments: Any,
    scratch: Callable[[], Any] | None = None,
    tick: Callable[[float], None] | None = None,
) -> list[Result]:
    """Call `work(start, stop, *arguments)` on ranges that cover `rows`; `tick` hears the fraction begun.

    `scratch` makes working memory, once for each thread, which is passed as one more argument.
    """
    step = max(SMALLEST_CHUNK, -(-rows // CHUNKS))
    own = threading.local()

    def run(start: int) -> Result:
        if tick:
            tick(start / rows)
        if not hasattr(own, "memory"):
            own.memory = (scratch(),) if scratch else ()
        return work(start, min(start + step, rows), *arguments, *own.memory)

    return in_threads(run, range(0, rows, step))


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


class _BlasLimit:
    """Holds BLAS to one thread for the whole process. The first user lowers the count, and the last resets it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limiter: Any = None

    def _lower(self) -> None:
        self._limiter = _thread_pools().limit(limits=1, user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                _in_own_thread(self._lower)
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                _in_own_thread(self._limiter.restore_original_limits)


def _in_own_thread(change: Callable[[], None]) -> None:
    """Make a change in a short-lived thread, since threadpoolctl ties a limit to the living thread that set it."""
    thread = threading.Thread(target=change)
    thread.start()
    thread.join()


_blas_limit = _BlasLimit()


def single_threaded_blas() -> _BlasLimit:
    """Return a context in which matrix products give the same digits on any number of cores."""
    return _blas_limit
