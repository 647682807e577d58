import os
import signal
import time

import pytest

from bridge.driver.process import wait_for
from bridge.errors import ToolError
from bridge.pipeline.workers import Stopped, Workers


def work(job):
    if job == "hang":
        time.sleep(600)
    while job == "spin":
        pass
    if job == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if job == "recurse":
        return work(job)
    return 1 // 0 if job == "fault" else os.getpid()


def answers(*jobs, seconds=60):
    workers, found = Workers(work, 2, lambda job: seconds), {}
    for job in jobs:
        workers.submit(job)
    try:
        while not workers.is_idle:
            wait_for(workers.readers, workers.patience)
            found.update(workers.advance())
    finally:
        workers.stop()
    return found


def test_a_job_that_hangs_or_dies_does_not_stop_the_others():
    found = answers("hang", "spin", "die", "recurse", "a", "b", seconds=2)
    assert found["hang"] == Stopped("the search did not finish in 2 s", used_its_time=False)
    assert found["spin"].reason == found["hang"].reason
    assert "status -9" in found["die"].reason
    assert "RecursionError" in found["recurse"].reason
    for job in "ab":
        with pytest.raises(ProcessLookupError):
            os.kill(found[job], 0)


def test_an_exception_is_a_fault_of_the_tool(monkeypatch):
    monkeypatch.delenv("HEAPBRIDGE_DEBUG", raising=False)
    with pytest.raises(ToolError, match=r"internal error on fault: ZeroDivisionError at test_w"):
        answers("a", "fault")
