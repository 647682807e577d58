"""The folder of compiled and generated files that a notebook loads."""

import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bridge.driver import sources
from bridge.driver.library import Library
from bridge.driver.process import QUIET, run
from bridge.driver.toolchain import find_toolchain
from bridge.emit.files import signature
from bridge.emit.units import ROOT, File
from bridge.errors import SpecError, ToolError
from bridge.pipeline.options import Options, Progress

_MARKER = "README"


@dataclass(frozen=True, slots=True)
class Support:
    requires: str  # Coq text that names every module of the library that the notebook needs.
    compiled: Sequence[File]  # Each after those that it requires.
    loaded: Sequence[File]


def build(folder: Path, support: Support, options: Options) -> None:
    """Replace `folder` as a whole, so that a kernel never finds files of two versions."""
    marker = signature(folder.name).encode()
    if os.path.lexists(folder) and not _starts_with(folder / _MARKER, marker):
        message = f"{folder} is in the way, and heapbridge did not generate it"
        raise SpecError(message, hint="move it, or choose another folder with --out")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as temporary:
        new = Path(temporary, "new").resolve()
        _fill(new, support, options)
        (new / _MARKER).write_bytes(marker + b"\n")
        if folder.exists():
            folder.rename(Path(temporary, "old"))
        shutil.move(new, folder)


def _starts_with(file: Path, start: bytes) -> bool:
    return file.is_file() and file.read_bytes().startswith(start)


def _fill(folder: Path, support: Support, options: Options) -> None:
    toolchain = find_toolchain()
    library = Library(
        toolchain,
        sources.Sources(),
        options.jobs,
        lambda name, done, total: options.progress(Progress("library", done, total, name)),
    )
    texts = [support.requires, *(file.text for file in support.compiled)]
    paths = library.provide("\n".join(texts), folder / sources.ROOT)
    for file in (*support.compiled, *support.loaded):
        (folder / ROOT / file.path).parent.mkdir(parents=True, exist_ok=True)
        (folder / ROOT / file.path).write_bytes(file.content)
    for file in support.compiled:
        command = [*toolchain.compiler, *QUIET, *paths, "-Q", ".", ROOT, file.path]
        theorems = len(re.findall(r"^Qed\.", file.text, flags=re.MULTILINE))
        finished = run(command, folder / ROOT, options.ample_timeout * (1 + theorems))
        if finished.failure:
            raise ToolError(f"Coq {finished.failure} on {file.path}\n{finished.output}".strip())
