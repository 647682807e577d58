"""The wall time and the memory of a command, or of one round of a command that stays running."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

_END_OF_ROUND = "Watching for changes"
_PAUSE_SECONDS = 3  # Between a report and the next save, as between a person's edits.


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_bytes: int = 0
    failure: str = ""  # One row's failure must not cost the others their figures.


def measure(command: Command, folder: Path, **environment: str) -> Measurement:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | environment, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)  # The peak covers all its descendants too.
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        if not process.returncode:
            return Measurement(seconds, peak)
        output.seek(0)
        ending = output.read()[-2000:]
        return Measurement(seconds, peak, f"{command} exited with {process.returncode}:\n{ending}")


@contextlib.contextmanager
def watching(command: Command, folder: Path) -> Iterator[Callable[[Callable[[], None]], float]]:
    """Gives a function that saves something, and returns the seconds until the next report."""
    process = subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )

    def await_report() -> None:
        lines = []
        for line in process.stdout or ():
            if line.startswith(_END_OF_ROUND):
                break
            lines.append(line)
        if '  "ok": true,\n' not in lines:
            sys.exit(f"{command} did not prove everything:\n{''.join(lines)[-4000:]}")

    def time_round(save: Callable[[], None]) -> float:
        time.sleep(_PAUSE_SECONDS)
        started = time.perf_counter()
        save()
        await_report()
        return time.perf_counter() - started

    with process:
        try:
            await_report()
            yield time_round
        finally:
            process.terminate()
