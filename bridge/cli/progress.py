"""Progress on standard error: one changing line on a terminal, and a few plain ones elsewhere."""

import contextlib
import os
import shutil
import sys
import time
from collections.abc import Iterator

from bridge.pipeline.options import OnProgress, Progress

_OPENINGS = {
    "library": "Compiling the Coq library. This is done once, and takes a minute or two.",
    "rechecking": "Rechecking with coqchk. This takes a minute or more.",
}
_QUIET_SECONDS = 0.5  # Work that ends sooner shows nothing.
_SECONDS_A_LOG_LINE = 10


class _Display:
    def __init__(self) -> None:
        is_plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        self._is_live = sys.stderr.isatty() and not is_plain
        self._next = time.monotonic() + (_QUIET_SECONDS if self._is_live else _SECONDS_A_LOG_LINE)
        self._openings = dict(_OPENINGS)

    def show(self, progress: Progress) -> None:
        if opening := self._openings.pop(progress.phase, None):
            self.clear()
            print(opening, file=sys.stderr, flush=True)
        if time.monotonic() < self._next:
            return
        line = f"{progress.phase} {progress.done}/{progress.total}: {progress.subject}"
        if self._is_live:
            self.clear()
            print(
                line[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr, flush=True
            )
        else:
            self._next = time.monotonic() + _SECONDS_A_LOG_LINE
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._is_live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextlib.contextmanager
def progress_display() -> Iterator[OnProgress]:
    """Also sends what a spec prints to standard error, since the report has standard output."""
    display = _Display()
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield display.show
    finally:
        display.clear()
