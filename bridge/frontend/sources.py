"""The syntax trees behind functions and classes, and places in them."""

from __future__ import annotations

import ast
import builtins
import linecache
import os
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import FunctionType

from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.ir.spans import Span
from bridge.language.structures import Origin


def shown_path(file: str | Path) -> str:
    path, here = Path(file), os.getcwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


def is_library(file: Path) -> bool:
    roots = [Path(__file__).resolve().parents[1], Path(sysconfig.get_path("stdlib")).resolve()]
    installed = "site-packages" in file.parts or "dist-packages" in file.parts
    return installed or any(file.is_relative_to(root) for root in roots)


class Source:
    """One file or notebook cell."""

    def __init__(self, file: str, text: str) -> None:
        self.file = shown_path(file)
        self.text = text
        self.lines = text.split("\n")

    @cached_property
    def tree(self) -> ast.Module:
        try:
            return ast.parse(self.text, self.file)
        except SyntaxError as error:
            span = self.at(error.lineno or 1, error.offset or 1)
            raise SpecError(f"syntax error: {error.msg}", span) from None

    @cached_property
    def declarations(self) -> dict[int, list[ast.FunctionDef | ast.ClassDef | ast.Lambda]]:
        """By first line, which for a decorated definition may be its first decorator's."""
        found: dict[int, list[ast.FunctionDef | ast.ClassDef | ast.Lambda]] = {}
        for node in ast.walk(self.tree):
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

    @property
    def name(self) -> str:
        return self.function.__name__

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


def parameters_of(node: ast.FunctionDef | ast.Lambda) -> list[ast.arg]:
    return [*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs]


def returned_expressions(definition: Definition) -> list[ast.expr]:
    nodes = [node for statement in definition.body for node in ast.walk(statement)]
    return [node.value for node in nodes if isinstance(node, ast.Return) and node.value]


def assigned_names(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """The names that some code binds in its own scope."""
    for node in nodes:
        match node:
            case ast.Name(name, ast.Store() | ast.Del()):
                yield name
            case ast.MatchAs(name=str(name)) | ast.MatchStar(name=str(name)):
                yield name
            case ast.Lambda():
                continue
            case ast.comprehension():
                yield from assigned_names(node.ifs)
                continue
        yield from assigned_names(ast.iter_child_nodes(node))


class Sources:
    """The text that was run. What the loader did not read comes from Python's line cache."""

    def __init__(self) -> None:
        self._files: dict[str, Source] = {}
        self._definitions: dict[FunctionType, Definition] = {}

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

    def is_library(self, function: FunctionType) -> bool:
        file = function.__code__.co_filename
        return file not in self._files and is_library(Path(file))

    def definition(self, function: FunctionType) -> Definition:
        if function not in self._definitions:
            self._definitions[function] = self._find(function)
        return self._definitions[function]

    def _find(self, function: FunctionType) -> Definition:
        code = function.__code__
        source = self[code.co_filename]
        nodes = [
            node
            for node in source.declarations.get(code.co_firstlineno, [])
            if not isinstance(node, ast.ClassDef)
            and getattr(node, "name", "<lambda>") == code.co_name
        ]
        if len(nodes) != 1:
            raise SpecError(
                f"cannot find a plain `def` for `{code.co_name}`",
                source.at(code.co_firstlineno),
                "define it with `def`, not `async def`, in a file or a notebook cell",
            )
        _check_syntax(nodes[0], source)
        return Definition(function, nodes[0], source)


def _check_syntax(function: ast.FunctionDef | ast.Lambda, source: Source) -> None:
    """Refuse what changes the meaning of a whole function, even from a line that never runs."""
    if variadic := function.args.vararg or function.args.kwarg:
        raise SpecError(
            "`*args` and `**kwargs` are not supported",
            source.span(variadic),
            "name each parameter; a decorator's wrapper must do so too",
        )
    pending: list[tuple[ast.AST, int]] = [(function, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > limits.NESTING and hasattr(node, "lineno"):
            message = f"this code is nested more than {limits.NESTING} deep, which is the limit"
            raise SpecError(message, source.span(node), "split it into several statements")
        if depth and type(node) in _REFUSED:
            what, hint = _REFUSED[type(node)]
            raise SpecError(f"{what} is not supported", source.span(node), hint)
        pending += [(child, depth + 1) for child in ast.iter_child_nodes(node)][::-1]


_MOVE_OUT = "move it to the top level of the module"
_REFUSED: dict[type, tuple[str, str]] = {
    ast.Yield: ("`yield`", "return a value"),
    ast.YieldFrom: ("`yield from`", "return a value"),
    ast.Global: ("`global`", "keep all state in fields"),
    ast.Nonlocal: ("`nonlocal`", "keep all state in fields"),
    ast.Try: ("`try`", "any exception is the method's failure; test for the case with `if`"),
    ast.TryStar: ("`try`", "any exception is the method's failure; test for the case with `if`"),
    ast.With: ("`with`", "write the body alone; each method already runs atomically"),
    ast.Import: ("`import` inside a function", _MOVE_OUT),
    ast.ImportFrom: ("`import` inside a function", _MOVE_OUT),
    ast.FunctionDef: ("a nested function", _MOVE_OUT),
    ast.AsyncFunctionDef: ("a nested function", _MOVE_OUT),
    ast.ClassDef: ("a nested class", _MOVE_OUT),
}
