"""Compiles the modules of the Coq library that a run needs, once for each content and Coq.

Each compiled module has a folder in the user's cache, named after its source and its compiled
imports. A run sees them through a folder of links, so runs never disturb each other.
"""

import contextlib
import fcntl
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from bridge.digests import digest
from bridge.driver.process import QUIET, Process, wait_for
from bridge.driver.sources import ROOT, Module, Sources
from bridge.driver.toolchain import Toolchain, install_hint
from bridge.errors import ToolError

_MODULE_SECONDS = 900
_UNUSED_DAYS = 30


def cache_folder() -> Path:
    if chosen := os.environ.get("HEAPBRIDGE_CACHE"):
        return Path(chosen).absolute()
    usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or usual).absolute() / "heapbridge"


@dataclass(frozen=True, slots=True)
class _Compiled:
    file: Path
    digest: str


@dataclass(frozen=True, slots=True)
class _Build:
    module: Module
    folder: Path
    lock: IO[str]
    process: Process
    deadline: float


class Library:
    def __init__(
        self,
        toolchain: Toolchain,
        sources: Sources,
        jobs: int,
        on_compile: Callable[[str, int, int], None] = lambda name, done, total: None,
    ) -> None:
        self._jobs = jobs
        self._on_compile = on_compile
        self._toolchain = toolchain
        self._sources = sources
        self._store = cache_folder() / f"coq-{toolchain.version}-{digest(toolchain.identity)[:10]}"
        self._compiled: dict[str, _Compiled] = {}

    def provide(self, text: str, folder: Path) -> tuple[str, ...]:
        """Link what this Coq text requires into `folder`. Returns the options that find it."""
        modules = self._sources.closure(self._sources.imported_by(text))
        try:
            self._compile(modules)
        except OSError as error:
            raise ToolError(
                f"cannot keep the compiled Coq library in {self._store}: {error.strerror or error}",
                hint="set HEAPBRIDGE_CACHE to a writable folder with free space",
            ) from None
        self._link(modules, folder)
        return "-Q", str(folder), ROOT

    def link_compiled(self, names: Iterable[str], folder: Path) -> dict[str, str]:
        """Link those of these modules and their imports that are compiled. Gives their digests."""
        try:
            ready = [module for module in self._sources.closure(names) if self._is_ready(module)]
        except OSError:
            return {}  # `provide` says what is wrong.
        self._link(ready, folder)
        return {module.name: self._compiled[module.name].digest for module in ready}

    def required_by(self, text: str) -> tuple[str, ...]:
        return self._sources.imported_by(text)

    def _compile(self, modules: list[Module]) -> None:
        waiting = [module for module in modules if not self._is_ready(module)]
        if not waiting:
            return
        total = len(waiting)
        waiting.sort(key=_longest_chains(waiting).__getitem__, reverse=True)
        running: list[_Build] = []
        try:
            while waiting or running:
                for module in list(waiting):
                    if self._is_ready(module):
                        waiting.remove(module)
                    elif len(running) < self._jobs and (build := self._start(module)):
                        running.append(build)
                        self._on_compile(module.name, total - len(waiting), total)
                        waiting.remove(module)
                # Another run may hold a module's lock, and nothing tells us when it lets go.
                wait_for([build.process.fileno() for build in running], 0.1)
                for build in list(running):
                    build.process.read()
                    if build.process.ending is not None or time.monotonic() > build.deadline:
                        self._finish(build)
                        running.remove(build)
                        _release(build)
        finally:
            for build in running:
                _release(build)
        self._forget_unused()

    def _folder(self, module: Module) -> Path | None:
        if not all(name in self._compiled for name in module.imports):
            return None
        imports = [self._compiled[name].digest for name in module.imports]
        return self._store / f"{module.name}-{digest(module.text, *imports)[:24]}"

    def _is_ready(self, module: Module) -> bool:
        if module.name not in self._compiled and (folder := self._folder(module)):
            with contextlib.suppress(FileNotFoundError):
                recorded = (folder / "digest").read_text(errors="replace")
                if recorded == digest((folder / "module.vo").read_bytes()):
                    self._compiled[module.name] = _Compiled(folder / "module.vo", recorded)
                    with contextlib.suppress(OSError):
                        os.utime(folder)
        return module.name in self._compiled

    def _start(self, module: Module) -> _Build | None:
        folder = self._folder(module)
        if folder is None:
            return None
        folder.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as unless_started:
            lock = unless_started.enter_context((folder / "lock").open("a"))
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return None
            if self._is_ready(module):
                return None
            work = folder / "work"
            shutil.rmtree(work, ignore_errors=True)
            self._link(self._sources.closure(module.imports), work)
            (work / module.path).parent.mkdir(parents=True, exist_ok=True)
            (work / module.path).write_text(module.text, encoding="utf-8")
            command = [*self._toolchain.compiler, *QUIET, "-Q", ".", ROOT, str(module.path)]
            build = _Build(
                module, folder, lock, Process(command, work), time.monotonic() + _MODULE_SECONDS
            )
            unless_started.pop_all()
        return build

    def _finish(self, build: _Build) -> None:
        process, module = build.process, build.module
        process.stop()
        product = build.folder / "work" / module.path.with_suffix(".vo")
        if process.ending or not product.is_file():
            lacks_stdpp = self._toolchain.stdpp is None
            raise ToolError(
                f"Coq {self._toolchain.version} cannot compile the library's {module.path}: "
                f"it {process.ending or 'wrote nothing'}\n{process.output.strip()}".strip(),
                hint=f"std++ was not found: {install_hint()}" if lacks_stdpp else "",
            )
        product.replace(build.folder / "module.vo")
        (build.folder / "digest").write_text(digest((build.folder / "module.vo").read_bytes()))
        self._is_ready(module)

    def _link(self, modules: Iterable[Module], folder: Path) -> None:
        for module in modules:
            link = folder / module.path.with_suffix(".vo")
            link.parent.mkdir(parents=True, exist_ok=True)
            if not link.is_symlink():
                link.symlink_to(self._compiled[module.name].file)

    def _forget_unused(self) -> None:
        oldest = time.time() - _UNUSED_DAYS * 24 * 3600
        for folder in self._store.iterdir():
            with contextlib.suppress(OSError):
                if (folder / "lock").exists() and folder.stat().st_mtime < oldest:
                    shutil.rmtree(folder)


def _release(build: _Build) -> None:
    build.process.stop()
    shutil.rmtree(build.folder / "work", ignore_errors=True)
    build.lock.close()


def _longest_chains(modules: list[Module]) -> Mapping[Module, int]:
    """For each module, how much text must be compiled in sequence from it on."""
    chains: dict[Module, int] = {}
    for module in reversed(modules):
        users = [chain for user, chain in chains.items() if module.name in user.imports]
        chains[module] = len(module.text) + max(users, default=0)
    return chains
