"""The names that a script gives to the user's classes and functions, and how it imports them."""

import keyword
import sys
from pathlib import Path
from typing import Any

from bridge.frontend import Loaded
from bridge.frontend.reading.sources import shown_path

_RESERVED = ("a", "b", "a_first", "len", "object", "outcome", "repr", "result", "self", "sys")


class Imports:
    def __init__(self, loaded: Loaded) -> None:
        self.objects: dict[str, Any] = {}  # By the names given so far.
        self._spec: dict[str, Any] = getattr(loaded.abstraction, "__globals__", {})
        self._sources = loaded.sources
        self._folders: dict[str, None] = {}
        self._taken: dict[str, list[str]] = {}  # What to import from each module.
        self._others: list[str] = []

    def name(self, wanted: Any) -> str:
        """It is taken from the spec if it has a name there, and else from its own module."""
        if known := next((name for name, one in self.objects.items() if one is wanted), None):
            return known
        in_spec = [name for name, one in self._spec.items() if one is wanted]
        own = in_spec[0] if in_spec else wanted.__name__
        name = self.fresh(own)
        self.objects[name] = wanted
        if wanted.__module__ == "builtins":
            return name
        if in_spec and wanted.__module__ != "collections":
            self._take(self._spec.get("__name__", ""), self._spec.get("__file__"), own, name)
        elif "<" not in wanted.__qualname__:
            self._take(wanted.__module__, self._file_of(wanted), wanted.__qualname__, name)
        return name

    def fresh(self, name: str) -> str:
        while name in self.objects or name in _RESERVED:
            name += "_"
        return name

    def lines(self) -> list[str]:
        paths = [f"sys.path.insert(0, {folder!r})" for folder in self._folders]
        taken = [f"from {m} import {', '.join(sorted(names))}" for m, names in self._taken.items()]
        return [*(["import sys"] if paths else []), *paths, *taken, *self._others]

    def _file_of(self, wanted: Any) -> str | None:
        parts = wanted.__module__.split(".")
        fitting = (str(f) for f in self._sources if list(_dotted(f)[-len(parts) :]) == parts)
        return next(fitting, getattr(sys.modules.get(wanted.__module__), "__file__", None))

    def _take(self, module: str, file: str | None, path: str, name: str) -> None:
        """A class from no file, as in a notebook, is expected to be in scope."""
        if file is None:
            return
        if module == "collections":
            self._taken.setdefault(module, []).append(path if path == name else f"{path} as {name}")
            return
        parts = _dotted(Path(file))[-1 - module.count(".") :]
        root = Path(*_dotted(Path(file))[: -len(parts)])
        self._folders[shown_path(root)] = None
        if not all(map(_can_be_imported, parts)) or parts[0] in _NOT_THE_USERS:
            if not self._others:
                self._others.append("import runpy")
            first, dot, rest = path.partition(".")
            run = f"{self.fresh('names')} = runpy.run_path({shown_path(file)!r})"
            if run not in self._others:
                self._others.append(run)
            self._others.append(f"{name} = {self.fresh('names')}[{first!r}]{dot}{rest}")
        elif "." in path:
            self._others += [f"import {'.'.join(parts)}", f"{name} = {'.'.join(parts)}.{path}"]
        else:
            taken = self._taken.setdefault(".".join(parts), [])
            taken.append(path if path == name else f"{path} as {name}")


_NOT_THE_USERS = {"bridge", "__main__", *sys.stdlib_module_names}


def _dotted(file: Path) -> tuple[str, ...]:
    return file.parent.parts if file.stem == "__init__" else (*file.parent.parts, file.stem)


def _can_be_imported(name: str) -> bool:
    return name.isidentifier() and not keyword.iskeyword(name)
