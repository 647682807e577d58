"""The speed table of docs/performance.md.

Rounds take the rows in turn, and F before each, so that a machine whose speed drifts affects them
all alike. A row is repeated only until it has used its share of time, so a slow one runs once.
"""

import argparse
import compileall
import inspect
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import partial
from itertools import count
from pathlib import Path

from measurement import Command, Measurement, measure, watching
from wide_model import wide_model

from bridge import frontend
from bridge.driver.toolchain import find_toolchain
from bridge.resources import PACKAGE, TEMPLATES

_EXAMPLES = (Path(__file__).parents[1] / "examples").resolve()
_CORES = 2
_SECONDS_A_ROW = 15
_MEMORY_TARGET_GB = 1
_WIDE, _WIDER = 30, 96  # Methods.
_MOST_GROWTH = 8  # From the one to the other.
_MOST_FOR_ALL_CONDITIONS = 3  # Times as long as for the exact ones alone.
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
class Edit:
    """An assignment goes before this line of a heap method."""

    method: str
    file: str
    line: str

    @property
    def specs(self) -> str:
        return self.file.partition("/")[0]


_EDITS = {
    "paper": Edit("LinkedStack.push", "paper/stack.py", "        self.top.value = alloc("),
    "structures": Edit("ListSet.remove", "structures/list_set.py", "        before, p = None,"),
}


@dataclass
class Row:
    name: str
    work: str
    target: float  # In F, or as a multiple of the row `against`.
    run: Callable[[], Measurement]
    against: "Row | None" = None
    taken: list[Measurement] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return statistics.median(one.seconds for one in self.taken)

    @property
    def has_failed(self) -> bool:
        return any(one.failure for one in self.taken)

    @property
    def gigabytes(self) -> float:
        return max(one.peak_bytes for one in self.taken) / 1e9


class Bench:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._edits = count(1)
        self._verified: set[str] = set()
        shutil.copytree(_EXAMPLES, folder, dirs_exist_ok=True)
        shutil.copy(TEMPLATES / "starter.py", folder)
        for methods in (_WIDE, _WIDER):
            (folder / f"wide{methods}.py").write_text(wide_model(methods))
        (folder / "Unit.v").write_text("From stdpp Require Import gmap.\n")

    def unit(self) -> Measurement:
        return measure([*find_toolchain().compiler, "Unit.v"], self._folder)

    def fresh(self, specs: str, *flags: str) -> Measurement:
        return self._verify(specs, "--no-cache", *flags)

    def unchanged(self, specs: str) -> Measurement:
        self._fill_cache(specs)
        return self._verify(specs)

    def edited(self, edit: Edit) -> Measurement:
        self._fill_cache(edit.specs)
        with self._editing(edit) as save:
            save()
            return self._verify(edit.specs)

    def watched(self, edit: Edit) -> Measurement:
        command = self._command(edit.specs, "--watch")
        with self._editing(edit) as save, watching(command, self._folder) as time_round:
            return Measurement(time_round(save))

    def first_run(self) -> Measurement:
        empty = tempfile.mkdtemp(dir=self._folder)
        command = self._command("starter.py", "--no-cache")
        return measure(command, self._folder, HEAPBRIDGE_CACHE=empty)

    def compile_library(self, cache: str | None = None) -> Measurement:
        command = [sys.executable, "-c", _COMPILE_LIBRARY, tempfile.mkdtemp(dir=self._folder)]
        return measure(command, self._folder, **{"HEAPBRIDGE_CACHE": cache} if cache else {})

    def whole_library(self) -> Measurement:
        return self.compile_library(tempfile.mkdtemp(dir=self._folder))

    def _command(self, specs: str, *flags: str) -> Command:
        out = f"out-{Path(specs).parts[0]}"  # The files of a folder fill its cache.
        command = [sys.executable, "-m", "bridge", "verify", specs, "--out", out]
        return [*command, "--format", "json", "--jobs", str(_CORES), *flags]

    def _verify(self, specs: str, *flags: str) -> Measurement:
        return measure(self._command(specs, *flags), self._folder)

    def _fill_cache(self, specs: str) -> None:
        """The first time, and after each edit, which leaves the output folder out of date."""
        if specs not in self._verified:
            self._verify(specs)
            self._verified.add(specs)

    @contextmanager
    def _editing(self, edit: Edit) -> Iterator[Callable[[], None]]:
        """Each save is of a text that no earlier run has seen."""
        file = self._folder / edit.file
        original = file.read_text()
        assert original.count(edit.line) == 1

        def save() -> None:
            assignment = f"        unused = {next(self._edits)}\n"
            file.write_text(original.replace(edit.line, assignment + edit.line))

        try:
            yield save
        finally:
            file.write_text(original)
            self._verified.discard(edit.specs)


def _rows(bench: Bench) -> Iterator[Row]:
    def fresh(name: str, work: str, target: float, specs: str = "") -> Row:
        return Row(name, f"{work}, `--no-cache`", target, partial(bench.fresh, specs or name))

    yield (classic := fresh("classic", "The 44 classic pairs", 3))
    yield (paper := fresh("paper", "The paper's four structures", 6))
    for exact in (classic, paper):
        run = partial(bench.fresh, exact.name, "--conditions", "all")
        work = f"`{exact.name}` with `--conditions all`"
        yield Row(f"all-{exact.name}", work, _MOST_FOR_ALL_CONDITIONS, run, against=exact)
    yield fresh("structures", "`examples/structures/`", 7)
    yield fresh("array-list", "`examples/long/array_list.py`", 10, "long/array_list.py")
    yield fresh("everyday", "The ten everyday models", 30)
    for name, spec in _plain_classes():
        run = partial(bench.fresh, spec, "--only", name)
        yield Row(f"plain-{name}", f"The plain class `{name}`, `--no-cache`", 15, run)
    yield (wide := fresh("wide", f"465 pairs ({_WIDE} methods)", 10, f"wide{_WIDE}.py"))
    wider = fresh("wider", f"4,656 pairs ({_WIDER} methods)", _MOST_GROWTH, f"wide{_WIDER}.py")
    wider.against = wide
    yield wider
    for name in sorted(folder.name for folder in _EXAMPLES.iterdir() if folder.is_dir()):
        work = f"Nothing changed in `examples/{name}/`"
        yield Row(f"unchanged-{name}", work, 1, partial(bench.unchanged, name))
    for name, edit in _EDITS.items():
        work = f"A new run after editing `{edit.method}`"
        yield Row(f"edit-{name}", work, 4, partial(bench.edited, edit))
    for name, edit in _EDITS.items():
        work = f"`--watch`, from saving `{edit.method}` to the report"
        yield Row(f"watch-{name}", work, 2, partial(bench.watched, edit))
    yield Row("first-run", "The first run, on the spec from `init`", 45, bench.first_run)
    yield Row("library", "Compiling the whole library", 150, bench.whole_library)


def _plain_classes() -> Iterator[tuple[str, str]]:
    for loaded in frontend.load([_EXAMPLES / "plain"]):
        if loaded.abstraction:
            spec = Path(inspect.getfile(loaded.abstraction)).resolve().relative_to(_EXAMPLES)
            yield loaded.structure.name, spec.as_posix()


def _selected(rows: Sequence[Row], patterns: Sequence[str]) -> list[Row]:
    """The library takes over a minute, so it has to be asked for."""
    for pattern in patterns:
        if not any(fnmatch(row.name, pattern) for row in rows):
            sys.exit(f"no row is called {pattern}; they are {', '.join(row.name for row in rows)}")
    named = [row for row in rows if any(fnmatch(row.name, pattern) for pattern in patterns)]
    if not named:
        return [row for row in rows if row.name != "library"]
    return [row for row in rows if row in named or any(one.against is row for one in named)]


def _print_table(rows: Sequence[Row], unit: float) -> None:
    print(f"F = {unit:.2f} s\n\n| Row | Work | Seconds | Runs | F | Target | Met |")
    print("|---|---|--:|--:|--:|--:|---|")
    for row in rows:
        scale, target = unit, f"{row.target:g} F"
        if row.against:
            scale = row.against.seconds
            target = f"{row.target:g} × `{row.against.name}` (is {row.seconds / scale:.1f})"
        figures = f"{row.seconds:.2f} | {len(row.taken)} | {row.seconds / unit:.1f} | {target}"
        met = "FAILED" if row.has_failed else _met(row.seconds / scale, row.target)
        print(f"| `{row.name}` | {row.work} | {figures} | {met} |")
    largest = max(rows, key=lambda row: row.gigabytes)
    for row in rows:
        if row is largest or row.name == "wider":
            met = _met(row.gigabytes, _MEMORY_TARGET_GB)
            figures = f"{row.gigabytes:.2f} GB | | | {_MEMORY_TARGET_GB} GB | {met}"
            print(f"| `{row.name}` | Peak memory of one process | {figures} |")


def _met(figure: float, target: float) -> str:
    return "yes" if figure <= target else "no"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help="names of rows, or patterns such as 'plain-*'")
    parser.add_argument("--runs", type=int, default=5, help="the most runs of each row")
    parser.add_argument(
        "--seconds", type=float, default=_SECONDS_A_ROW, help="after which a row is not repeated"
    )
    parser.add_argument(
        "--quick", dest="runs", action="store_const", const=1, help="run each row once"
    )
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:_CORES])
    compileall.compile_dir(PACKAGE, quiet=1)  # As an installation does.
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        rows, units = _selected(list(_rows(bench)), options.rows), []
        bench.compile_library()
        for row in rows * max(options.runs, 1):
            if not row.taken or sum(one.seconds for one in row.taken) < options.seconds:
                units.append(bench.unit().seconds)
                row.taken.append(taken := row.run())
                print(f"{row.name}: {taken.seconds:.2f} s", file=sys.stderr)
                if taken.failure:
                    print(taken.failure, file=sys.stderr)
        _print_table(rows, statistics.median(units))
        sys.exit(any(row.has_failed for row in rows))


if __name__ == "__main__":
    main()
