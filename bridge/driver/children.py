"""Ends child processes, and makes sure that we learn how they ended."""

import contextlib
import os
import signal

from bridge.errors import ToolError


def keep_exit_statuses() -> None:
    """While SIGCHLD is ignored, as a parent may leave it, the system discards every status."""
    if signal.getsignal(signal.SIGCHLD) is signal.SIG_IGN:
        try:
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        except ValueError:
            raise ToolError(
                "this process ignores SIGCHLD, so heapbridge cannot learn how Coq ends",
                hint="call signal.signal(signal.SIGCHLD, signal.SIG_DFL) in the main thread first",
            ) from None


def kill_group(leader: int) -> None:
    """End a process and its children: `coqc` is often a script that starts the real one."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
