"""The speed table of docs/performance.md.

    python benchmarks/speed.py [--runs N] [--library-runs N]

Each row is a whole command in a new process. Rounds take every row in turn, and F before each, so
that a machine whose speed drifts affects them all alike.
"""

import argparse
import compileall
import inspect
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path

from wide_model import wide_model

from bridge import frontend
from bridge.driver.toolchain import find_toolchain
from bridge.resources import PACKAGE

_EXAMPLES = Path(__file__).parents[1] / "examples"
_EVERYDAY = Path(__file__).parents[1] / "examples" / "everyday"
_CORES = 2
_LINKED_TARGET, _COLLECTIONS_TARGET = 20, 30  # For one plain class.
_MEMORY_TARGET_GB = 1.5
_WIDE_METHODS = 30
_COMPILE_LIBRARY = f"""
import sys
from pathlib import Path
from bridge.driver.library import Library
from bridge.driver.sources import Sources
from bridge.driver.toolchain import find_toolchain
from bridge.resources import COQ_SOURCES

files = [file.relative_to(COQ_SOURCES) for file in COQ_SOURCES.rglob("*.v")]
names = " ".join(".".join(file.with_suffix("").parts) for file in files)
library = Library(find_toolchain(), Sources(), {_CORES})
library.provide(f"From Heapbridge Require {{names}}.", Path(sys.argv[1]))
"""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_bytes: int
    output: str


def measure(command: Sequence[str | Path], folder: Path, **environment: str) -> Measurement:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | environment, stdout=output, stderr=errors
        )
        _, status, usage = os.wait4(process.pid, 0)  # The peak covers all its descendants too.
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{command} exited with {process.returncode}:\n{errors.read()}")
        unit = 1 if sys.platform == "darwin" else 1024
        return Measurement(seconds, usage.ru_maxrss * unit, output.read())


@dataclass
class Row:
    work: str
    target: float | None  # In F.
    run: Callable[[], Measurement]
    taken: list[Measurement] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return statistics.median(one.seconds for one in self.taken)

    @property
    def pairs(self) -> int:
        return sum(len(one["pairs"]) for one in json.loads(self.taken[0].output)["structures"])


class Bench:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._edits = count(1)
        shutil.copytree(_EXAMPLES, folder, dirs_exist_ok=True)
        (folder / "wide.py").write_text(wide_model(_WIDE_METHODS))
        (folder / "Unit.v").write_text("From stdpp Require Import gmap.\n")

    def unit(self) -> Measurement:
        return measure([*find_toolchain().compiler, "Unit.v"], self._folder)

    def verify(self, specs: str, *flags: str) -> Measurement:
        out = f"out-{specs.replace('/', '-')}"
        command = [sys.executable, "-m", "bridge", "verify", specs, "--out", out]
        return measure([*command, "--format", "json", "--jobs", str(_CORES), *flags], self._folder)

    def edit_and_verify(self, specs: str, file: str, line: str) -> Measurement:
        """Put an assignment that no earlier run has seen before a line of a heap method."""
        original = (_EXAMPLES / specs / file).read_text()
        assert original.count(line) == 1
        edited = original.replace(line, f"        unused = {next(self._edits)}\n{line}")
        (self._folder / specs / file).write_text(edited)
        try:
            return self.verify(specs)
        finally:
            (self._folder / specs / file).write_text(original)

    def compile_library(self) -> Measurement:
        empty = tempfile.mkdtemp(dir=self._folder)
        command = [sys.executable, "-c", _COMPILE_LIBRARY, f"{empty}/links"]
        return measure(command, self._folder, HEAPBRIDGE_CACHE=empty)


def _rows(bench: Bench) -> list[Row]:
    def fresh(specs: str) -> Callable[[], Measurement]:
        return lambda: bench.verify(specs, "--no-cache")

    def edited(specs: str, file: str, line: str) -> Callable[[], Measurement]:
        return lambda: bench.edit_and_verify(specs, file, line)

    push = edited("paper", "stack.py", "        self.top.value = alloc(")
    remove = edited("structures", "list_set.py", "        before, p = None,")
    everyday = len(list(_EVERYDAY.glob("*.py")))
    return [
        Row("The 44 classic pairs, `--no-cache`", 5, fresh("classic")),
        Row("The paper's four structures, `--no-cache`", 12, fresh("paper")),
        Row("… again with nothing changed", 1, lambda: bench.verify("paper")),
        Row("… again after editing `LinkedStack.push`", 4, push),
        Row("`examples/structures/`, `--no-cache`", 40, fresh("structures")),
        Row("… again with nothing changed", 1, lambda: bench.verify("structures")),
        Row("… again after editing `ListSet.remove`", 4, remove),
        Row(f"A model with {_WIDE_METHODS} methods, `--no-cache`", None, fresh("wide.py")),
        Row(f"The {everyday} everyday models, `--no-cache`", 40, fresh("everyday")),
        *_plain_rows(bench),
    ]


def _plain_rows(bench: Bench) -> Iterator[Row]:
    for loaded in frontend.load([_EXAMPLES / "plain"]):
        heap, name = loaded.structure.heap, loaded.structure.name
        if heap and loaded.abstraction:
            spec = Path(inspect.getfile(loaded.abstraction)).relative_to(_EXAMPLES.resolve())
            has_collections = any(cls.contents for cls in heap.classes)
            yield Row(
                f"The plain class `{name}`, `--no-cache`",
                _COLLECTIONS_TARGET if has_collections else _LINKED_TARGET,
                partial(bench.verify, spec.as_posix(), "--no-cache", "--only", name),
            )


def _print_table(rows: Sequence[Row], unit: float) -> None:
    classic = rows[0]
    print(f"F = {unit:.2f} s\n\n| Work | Seconds | Range | F | Target | Met |")
    print("|---|--:|--:|--:|--:|---|")
    for row in rows:
        cost, target = row.seconds / unit, row.target
        if target is None:
            target = classic.seconds / unit / classic.pairs * row.pairs
        met = "yes" if cost <= target else "no"
        times = [one.seconds for one in row.taken]
        seconds = f"{row.seconds:.2f} | {min(times):.1f} to {max(times):.1f}"
        print(f"| {row.work} | {seconds} | {cost:.1f} | {target:.0f} F | {met} |")
    peak = max(one.peak_bytes for row in rows for one in row.taken) / 1e9
    met = "yes" if peak <= _MEMORY_TARGET_GB else "no"
    print(f"| Peak memory of one process | {peak:.2f} GB | | | {_MEMORY_TARGET_GB} GB | {met} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--library-runs", type=int, default=3)
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:_CORES])
    compileall.compile_dir(PACKAGE, quiet=1)  # As an installation does.
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        bench.verify("paper")  # Compiles the library if need be, and warms the file cache.
        rows, library = _rows(bench), Row("Compiling the library", 150, bench.compile_library)
        units = []
        for row in rows * options.runs + [library] * options.library_runs:
            print(row.work, file=sys.stderr)
            units.append(bench.unit().seconds)
            row.taken.append(row.run())
        _print_table([row for row in [*rows, library] if row.taken], statistics.median(units))


if __name__ == "__main__":
    main()
