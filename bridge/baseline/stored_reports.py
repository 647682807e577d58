"""Reads what a comparison needs from a JSON report. Nothing in the file is ever run."""

import ast
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from bridge.errors import SpecError
from bridge.ir.structures import Relation
from bridge.report.as_json import SCHEMA_VERSION
from bridge.results import Kind, Status
from bridge.results.verdicts import STATELESS_MEMBERS

T = TypeVar("T")
Signature: TypeAlias = dict[str, str]  # Fields or parameters, in order, with their types.

_HINT = "a baseline is what `heapbridge verify SPEC --format json` prints"
_DEEPEST = 200  # Printing a syntax tree recurses.
_KINDS = {dict: "an object", list: "an array", str: "a string", int: "an integer"}


@dataclass(frozen=True, slots=True)
class StoredStructure:
    name: str
    model: str | None
    fields: Signature
    methods: dict[str, Signature | None]  # None if the report does not say.
    conditions: dict[tuple[str, str], str]  # Of the proved pairs.
    stateless: dict[Kind, dict[tuple[str, str], str]]  # Those that are proved, by their kind.


@dataclass(frozen=True, slots=True)
class Baseline:
    path: str
    structures: tuple[StoredStructure, ...]


class _Malformed(Exception):
    pass


def read(path: str | os.PathLike[str], relation: Relation) -> Baseline:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise SpecError(f"cannot read the baseline {path}: {error.strerror}", hint=_HINT) from None
    if not content.strip():
        hint = f"{_HINT}; a shell empties the file after `>` before heapbridge starts"
        raise SpecError(f"the baseline {path} is empty", hint=hint)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise SpecError(f"the baseline {path} is not JSON: {error}", hint=_HINT) from None
    try:
        stored_relation, structures = _report(document)
    except _Malformed as error:
        raise SpecError(f"the baseline {path} is not a report: {error}", hint=_HINT) from None
    if stored_relation is not relation:
        message = f"the baseline {path} is for {stored_relation.value}, not {relation.value}"
        raise SpecError(message, hint=f"add --relation {stored_relation.value}")
    return Baseline(str(path), structures)


def _member(owner: Any, place: str, name: str, kind: type[T], optional: bool = False) -> T:
    if not isinstance(owner, dict):
        raise _Malformed(f"{place or 'it'} is not an object")
    value = owner.get(name, kind() if optional else None)
    if type(value) is not kind:
        fault = f"is not {_KINDS[kind]}" if name in owner else "is missing"
        raise _Malformed(f"{place}.{name} {fault}")
    return value


def _one_of(owner: Any, place: str, name: str, allowed: list[str]) -> str:
    if (value := _member(owner, place, name, str)) not in allowed:
        raise _Malformed(f"{place}.{name} is {value!r}, not one of {', '.join(allowed)}")
    return value


def _items(owner: Any, place: str, name: str, optional: bool = False) -> list[tuple[Any, str]]:
    items = _member(owner, place, name, list, optional)
    return [(item, f"{place}.{name}[{position}]") for position, item in enumerate(items)]


def _report(document: Any) -> tuple[Relation, tuple[StoredStructure, ...]]:
    if (schema := _member(document, "", "schema", int)) != SCHEMA_VERSION:
        raise _Malformed(f"its schema is {schema}, and this version reads {SCHEMA_VERSION}")
    relation = Relation(_one_of(document, "", "relation", [one.value for one in Relation]))
    return relation, tuple(_structure(*entry) for entry in _items(document, "", "structures"))


def _signature(owner: Any, place: str, name: str) -> Signature:
    bindings = _items(owner, place, name, optional=True)
    return {_member(*one, "name", str): _member(*one, "type", str) for one in bindings}


def _structure(entry: Any, place: str) -> StoredStructure:
    name = _member(entry, place, "name", str)
    methods: dict[str, Signature | None] = {
        _member(*method, "name", str): _signature(*method, "parameters")
        for method in _items(entry, place, "methods", optional=True)
    }
    conditions = {}
    stateless: dict[Kind, dict[tuple[str, str], str]] = {}
    for pair, at in _items(entry, place, "pairs"):
        names = _member(pair, at, "first", str), _member(pair, at, "second", str)
        methods |= {method: None for method in names if method not in methods}
        if _one_of(pair, at, "status", list(Status)) == Status.PROVED:
            conditions[names] = _expression(_member(pair, at, "condition", dict), f"{at}.condition")
        for member in filter(pair.get, STATELESS_MEMBERS):
            if _one_of(pair[member], f"{at}.{member}", "status", list(Status)) == Status.PROVED:
                kind = Kind(member.removesuffix("_reversed"))
                order = names if kind == member else (names[1], names[0])
                stateless.setdefault(kind, {})[order] = _expression(pair[member], f"{at}.{member}")
    model = _member(entry, place, "model", str, optional=True) or None
    return StoredStructure(
        name, model, _signature(entry, place, "fields"), methods, conditions, stateless
    )


def _expression(condition: Any, place: str) -> str:
    text = _member(condition, place, "python", str).strip()
    try:
        level: list[ast.AST] = [ast.parse(text, mode="eval")]
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise _Malformed(f"{place}.python is not a Python expression") from None
    for _ in range(_DEEPEST):
        if not (level := [child for node in level for child in ast.iter_child_nodes(node)]):
            return text
    raise _Malformed(f"{place}.python is nested too deeply")
