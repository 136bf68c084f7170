"""The first compilation is shared between two processes, since numba compiles on one core."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import scipy.sparse as sp

from hltaf.compute import is_uncompiled, start_python, thread_count
from hltaf.learning.kernels.growth import weigh_cuts
from hltaf.learning.kernels.latent import new_pattern_scratch
from hltaf.learning.kernels.tables import count_overlaps
from hltaf.learning.settings import LearnSettings
from hltaf.learning.stack import new_stack
from hltaf.matrices.arrays import as_rows


def is_first_run() -> bool:
    """Tell whether the kernels have yet to be compiled on this machine."""
    return is_uncompiled(count_overlaps)  # the last kernel that learning reaches


def compile_late_kernels() -> None:
    """Compile the kernels that learning reaches last, by calling them on a tiny input."""
    rows = as_rows(sp.csr_matrix(np.ones((4, 4))))
    weigh_cuts(0, 0, rows, rows, np.zeros((0, 2)), new_pattern_scratch(4, 4))
    new_stack(rows, LearnSettings()).add(np.zeros(4, np.int64), 1)


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Have another process put the late kernels in the cache, while this one compiles the early ones."""
    statement = f"from {__name__} import compile_late_kernels as run; run()"
    helper = start_python(statement) if thread_count() > 1 and is_first_run() else None
    try:
        yield
    finally:
        if helper:
            helper.kill()
            helper.wait()
