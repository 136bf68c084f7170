"""One background worker for the whole server, so that long work survives clicks and visitors take turns."""

import gc
import logging
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field

from hltaf.errors import Cancelled, HltafError
from hltaf.progress import Progress

WAITING, RUNNING, DONE, FAILED, CANCELLED = "waiting", "running", "done", "failed", "cancelled"
MOST_UNFINISHED, MOST_FINISHED = 50, 200
Work = Callable[[Progress], object]
Key = tuple[str, ...]


def explain(error: BaseException) -> str:
    """What to tell a visitor. An error that was not raised on purpose goes to the server's log."""
    if isinstance(error, HltafError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer rows, or a larger machine."
    logging.getLogger("hltaf").error("Unexpected error", exc_info=error)
    return "Something went wrong inside hltaf. Your saved work is safe. Try again; the server's log has the details."


@dataclass(eq=False)
class Job:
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
        if self.stop.is_set():
            raise Cancelled
        self.fraction, self.stage = min(max(self.fraction, fraction), 1.0), stage

    def finish(self, state: str) -> None:
        self.state, self.work = state, None  # the work holds on to its data
        self.finished.set()


class Worker:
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
            for old in [old for old, job in self._jobs.items() if not job.active][:-MOST_FINISHED]:
                del self._jobs[old]
            self._jobs[key] = Job(work)
            self._changed.notify()
            return self._jobs[key]

    def find(self, key: Key) -> Job | None:
        return self._jobs.get(key)

    def forget(self, key: Key) -> None:
        with self._changed:
            if key in self._jobs and not self._jobs[key].active:
                del self._jobs[key]

    def ahead_of(self, job: Job) -> int:
        with self._changed:
            active = [other for other in self._jobs.values() if other.active]
        return active.index(job) if job in active else 0

    def wait_for(self, job: Job, session: str, is_there: Callable[[], bool]) -> None:
        with self._changed:
            job.waiting[session] = is_there

    def cancel(self, job: Job, session: str | None = None) -> bool:
        """A session's wish stops the job only if no other waits for it. Returns whether it stops."""
        with self._changed:
            job.waiting.pop(session or "", None)
            if session and any(is_there() for is_there in job.waiting.values()):
                return False
            job.stop.set()
            if job.state == WAITING:
                job.finish(CANCELLED)
            return True

    def _next(self) -> Job:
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
