"""Takes a typed class with no links between objects as its own model."""

import ast
import dataclasses
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from enum import EnumType
from functools import partial
from types import FunctionType, new_class
from typing import Any, ClassVar

from bridge.errors import SpecError
from bridge.frontend.formulas.models import translate_model
from bridge.frontend.loaded import Loaded
from bridge.frontend.naming import Namer
from bridge.frontend.objects import members
from bridge.frontend.objects.operations import Operations
from bridge.frontend.python.calls import resolved
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.structures import Translator
from bridge.frontend.values.symbolic import Frame
from bridge.ir.spans import Span
from bridge.language.locks import kind_made_by, new_lock
from bridge.language.structures import (
    SPECIAL_OPERATIONS,
    Declaration,
    Model,
    Origin,
    annotated_fields,
)

_COLLECTIONS = (list, set, frozenset, dict, deque, Counter, defaultdict)
_HINT = "for a class of linked objects, write a model and an @abstraction; see docs/classes.md"


class _Some(Operations):
    chosen: ClassVar[list[str]]

    def methods(self) -> Iterator[Definition]:
        return map(self._method, self.chosen)


def translate_own_model(cls: type, sources: Sources, namer: Namer) -> Loaded:
    """A method that cannot be translated is left out with a warning, if any other can be."""
    origin = sources.origin_of(cls)
    if not members.is_plain(cls) or origin is None:
        raise SpecError(f"{cls.__name__} is no plain class with a source file", hint=_HINT)
    locks = dict(_locks(cls, sources))
    fields = {name: kind for name, kind in _initialized(cls, sources) if name not in locks}
    model = _as_model(cls, origin, fields, locks)
    if not annotated_fields(model):
        hint = (
            "annotate them, as in `self.items: list[int] = []`; a class of linked objects"
            " needs a model and an abstraction, like those of `heapbridge init`"
        )
        raise SpecError(f"{cls.__name__} has no annotated fields", sources.at(origin), hint)
    for annotation in Operations(model, sources).fields.values():
        try:
            annotation.as_type()
        except SpecError as error:
            raise SpecError(error.message, error.span, f"{error.hint}; {_HINT}") from None
    public = [n for n in members.public_methods(cls) if n[0] != "_" or n in SPECIAL_OPERATIONS]
    public = [name for name in public if isinstance(members.find(cls, name), FunctionType)]
    refused = {name: why for name in public if (why := _refusal(model, name, sources))}
    if refused and len(refused) == len(public):
        raise next(iter(refused.values()))
    reader = _reader([name for name in public if name not in refused])
    (loaded,) = Translator(sources, namer, reader).translate([model])
    warnings = [_warning(cls, name, error, sources.at(origin)) for name, error in refused.items()]
    warnings += _properties(cls, sources)
    others = [one for one in loaded.uncovered if not any(f"`{n}`" in one[0] for n in refused)]
    return replace(loaded, uncovered=(*warnings, *others))


def _properties(cls: type, sources: Sources) -> Iterator[tuple[str, Span]]:
    for name in members.public_methods(cls):
        member = members.find(cls, name)
        getter = member.fget if isinstance(member, property) else None
        if isinstance(getter, FunctionType) and (found := sources.syntax(getter)):
            hint = "a public method that returns it would be covered"
            yield f"no result covers the property {cls.__name__}.{name} ({hint})", found.span


def _reader(names: list[str]) -> type[_Some]:
    return type("Reader", (_Some,), {"chosen": names})


def _refusal(model: type[Model], name: str, sources: Sources) -> SpecError | None:
    try:
        translate_model(sources, _reader([name])(model, sources))
    except SpecError as error:
        return error
    return None


def _warning(cls: type, name: str, error: SpecError, span: Span) -> tuple[str, Span]:
    hint = f" ({error.hint})" if error.hint else ""
    return f"no result covers {cls.__name__}.{name}: {error.message}{hint}", error.span or span


def _as_model(
    cls: type, origin: Origin, fields: dict[str, str], locks: dict[str, str]
) -> type[Model]:
    """States are equal when their fields are, whatever the class says.

    A lock is no part of a state, so a constant of the model stands for it.
    """
    own = {"__annotations__": fields, "__module__": cls.__module__, "__eq__": Declaration.__eq__}
    own |= {"__locks__": tuple(locks), **{name: new_lock(kind) for name, kind in locks.items()}}
    try:
        model: Any = new_class(cls.__name__, (cls, Model), exec_body=lambda body: body.update(own))
    except TypeError as error:
        raise SpecError(f"{cls.__name__} cannot be read as a model: {error}", hint=_HINT) from None
    model.__defined_at__ = origin._replace(serial=model.__defined_at__.serial)
    made: type[Model] = model
    return made


def _initialized(cls: type, sources: Sources) -> Iterator[tuple[str, str]]:
    """The fields that only `__init__` declares, with the text of their types.

    As for a type checker, a constant, an annotated parameter or `set[int]()` gives the type.
    """
    seen = set(annotated_fields(cls))
    for initializer in _initializers(cls, sources, "__init__"):
        nodes = sorted(ast.walk(initializer.node), key=lambda n: not isinstance(n, ast.AnnAssign))
        for node in nodes:
            for target, kind in _declared(node, initializer):
                if (name := _own_attribute(target, initializer)) and name not in seen:
                    seen.add(name)
                    yield name, kind


def _locks(cls: type, sources: Sources) -> Iterator[tuple[str, str]]:
    """The attributes in which the constructor puts a new lock, each with the lock's kind."""
    for field in dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ():
        if kind := kind_made_by(field.default_factory):
            yield field.name, kind
    for initializer in _initializers(cls, sources, "__init__", "__post_init__"):
        for node in ast.walk(initializer.node):
            match node:
                case ast.Assign([target], ast.Call(made)) | ast.AnnAssign(
                    target, _, ast.Call(made)
                ):
                    name = _own_attribute(target, initializer)
                    if name and (kind := kind_made_by(resolved(Frame(initializer, {}), made))):
                        yield name, kind


def _initializers(cls: type, sources: Sources, *names: str) -> Iterator[Definition]:
    for function in (vars(base).get(name) for base in reversed(cls.__mro__) for name in names):
        found = sources.syntax(function) if isinstance(function, FunctionType) else None
        if found and found.parameters:
            yield found


def _own_attribute(target: ast.expr, initializer: Definition) -> str | None:
    match target:
        case ast.Attribute(ast.Name(owner), name) if owner == initializer.parameters[0].arg:
            return initializer.mangled(name)
    return None


def _declared(node: ast.AST, initializer: Definition) -> Iterator[tuple[ast.Attribute, str]]:
    match node:
        case ast.AnnAssign(ast.Attribute() as target, annotation):
            yield target, ast.unparse(annotation)
        case ast.Assign(targets, value) if kind := _plain_type(value, initializer):
            yield from ((one, kind) for one in targets if isinstance(one, ast.Attribute))


def _plain_type(value: ast.expr, initializer: Definition) -> str | None:
    named = partial(resolved, Frame(initializer, {}))
    match value:
        case ast.Constant(int() | str() as python) | ast.UnaryOp(_, ast.Constant(int() as python)):
            return type(python).__name__
        case ast.Name(name) if name in initializer.local_names:
            given = (p.annotation for p in initializer.parameters if p.arg == name and p.annotation)
            return next(map(ast.unparse, given), None)
        case ast.Call(ast.Subscript(generic) as typed) if named(generic) in _COLLECTIONS:
            return ast.unparse(typed)
        case ast.Attribute(enum) if isinstance(named(enum), EnumType):
            return ast.unparse(enum)
    constant = named(value)
    return type(constant).__name__ if type(constant) in (int, bool, str) else None
