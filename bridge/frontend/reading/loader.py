"""Runs spec files, and leaves the import system as it found it."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.reading.sources import Source, Sources, is_library, shown_path
from bridge.ir.spans import Span

OnRead = Callable[[Path, bytes], object]


def split_class(spec: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """`file.py:Class` as the file and the name. A path that exists is never split."""
    named = re.fullmatch(r"(.+\.py):(\w+(?:\.\w+)*)", os.fspath(spec))
    return (Path(named[1]), named[2]) if named and not os.path.exists(spec) else (Path(spec), None)


def spec_files(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """The files named, and the Python files in and below the folders named, each once."""
    files: list[Path] = []
    for path, _ in map(split_class, paths):
        try:
            found = list(_files_below(path)) if path.is_dir() else [path]
            for file in found:
                file.stat()
        except OSError as error:
            raise SpecError(f"cannot read {error.filename}: {error.strerror}") from None
        if not found:
            raise SpecError(f"there are no Python files in {path}")
        files += [file.resolve() for file in found]
    return list(dict.fromkeys(files))


def _files_below(folder: Path) -> Iterator[Path]:
    entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith((".", "_")))
    yield from (entry for entry in entries if entry.suffix == ".py" and entry.is_file())
    for entry in entries:
        if entry.is_dir() and not entry.is_symlink() and not (entry / "pyvenv.cfg").exists():
            yield from _files_below(entry)


class Importer:
    """Runs each user's file once, from its source, whichever name it is imported by."""

    def __init__(self, on_read: OnRead | None) -> None:
        self.sources = Sources()
        self.modules: dict[Path, ModuleType] = {}
        self.imported: set[Path] = set()
        self._on_read = on_read
        self._folder = Path()

    def run(self, file: Path) -> ModuleType:
        if file not in self.modules:
            self._folder = file.parent
            name = "__spec__" if file.stem in ("bridge", "__main__") else file.stem
            spec = spec_from_file_location(name, file, loader=_Loader(self, name, file))
            assert spec
            with self._isolated(), redirect_stdout(sys.stderr):
                try:
                    module = sys.modules[name] = module_from_spec(spec)
                    self.execute(file, module)
                except (SpecError, KeyboardInterrupt):
                    raise
                except BaseException as error:
                    raise self._explained(error, file) from None
        return self.modules[file]

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in sys.builtin_module_names:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            file = Path(spec.origin).resolve()
            if file.parent == self._folder or not is_library(file):
                self.imported.add(file)
                spec.loader = _Loader(self, name, file)
                return spec
        return None

    def execute(self, file: Path, module: ModuleType) -> None:
        if file in self.modules:
            return
        self.modules[file] = module
        self.sources.scopes.append(vars(module))
        exec(self._read(file).compiled(str(file)), vars(module))

    def _read(self, file: Path) -> Source:
        start = Span(shown_path(file), 1)
        try:
            with file.open("rb") as stream:
                data = stream.read(limits.FILE_BYTES + 1)
        except OSError as error:
            raise SpecError(f"cannot read {start.file}: {error.strerror}") from None
        if self._on_read:
            self._on_read(file, data)
        if len(data) > limits.FILE_BYTES:
            message = f"this file is larger than the limit of {limits.FILE_BYTES:,} bytes"
            raise SpecError(message, start, "split it into modules")
        if b"\0" in data:
            message = "this file has null bytes, so it is binary or in UTF-16"
            raise SpecError(message, start, "a spec is a Python file; save it as UTF-8")
        try:
            return self.sources.add(str(file), decode_source(data))
        except (SyntaxError, UnicodeError, LookupError) as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            hint = "save it as UTF-8, or name its encoding in a `# coding:` line"
            message = f"cannot decode this file: {getattr(error, 'msg', error)}"
            raise SpecError(message, Span(start.file, line), hint) from None

    @contextmanager
    def _isolated(self) -> Iterator[None]:
        """Put the spec's folder first, ahead even of modules that are already imported."""
        siblings = {file.stem for file in self._folder.glob("*.py")}
        siblings |= {file.parent.name for file in self._folder.glob("*/__init__.py")}
        siblings -= {"bridge", "__main__", *sys.builtin_module_names}
        shadowed = [name for name in sys.modules if name.partition(".")[0] in siblings]
        hidden = {name: sys.modules.pop(name) for name in shadowed}
        before, path, here = dict(sys.modules), list(sys.path), os.getcwd()
        sys.path.insert(0, str(self._folder))
        sys.meta_path.insert(0, self)
        PathFinder.invalidate_caches()
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            for name, module in list(sys.modules.items()):
                if before.get(name) is not module and _belongs_to_spec(module):
                    del sys.modules[name]
            sys.modules.update(before | hidden)
            sys.path[:] = path
            os.chdir(here)

    def _explained(self, error: BaseException, file: Path) -> SpecError:
        """The error at the innermost line of the user's that was running."""
        span, trace = Span(shown_path(file), 1), error.__traceback__
        while trace:
            code = trace.tb_frame.f_code
            if code.co_filename in self.sources:
                line, _, offset, _ = list(code.co_positions())[trace.tb_lasti // 2]
                span = self.sources[code.co_filename].at_byte(line or trace.tb_lineno, offset or 0)
            trace = trace.tb_next
        hint = "loading a spec runs it; keep scripts under `if __name__ == '__main__':`"
        if isinstance(error, SystemExit):
            return SpecError("the spec exits while it is being loaded", span, hint)
        if isinstance(error, ImportError):
            hint = "a spec can import installed packages and the files in its own folder"
        elif isinstance(error, NameError | AttributeError | TypeError):
            hint = ""
        return SpecError(f"loading the spec raised {type(error).__name__}: {error}", span, hint)


def _belongs_to_spec(module: object) -> bool:
    spec = getattr(module, "__spec__", None)
    if not isinstance(spec, ModuleSpec):
        return False
    is_namespace = spec.origin is None and spec.submodule_search_locations is not None
    return is_namespace or isinstance(spec.loader, _Loader)


class _Loader(SourceFileLoader):
    """Neither reads nor writes bytecode."""

    def __init__(self, importer: Importer, name: str, file: Path) -> None:
        super().__init__(name, str(file))
        self._importer = importer
        self._file = file

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return self._importer.modules.get(self._file)

    def exec_module(self, module: ModuleType) -> None:
        self._importer.execute(self._file, module)
