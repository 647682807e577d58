"""Forked processes for the searches, so that one that overruns can be stopped."""

import gc
import os
import pickle
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, NoReturn, TypeVar

from bridge.driver.children import keep_exit_statuses
from bridge.errors import BridgeError, ToolError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Job = TypeVar("Job")
Answer = TypeVar("Answer")

_RECURSION_LIMIT = 10_000
_BUSY_SHARE = 0.8


@dataclass(frozen=True, slots=True)
class Stopped:
    """A job ran out of time or of some other resource."""

    reason: str
    used_its_time: bool = False  # It overran by computing, and not because the machine was busy.


@dataclass(slots=True)
class _Worker(Generic[Job]):
    pid: int
    connection: "Connection"
    job: Job | None = None
    deadline: float = float("inf")
    seconds_used: float = 0  # Of the processor: before its job, or once it has ended, in all.


class Workers(Generic[Job, Answer]):
    """Jobs and answers are pickled; all else a worker inherits. Nothing here waits."""

    def __init__(
        self, work: Callable[[Job], Answer], count: int, seconds: Callable[[Job], float]
    ) -> None:
        self._work = work
        self._count = count
        self._seconds = seconds
        self._urgent: deque[Job] = deque()
        self._later: deque[Job] = deque()
        self._workers: list[_Worker[Job]] = []

    def submit(self, job: Job, urgent: bool = True) -> None:
        (self._urgent if urgent else self._later).append(job)

    @property
    def is_idle(self) -> bool:
        return not (self._urgent or self._later or self._busy)

    @property
    def readers(self) -> list[int]:
        return [worker.connection.fileno() for worker in self._busy]

    @property
    def patience(self) -> float:
        """Seconds until `advance` must be called even if no worker has answered."""
        if (self._urgent or self._later) and len(self._busy) < self._count:
            return 0
        return min((w.deadline for w in self._busy), default=float("inf")) - time.monotonic()

    def advance(self) -> list[tuple[Job, Answer | Stopped]]:
        """Collect the answers that have come, and hand out more jobs."""
        answers = list(self._collect())
        while (queue := self._urgent or self._later) and len(self._busy) < self._count:
            worker = next((w for w in self._workers if w.job is None), None) or self._fork()
            try:
                worker.connection.send(queue[0])
            except OSError:  # It was killed while idle.
                self._end(worker)
            else:
                worker.job = queue.popleft()
                worker.deadline = time.monotonic() + self._seconds(worker.job)
        return answers

    def stop(self) -> None:
        for worker in list(self._workers):
            self._end(worker)

    @property
    def _busy(self) -> list[_Worker[Job]]:
        return [worker for worker in self._workers if worker.job is not None]

    def _collect(self) -> Iterator[tuple[Job, Answer | Stopped]]:
        for worker in self._busy:
            job = worker.job
            assert job is not None
            if worker.connection.poll():
                try:
                    answer, worker.seconds_used = worker.connection.recv()
                except (EOFError, OSError):
                    answer = Stopped(f"the search's process ended with status {self._end(worker)}")
                if isinstance(answer, BridgeError):
                    raise answer
                worker.job = None
                yield job, answer
            elif time.monotonic() > worker.deadline:
                limit, used_before = self._seconds(job), worker.seconds_used
                self._end(worker)
                was_computing = worker.seconds_used - used_before > limit * _BUSY_SHARE
                yield job, Stopped(f"the search did not finish in {limit:g} s", was_computing)

    def _end(self, worker: _Worker[Job]) -> int:
        self._workers.remove(worker)
        os.kill(worker.pid, signal.SIGKILL)
        worker.connection.close()
        _, status, usage = os.wait4(worker.pid, 0)
        worker.seconds_used = usage.ru_utime + usage.ru_stime
        return os.waitstatus_to_exitcode(status)

    def _fork(self) -> _Worker[Job]:
        from multiprocessing.connection import Pipe

        keep_exit_statuses()
        ours, theirs = Pipe()
        parent = os.getpid()
        # An interrupt between these lines would leave a worker that nobody knows of.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM))
        try:
            pid = os.fork()
            if pid == 0:
                _serve(self._work, theirs, parent)
            self._workers.append(_Worker(pid, ours))
            theirs.close()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return self._workers[-1]


def _serve(work: Callable[[Job], object], connection: "Connection", parent: int) -> NoReturn:
    try:
        import threading

        gc.freeze()
        sys.setrecursionlimit(_RECURSION_LIMIT)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, (signal.SIGTERM,))
        # An inherited pipe would keep a Coq process waiting for more text.
        os.closerange(3, connection.fileno())
        os.closerange(connection.fileno() + 1, min(os.sysconf("SC_OPEN_MAX"), 1 << 16))
        threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
        while True:
            connection.send_bytes(_answer(work, connection.recv()))
    finally:
        os._exit(1)


def _answer(work: Callable[[Job], object], job: Job) -> bytes:
    answer: object
    try:
        return pickle.dumps((work(job), time.process_time()))
    except BridgeError as error:
        answer = error
    except (RecursionError, MemoryError) as error:
        answer = Stopped(f"the search ran out of room ({type(error).__name__})")
    except Exception as error:
        answer = ToolError.internal(error, f"on {job}")
    return pickle.dumps((answer, time.process_time()))


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(1)
