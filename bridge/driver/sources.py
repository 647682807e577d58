"""The modules of the Coq library and what each imports."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from bridge.digests import digest
from bridge.errors import ToolError
from bridge.resources import COQ_SOURCES

ROOT = "Heapbridge"
_REQUIRE = re.compile(r"Require\s((?:[^.]|\.(?=\S))+)\.")
_FROM_ROOT = re.compile(rf"From\s+{ROOT}\s+$")


@dataclass(frozen=True, slots=True)
class Module:
    name: str  # As in `Terms.Operators`.
    text: str
    imports: tuple[str, ...]

    @property
    def path(self) -> Path:
        return Path(*self.name.split(".")).with_suffix(".v")


class Sources:
    """Reads each module once, so that a run sees one version of it."""

    def __init__(self, folder: Path = COQ_SOURCES) -> None:
        self._folder = folder
        self._modules: dict[str, Module] = {}
        self._digests: dict[str, str] = {}

    def imported_by(self, text: str) -> tuple[str, ...]:
        """The library's modules that Coq text names in a `Require`."""
        names: list[str] = []
        for found in _REQUIRE.finditer(text):
            is_relative = _FROM_ROOT.search(text[max(0, found.start() - 80) : found.start()])
            for word in found[1].split():
                if is_relative or word.startswith(f"{ROOT}."):
                    names.append(word.removeprefix(f"{ROOT}."))
        wellformed = [name for name in names if re.fullmatch(r"\w+(\.\w+)*", name)]
        return tuple(name for name in dict.fromkeys(wellformed) if self._file(name).is_file())

    def module(self, name: str) -> Module:
        if name not in self._modules:
            try:
                text = self._file(name).read_text(encoding="utf-8")
            except OSError as error:
                message = f"the Coq library lacks {name}: {error}"
                raise ToolError(message, hint="install heapbridge again") from None
            imports = tuple(other for other in self.imported_by(text) if other != name)
            self._modules[name] = Module(name, text, imports)
        return self._modules[name]

    def closure(self, names: Iterable[str]) -> list[Module]:
        """These modules and all that they import, each after its imports."""
        ordered: list[Module] = []
        seen: set[str] = set()

        def visit(name: str) -> None:
            if name not in seen:
                seen.add(name)
                for other in self.module(name).imports:
                    visit(other)
                ordered.append(self.module(name))

        for name in names:
            visit(name)
        return ordered

    def digest(self, name: str) -> str:
        """Changes with the module and with anything that it imports."""
        if name not in self._digests:
            module = self.module(name)
            self._digests[name] = digest(name, module.text, *map(self.digest, module.imports))
        return self._digests[name]

    def _file(self, name: str) -> Path:
        return self._folder / f"{name.replace('.', '/')}.v"
