"""`verify --watch`: a new round whenever a spec, a file that it imports or a proof changes."""

import contextlib
import os
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NoReturn

import click

from bridge import frontend
from bridge.cli.errors import report_error
from bridge.errors import BridgeError
from bridge.frontend import OnRead

_POLL_SECONDS = 0.15

Stamps = dict[Path, tuple[int, int, int]]


def watch_specs(specs: Sequence[Path], verify_once: Callable[[OnRead], object]) -> NoReturn:
    folders = {spec.absolute() if spec.is_dir() else spec.absolute().parent for spec in specs}
    stamps: Stamps = {}

    def on_read(path: Path, content: bytes) -> None:
        if (folder := path.absolute().parent) not in folders:
            folders.add(folder)
            stamps.update(_stamps([], [folder]))

    while True:
        # Taken first, so that a save during the round starts another.
        stamps = _stamps(specs, folders)
        try:
            verify_once(on_read)
        except BridgeError as error:
            report_error(error)
        click.echo("Watching for changes. Ctrl-C stops.", err=True)
        while _stamps(specs, folders) == stamps:
            time.sleep(_POLL_SECONDS)
        time.sleep(_POLL_SECONDS)  # Editors often save in two steps.


def _stamps(specs: Iterable[Path], folders: Iterable[Path]) -> Stamps:
    files = [file for folder in folders for kind in ("*.py", "*.v") for file in folder.glob(kind)]
    for spec in specs:
        with contextlib.suppress(BridgeError):
            files += [file.absolute() for file in frontend.spec_files([spec])]
    stamps: Stamps = {}
    for file in files:
        with contextlib.suppress(OSError):
            status = os.stat(file)
            stamps[file] = status.st_mtime_ns, status.st_size, status.st_ino
    return stamps
