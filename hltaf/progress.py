"""Progress callbacks: `progress(fraction_done, stage)`. One may raise `Cancelled` to stop the work."""

from collections.abc import Callable
from itertools import accumulate, pairwise

Progress = Callable[[float, str], None]
DOWNLOADING = "downloading"  # begins the stage that fetches a model


def silent(fraction: float, stage: str) -> None:
    """Report to nobody."""


def within(progress: Progress, start: float, stop: float, prefix: str = "") -> Progress:
    """Give a sub-task the stretch from `start` to `stop` of the whole."""
    return lambda fraction, stage: progress(start + (stop - start) * fraction, prefix + stage)


def ticks(progress: Progress, stage: str) -> Callable[[float], None]:
    """Return a callback of the fraction alone, for a loop that does not know what its stage is called."""
    return lambda fraction: progress(fraction, stage)


def steps(progress: Progress, *efforts: int) -> list[Progress]:
    """Divide the whole among sub-tasks that run one after another, in proportion to their efforts."""
    ends = list(accumulate(efforts, initial=0))
    return [within(progress, start / ends[-1], stop / ends[-1]) for start, stop in pairwise(ends)]
