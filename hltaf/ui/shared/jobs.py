"""One background worker for the whole server, so that long work survives clicks and visitors take turns."""

import gc
import logging
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field

from hltaf.errors import Cancelled, HltafError
from hltaf.progress import Progress

WAITING = "waiting"
RUNNING = "running"
DONE = "done"
FAILED = "failed"
CANCELLED = "cancelled"
MOST_UNFINISHED = 50  # Each holds its data in memory while it waits.
MOST_FINISHED = 200  # kept so that a tab that comes back still hears how its job ended
Work = Callable[[Progress], object]
Key = tuple[str, ...]


def explain(error: BaseException) -> str:
    """Return what to tell a visitor of an error. One that was not raised on purpose goes to the server's log."""
    if isinstance(error, HltafError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer rows, or a larger machine."
    logging.getLogger("hltaf").error("Unexpected error", exc_info=error)
    return "Something went wrong inside hltaf. Your saved work is safe. Try again; the server's log has the details."


@dataclass(eq=False)
class Job:
    """A piece of work, with how far it has come and who waits for it."""

    work: Work | None
    state: str = WAITING
    fraction: float = 0.0
    stage: str = "starting"
    error: str = ""
    waiting: dict[str, Callable[[], bool]] = field(default_factory=dict)  # session -> whether it is still there
    stop: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)

    @property
    def active(self) -> bool:
        return not self.finished.is_set()

    def report(self, fraction: float, stage: str) -> None:
        """Take note of progress, and raise `Cancelled` if the job was asked to stop."""
        if self.stop.is_set():
            raise Cancelled
        self.fraction = min(max(self.fraction, fraction), 1.0)
        self.stage = stage

    def finish(self, state: str) -> None:
        """Mark the job as ended in this state."""
        self.state = state
        self.work = None  # it holds on to its data
        self.finished.set()


class Worker:
    """Runs jobs one at a time in its own thread, in the order in which they came."""

    def __init__(self) -> None:
        self._jobs: OrderedDict[Key, Job] = OrderedDict()
        self._changed = threading.Condition()
        threading.Thread(target=self._serve, name="hltaf-worker", daemon=True).start()

    def submit(self, key: Key, work: Work) -> Job:
        """Queue the work, unless the same is under way already, as after a double click."""
        with self._changed:
            if key in self._jobs and self._jobs[key].active:
                return self._jobs[key]
            if sum(job.active for job in self._jobs.values()) >= MOST_UNFINISHED:
                raise HltafError("The server has too much work waiting. Try again in a few minutes.")
            self._jobs.pop(key, None)
            finished = [old for old, job in self._jobs.items() if not job.active]
            for old in finished[:-MOST_FINISHED]:
                del self._jobs[old]
            self._jobs[key] = Job(work)
            self._changed.notify()
            return self._jobs[key]

    def find(self, key: Key) -> Job | None:
        """Return the job with this key, finished or not."""
        return self._jobs.get(key)

    def forget(self, key: Key) -> None:
        """Drop a finished job, once its outcome has been shown."""
        with self._changed:
            if key in self._jobs and not self._jobs[key].active:
                del self._jobs[key]

    def ahead_of(self, job: Job) -> int:
        """Count the unfinished jobs that come before this one."""
        with self._changed:
            active = [other for other in self._jobs.values() if other.active]
        return active.index(job) if job in active else 0

    def wait_for(self, job: Job, session: str, is_there: Callable[[], bool]) -> None:
        """Note that a session wants this job, for as long as `is_there` says that its tab is open."""
        with self._changed:
            job.waiting[session] = is_there

    def cancel(self, job: Job, session: str | None = None) -> bool:
        """Stop a job, unless another session still waits for it. Return whether it stops."""
        with self._changed:
            job.waiting.pop(session or "", None)
            if session and any(is_there() for is_there in job.waiting.values()):
                return False
            job.stop.set()
            if job.state == WAITING:
                job.finish(CANCELLED)
            return True

    def _next(self) -> Job:
        """Wait for a job, and mark it as running."""
        with self._changed:
            while not (job := next((job for job in self._jobs.values() if job.state == WAITING), None)):
                self._changed.wait()
            job.state = RUNNING
            return job

    def _serve(self) -> None:
        while True:
            job = self._next()
            try:
                if job.work:
                    job.work(job.report)
                job.finish(DONE)
            except Cancelled:
                job.finish(CANCELLED)
            except Exception as error:
                if not threading.main_thread().is_alive():
                    return  # the server is stopping, and took the thread pools with it
                job.error = explain(error)
                job.finish(FAILED)
            gc.collect()  # large arrays in reference cycles would otherwise wait for a rare full collection


worker = Worker()
