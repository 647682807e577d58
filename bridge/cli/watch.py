"""`verify --watch`: a new round whenever a spec, a file that it imports or a proof changes."""

import contextlib
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NoReturn

import click
import watchfiles

from bridge import frontend
from bridge.cli.errors import report_error
from bridge.driver.standby import Standby
from bridge.errors import BridgeError
from bridge.frontend import OnRead
from bridge.pipeline.preloading import preload_everything

_QUIET_MILLISECONDS = 20  # After the last event, since editors often save in two steps.
_SECONDS_A_LOOK = 1  # Some shared and network file systems send no events.

Stamps = dict[Path, tuple[int, int, int]]


def watch_specs(
    specs: Sequence[Path], verify_once: Callable[[OnRead, Standby], object]
) -> NoReturn:
    files, modules = _SpecFiles(specs), _KeptModules()
    with contextlib.closing(Standby()) as standby:
        while not modules.have_changed():
            files.remember()  # First, so that a save during the round starts another.
            with modules.noting() as note_failure:
                try:
                    verify_once(files.on_read, standby)
                except BridgeError as error:
                    report_error(error)
                    note_failure(error.__context__)
            click.echo("Watching for changes. Ctrl-C stops.", err=True)
            standby.advance()
            preload_everything()
            for is_worth_a_look in _ticks({*files.folders, *modules.folders}):
                if is_worth_a_look and (files.have_changed() or modules.have_changed()):
                    break
                standby.advance()
    sys.stdout.flush()
    os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


class _SpecFiles:
    """The files that each round reads anew, and those that it would read if they were there."""

    def __init__(self, specs: Sequence[Path]) -> None:
        self._specs = specs
        self._folders = {(spec if spec.is_dir() else spec.parent).absolute() for spec in specs}
        self._stamps: Stamps = {}

    @property
    def folders(self) -> set[Path]:
        return self._folders | {file.parent for file in self._stamps}

    def remember(self) -> None:
        self._stamps = self._now()

    def on_read(self, path: Path, content: bytes) -> None:
        if (folder := path.absolute().parent) not in self._folders:
            self._folders.add(folder)
            self._stamps |= _stamps(_sources_in(folder)) | self._stamps
            with contextlib.suppress(OSError):
                if path.read_bytes() != content:
                    self._stamps.pop(path.absolute(), None)

    def have_changed(self) -> bool:
        return self._now() != self._stamps

    def _now(self) -> Stamps:
        files = [file for folder in self._folders for file in _sources_in(folder)]
        for spec in self._specs:
            with contextlib.suppress(BridgeError):
                files += [file.absolute() for file in frontend.spec_files([spec])]
        return _stamps(files)


class _KeptModules:
    """Installed modules that a round imported. Python keeps them, so a change needs a new one."""

    def __init__(self) -> None:
        self._stamps: Stamps = {}
        self._changed_in_a_round = False

    @property
    def folders(self) -> set[Path]:
        return {file.parent for file in self._stamps}

    @contextlib.contextmanager
    def noting(self) -> Iterator[Callable[[BaseException | None], None]]:
        """A module whose import fails is not kept, but the error says which file to watch."""
        before, began = set(sys.modules), time.time_ns()
        files: list[object] = []
        yield lambda error: files.extend(_files_in(error))
        own = {"bridge", *sys.stdlib_module_names}
        new = [name for name in sys.modules.keys() - before if name.partition(".")[0] not in own]
        files += [getattr(sys.modules[name], "__dict__", {}).get("__file__") for name in new]
        stamps = _stamps(Path(file) for file in files if isinstance(file, str))
        self._changed_in_a_round |= any(began < at < time.time_ns() for at, *_ in stamps.values())
        self._stamps = stamps | self._stamps

    def have_changed(self) -> bool:
        return self._changed_in_a_round or _stamps(self._stamps) != self._stamps


def _files_in(error: BaseException | None) -> list[str]:
    frames = traceback.walk_tb(error.__traceback__) if error else ()
    files = [frame.f_code.co_filename for frame, _ in frames]
    files += [error.filename] if isinstance(error, SyntaxError) and error.filename else []
    return files


def _ticks(folders: Iterable[Path]) -> Iterator[bool]:
    """Many a second. Each says whether a file may have changed since the last that said so."""
    due = 0.0
    for has_events in _events([folder for folder in folders if os.path.isdir(folder)]):
        if is_worth_a_look := has_events or time.monotonic() > due:
            due = time.monotonic() + _SECONDS_A_LOOK
        yield is_worth_a_look


def _events(folders: Sequence[Path]) -> Iterator[bool]:
    # The system may have no room for more watches, or a folder may have gone.
    with contextlib.suppress(OSError, RuntimeError):
        for changes in watchfiles.watch(
            *folders,
            watch_filter=None,
            recursive=False,
            debounce=10 * _QUIET_MILLISECONDS,
            step=_QUIET_MILLISECONDS,
            rust_timeout=_QUIET_MILLISECONDS,
            yield_on_timeout=True,
        ):
            yield bool(changes)
    while True:
        time.sleep(_QUIET_MILLISECONDS / 1000)
        yield False


def _sources_in(folder: Path) -> list[Path]:
    return [*folder.glob("*.py"), *folder.glob("*.v")]


def _stamps(files: Iterable[Path]) -> Stamps:
    stamps: Stamps = {}
    for file in files:
        with contextlib.suppress(OSError):
            status = os.stat(file)
            stamps[file] = status.st_mtime_ns, status.st_size, status.st_ino
    return stamps
