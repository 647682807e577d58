"""The temporary folder in which one run's Coq processes work."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from bridge.driver.coqchk import Review, review
from bridge.driver.library import Library
from bridge.driver.process import QUIET, run
from bridge.driver.screening import forbidden_command, foreign_library
from bridge.driver.session import Session
from bridge.driver.toolchain import Toolchain
from bridge.emit.imports import loadable, requiring
from bridge.emit.units import ROOT, File, HandProof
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
        self.header = header
        self._folder: Path | None = None
        self._sessions = 0
        self._failures: dict[str, str] = {}
        self._opening = library.required_by(header)
        self._linked: dict[str, str] | None = None

    def is_compiled(self, cited: Iterable[str] = ()) -> bool:
        """Whether a session can start at once, and load these theories later on."""
        return self._links().keys() >= {*self._opening, *cited}

    @property
    def identity(self) -> object:
        """Equal for workspaces whose sessions can load the same modules."""
        return self._toolchain, self._links()

    def twin(self) -> "Workspace":
        """Another, with a folder of its own."""
        limits = self.seconds, self.ample_seconds
        return Workspace(self._toolchain, self._library, self.header, *limits)

    def compile_library(self, cited: Iterable[str]) -> None:
        """This waits, and sessions that have started do not see what it adds."""
        self._load_path(f"{self.header}\n{requiring(cited)}")
        self._linked = None

    def start_session(self) -> Session:
        self._sessions += 1
        command = (*self._toolchain.compiler, *QUIET, *self._load_path(self.header))
        file = self._path("Batches") / f"Batch{self._sessions}.v"
        return Session(command, file, self.header, self.ample_seconds)

    def check_hand_proof(self, hand_proof: HandProof) -> str:
        """Why a user's file is not accepted, by a `coqc` of its own and then by `coqchk`."""
        if hand_proof.module not in self._failures:
            failure = forbidden_command(hand_proof) or self._compile_hand_proof(hand_proof)
            self._failures[hand_proof.module] = failure or self._review_hand_proof(hand_proof)
        return self._failures[hand_proof.module]

    def recheck(self) -> Review:
        """Have `coqchk` go over every finished batch and all that it rests on."""
        compiled = sorted(self._path("Batches").glob("*.vo"))
        if batches := [f"Batches.{file.stem}" for file in compiled]:
            return self._review(self.header, batches, _RECHECK_SECONDS)
        return Review("", "", ())

    def close(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _links(self) -> dict[str, str]:
        if self._linked is None:
            # Coq lists a folder only once, so all that it may be asked for is linked beforehand.
            wanted = [*self._opening, *loadable()] if self._opening else []
            self._linked = self._library.link_compiled(wanted, self._path("Library"))
        return self._linked

    def _compile_hand_proof(self, hand_proof: HandProof) -> str:
        for file in hand_proof.prerequisites:
            if failure := self._compile(file):
                return failure
        compiled_as = str(self._path("Project") / hand_proof.file.path)
        return self._compile(hand_proof.file).replace(compiled_as, hand_proof.source)

    def _review_hand_proof(self, hand_proof: HandProof) -> str:
        """Only the user's own file is checked again: what it requires is merely loaded."""
        try:
            found = self._review(
                hand_proof.file.text, ["-norec", hand_proof.module], self.ample_seconds
            )
        except ToolError as error:
            return f"A proof by hand needs coqchk to accept it, but {error}"
        if found.failure:
            return f"{hand_proof.source} is not accepted: {found.failure}"
        if hand_proof.module not in found.libraries:
            return f"coqchk did not say that it checked {hand_proof.source}"
        return foreign_library(hand_proof, found.libraries)

    def _review(self, text: str, modules: list[str], seconds: float) -> Review:
        command = [*self._toolchain.checker(), *self._load_path(text), *modules]
        return review(command, self._path("Batches"), seconds)

    def _path(self, name: str) -> Path:
        if self._folder is None:
            import tempfile

            # It is named before it is made, so that no interrupt leaves it behind.
            unique = f"heapbridge-{os.urandom(8).hex()}"
            self._folder = Path(tempfile.gettempdir(), unique).resolve()
            self._folder.mkdir(mode=0o700)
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
