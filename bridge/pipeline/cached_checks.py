"""Answers for each unit from the cache if Coq has accepted that very text, else from Coq."""

import re
from collections.abc import Callable, Sequence

from bridge.digests import digest
from bridge.driver.checker import Checker
from bridge.driver.library import Library
from bridge.driver.sources import Sources
from bridge.driver.toolchain import Toolchain
from bridge.driver.workspace import Workspace
from bridge.emit.files import certificate_module, path_of
from bridge.emit.units import Unit
from bridge.errors import ToolError
from bridge.pipeline.cache import Cache
from bridge.pipeline.fingerprints import library_digest, tool_digest
from bridge.pipeline.options import Options, Progress

_ACCEPTED = b"accepted"


class Checks:
    """`on_verdict` gets a unit's name and why it failed, which is empty if it is accepted."""

    def __init__(
        self, toolchain: Toolchain, sources: Sources, header: str, cache: Cache, options: Options
    ) -> None:
        def on_compile(module: str, done: int, total: int) -> None:
            options.progress(Progress("library", done, total, module))

        library = Library(toolchain, sources, options.jobs, on_compile)
        self.workspace = Workspace(
            toolchain, library, header, options.timeout, options.ample_timeout
        )
        # coqchk goes over this workspace, and would miss a batch in another.
        self._standby = None if options.recheck else options.standby
        self.checker = Checker(self.workspace, options.jobs, self._record, self._standby)
        self.on_verdict: Callable[[str, str], None] = lambda name, failure: None
        self.checked: set[str] = set()  # Units that were not answered from the cache.
        self.unanswered: dict[str, str] = {}  # Why each query that failed did.
        self._toolchain = toolchain
        self._sources = sources
        self._cache = cache
        self._trusts_cache = not options.recheck
        self._keys: dict[str, str] = {}
        self._units: dict[str, Unit] = {}

    def submit(self, unit: Unit, imports: str) -> None:
        """All that the unit needs has been submitted. `imports` is its file's `Require` line."""
        by_hand = unit.hand_proof.file.text if unit.hand_proof else ""
        key = self._keys[unit.name] = digest(
            self._toolchain.identity,
            tool_digest(),
            *map(self._sources.digest, self._sources.imported_by(f"{imports}\n{by_hand}")),
            *map(self._sources.digest, unit.theories),
            library_digest() if unit.hand_proof else "",  # A user's `Require` has many spellings.
            *(self._keys[need] for need in unit.needs),
            *(unit.definitions, unit.theorem, unit.statement, unit.certificates, unit.proof),
            by_hand,
        )
        self._units[unit.name] = unit
        self.checker.know(unit)
        if self._trusts_cache and self._cache.get(key) == _ACCEPTED:
            self.on_verdict(unit.name, "")
        else:
            self.checked.add(unit.name)
            self.checker.request(unit.name)

    def ask(self, query: Unit) -> None:
        """Have a unit with no theorem run, for what it prints: see `Checker.printed`."""
        self.checker.know(query)
        self.checker.request(query.name)

    def key(self, name: str) -> str:
        """For all that a submitted unit rests on."""
        return self._keys[name]

    def library_key(self, module: str) -> str:
        """For a module of the library, as this Coq compiles it."""
        return digest(self._toolchain.identity, self._sources.digest(module))

    def recheck(self) -> None:
        """coqchk stops at its first objection, so after one no acceptance of this run is kept."""
        review = self.workspace.recheck()
        if review.failure:
            for key in self._keys.values():
                self._cache.drop(key)
            rejected = self._file_of(review.subject)
            raise ToolError(f"coqc accepted {rejected}, but {review.failure}")

    def brief_standby(self, proved: Sequence[str]) -> None:
        """What has just changed is likely to change again, so it goes first."""
        if self._standby:
            names = sorted(proved, key=lambda name: name not in self.checked)
            self._standby.follow(self.workspace, self.checker.without_hand_proofs(names))

    def close(self) -> None:
        self.checker.stop()
        self.workspace.close()

    def _file_of(self, name: str) -> str:
        """The file that defines a qualified Coq name. In a batch, many files are one module."""
        root, _, rest = name.partition(".")
        if root == "Batches":
            defined = re.escape(rest.rpartition(".")[2].partition("'")[0])
            pattern = re.compile(rf"(Definition|Lemma|Theorem) {defined}\b")
            for unit in self._units.values():
                if pattern.search(unit.certificates):
                    return path_of(certificate_module(unit.name))
                if pattern.search(f"{unit.definitions}\n{unit.proof}"):
                    return path_of(unit.name)
        for unit in self._units.values():
            if unit.hand_proof and f"{name}.".startswith(f"{unit.hand_proof.module}."):
                return unit.hand_proof.source
        return name or "the generated files"

    def _record(self, name: str, failure: str) -> None:
        if name not in self._keys:
            self.unanswered[name] = failure
            return
        if failure:
            self._cache.drop(self._keys[name])
        else:
            self._cache.put(self._keys[name], _ACCEPTED)
        self.on_verdict(name, failure)
