"""One Coq process on a terminal of its own, which hangs up on it if we die."""

from __future__ import annotations

import contextlib
import resource
import selectors
import signal
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bridge.driver.children import keep_exit_statuses, kill_group
from bridge.driver.toolchain import coq_environment
from bridge.errors import ToolError

QUIET = ("-q", "-noglob", "-color", "no", "-w", "-all")
_STACK_BYTES = 512 << 20  # Coq recurses over the depth of a certificate.
# Coq's runs here are short and keep most of what they load, so they gain from a roomy heap that is
# seldom collected, on huge pages. The user's own settings come first.
_TUNING = {"OCAMLRUNPARAM": "s=8M,h=48M,o=800,a=0", "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}
_KEPT_CHARACTERS = 1 << 20


def _prepare_child() -> None:
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # Under `nohup` it would outlive us.
    soft, hard = resource.getrlimit(resource.RLIMIT_STACK)
    if soft != resource.RLIM_INFINITY:
        wanted = _STACK_BYTES if hard == resource.RLIM_INFINITY else min(_STACK_BYTES, hard)
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_STACK, (max(soft, wanted), hard))


class Process:
    def __init__(self, command: Sequence[str], folder: Path) -> None:
        import pexpect

        keep_exit_statuses()
        try:
            self._child = pexpect.spawn(
                command[0],
                list(command[1:]),
                cwd=str(folder),
                env=_TUNING | coq_environment(),
                echo=False,
                encoding="utf-8",
                codec_errors="replace",
                use_poll=True,
                preexec_fn=_prepare_child,
            )
        except (pexpect.ExceptionPexpect, OSError) as error:
            raise ToolError(f"cannot run {command[0]}: {error}") from None
        self._child.delaybeforesend = None
        self._child.ptyproc.delayafterclose = 0  # type: ignore[attr-defined]
        self.output = ""
        self.ending: str | None = None  # Once it is over: empty for success, else what happened.

    def fileno(self) -> int:
        return self._child.fileno()

    def read(self) -> None:
        """Add what has been printed to `output`, without waiting."""
        import pexpect

        try:
            text = self._child.read_nonblocking(1 << 16, timeout=0)
            self.output = self.output[-_KEPT_CHARACTERS:] + text.replace("\r", "")
        except pexpect.TIMEOUT:
            pass
        except pexpect.EOF:
            self._await_exit()
            self.stop()

    def stop(self) -> None:
        if self.ending is not None:
            return
        assert self._child.pid is not None
        kill_group(self._child.pid)
        self._child.wait()
        self._child.close()
        if number := self._child.signalstatus:
            self.ending = f"was killed by signal {number} ({signal.strsignal(number)})"
        else:
            status = self._child.exitstatus
            self.ending = "" if status == 0 else f"exited with status {status}"

    def _await_exit(self) -> None:
        """A process closes its terminal a moment before its status is known."""
        deadline = time.monotonic() + 5
        while self._child.isalive() and time.monotonic() < deadline:
            time.sleep(0.002)


def wait_for(readers: Iterable[int], seconds: float, writers: Iterable[int] = ()) -> None:
    """Sleep until one of these descriptors is ready, or for `seconds`."""
    with selectors.DefaultSelector() as selector:
        for descriptor in readers:
            selector.register(descriptor, selectors.EVENT_READ)
        for descriptor in writers:
            selector.register(descriptor, selectors.EVENT_WRITE)
        selector.select(min(max(seconds, 0), 60))


@dataclass(frozen=True, slots=True)
class Finished:
    failure: str  # Empty for success.
    output: str


def run(command: Sequence[str], folder: Path, seconds: float) -> Finished:
    deadline = time.monotonic() + seconds
    process = Process(command, folder)
    try:
        while process.ending is None:
            if time.monotonic() > deadline:
                return Finished(f"did not finish in {seconds:g} s", process.output.strip())
            wait_for([process.fileno()], deadline - time.monotonic())
            process.read()
        return Finished(process.ending, process.output.strip())
    finally:
        process.stop()
