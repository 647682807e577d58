"""Progress on standard error: one live line on a terminal, and a few plain ones elsewhere."""

import contextlib
import sys
import time
from collections.abc import Iterator

from bridge.cli.output import is_fancy
from bridge.pipeline.options import OnProgress, Progress
from bridge.report.wording import printable

_OPENINGS = {
    "library": "Compiling the Coq library, as far as these specs need it. Each part is done once.",
    "rechecking": "Rechecking with coqchk. This takes a minute or more.",
}
_SECONDS_A_LOG_LINE = 10


@contextlib.contextmanager
def progress_display() -> Iterator[OnProgress]:
    """Also sends what a spec prints to standard error, since the report has standard output."""
    with (
        contextlib.redirect_stdout(sys.stderr),
        _live() if is_fancy(sys.stderr) else _log() as show,
    ):
        yield show


@contextlib.contextmanager
def _log() -> Iterator[OnProgress]:
    openings, due = dict(_OPENINGS), time.monotonic() + _SECONDS_A_LOG_LINE

    def show(progress: Progress) -> None:
        nonlocal due
        if opening := openings.pop(progress.phase, None):
            print(opening, file=sys.stderr, flush=True)
        if time.monotonic() >= due:
            due = time.monotonic() + _SECONDS_A_LOG_LINE
            line = f"{progress.phase} {progress.done}/{progress.total}: {progress.subject}"
            print(printable(line), file=sys.stderr, flush=True)

    yield show


@contextlib.contextmanager
def _live() -> Iterator[OnProgress]:
    from rich import progress as bars
    from rich.console import Console
    from rich.table import Column

    openings = dict(_OPENINGS)
    # Rich draws from a thread. With a stream of its own, a forked search never waits for its lock.
    with open(sys.stderr.fileno(), "w", errors="replace", closefd=False) as stream:
        display = bars.Progress(
            bars.SpinnerColumn(),
            bars.TextColumn("{task.description}"),
            bars.BarColumn(bar_width=16),
            bars.MofNCompleteColumn(),
            bars.TimeElapsedColumn(),
            bars.TextColumn(
                "{task.fields[subject]}",
                style="dim",
                markup=False,
                table_column=Column(ratio=1, no_wrap=True),
            ),
            console=Console(file=stream),
            expand=True,
            transient=True,
            refresh_per_second=6,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        task = display.add_task("", subject="", total=None)

        def show(progress: Progress) -> None:
            if opening := openings.pop(progress.phase, None):
                display.console.print(opening, highlight=False)
            display.update(
                task,
                description=progress.phase,
                completed=progress.done,
                total=progress.total,
                subject=printable(progress.subject),
            )
            display.tasks[0].finished_time = None  # The end of a phase must not stop the clock.
            display.start()

        try:
            yield show
        finally:
            if display.live.is_started:
                display.stop()
