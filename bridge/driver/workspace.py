"""The temporary folder in which one run's Coq processes work."""

import shutil
from pathlib import Path

from bridge.driver.library import Library
from bridge.driver.process import QUIET, run
from bridge.driver.session import Session
from bridge.driver.toolchain import Toolchain
from bridge.emit.units import ROOT, File, WrittenProof
from bridge.errors import ToolError

_RECHECK_SECONDS = 3600


class Workspace:
    """It costs nothing until the first process starts. `close` removes the folder."""

    def __init__(
        self,
        toolchain: Toolchain,
        library: Library,
        header: str,
        seconds: float,
        ample_seconds: float,
    ) -> None:
        self.seconds = seconds
        self.ample_seconds = ample_seconds
        self._toolchain = toolchain
        self._library = library
        self._header = header
        self._folder: Path | None = None
        self._sessions = 0
        self._failures: dict[str, str] = {}

    def start_session(self) -> Session:
        self._sessions += 1
        command = (*self._toolchain.compiler, *QUIET, *self._load_path(self._header))
        file = self._path("Batches") / f"Batch{self._sessions}.v"
        return Session(command, file, self._header, self.ample_seconds)

    def compile_written(self, written: WrittenProof) -> str:
        """Compile a user's file in a `coqc` of its own. Returns what went wrong, if anything."""
        for file in written.prerequisites:
            if failure := self._compile(file):
                return failure
        compiled_as = str(self._path("Project") / written.file.path)
        return self._compile(written.file).replace(compiled_as, written.source)

    def recheck(self) -> None:
        """Have Coq's stand-alone checker go over every finished batch and all that it rests on."""
        folder = self._path("Batches")
        if batches := [f"Batches.{file.stem}" for file in sorted(folder.glob("*.vo"))]:
            options = (*self._load_path(self._header), "-silent", "-bytecode-compiler", "yes")
            finished = run(
                [*self._toolchain.checker(), *options, *batches], folder, _RECHECK_SECONDS
            )
            if finished.failure:
                message = f"coqchk {finished.failure} on what coqc accepted\n{finished.output}"
                raise ToolError(message.strip())

    def close(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _path(self, name: str) -> Path:
        if self._folder is None:
            import tempfile

            self._folder = Path(tempfile.mkdtemp(prefix="heapbridge-")).resolve()
        (self._folder / name).mkdir(exist_ok=True)
        return self._folder / name

    def _load_path(self, text: str) -> tuple[str, ...]:
        return (
            *self._library.provide(text, self._path("Library")),
            *("-Q", str(self._path("Project")), ROOT),
            *("-Q", str(self._path("Batches")), "Batches"),
        )

    def _compile(self, file: File) -> str:
        if file.path not in self._failures:
            path = self._path("Project") / file.path
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(file.content)
            command = [*self._toolchain.compiler, *QUIET, *self._load_path(file.text), str(path)]
            finished = run(command, self._path("Batches"), self.ample_seconds)
            failure = finished.failure and f"Coq {finished.failure}.\n{finished.output}".strip()
            self._failures[file.path] = failure
        return self._failures[file.path]
