"""Keys for pieces of the IR and for the tool itself. Places in a spec never enter a key."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from pathlib import Path

from bridge.digests import digest
from bridge.ir.spans import Span
from bridge.ir.terms import App, Const, Term, Var, subterms
from bridge.ir.types import Type
from bridge.ir.values import Boxed
from bridge.resources import COQ_SOURCES, PACKAGE, TEMPLATES


@cache
def tool_digest() -> str:
    """Changes with any of the tool's Python files and templates."""
    contents = [
        Path(folder, name).read_bytes()
        for root in (PACKAGE, TEMPLATES, COQ_SOURCES / "Facts")  # The solver reads the laws.
        for folder, _, names in sorted(os.walk(root))
        for name in sorted(names)
        if name.endswith((".py", ".j2", ".v"))
    ]
    return digest(sys.version, *contents)


@cache
def library_digest() -> str:
    return digest(*(file.read_bytes() for file in sorted(COQ_SOURCES.rglob("*.v"))))


def _members(value: object) -> Iterable[object] | None:
    if isinstance(value, tuple | list):
        return value
    cls: type = type(value)
    if (names := _field_names(cls)) is not None:
        return [getattr(value, name) for name in names]
    if isinstance(value, Mapping):
        return [member for entry in value.items() for member in entry]
    if isinstance(value, Boxed):
        return [value.content]
    if isinstance(value, frozenset):
        return sorted(value, key=repr)
    return None


@cache
def _field_names(cls: type) -> list[str] | None:
    return [field.name for field in fields(cls)] if is_dataclass(cls) else None


def spans_in(value: object) -> list[Span]:
    """Two values with one fingerprint give lists that correspond place by place."""
    if isinstance(value, Span):
        return [value]
    if isinstance(value, (Term, Type)):
        return []
    return [span for member in _members(value) or () for span in spans_in(member)]


class Fingerprints:
    """It walks every field of every dataclass, so a field that is added later is covered too."""

    def __init__(self) -> None:
        self._terms: dict[Term, str] = {}
        self._others: dict[int, tuple[object, str]] = {}  # Holding the object reserves its id.

    def of(self, value: object) -> str:
        if isinstance(value, Term):
            return self._terms.get(value) or self._of_term(value)
        if value is None or isinstance(value, (str, Enum)):
            return repr(value)
        if isinstance(value, int):
            return hex(value)
        if isinstance(value, Span):
            return "span"
        if id(value) not in self._others:
            members = _members(value)
            if members is None:
                raise TypeError(f"a {type(value).__name__} has no fingerprint")
            key = digest(type(value).__name__, *map(self.of, members))
            self._others[id(value)] = value, key
        return self._others[id(value)][1]

    def _of_term(self, root: Term) -> str:
        for term in subterms([root]):
            if term in self._terms:
                continue
            match term:
                case Var(index, name):
                    self._terms[term] = digest("Var", term.sort.value, str(index), name)
                case Const(int(number)):
                    self._terms[term] = digest("Int", hex(number))
                case Const(value):
                    self._terms[term] = digest("Const", repr(value))
                case App(op, args, parameter):
                    keys = [self._terms[arg] for arg in args]
                    self._terms[term] = digest(op.coq_name, self.of(parameter), *keys)
        return self._terms[root]
