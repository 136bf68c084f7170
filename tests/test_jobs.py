import threading

from hltaf.errors import HltafError
from hltaf.ui.shared import jobs


def test_jobs_queue_once_show_their_place_and_cancel():
    worker = jobs.Worker()
    started = threading.Event()
    ran = []

    def endless(progress):
        while True:
            started.set()
            progress(0.5, "working")

    first = worker.submit(("a",), endless)
    second, third = (worker.submit((name,), lambda progress, name=name: ran.append(name)) for name in "bc")
    assert started.wait(30) and worker.submit(("a",), endless) is first
    assert [worker.ahead_of(job) for job in (first, second, third)] == [0, 1, 2]
    worker.cancel(second)
    worker.cancel(first)
    assert third.finished.wait(30) and ran == ["c"]
    assert [job.state for job in (first, second, third)] == [jobs.CANCELLED, jobs.CANCELLED, jobs.DONE]


def test_a_failure_is_explained_and_the_worker_goes_on():
    def refuse(progress):
        raise HltafError("Too few rows.")

    worker = jobs.Worker()
    crashed = worker.submit(("a",), lambda progress: 1 / 0)
    refused = worker.submit(("b",), refuse)
    assert refused.finished.wait(30) and refused.error == "Too few rows."
    assert "Something went wrong" in crashed.error and "division" not in crashed.error
