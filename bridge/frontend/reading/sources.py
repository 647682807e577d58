"""The syntax trees behind functions and classes, and places in them."""

from __future__ import annotations

import ast
import builtins
import linecache
import os
import sys
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.reading.syntax import (
    assigned_names,
    check_function,
    own_nodes,
    parameters_of,
    statements_in,
)
from bridge.frontend.reading.value_classes import ValueClasses
from bridge.ir.spans import Span
from bridge.language.structures import Origin

_LIBRARY_ROOTS = Path(__file__).resolve().parents[2], Path(ast.__file__).resolve().parent


def shown_path(file: str | Path) -> str:
    path, here = Path(file), os.getcwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


def is_library(file: Path) -> bool:
    # The import hook calls this, so it must import nothing, as `sysconfig.get_path` would.
    installed = "site-packages" in file.parts or "dist-packages" in file.parts
    return installed or any(file.is_relative_to(root) for root in _LIBRARY_ROOTS)


class Source:
    """One file or notebook cell."""

    def __init__(self, file: str, text: str) -> None:
        self.file = shown_path(file)
        self.text = text
        self.lines = text.split("\n")
        self.uses_bits = False  # Whether its code has been seen to treat integers as rows of bits.

    def compiled(self, name: str, flags: int = 0) -> Any:
        try:
            return compile(self.text, name, "exec", flags, dont_inherit=True, optimize=0)
        except SyntaxError as error:
            span = self.at(error.lineno or 1, error.offset or 1)
            raise SpecError(f"syntax error: {error.msg}", span) from None
        except (RecursionError, MemoryError):
            message = f"this file is nested too deeply; the limit is {limits.NESTING}"
            raise SpecError(message, Span(self.file, 1), "split its longest expression") from None

    @cached_property
    def declarations(self) -> dict[int, list[ast.FunctionDef | ast.ClassDef | ast.Lambda]]:
        """By first line, which for a decorated definition may be its first decorator's."""
        found: dict[int, list[ast.FunctionDef | ast.ClassDef | ast.Lambda]] = {}
        tree = self.compiled(self.file, ast.PyCF_ONLY_AST)
        for node in ast.walk(tree) if "lambda" in self.text else statements_in(tree):
            if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda):
                decorators = getattr(node, "decorator_list", [])
                for line in {node.lineno, *(decorator.lineno for decorator in decorators[:1])}:
                    found.setdefault(line, []).append(node)
        return found

    def at(self, line: int, column: int | None = None) -> Span:
        """Without a column, the line's first word."""
        text = self.lines[line - 1] if 0 < line <= len(self.lines) else ""
        return Span(self.file, line, column or len(text) - len(text.lstrip()) + 1, text)

    def at_byte(self, line: int, offset: int) -> Span:
        before = self.at(line).text.encode()[:offset].decode(errors="ignore")
        return self.at(line, len(before) + 1)

    def span(self, node: ast.AST) -> Span:
        return self.at_byte(getattr(node, "lineno", 1), getattr(node, "col_offset", 0))


@dataclass(frozen=True, eq=False)
class Definition:
    """A function with its syntax."""

    function: FunctionType
    node: ast.FunctionDef | ast.Lambda
    source: Source
    sources: Sources

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def owner(self) -> type | None:
        """The class of which it was fetched as a public method."""
        return getattr(self.function, "__owner__", None)

    @property
    def span(self) -> Span:
        return self.source.span(self.node)

    @cached_property
    def parameters(self) -> list[ast.arg]:
        return parameters_of(self.node)

    @cached_property
    def body(self) -> list[ast.stmt]:
        if isinstance(self.node, ast.Lambda):
            return [ast.copy_location(ast.Return(self.node.body), self.node.body)]
        return self.node.body[ast.get_docstring(self.node, clean=False) is not None :]

    @cached_property
    def local_names(self) -> frozenset[str]:
        return frozenset([*(p.arg for p in self.parameters), *assigned_names(self.body)])

    @cached_property
    def is_generator(self) -> bool:
        return any(isinstance(node, ast.Yield) for node in own_nodes(self.body))

    @cached_property
    def closure(self) -> dict[str, object]:
        cells = zip(
            self.function.__code__.co_freevars, self.function.__closure__ or (), strict=True
        )
        found = {}
        for name, cell in cells:
            try:
                found[name] = cell.cell_contents
            except ValueError:  # The enclosing function has not assigned it.
                continue
        return found

    @cached_property
    def outer_names(self) -> dict[str, object]:
        """The names of the enclosing functions, the module, and Python itself."""
        return vars(builtins) | self.function.__globals__ | self.closure

    def mangled(self, name: str) -> str:
        """An attribute's name as CPython spells it inside a class."""
        *outer, _ = self.function.__code__.co_qualname.split(".")
        if outer and outer[-1] != "<locals>" and name.startswith("__") and not name.endswith("__"):
            return f"_{outer[-1].lstrip('_')}{name}"
        return name


@dataclass
class Constants:
    """What translated code has read outside the state, and so takes to be fixed."""

    members: set[tuple[type | None, str]] = field(default_factory=set)  # As in `self.LIMIT`.
    attributes: set[str] = field(default_factory=set)  # Of classes and modules.
    globals: set[str] = field(default_factory=set)
    collections: dict[int, object] = field(default_factory=dict)  # By identity.


class Sources:
    """The text that was run. What the loader did not read comes from Python's line cache."""

    def __init__(self) -> None:
        self._files: dict[str, Source] = {}
        self._definitions: dict[FunctionType, Definition] = {}
        self.constants = Constants()
        self.classes = ValueClasses()
        # A printed condition writes a NamedTuple as a tuple, and a nested set as a frozenset.
        self.is_printed = False
        self.scopes: list[dict[str, Any]] = []  # Of the modules that the loader ran.

    def add(self, file: str, text: str) -> Source:
        self._files[file] = Source(file, text)
        return self._files[file]

    def __contains__(self, file: str) -> bool:
        return file in self._files

    def __getitem__(self, file: str) -> Source:
        if file not in self._files:
            linecache.checkcache(file)
            self.add(file, "".join(linecache.getlines(file)))
        return self._files[file]

    def at(self, origin: Origin) -> Span:
        return self[origin.file].at(origin.line)

    def origin_of(self, cls: type) -> Origin | None:
        """Where a class that is no `Declaration` was defined."""
        scopes = [*self.scopes, getattr(sys.modules.get(cls.__module__), "__dict__", {})]
        scopes = [scope for scope in scopes if scope.get("__name__") == cls.__module__]
        for scope in sorted(scopes, key=lambda scope: scope.get(cls.__name__) is not cls)[:1]:
            file = str(scope.get("__file__", ""))
            declared = self[file].declarations.items()
            lines = [
                n
                for n, nodes in declared
                for node in nodes
                if isinstance(node, ast.ClassDef) and node.name == cls.__name__
            ]
            return Origin(file, max(lines, default=0), 0, scope)
        return None

    def member_span(self, origin: Origin, name: str) -> Span | None:
        """Where the class defined at `origin` annotates or assigns a name."""
        source = self[origin.file]
        for node in source.declarations.get(origin.line, []):
            for member in node.body if isinstance(node, ast.ClassDef) else []:
                match member:
                    case ast.AnnAssign(ast.Name(found), place) if found == name:
                        return source.span(place)
                    case ast.Assign([ast.Name(found)]) if found == name:
                        return source.span(member)
                    case ast.FunctionDef(found) if found == name:
                        return source.span(member)
        return None

    def is_standard(self, function: FunctionType) -> bool:
        """Whether it is Python's own. Functions of installed packages are read like a spec's."""
        file, package = function.__code__.co_filename, str(function.__module__).partition(".")[0]
        return package in sys.stdlib_module_names and (
            file.startswith("<frozen") or is_library(Path(file))
        )

    def definition(self, function: FunctionType) -> Definition:
        if function not in self._definitions:
            self._definitions[function] = self._find(function)
        return self._definitions[function]

    def is_translated(self, function: FunctionType) -> bool:
        return any(known.__code__ is function.__code__ for known in self._definitions)

    def syntax(self, function: FunctionType) -> Definition | None:
        """The function as it was written, whatever Python it uses. A generated one has none."""
        code = function.__code__
        source = self[code.co_filename]
        nodes = [
            node
            for node in source.declarations.get(code.co_firstlineno, [])
            if not isinstance(node, ast.ClassDef)
            and getattr(node, "name", "<lambda>") == code.co_name
        ]
        return Definition(function, nodes[0], source, self) if len(nodes) == 1 else None

    def _find(self, function: FunctionType) -> Definition:
        code = function.__code__
        if (found := self.syntax(function)) is None:
            raise SpecError(
                f"cannot find a plain `def` for `{code.co_name}`",
                self[code.co_filename].at(code.co_firstlineno),
                "define it with `def`, not `async def`, in a file or a notebook cell",
            )
        check_function(found.node, found.source.span)
        return found
